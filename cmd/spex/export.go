package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/spex/spex/internal/export"
	"github.com/spex/spex/internal/formats/text"
	"github.com/spex/spex/internal/run"
	"github.com/spex/spex/internal/store"
)

func newExportCommand() *cobra.Command {
	var (
		dir   string
		parts []string
	)
	c := &cobra.Command{
		Use:   "export DIR",
		Short: "Write a run as PLUMED's files, CSV tables and trajectories, even while it goes on",
		Args:  oneArgument("the folder of one run"),
		RunE: func(c *cobra.Command, args []string) error {
			for i := range parts {
				if parts[i] = strings.ToLower(strings.TrimSpace(parts[i])); !slices.Contains(export.Parts, parts[i]) {
					return usageError(fmt.Sprintf("--only: there is no part %q%s", parts[i], text.Suggest(parts[i], export.Parts)))
				}
			}
			folder, err := run.Open(args[0])
			if err != nil {
				return err
			}
			if dir == "" {
				dir = filepath.Join(folder.Dir, "export")
			} else if err := store.CheckUnused(dir); err != nil {
				return err // it may hold PLUMED's own HILLS
			}
			cycles, written, err := export.Export(folder.Folder, dir, parts)
			if err != nil {
				return err
			}
			_, err = fmt.Fprintf(c.OutOrStdout(), "Wrote %d cycles to %s: %s\n", cycles, dir, list(written))
			return err
		},
	}
	c.Flags().StringVarP(&dir, "out", "o", "", "write into the new or empty `FOLDER` (default: DIR/export, which is overwritten)")
	c.Flags().StringSliceVar(&parts, "only", slices.Clone(export.Parts), "write only these `PARTS`")
	return c
}
