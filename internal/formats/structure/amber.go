package structure

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spex/spex/physics/molecule"
)

// readAmberNetCDF reads a trajectory in Amber's NetCDF convention, or a restart, which is a single frame.
func readAmberNetCDF(content []byte) (*Trajectory, error) {
	file, err := readNetCDF(content)
	if err != nil {
		return nil, err
	}
	coordinates := file.variables["coordinates"]
	frames := 1
	if coordinates.perRecord {
		frames = file.records
	}
	if unit := coordinates.attributes["units"].text(); unit != "" && !strings.HasPrefix(strings.ToLower(unit), "angstrom") {
		return nil, fmt.Errorf("its coordinates are in %q, where Amber's convention has angstrom", unit)
	}
	t := &Trajectory{}
	for record := range frames {
		positions := file.reals("coordinates", record)
		if len(positions) == 0 || len(positions)%3 != 0 {
			return nil, errors.New("the NetCDF file has no coordinates in Amber's convention; it may hold only velocities or forces")
		}
		frame := make([]float32, len(positions))
		for i, x := range positions {
			frame[i] = float32(x * angstrom)
		}
		if err := t.add(frame, amberBox(file, record)); err != nil {
			return nil, err
		}
	}
	if frames == 0 {
		return nil, errors.New("the NetCDF file has no frames")
	}
	return t, nil
}

func amberBox(file *netCDF, record int) *molecule.Box {
	edges, angles := file.reals("cell_lengths", record), file.reals("cell_angles", record)
	if len(edges) != 3 || len(angles) != 3 {
		return nil
	}
	cell := Cell{Angles: [3]float64(angles)}
	for i, edge := range edges {
		cell.Edges[i] = edge * angstrom
	}
	return cell.Box()
}
