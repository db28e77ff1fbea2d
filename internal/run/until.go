package run

import (
	"context"
	"fmt"
	"slices"

	"github.com/spex/spex/internal/analysis"
	"github.com/spex/spex/internal/store"
)

// A run with a target looks at its results after fixed numbers of cycles, never by the clock, so that
// where it ends depends on its input and its target alone.

// nextLook is the first after so many cycles. There are ten in each factor of ten, from 20 on.
func nextLook(cycles int) int {
	for scale := 1; ; scale *= 10 {
		for _, round := range []int{20, 25, 32, 40, 50, 64, 80, 100, 125, 160} {
			if round*scale > cycles {
				return round * scale
			}
		}
	}
}

// metAt reports whether a run ends after so many cycles. An error is itself an estimate, and the first look that
// passes tends to be one where it came out low. So two in a row must.
func metAt(target *store.Target, cycles int) bool {
	if target == nil || len(target.Looks) < 2 {
		return false
	}
	passes := func(l store.Look) bool { return l.Error != nil && *l.Error <= target.Error }
	before, last := target.Looks[0], target.Looks[1]
	return last.Cycles == cycles && nextLook(before.Cycles) == cycles && passes(before) && passes(last)
}

// Extent is how far a resumed run is to go. What it leaves out stays as it was last asked for.
type Extent struct {
	// Cycles are those of the whole run; with a target, the most.
	Cycles int
	// Until is the error to reach, as a share. It points at 0 for no target.
	Until *float64
}

// resolve gives the cycles and the target of a run that has done so many cycles.
func (e Extent) resolve(folder *store.Folder, done int) (cycles int, target *store.Target) {
	cycles = folder.Cycles()
	next := store.Target{Looks: []store.Look{}}
	if kept := folder.Target(); kept != nil {
		next = *kept
		cycles = kept.MostCycles
	}
	cycles = max(cycles, done)
	if e.Cycles != 0 {
		cycles = e.Cycles
	}
	switch {
	case e.Until != nil:
		next.Error = *e.Until
	case e.Cycles > done && (next.Met || metAt(&next, done)):
		next.Error = 0 // it has served its purpose
	}
	if next.Error == 0 {
		return cycles, nil
	}
	next.MostCycles = cycles
	if cycles >= done && metAt(&next, done) {
		return done, &next
	}
	next.Met = next.Met && e.Until == nil
	return cycles, &next
}

// nextStop is the cycles after which the job looks at its results, or ends.
func (j *job) nextStop() int {
	if j.target == nil {
		return j.cycles
	}
	return min(nextLook(j.latest.Cycles()), j.cycles)
}

// look follows on a checkpoint, so that a kill can lose a look but never skip one. If the target is met, the
// run has all its cycles.
func (j *job) look(ctx context.Context, tell func(string)) error {
	done := j.latest.Cycles()
	if !j.lookIsDue(done) {
		return nil
	}
	results, err := j.tally.Results(ctx, j.latest.State, j.News())
	if err != nil {
		return err
	}
	look := store.Look{Cycles: done}
	if share, known := analysis.RemainingError(results.Summary, j.target.Error); known {
		look.Error = &share
	}
	target := *j.target
	target.Looks = append(slices.Clone(target.Looks[max(len(target.Looks)-1, 0):]), look)
	tell(fmt.Sprintf("after %d cycles %s", done, analysis.Standing(results.Summary)))
	if metAt(&target, done) {
		j.cycles = done
	}
	j.forecast(results.Summary)
	return j.plan(&target)
}

func (j *job) lookIsDue(done int) bool {
	if j.target == nil || nextLook(done-1) != done {
		return false
	}
	return !slices.ContainsFunc(j.target.Looks, func(l store.Look) bool { return l.Cycles == done })
}

// judge sets a finished run against its target, if it has one.
func (j *job) judge(s *analysis.Summary) error {
	if j.target == nil {
		return nil
	}
	analysis.Judge(s, j.target.Error)
	target := *j.target
	target.Met = s.Until.Met
	return j.plan(&target)
}

func (j *job) plan(target *store.Target) error {
	j.target = target
	if j.writer == nil {
		return nil
	}
	return j.noteFailure(j.writer.Plan(j.cycles, target))
}
