// Command race finds the steps that each method takes for a given error on some systems, and prints
// the tables of docs/reference/method-comparison.md. It keeps each entry's results in a folder, and runs only those that are missing.
//
// usage: race FOLDER [PATTERN], where the pattern picks entries such as double-well.retis
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

type entry struct {
	system
	method
	folder string
}

func main() {
	if len(os.Args) < 2 || len(os.Args) > 3 {
		log.Fatal("usage: race FOLDER [PATTERN]")
	}
	folder := os.Args[1]
	picked, err := regexp.Compile(strings.Join(os.Args[2:], ""))
	check(err)
	check(os.MkdirAll(folder, 0o777))
	for _, s := range systems {
		for _, m := range methods {
			if e := (entry{s, m, folder}); picked.MatchString(e.name()) && len(e.goals()) > 0 && readLaps(e.file()) == nil {
				e.race(context.Background())
			}
		}
	}
	printTable("10% in the rate", folder, func(e entry, all laps) string { return e.verdictOn("rate", all) })
	printTable("0.05 in the fraction", folder, func(e entry, all laps) string { return e.verdictOn("share", all) })
	printTable("of that, preparation", folder, func(_ entry, all laps) string { return twoDigits(mean(all[0], preparation) / 1e6) })
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func (e entry) name() string { return e.system.name + "." + e.method.name }
func (e entry) file() string { return filepath.Join(e.folder, e.name()+".json") }

// unfinished has the laps so far, so that a race which is stopped still shows them, with a †.
func (e entry) unfinished() string { return e.file() + ".unfinished" }

func (e entry) goals() (goals []goal) {
	if e.givesRate {
		goals = append(goals, e.rateGoal())
	}
	if e.fraction > 0 {
		goals = append(goals, e.fractionGoal())
	}
	return goals
}

// race lengthens all runs, until they are near their goals or have spent the budget.
func (e entry) race(ctx context.Context) {
	const mostLaps, growth = 14, 1.5
	teams, err := newTeams(ctx, e.system, e.method)
	check(err)
	lengths := []float64{e.budget}
	for len(lengths) < mostLaps {
		lengths = slices.Insert(lengths, 0, lengths[0]/growth)
	}
	var all laps
	for _, length := range lengths {
		var lap []result
		for _, t := range teams {
			results, err := t.runTo(ctx, length)
			check(err)
			lap = append(lap, results...)
		}
		all = append(all, lap)
		writeLaps(e.unfinished(), all)
		met := true
		for _, g := range e.goals() {
			log.Printf("%s, %.2g + %.2g steps: the %s is off by %.3f", e.name(), mean(lap, preparation), mean(lap, steps), g.name, g.shortfall(lap)*g.error)
			met = met && g.shortfall(lap) <= nearEnough
		}
		if met {
			break
		}
	}
	for _, t := range teams {
		check(t.simulator.Close())
	}
	check(os.Rename(e.unfinished(), e.file()))
}

// readLaps returns nil if there is no such file.
func readLaps(file string) (all laps) {
	content, err := os.ReadFile(file)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	check(err)
	check(json.Unmarshal(content, &all))
	return all
}

func writeLaps(file string, all laps) {
	content, err := json.Marshal(all)
	check(err)
	check(os.WriteFile(file, content, 0o666))
}

const noEstimate = "–"

func (e entry) verdictOn(name string, all laps) string {
	for _, g := range e.goals() {
		if g.name == name {
			return g.verdict(all)
		}
	}
	return noEstimate
}

func printTable(title, folder string, cell func(entry, laps) string) {
	fmt.Printf("\n| %s |", title)
	for _, m := range methods {
		fmt.Printf(" %s |", m.name)
	}
	fmt.Printf("\n%s|\n", strings.Repeat("|---", 1+len(methods)))
	for _, s := range systems {
		fmt.Printf("| %s |", s.name)
		for _, m := range methods {
			e := entry{s, m, folder}
			text := "not run"
			if len(e.goals()) == 0 {
				text = noEstimate
			} else if all := readLaps(e.file()); all != nil {
				text = cell(e, all)
			} else if all := readLaps(e.unfinished()); all != nil {
				text = cell(e, all) + " †"
			}
			fmt.Printf(" %s |", text)
		}
		fmt.Println()
	}
}
