package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/valleyfree-project/valleyfree/internal/store"
)

func verifyCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "verify DIR",
		Short: "Check that a run is complete and undamaged",
		Long: `Exit 0 only if the run is complete and every file matches the manifest, and 1
otherwise. Running the study again repairs a folder.`,
		Example: "  pipeline verify out",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			m, err := store.Verify(args[0])
			if err != nil {
				return err
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s is complete: %d files match the manifest (%s)\n",
				args[0], len(m.Files), strings.Join(m.Analyses, ", "))
			return err
		},
	}
}
