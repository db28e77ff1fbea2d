package committor

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"

	"gonum.org/v1/gonum/floats"

	"github.com/spex/spex/internal/committor/network"
	"github.com/spex/spex/internal/formats/text"
)

// Folder is where a run's committor is kept, within its own.
const Folder = "committor"

const modelFile, modelFormat = "model.json", 1

// Model is an ensemble of networks, as in model.json.
type Model struct {
	Format   int                `json:"format"`
	States   [2]string          `json:"states"`
	Features []Feature          `json:"features"`
	Networks []*network.Network `json:"networks"`
}

// Load reads the model in a folder, or in that folder's own for the committor. It returns where it was.
func Load(dir string) (*Model, string, error) {
	if _, err := os.Stat(filepath.Join(dir, modelFile)); err != nil {
		dir = filepath.Join(dir, Folder)
	}
	path := filepath.Join(dir, modelFile)
	m := &Model{}
	content, err := text.ReadFile(path, 1<<30)
	if err != nil {
		return nil, "", &text.Error{File: path, Cause: err.Error() + "; `spex committor train` makes it"}
	}
	err = json.Unmarshal(content, m)
	if err == nil {
		err = m.check()
	}
	if err != nil {
		return nil, "", &text.Error{File: path, Cause: "this model cannot be read: " + err.Error()}
	}
	return m, dir, nil
}

func (m *Model) check() error {
	if m.Format != modelFormat {
		return fmt.Errorf("it has format %d, and this spex reads %d", m.Format, modelFormat)
	}
	if len(m.Networks) == 0 {
		return errors.New("it has no network")
	}
	for _, n := range m.Networks {
		if n == nil {
			return errors.New("a network is missing")
		}
		if err := n.Check(m.firstInput(len(m.Features))); err != nil {
			return err
		}
	}
	return nil
}

// firstInput is where a feature starts among the network's inputs. A periodic one has two.
func (m *Model) firstInput(feature int) (first int) {
	for _, f := range m.Features[:feature] {
		first++
		if f.Period > 0 {
			first++
		}
	}
	return first
}

// encode turns a column for each feature into a row of inputs for each point.
func (m *Model) encode(columns [][]float64) []float32 {
	width := m.firstInput(len(m.Features))
	rows := make([]float32, width*len(columns[0]))
	for i, f := range m.Features {
		at := m.firstInput(i)
		for p, x := range columns[i] {
			if f.Period == 0 {
				rows[p*width+at] = float32(min(max((x-f.Mean)/f.Spread, -1e6), 1e6))
				continue
			}
			sin, cos := math.Sincos(2 * math.Pi * x / f.Period)
			rows[p*width+at], rows[p*width+at+1] = float32(sin), float32(cos)
		}
	}
	return rows
}

// Predict is the mean of the networks' committors, for a column of each feature.
func (m *Model) Predict(columns [][]float64) []float64 {
	rows := m.encode(columns)
	mean := make([]float64, len(columns[0]))
	for _, n := range m.Networks {
		floats.Add(mean, n.Predict(rows))
	}
	floats.Scale(1/float64(len(m.Networks)), mean)
	return mean
}
