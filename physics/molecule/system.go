// Package molecule is what a molecule is, for every engine: its atoms, its box, and its geometric
// variables. Lengths are in nm, times in ps and energies in kJ/mol.
package molecule

// Boltzmann is the gas constant in kJ/mol/K.
const Boltzmann = 0.00831446261815324

// System is a built molecule, with its solvent.
type System struct {
	XML       string    `json:"system"`
	Structure string    `json:"structure"` // PDB, with any added atoms after the recipe's own
	Positions []float32 `json:"positions"`
	Masses    []float64 `json:"masses"`
	Molecules []int     `json:"molecules"` // of each atom
	Box       *Box      `json:"box"`       // nil without periodic boundaries
	Version   string    `json:"version"`   // of OpenMM
}
