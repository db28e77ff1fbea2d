package structure

import (
	"bytes"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/spex/spex/internal/formats/text"
)

// The formats that spex reads, itself or through OpenMM.
const (
	FormatPDB    = "pdb"
	FormatMMCIF  = "mmcif"
	FormatGro    = "gro"
	FormatInpcrd = "inpcrd"
	FormatCRD    = "crd"
	FormatXYZ    = "xyz"

	FormatPrmtop = "prmtop"
	FormatTop    = "top"
	FormatPSF    = "psf"

	formatDCD = "dcd"
	formatXTC = "xtc"
	formatTRR = "trr"
)

// format is a kind of file. Its content decides, since endings such as .crd and .top stand for several.
type format struct {
	key   string // empty if spex does not read it
	title string
	// mark is found near the start of such a file.
	mark *regexp.Regexp
	// endings name it where no mark is found.
	endings string
}

const (
	// markedWithin is how far into a file its mark is looked for.
	markedWithin = 4 << 20
	decimal      = `[ \t]*-?\d*\.\d+(?:[eEdD][-+]?\d+)?`
)

// binaryFormats have their marks in hexadecimal, for the first bytes.
var binaryFormats = []format{
	{formatDCD, "a DCD trajectory", regexp.MustCompile(`^(.{8}|.{16})434f5244`), ".dcd"},
	{formatXTC, "an XTC trajectory", regexp.MustCompile(`^000007(cb|e7)`), ".xtc"},
	{formatTRR, "a TRR trajectory", regexp.MustCompile(`^000007c9`), ".trr"},
	{"", "compressed or an archive", regexp.MustCompile(`^(1f8b|425a68.{2}3141|fd377a58|504b0304|28b52ffd)`), ".gz .bz2 .xz .zip .zst"},
	{"", "an HDF5 or NetCDF-4 file", regexp.MustCompile(`^89484446`), ".h5 .hdf5 .h5md"},
	{"", "a GROMACS run input (tpr)", regexp.MustCompile(`^.{16}56455253494f4e`), ".tpr"},
	{"", "a DESRES database (dms)", regexp.MustCompile(`^53514c697465`), ".dms"},
}

var textFormats = []format{
	{FormatPrmtop, "an Amber topology", regexp.MustCompile(`(?m)^%FLAG +POINTERS`), ".prmtop .parm7"},
	{FormatPSF, "a CHARMM topology", regexp.MustCompile(`^\s*PSF\b`), ".psf"},
	{FormatMMCIF, "an mmCIF file", regexp.MustCompile(`(?m)^\s*_atom_site\.`), ".mmcif .pdbx"},
	{"", "a small molecule's CIF file", regexp.MustCompile(`(?m)^\s*_atom_site_`), ""},
	{"", "a Tripos mol2 file", regexp.MustCompile(`@<TRIPOS>`), ".mol2"},
	{"", "an MDL mol or SDF file", regexp.MustCompile(`^(.*\n){3}.*V[23]000`), ".sdf .mol"},
	{"", "an XML file", regexp.MustCompile(`^\s*<[?!A-Za-z]`), ".xml"},
	{FormatTop, "a GROMACS topology", regexp.MustCompile(`(?m)^\s*(\[\s*(defaults|moleculetype|molecules)\s*\]|#include\s)`), ".top .itp"},
	{"", "a PQR or PDBQT file", nil, ".pqr .pdbqt"},
	{FormatPDB, "a PDB file", regexp.MustCompile(`(?mi)^\s*(ATOM  |HETATM).{20,}\d\.\d`), ".pdb .ent"},
	{FormatCRD, "CHARMM coordinates", regexp.MustCompile(`^(\*.*\n)+\s*\d+( +EXT)?[ \t]*\n`), ".cor"},
	{FormatGro, "a GROMACS structure", regexp.MustCompile(`^.*\n *\d+[ \t]*\n[ \d-]{4}\d.{10}[ \d]{4}\d(` + decimal + `){3}`), ".gro"},
	{FormatInpcrd, "Amber coordinates", regexp.MustCompile(`^.*\n *\d+.*\n(` + decimal + `){3}`), ".inpcrd .rst7 .restrt .ncrst"},
	{FormatXYZ, "an xyz file", regexp.MustCompile(`^ *\d+[ \t]*\n.*\n[ \t]*\w+([ \t]+[-+\d.eE]+){3}`), ".xyz .extxyz"},
	{FormatMMCIF, "an mmCIF file", nil, ".cif"},
	{"", "a LAMMPS file", regexp.MustCompile(`(?m)^ITEM: |xlo xhi`), ".lmp .lammpstrj"},
	{"", "a GROMOS file", regexp.MustCompile(`(?m)^POSITION(RED)?$`), ".g96"},
	{"", "a Maestro file", nil, ".mae .cms"},
	{"", "a Tinker file", regexp.MustCompile(`^ *\d+.*\n(.*\n)? *1 +\S+(` + decimal + `){3} +\d`), ".arc .txyz"},
	{"", "a binary file of NAMD", nil, ".coor"},
	{"", "a checkpoint", nil, ".chk .cpt"},
	{"", "an Amber trajectory that is not in NetCDF", nil, ".mdcrd .nc"},
}

