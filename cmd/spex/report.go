package main

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/spex/spex/internal/run"
	"github.com/spex/spex/internal/view/report"
)

func newReportCommand() *cobra.Command {
	var variables []string
	c := &cobra.Command{
		Use:     "report DIR",
		Short:   "Write a run's report.html, even while it goes on",
		Example: `  spex report my-run --variable x --variable "hypot(x, y)"`,
		Args:    oneArgument("the folder of one run"),
		RunE: func(c *cobra.Command, args []string) error {
			folder, err := run.Open(args[0])
			if err != nil {
				return err
			}
			sim := folder.Sim
			for i, v := range variables {
				variables[i] = strconv.Quote(v)
			}
			if len(variables) > 0 {
				if sim, err = sim.With("output.free_energy=[" + strings.Join(variables, ", ") + "]"); err != nil {
					return err
				}
			}
			results, err := report.Read(folder.Folder, &sim.Run, nil)
			if err != nil {
				return err
			}
			if err := results.Write(); err != nil {
				return err
			}
			_, err = fmt.Fprintf(c.OutOrStdout(), "Wrote %d cycles to %s\n", results.Summary.Cycles, filepath.Join(folder.Dir, report.File))
			return err
		},
	}
	c.Flags().StringArrayVar(&variables, "variable", nil, "plot along this name or `FORMULA`; may be repeated (default: output.free_energy)")
	return c
}
