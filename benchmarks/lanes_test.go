package benchmarks

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/testkit"
)

// BenchmarkLanes sets a whole `spex run` of 64 + 64 chains, with its building, its search for first
// paths and its report, beside OpenMM's fastest bare loop.
func BenchmarkLanes(b *testing.B) {
	spex := testkit.Binary(b)
	for p, cycles := range map[peptide]int{alaninePhi: 3000, kptp: 16} {
		b.Run(p.example, func(b *testing.B) {
			arguments := slices.Concat(p.input(), size(64, cycles), []string{"--set", "molecule.platform=lanes"})
			f := testkit.Figures{}
			for b.Loop() {
				// Before and after, since the machine's speed drifts.
				before, _ := p.bareLoop(b, "middle")
				one, outcome := testkit.MeasureRun(b, spex, 1, arguments...)
				after, _ := p.bareLoop(b, "middle")
				two, _ := testkit.MeasureRun(b, spex, 2, arguments...)
				bare := (before + after) / 2
				f.Add("bare-µs/step", 1e6/bare)
				f.Add("spex-µs/step", 1e6*one.CPU/outcome.Steps)
				f.Add("spex/bare", outcome.Steps/one.CPU/bare)
				f.Add("two/one", one.Wall/two.Wall)
				f.Add("peak-MB", two.PeakMB)
			}
			f.Report(b)
		})
	}
}

// BenchmarkGainBySize sets the lanes beside OpenMM's fastest bare loop, for clusters of alanine
// dipeptide. It times `spex resume` of unbiased walkers: as many as fill the lanes, and a lone one.
func BenchmarkGainBySize(b *testing.B) {
	spex := testkit.Binary(b)
	for _, solvent := range []string{"vacuum", "obc"} {
		for _, copies := range []int{1, 7, 15, 60} {
			atoms := 22 * copies
			b.Run(fmt.Sprintf("%s/%d atoms", solvent, atoms), func(b *testing.B) {
				p := peptide{structure: writeCluster(b, copies), solvent: solvent}
				f := testkit.Figures{}
				for b.Loop() {
					bare, _ := p.bareLoop(b, "middle")
					f.Add("bare-µs/step", 1e6/bare)
					f.Add("full/bare", p.walkingSpeed(b, spex, atoms, 16)/bare)
					f.Add("lone/bare", p.walkingSpeed(b, spex, atoms, 1)/bare)
				}
				f.Report(b)
			})
		}
	}
}

// walkingSpeed is in steps per CPU second. It leaves out what a resumed run takes to start and to end.
func (p peptide) walkingSpeed(b *testing.B, spex string, atoms, walkers int) float64 {
	// A cycle of this many steps takes some 0.1 s.
	pairsInACycle := map[string]float64{"vacuum": 2e7, "obc": 3e6}[p.solvent]
	steps := math.Ceil(pairsInACycle / float64(atoms*(atoms+60)/2))
	dir := b.TempDir()
	input := filepath.Join(dir, "input.toml")
	require.NoError(b, os.WriteFile(input, fmt.Appendf(nil, `cycles = 1
molecule = { structure = %q, forcefield = ["amber14/protein.ff14SB.xml"], solvent = %q, temperature = 300, platform = "lanes", minimize = 0, equilibration = 0 }
dynamics = { timestep = 0.002, friction = 1 }
variables = { ends = { distance = ["#1", "#22"] } }
walkers = [{ count = %d, bias = "none" }]
exchange = { steps = %.0f }
`, p.structure, p.solvent, walkers, steps), 0o666))
	dir = filepath.Join(dir, "run")
	testkit.Measure(b, nil, spex, "run", "--quiet", input, "--out", dir)
	short, few := resume(b, spex, dir, 2, 1)
	long, many := resume(b, spex, dir, 18, 1)
	return (many - few) / (long.CPU - short.CPU)
}

// writeCluster lays copies of alanine dipeptide on a cubic grid.
func writeCluster(b *testing.B, copies int) (path string) {
	const spacing = 12.0 // Å
	content, err := os.ReadFile(alaninePhi.structure)
	require.NoError(b, err)
	edge := int(math.Ceil(math.Cbrt(float64(copies))))
	var cluster strings.Builder
	for n := range copies {
		for line := range strings.Lines(string(content)) {
			if !strings.HasPrefix(line, "ATOM") && !strings.HasPrefix(line, "HETATM") {
				continue
			}
			cluster.WriteString(line[:30])
			for axis, cell := range []int{n % edge, n / edge % edge, n / edge / edge} {
				x, err := strconv.ParseFloat(strings.TrimSpace(line[30+8*axis:][:8]), 64)
				require.NoError(b, err)
				fmt.Fprintf(&cluster, "%8.3f", x+spacing*float64(cell))
			}
			cluster.WriteString(line[54:])
		}
		cluster.WriteString("TER\n")
	}
	path = filepath.Join(b.TempDir(), "cluster.pdb")
	require.NoError(b, os.WriteFile(path, []byte(cluster.String()), 0o666))
	return path
}
