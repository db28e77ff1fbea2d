package analysis

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// doubt gives a sentence, with the cause and what to do, to those of the estimates that have none
// yet, of their own or inherited. An empty sentence is no doubt.
func (s *Summary) doubt(sentence string, paths ...string) {
	for _, path := range paths {
		if !s.inDoubt(path) {
			s.blame(sentence, path)
		}
	}
}

// insist is doubt for a likely cause, which is worth a warning even if its estimates have another doubt.
func (s *Summary) insist(sentence string, paths ...string) {
	s.doubt(sentence, paths...)
	if sentence != "" {
		s.warn(sentence)
	}
}

// blame is doubt for a cause that is established. It takes the place of an earlier doubt, which stays a warning.
func (s *Summary) blame(sentence string, paths ...string) {
	if sentence == "" {
		return
	}
	for _, path := range paths {
		s.Doubts[path] = sentence
		s.warn(sentence)
	}
}

func (s *Summary) inDoubt(path string) bool { return s.doubtOf(path) != "" }

func (s *Summary) warn(sentence string) {
	if !slices.Contains(s.Warnings, sentence) {
		s.Warnings = append(s.Warnings, sentence)
	}
}

// pathsOf are those in summary.json of all entries of a field.
func pathsOf[T any](field string, entries map[string]T) (paths []string) {
	for _, name := range slices.Sorted(maps.Keys(entries)) {
		paths = append(paths, field+"."+name)
	}
	return paths
}

// route is one way to estimate a quantity.
type route struct {
	Estimate
	// source is in words. Without a path, the estimate is not in the summary.
	source, path string
}

// compare doubts both routes if they disagree, and with them any further estimates. A route that is
// in doubt already says nothing against the other.
func (s *Summary) compare(name string, a, b route, further ...string) {
	if s.inDoubt(a.path) || s.inDoubt(b.path) || !(errorsApart(a.Estimate, b.Estimate) > disagreement) {
		return
	}
	sentence := fmt.Sprintf("%s is %v from %s, but %v from %s, so one of them misses part of the process; "+
		"bias another CV that distinguishes the mechanisms, lower dynamics.timestep, or run more cycles",
		name, a.Estimate, a.source, b.Estimate, b.source)
	estimates := append([]string{a.path, b.path}, further...)
	s.doubt(sentence, slices.DeleteFunc(estimates, func(path string) bool { return path == "" })...)
}

// compareRoutes compares the quantities that the summary estimates in two ways.
func (s *Summary) compareRoutes() {
	for n, table := range s.Samplers {
		for _, pair := range slices.Sorted(maps.Keys(table.Rates)) {
			fromShots, known := s.Rates[pair]
			if !known {
				continue
			}
			s.compare("the rate "+pair,
				route{fromShots, "exchange shots", ratePath(pair)},
				route{table.Rates[pair], samplerPath(n), samplerPath(n, "rates", pair)},
				samplerPath(n, "rate"), samplerPath(n, "crossing_probability"))
		}
	}
	if s.MBAR == nil {
		return
	}
	for _, state := range slices.Sorted(maps.Keys(s.MBAR.States)) {
		s.compare("the free energy of "+state,
			route{s.States[state], "the reweighted walkers", statePath(state)},
			route{s.MBAR.States[state], "MBAR", mbarPrefix + statePath(state)})
	}
}

// samplerPath is that in summary.json of a table of samplers, or of something in it.
func samplerPath(table int, fields ...string) string {
	return strings.Join(append([]string{fmt.Sprint("samplers.", table)}, fields...), ".")
}
