package analysis

import (
	"maps"
	"slices"
	"strings"
)

// An estimate is named by its path in summary.json.

func ratePath(pair string) string    { return "rates." + pair }
func statePath(state string) string  { return "state_free_energy." + state }
func basinPath(state string) string  { return "basin_free_energy." + state }
func profilePath(name string) string { return "free_energy." + name }

// mbarPrefix goes before the path of a state or a profile, for MBAR's estimate of it.
const mbarPrefix = "mbar."

// basinWeight names the equilibrium weight of all frames that last came from a state. It is the denominator
// of the rates out of that state, and a basin's free energy is the ratio of two. It is not in the summary.
func basinWeight(state string) string { return unreported + "basin_weight." + state }

// unreported starts the name of an intermediate result, which can be in doubt like any other.
const unreported = "~"

// derive records that an estimate is computed from others. It then shares their doubts, whether those
// are raised before this call or after it.
func (s *Summary) derive(path string, from ...string) {
	if s.sources == nil {
		s.sources = map[string][]string{}
	}
	s.sources[path] = append(s.sources[path], from...)
}

// doubtOf is an estimate's own doubt, or else the nearest among those that it is computed from.
func (s *Summary) doubtOf(path string) string {
	queue := []string{path}
	for i := 0; i < len(queue); i++ {
		if sentence := s.Doubts[queue[i]]; sentence != "" {
			return sentence
		}
		for _, source := range s.sources[queue[i]] {
			if !slices.Contains(queue, source) {
				queue = append(queue, source)
			}
		}
	}
	return ""
}

// propagateDoubts follows on all checks. It writes out the inherited doubts, and drops the intermediate results.
func (s *Summary) propagateDoubts() {
	inherited := map[string]string{}
	for path := range s.sources {
		if sentence := s.doubtOf(path); sentence != "" {
			inherited[path] = sentence
		}
	}
	maps.Copy(s.Doubts, inherited)
	maps.DeleteFunc(s.Doubts, func(path, _ string) bool { return strings.HasPrefix(path, unreported) })
	s.sources = nil
}
