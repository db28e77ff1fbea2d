package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/testkit"
)

const trainBriefly = "committor train -q --layers 8 --networks 1 --searches 0 --learning-rate 0.05 "

// shots has a row for each of some shots whose committor is sigmoid(4·cos φ).
func shots(format string, outcome func(shot int, reached bool) string) string {
	rng := rand.New(rand.NewPCG(1, 1))
	var rows strings.Builder
	for i := range 2000 {
		phi := math.Pi * (2*rng.Float64() - 1)
		reached := rng.Float64() < 1/(1+math.Exp(-4*math.Cos(phi)))
		_, _ = fmt.Fprintf(&rows, format, i, phi, outcome(i, reached))
	}
	return rows.String()
}

func oneOrZero(_ int, reached bool) string {
	if reached {
		return "1.000000"
	}
	return "0.000000"
}

func TestCommittorFromPlumedsTable(t *testing.T) {
	s := newShell(t)
	const header = "#! FIELDS time phi outcome\n#! SET min_phi -pi\n#! SET max_phi pi\n"
	s.write("COLVAR", header+shots(" %d %f %s\n", oneOrZero)+header+" 0 0 1\n")
	assert.Regexp(t, `(?s)2001 points.*column time is not a collective variable`, s.ok(trainBriefly+"COLVAR"))
	s.write("POINTS", "#! FIELDS time phi\n 0 6.283185\n 1 -9.424778\n")
	assert.Regexp(t, `^#! FIELDS time phi p_B\n0 6.283185 0\.9\d+\n1 -9.424778 0\.0\d+\n$`, s.ok("committor predict COLVAR-committor POINTS"), "phi has its period")
}

func TestCommittorPredictsFromARunsOwnExport(t *testing.T) {
	s := newShell(t)
	s.ok(smallRing + " --out run --cycles 200 --set variables.time=x")
	s.ok("export run --only colvar")
	s.ok(trainBriefly + "run --features time")
	lines := strings.Split(strings.TrimSpace(s.ok("committor predict run run/export/COLVAR")), "\n")
	require.Equal(t, "#! FIELDS time x y cv.time metad.bias metad.rbias walker frame.weight p_B", lines[0])
	require.Len(t, lines, 1+200*9)
	for _, line := range lines[1:] {
		cells := strings.Fields(line)
		if x := s.number(cells[1]); math.Abs(x) > 1.5 {
			require.Equal(t, x > 0, s.number(cells[8]) > 0.5, line)
		}
	}
	s.write("points.csv", "x,y\n1,N/A\n")
	s.fails(2, `points.csv:2: y: "N/A" is not`, "committor predict run points.csv")
}

func TestCommittorNamesWhatIsOddInATable(t *testing.T) {
	s := newShell(t)
	s.write("three.csv", "n,phi,outcome\n"+shots("%d,%f,%s\n", func(shot int, reached bool) string {
		if shot%10 == 0 {
			return "-1"
		}
		return oneOrZero(shot, reached)
	}))
	s.fails(2, "has both −1 and 0", trainBriefly+"three.csv")
	assert.Regexp(t, `(?s)1800 points; 200 shots reached neither.*\["-1"\] are left out`, s.ok(trainBriefly+"three.csv --states 0,1"))
	s.fails(2, `["-1" "0.000000" "1.000000"] are left out`, trainBriefly+"three.csv --states cis,trans")

	s.write("remarks.csv", "remark,phi,outcome\n"+shots("shot %d,%f,%s\n", oneOrZero))
	assert.Contains(t, s.ok(trainBriefly+"remarks.csv"), "the column remark holds no numbers")
	s.write("typo.csv", s.read("remarks.csv")+"last,O.5,1\n")
	s.fails(2, `typo.csv:2002: phi: "O.5" is not a finite number`, trainBriefly+"typo.csv")

	s.write("points.csv", "remark,phi\nfine,0\n25 \xb0C,1\n")
	s.fails(2, "points.csv:3: remark: this cell is not UTF-8", "committor predict remarks-committor points.csv")
}

func TestCommittorFindsAnUnwritableFolderFirst(t *testing.T) {
	s := newShell(t)
	// Nobody can write below a broken link, while root can in a read-only folder.
	require.NoError(t, os.Symlink("nowhere", s.path("link")))
	s.fails(2, "link/model: the results cannot be written here", "committor train unread.csv --out link/model")
}

func TestCommittorShowsProgressAndStopsInEachPhase(t *testing.T) {
	testkit.Slow(t)
	s := newShell(t)
	s.write("shots.csv", "n,phi,outcome\n"+shots("%d,%f,%s\n", oneOrZero))
	for phase, flags := range map[string]string{
		"training": "--epochs 1e5", "searching for formulas": "--epochs 1 --searches 1e5 --population 200",
	} {
		p := s.start("committor train shots.csv --layers 8 --networks 1 --workers 1 " + flags)
		s.await(phase, func() bool { return strings.Contains(p.stderr.String(), phase+" done=") })
		require.NoError(t, p.Process.Signal(os.Interrupt))
		assert.Equal(t, 1, p.exitCode())
		assert.Contains(t, p.stderr.String(), "stopped, and no model is written")
		assert.NoDirExists(t, s.path("shots-committor"))
	}
}
