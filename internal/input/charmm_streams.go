package input

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/spex/spex/internal/formats/text"
	"github.com/spex/spex/physics/openmm"
)

// CHARMM-GUI's toppar.str has no parameters of its own. The one for OpenMM lists files, one on each line,
// and the one for CHARMM has the commands that read them.
var (
	listedFile  = regexp.MustCompile(`(?i)^"?([^\s"*][^\s"]*\.(?:rtf|top|prm|par|str|inp))"?$`)
	commandFile = regexp.MustCompile(`(?i)^(?:stre\w*|(?:open|read)\s.*\bname)\s+"?([^\s"]+\.(?:rtf|top|prm|par|str|inp))"?(?:\s|$)`)
	readCommand = regexp.MustCompile(`(?i)^read\s+(rtf|para)`)
	readsOther  = regexp.MustCompile(`(?i)\s(unit|name)\s`)
)

// streamedFile is a file that a line of a stream file names.
type streamedFile struct {
	name string
	line int
}

// scanStream finds the files that a stream file names, and whether it has parameters of its own too.
func scanStream(content string) (named []streamedFile, hasOwn bool) {
	for i, line := range strings.Split(content, "\n") {
		line, _, _ = strings.Cut(line, "!")
		line = strings.TrimSpace(line)
		for _, pattern := range []*regexp.Regexp{listedFile, commandFile} {
			if match := pattern.FindStringSubmatch(line); match != nil {
				named = append(named, streamedFile{match[1], i + 1})
			}
		}
		hasOwn = hasOwn || readCommand.MatchString(line) && !readsOther.MatchString(line)
	}
	return named, hasOwn
}

// withStreamedFiles puts the files that CHARMM's stream files name in their place, each once.
func (t table) withStreamedFiles(given []openmm.Forcefield) (files []openmm.Forcefield) {
	if !t.sim.Source.Rules().FollowsStreamFiles {
		return given
	}
	seen := map[string]bool{}
	var add func(file openmm.Forcefield)
	add = func(file openmm.Forcefield) {
		if seen[filepath.Clean(file.Name)] || t.err != nil {
			return
		}
		seen[filepath.Clean(file.Name)] = true
		if len(seen) > maxIncludes {
			t.failf("forcefield", "it names more files than the limit of %d", maxIncludes)
		}
		named, hasOwn := scanStream(file.Content)
		for _, other := range named {
			// CHARMM takes a name without quotes in lower case.
			name, content := t.find("forcefield", beside(file.Name, other.name), other.name, beside(file.Name, strings.ToLower(other.name)))
			isGiven := func(f openmm.Forcefield) bool { return filepath.Base(f.Name) == filepath.Base(other.name) }
			if name != "" {
				add(openmm.Forcefield{Name: name, Content: text.Decode(content)})
			} else if !slices.ContainsFunc(given, isGiven) {
				t.failf("forcefield", "line %d of %s names %s, which is neither beside that file nor beside the input", other.line, file.Name, other.name)
			}
		}
		if hasOwn || len(named) == 0 {
			files = append(files, file)
		}
	}
	for _, file := range given {
		add(file)
	}
	return files
}