// identify takes a file that nothing marks for PDB, whose reader says best what is wrong with it.
func identify(name string, content []byte) format {
	head := content[:min(len(content), markedWithin)]
	if isNetCDF(head) && bytes.Contains(head, []byte("AMBERRESTART")) {
		return format{key: FormatInpcrd, title: "Amber coordinates"}
	}
	if isNetCDF(head) {
		return format{title: "a NetCDF trajectory"}
	}
	firstBytes := fmt.Sprintf("%x", head[:min(len(head), 16)])
	for _, f := range binaryFormats {
		if f.mark.MatchString(firstBytes) {
			return f
		}
	}
	ending := strings.ToLower(filepath.Ext(name))
	named := func(f format) bool { return slices.Contains(strings.Fields(f.endings), ending) }
	// Most marks are on the first lines, and looking further for each would take seconds.
	for _, length := range []int{16 << 10, markedWithin} {
		start := text.Decode(head[:min(len(head), length)])
		for _, f := range textFormats {
			if f.mark != nil && f.mark.MatchString(start) || f.mark == nil && f.key == "" && named(f) {
				return f
			}
		}
	}
	all := slices.Concat(binaryFormats, textFormats)
	if i := slices.IndexFunc(all, named); i >= 0 {
		return all[i]
	}
	return format{key: FormatPDB, title: "of no format that spex knows"}
}

func oneOf(name string, content []byte, advice string, keys ...string) (string, error) {
	f := identify(name, content)
	if !slices.Contains(keys, f.key) {
		return "", fmt.Errorf("it is %s; %s", f.title, advice)
	}
	return f.key, nil
}

// CoordinatesFormat tells the format of a structure, and names it in the error if it is not one that is read.
func CoordinatesFormat(name string, content []byte) (string, error) {
	const advice = "give coordinates as PDB, mmCIF, gro, inpcrd or rst7, CHARMM crd, or xyz; a prmtop, top or psf goes in molecule.topology"
	if isNetCDF(content) {
		if _, err := readAmberNetCDF(content); err != nil {
			return "", err
		}
	}
	return oneOf(name, content, advice, FormatPDB, FormatMMCIF, FormatGro, FormatInpcrd, FormatCRD, FormatXYZ)
}

// TopologyFormat does the same for a topology.
func TopologyFormat(name string, content []byte) (string, error) {
	const advice = "give an Amber prmtop, a GROMACS top or a CHARMM psf; the XML of an OpenMM System goes in molecule.system"
	return oneOf(name, content, advice, FormatPrmtop, FormatTop, FormatPSF)
}

// Plain is a text file as UTF-8 with \n for line ends, or a NetCDF file as it is.
func Plain(content []byte) []byte {
	if isNetCDF(content) {
		return content
	}
	return []byte(text.Decode(content))
}
