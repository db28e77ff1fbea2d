// Package committor learns the committor from the outcomes of shots: a network, the features
// that matter to it, and a short formula. docs/how-to/committor.md has the method.
package committor

import (
	"fmt"
	"slices"

	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/formats/text"
	"github.com/spex/spex/internal/view/report"
)

// Data is labelled points, in the order in which they were sampled.
type Data struct {
	Source string
	// The committor is the probability of reaching the second of the States before the first.
	States   [2]string
	Features []Feature
	columns  [][]float64
	outcomes []bool
	// forward is nil, or has the second outcome of each point: neither if there is none.
	forward []side
	// LeftOut counts the shots that reached neither state.
	LeftOut  int
	Warnings []string

	// For data from a run.
	run       *report.Run
	variables []*description.Variable
}

// Feature is a number that describes a point.
type Feature struct {
	Name string `json:"name"`
	// Period is 0 if there is none. Without one, the network sees (value − Mean)/Spread.
	Period float64 `json:"period"`
	Mean   float64 `json:"mean"`
	Spread float64 `json:"spread"`
}

// Len is the number of points.
func (d *Data) Len() int { return len(d.outcomes) }

func (d *Data) mistake(key, format string, args ...any) error {
	return &text.Error{File: d.Source, Key: key, Cause: fmt.Sprintf(format, args...)}
}

// check refuses data that nothing can be learnt from, and drops constant features.
func (d *Data) check() error {
	const fewestPoints, fewestOfOneKind, fewPoints = 100, 10, 5000
	reached := 0
	for _, outcome := range d.outcomes {
		if outcome {
			reached++
		}
	}
	switch {
	case d.Len() < fewestPoints:
		return d.mistake("", "there is too little data: %d shots reached %s or %s and %d reached neither; the minimum is %d, and a good fit needs thousands",
			d.Len(), d.States[0], d.States[1], d.LeftOut, fewestPoints)
	case reached == 0 || reached == d.Len():
		return d.mistake("", "there is one outcome only: all %d points reached %s; sample both sides of the barrier", d.Len(), d.States[min(reached, 1)])
	case min(reached, d.Len()-reached) < fewestOfOneKind:
		return d.mistake("", "there is too little data: only %d points have the rarer outcome; sample both sides of the barrier", min(reached, d.Len()-reached))
	case d.Len() < fewPoints:
		d.Warnings = append(d.Warnings, fmt.Sprintf("there are only %d points, so the model is imprecise and only its top-ranked features are reliable; collect more shots", d.Len()))
	}
	for i := len(d.Features) - 1; i >= 0; i-- {
		if slices.Min(d.columns[i]) < slices.Max(d.columns[i]) {
			continue
		}
		if len(d.Features) == 1 {
			return d.mistake(d.Features[0].Name, "this feature is constant, and there is no other to learn from")
		}
		d.Warnings = append(d.Warnings, fmt.Sprintf("the feature %s is constant, and is left out", d.Features[i].Name))
		d.Features = slices.Delete(d.Features, i, i+1)
		d.columns = slices.Delete(d.columns, i, i+1)
	}
	return nil
}

// split holds out every fifth of forty blocks. Successive points are correlated, so
// holding out single ones would leak them into the training set.
func (d *Data) split() (training, heldOut []int) {
	const blocks, every = 40, 5
	for i := range d.outcomes {
		if i*blocks/d.Len()%every == every/2 {
			heldOut = append(heldOut, i)
		} else {
			training = append(training, i)
		}
	}
	return training, heldOut
}

// labelled lists each of the points once for each outcome that it has.
func (d *Data) labelled(points []int) (rows []int, outcomes []bool) {
	for _, point := range points {
		rows = append(rows, point)
		outcomes = append(outcomes, d.outcomes[point])
		if d.forward != nil && d.forward[point] != neither {
			rows = append(rows, point)
			outcomes = append(outcomes, d.forward[point] == secondState)
		}
	}
	return rows, outcomes
}

func pick[T any](from []T, points []int) []T {
	picked := make([]T, len(points))
	for i, point := range points {
		picked[i] = from[point]
	}
	return picked
}

func pickColumns(columns [][]float64, points []int) (picked [][]float64) {
	for _, column := range columns {
		picked = append(picked, pick(column, points))
	}
	return picked
}

// thin is an evenly spaced subsample of the given maximum size.
func thin[T any](all []T, most int) []T {
	kept := make([]T, min(len(all), most))
	for i := range kept {
		kept[i] = all[i*len(all)/len(kept)]
	}
	return kept
}
