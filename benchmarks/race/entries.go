package main

import (
	"embed"
	"fmt"
	"io/fs"

	"github.com/spex/spex/examples"
)

//go:embed *.toml
var ownInputs embed.FS

// system is a track of the race. Its input has the hills and the steps of the paper's method.
type system struct {
	name   string
	inputs fs.FS
	input  string
	// The references: the rate from the first state to the second, and the fraction of the channel upper, or 0.
	rate, fraction float64
	// interfaces are keys for RETIS, and cap is for wire fencing.
	interfaces string
	cap        float64
	// Each method gets so many seeds, and each of these so many steps at most after its preparation.
	seeds  int
	budget float64
}

var systems = []system{
	{"double-well", examples.Files, "double-well", 6.93e-8, 0.5, "order='x', interfaces='auto'", 0.3, 16, 1.4e8},
	{"wolfe-quapp", ownInputs, "wolfe-quapp", 1.438e-5, 0.259, "order='y', interfaces='auto'", -0.4, 16, 9e7},
	{"1d-well", examples.Files, "retis", 2.57e-7, 0, "order='x', interfaces=[-0.9, -0.8, -0.7, -0.6, -0.5, -0.4, -0.3]", 0.1, 16, 2e8},
	{"alanine-phi", examples.Files, "alanine-phi", 3.6e-7, 0, "order='abs(wrap(phi + 1.9))', interfaces='auto'", 2.4, 10, 2e7},
}

// method turns a system's input into its own.
type method struct {
	name      string
	givesRate bool
	overrides func(system) []string
}

const chains, sets = 16, 2

var methods = []method{
	{"tps", false, func(system) []string {
		return []string{"walkers=[]", fmt.Sprintf("samplers=[{count=%d}]", chains)}
	}},
	{"retis", true, func(s system) []string {
		return []string{"walkers=[]", fmt.Sprintf("samplers=[{count=%d, ensemble='retis', %s}]", sets, s.interfaces)}
	}},
	{"fencing", true, func(s system) []string {
		return []string{"walkers=[]", fmt.Sprintf("samplers=[{count=%d, ensemble='retis', %s, move='wire-fencing', cap=%g, swaps='infinite'}]",
			sets, s.interfaces, s.cap)}
	}},
	{"spex", true, func(system) []string {
		return []string{fmt.Sprint("walkers.0.count=", chains), fmt.Sprintf("samplers=[{count=%d, selection='uniform'}]", chains)}
	}},
	{"self-tuned", true, func(system) []string {
		return []string{fmt.Sprintf("walkers=[{count=%d, variables='auto'}]", chains), fmt.Sprintf("samplers=[{count=%d}]", chains), "exchange={}"}
	}},
}
