package structure

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/spex/spex/internal/formats/text"
)

// prmtopSection is what follows a %FLAG line.
type prmtopSection struct {
	name string
	// width is that of a number, or 0 for a section of text.
	width, lastLine int
	numbers         []float64
}

// prmtopLengths says how many numbers a section has: a multiple of one entry of another section.
var prmtopLengths = []struct {
	name, countedIn string
	entry, times    int
}{
	{"CHARGE", "POINTERS", 0, 1}, {"MASS", "POINTERS", 0, 1}, {"ATOM_TYPE_INDEX", "POINTERS", 0, 1},
	{"NUMBER_EXCLUDED_ATOMS", "POINTERS", 0, 1}, {"RESIDUE_POINTER", "POINTERS", 11, 1},
	{"BOND_FORCE_CONSTANT", "POINTERS", 15, 1}, {"BOND_EQUIL_VALUE", "POINTERS", 15, 1},
	{"ANGLE_FORCE_CONSTANT", "POINTERS", 16, 1}, {"ANGLE_EQUIL_VALUE", "POINTERS", 16, 1},
	{"DIHEDRAL_FORCE_CONSTANT", "POINTERS", 17, 1}, {"DIHEDRAL_PERIODICITY", "POINTERS", 17, 1}, {"DIHEDRAL_PHASE", "POINTERS", 17, 1},
	{"BONDS_INC_HYDROGEN", "POINTERS", 2, 3}, {"BONDS_WITHOUT_HYDROGEN", "POINTERS", 12, 3},
	{"ANGLES_INC_HYDROGEN", "POINTERS", 4, 4}, {"ANGLES_WITHOUT_HYDROGEN", "POINTERS", 13, 4},
	{"DIHEDRALS_INC_HYDROGEN", "POINTERS", 6, 5}, {"DIHEDRALS_WITHOUT_HYDROGEN", "POINTERS", 14, 5},
	{"EXCLUDED_ATOMS_LIST", "POINTERS", 10, 1},
	{"CMAP_INDEX", "CMAP_COUNT", 0, 6}, {"CHARMM_CMAP_INDEX", "CHARMM_CMAP_COUNT", 0, 6},
}

var numericFormat = regexp.MustCompile(`(?i)^%FORMAT\s*\(\d*[IEF](\d+)[.\d]*\)`)

// CheckPrmtop finds the mistakes of a damaged Amber topology, some of which would lose terms of the energy unnoticed.
func CheckPrmtop(content []byte) error {
	sections := map[string]*prmtopSection{}
	last := &prmtopSection{}
	number := 0
	for line := range strings.Lines(string(content)) {
		number++
		line = strings.TrimRight(line, " \t\n")
		if name, isFlag := strings.CutPrefix(line, "%FLAG"); isFlag {
			last = &prmtopSection{name: strings.TrimSpace(name)}
			sections[last.name] = last
		} else if err := last.read(line); err != nil {
			return &LineError{Line: number, Cause: err.Error()}
		}
		last.lastLine = number
	}
	for _, length := range prmtopLengths {
		counts, section := sections[length.countedIn], sections[length.name]
		if counts == nil || length.entry >= len(counts.numbers) {
			continue
		}
		want := length.times * int(counts.numbers[length.entry])
		if section == nil && want > 0 {
			return fmt.Errorf("it has no section %s; it ends in line %d, within %s, and may be cut short", length.name, number, last.name)
		}
		if section != nil && section.width > 0 && len(section.numbers) < want {
			cause := fmt.Sprintf("the section %s ends after %d of its %d numbers; the file may be cut short", section.name, len(section.numbers), want)
			return &LineError{Line: section.lastLine, Cause: cause}
		}
	}
	return nil
}

func (s *prmtopSection) read(line string) error {
	if format := numericFormat.FindStringSubmatch(line); format != nil {
		s.width, _ = strconv.Atoi(format[1]) // they are digits
	}
	if s.width == 0 || strings.HasPrefix(line, "%") {
		return nil
	}
	for ; line != ""; line = line[min(s.width, len(line)):] {
		word := strings.TrimSpace(line[:min(s.width, len(line))])
		x, err := strconv.ParseFloat(word, 64)
		if err != nil && isNeeded(s.name) {
			return fmt.Errorf("%q in the section %s is not a number", text.Shorten(word), s.name)
		}
		s.numbers = append(s.numbers, x)
	}
	return nil
}

// isNeeded is false for the sections that no energy depends on, in which tools leave overflowed fields.
func isNeeded(section string) bool {
	for _, length := range prmtopLengths {
		if section == length.name || section == length.countedIn {
			return true
		}
	}
	return strings.HasPrefix(section, "LENNARD_JONES") || strings.HasSuffix(section, "_SCALE_FACTOR")
}
