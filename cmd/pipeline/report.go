package main

import (
	"cmp"
	"fmt"
	"path/filepath"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/valleyfree-project/valleyfree/internal/analysis"
	"github.com/valleyfree-project/valleyfree/internal/present/document"
	"github.com/valleyfree-project/valleyfree/internal/progress"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

func reportCommand() *cobra.Command {
	var out string
	cmd := &cobra.Command{
		Use:   "report DIR...",
		Short: "Redraw figures and the report, or compare several runs",
		Long: `With one folder, redraw its figures and report from its tables.

With several folders, or with -o, write a report that compares the runs. It lists
the settings and inputs that differ, overlays the runs' CDFs, and draws the trend of
each headline finding that changes. The table summary has the findings of all runs.
Runs are sorted by date, by the one numeric key that differs, or by the numbers in their
names. If there are more than seven runs, the overlays show seven evenly spaced ones;
the trends show all runs.`,
		Example: `  pipeline report out
  pipeline report out-2008 out-2025 -o then-and-now
  pipeline report nights/date=*`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, dirs []string) (err error) {
			workers := runtime.GOMAXPROCS(0)
			if len(dirs) == 1 && (out == "" || filepath.Clean(out) == filepath.Clean(dirs[0])) {
				out = dirs[0]
				err = study.Redraw(cmd.Context(), analysis.Catalog, out, workers, progress.New(cmd.ErrOrStderr(), true, false).Log)
			} else {
				out = cmp.Or(out, "comparison")
				err = document.Compare(cmd.Context(), analysis.Catalog, dirs, out, workers)
			}
			if err == nil {
				_, err = fmt.Fprintln(cmd.OutOrStdout(), filepath.Join(out, "report.html"))
			}
			return err
		},
	}
	cmd.Flags().StringVarP(&out, "output", "o", "", "write the comparison into this `folder` (default \"comparison\")")
	return cmd
}
