package input

import (
	"io/fs"
	"strings"

	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/formats/text"
)

// ExampleNames lists the inputs in a folder of examples.
func ExampleNames(examples fs.FS) []string {
	names, _ := fs.Glob(examples, "*.toml") // the pattern is valid
	for i := range names {
		names[i] = strings.TrimSuffix(names[i], ".toml")
	}
	return names
}

// FromExample reads an input from a folder of examples.
func FromExample(examples fs.FS, name string) (description.Source, error) {
	file := strings.TrimSuffix(strings.ToLower(name), ".toml") + ".toml"
	content, err := fs.ReadFile(examples, file)
	if err != nil {
		return description.Source{}, &text.Error{File: name, Cause: "there is no such example" + text.Suggest(name, ExampleNames(examples))}
	}
	return description.Source{Name: file, Text: content, Open: func(name string) ([]byte, error) {
		if content, err := fs.ReadFile(examples, name); err == nil {
			return content, nil
		}
		return description.Beside(".")(name) // named by an override
	}}, nil
}
