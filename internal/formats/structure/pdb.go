// Package structure reads and writes atoms and their positions: it reads PDB, DCD, XTC and TRR
// files, writes DCD, and tells the formats that OpenMM reads. Positions are in nm.
package structure

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spex/spex/internal/formats/text"
	"github.com/spex/spex/physics/molecule"
)

const angstrom = 0.1 // nm

// Atom is how a file names an atom.
type Atom = molecule.Atom

// PDB is the content of a PDB file. Of an atom's alternative places, it has the first.
type PDB struct {
	Atoms []Atom
	// Trajectory has a frame for each model.
	Trajectory
	// HasBox is whether there is a CRYST1 record of a real cell.
	HasBox bool
	// Text is the first model, in strict form.
	Text string
}

// LineError is a mistake on one line of a file.
type LineError struct {
	Line  int
	Cause string
}

func (e *LineError) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Cause) }

type pdbReader struct {
	PDB
	text      strings.Builder
	positions []float32
	box       *molecule.Box // of the last CRYST1 record
	// alternates has the first alternative place of each residue.
	alternates    map[Atom]byte
	lastAlternate Atom // the residue that last had one
}

var pdbTypography = strings.NewReplacer("−", "-", "–", "-", "\u00a0", " ", "’", "'", "′", "'")

// ReadPDB reads a PDB file, however it was saved.
func ReadPDB(content []byte) (*PDB, error) {
	r := &pdbReader{alternates: map[Atom]byte{}}
	number := 0
	for line := range strings.Lines(text.Decode(content)) {
		number++
		if err := r.read(pdbTypography.Replace(strings.TrimSpace(line))); err != nil {
			return nil, &LineError{Line: number, Cause: err.Error()}
		}
	}
	if err := r.endModel(); err != nil {
		return nil, &LineError{Line: number, Cause: err.Error()}
	}
	if len(r.Atoms) == 0 {
		return nil, errors.New("there is no ATOM or HETATM record; is it a PDB file?")
	}
	r.Text = r.text.String() + "END\n"
	return &r.PDB, nil
}

func (r *pdbReader) read(line string) error {
	line = fmt.Sprintf("%-80s", line)
	record := strings.ToUpper(line[:6])
	keep := len(r.Frames) == 0
	switch {
	case strings.HasPrefix(record, "ATOM") || record == "HETATM":
		if kept, err := r.readAtom(line); err != nil || !kept {
			return err
		}
	case record == "ENDMDL" || record == "MODEL " || record == "END   ":
		return r.endModel()
	case record == "CRYST1":
		edge, err := readNumber(line[6:15])
		if err != nil {
			return err
		}
		r.HasBox = r.HasBox || edge > 1 // 1 Å stands for no cell
		keep = keep && edge > 1
		r.box = readCell(line).Box()
	case record == "CONECT":
		keep = true
	case record != "TER   ":
		keep = false
	}
	if keep {
		r.text.WriteString(record + line[6:] + "\n")
	}
	return nil
}

func (r *pdbReader) readAtom(line string) (kept bool, err error) {
	if strings.ContainsFunc(line[:54], func(c rune) bool { return c > '~' || c < ' ' }) {
		return false, errors.New("an atom's record has a tab or a character that is not ASCII, but PDB has fixed columns")
	}
	field := func(from, to int) string { return strings.TrimSpace(line[from:to]) }
	atom := Atom{Residue: field(17, 21), Chain: field(21, 22), Number: field(22, 27)}
	if place := line[16]; place != ' ' {
		first, seen := r.alternates[atom]
		if seen && first != place {
			return false, nil
		}
		// Alternatives may be different residues under one number, of which the first is kept too.
		last := r.lastAlternate
		if last.Residue != "" && last.Chain == atom.Chain && last.Number == atom.Number && r.alternates[last] != place {
			return false, nil
		}
		r.alternates[atom] = place
		r.lastAlternate = atom
	}
	for column := 30; column < 54; column += 8 {
		x, err := readNumber(line[column : column+8])
		if err != nil {
			return false, fmt.Errorf("columns %d to %d: %w", column+1, column+8, err)
		}
		r.positions = append(r.positions, float32(x*angstrom))
	}
	if len(r.Frames) == 0 {
		atom.Name = field(12, 16)
		atom.Element = elementSymbol(field(76, 78))
		atom.Place = len(r.Atoms) + 1
		r.Atoms = append(r.Atoms, atom)
	}
	return true, nil
}

// readCell leaves what it cannot read at 0, which makes no box.
func readCell(line string) Cell {
	var cell Cell
	for i := range 3 {
		edge, _ := readNumber(line[6+9*i:][:9])
		cell.Edges[i] = edge * angstrom
		cell.Angles[i], _ = readNumber(line[33+7*i:][:7])
	}
	return cell
}

// elementSymbol is empty for the line numbers that old files have in its columns.
func elementSymbol(field string) string {
	if field == "" || strings.ContainsFunc(field, func(c rune) bool { return c < 'A' || c > 'z' }) {
		return ""
	}
	return strings.ToUpper(field[:1]) + strings.ToLower(field[1:])
}

func readNumber(field string) (float64, error) {
	x, err := strconv.ParseFloat(strings.TrimSpace(field), 64)
	switch {
	case strings.Contains(field, ","):
		return 0, fmt.Errorf("%q has a decimal comma; write a point", strings.TrimSpace(field))
	case err != nil || !(math.Abs(x) < 1e8):
		return 0, fmt.Errorf("%q is not a finite number; PDB has fixed columns, so spaces matter", field)
	}
	return x, nil
}

func (r *pdbReader) endModel() error {
	if len(r.positions) == 0 {
		return nil
	}
	if len(r.positions) != 3*len(r.Atoms) {
		return fmt.Errorf("model %d has %d atoms, and the first has %d", len(r.Frames)+1, len(r.positions)/3, len(r.Atoms))
	}
	r.Frames = append(r.Frames, r.positions)
	r.Boxes = append(r.Boxes, r.box)
	r.positions = nil
	return nil
}
