package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/progress"
	"github.com/valleyfree-project/valleyfree/internal/store"
)

func cleanCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "clean DIR...",
		Short: "Delete the results that later runs have set aside",
		Long: `Delete the results of earlier inputs or settings, which runs have set aside in
DIR/.valleyfree/superseded. The current results are kept. So are the edited or
damaged files that runs have moved to DIR/.valleyfree/changed.`,
		Example: `  pipeline clean out
  pipeline clean nights/date=*`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, dirs []string) error {
			for _, dir := range dirs {
				if err := clean(cmd, dir); err != nil {
					return err
				}
			}
			return nil
		},
	}
}

func clean(cmd *cobra.Command, dir string) error {
	if _, err := store.ReadManifest(dir); err != nil { // checked first, because Open would create the folder
		return load.Unusable(err)
	}
	folder, err := store.Open(cmd.Context(), dir, store.Options{Log: progress.New(cmd.ErrOrStderr(), true, false).Log})
	if err != nil {
		return err
	}
	defer folder.Close()
	names, size, err := folder.DropSuperseded()
	if err != nil {
		return err
	}
	outcome := "nothing is set aside"
	if len(names) > 0 {
		outcome = fmt.Sprintf("dropped %s (%s bytes)", strings.Join(names, ", "), words.Count(size))
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s: %s\n", dir, outcome)
	return err
}
