package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/ingest/mrt"
	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/settings"
)

func routesCommand() *cobra.Command {
	var f studyFlags
	cmd := &cobra.Command{
		Use:   "routes FILE...",
		Short: "Print the routes of dumps",
		Long: `Print "peer AS|prefix|AS path" for each route, as in fields 5 to 7 of bgpdump -m.

The routes are the entries of a table dump and the announcements of an update
file, without any cleaning. A FILE may be a folder, a glob, or - for
standard input, and may be compressed. Bad records, and dumps without routes, are
reported on standard error.`,
		Example: `  pipeline routes rib.20140530.2200.bz2
  pipeline routes 'updates.*.gz' --set ingest.family=ipv6
  head -c 1000000 rib.20140530.2200.bz2 | pipeline routes - --set ingest.allow_truncated=true`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			s := settings.Default()
			if err := s.Set(f.set...); err != nil {
				return err
			}
			return printRoutes(cmd, args, load.RouteOptions(s.Ingest))
		},
	}
	cmd.Flags().StringArrayVar(&f.set, "set", nil,
		"set ingest.allow_truncated, ingest.family or ingest.max_skipped, as `key=value`; repeatable")
	completeFlag(cmd, "set", []string{"ingest.allow_truncated=", "ingest.family=", "ingest.max_skipped="},
		cobra.ShellCompDirectiveNoSpace)
	return cmd
}

func printRoutes(cmd *cobra.Command, patterns []string, o ingest.Options) error {
	var paths []string
	for _, pattern := range patterns {
		found, err := []string{pattern}, error(nil)
		if settings.Pattern(pattern).IsURL() {
			err = usageErrorf("routes reads files; download %s, or pipe it to \"pipeline routes -\"", pattern)
		} else if pattern != "-" {
			found, err = load.Expand(settings.Pattern(pattern))
		}
		if err != nil {
			return err
		}
		paths = append(paths, found...)
	}
	// Empty dumps and customer cones are skipped with a warning, unless all the files are such.
	var skipped []error
	for _, path := range paths {
		f, err := openDump(cmd, path)
		switch {
		case load.IsEmptyDump(path, err):
			skipped = append(skipped, err)
		case err != nil:
			return load.Unusable(err)
		case f.Kind == ingest.Cones:
			_, err = f.EachRoute(cmd.Context(), o, nil)
			skipped = append(skipped, errors.Join(err, f.Close()))
		default:
			if err := errors.Join(printRoutesOf(cmd, f, o), f.Close()); err != nil {
				return err
			}
		}
	}
	if len(skipped) == len(paths) {
		return load.Unusable(skipped[0])
	}
	for _, err := range skipped {
		fmt.Fprintf(cmd.ErrOrStderr(), "pipeline: warning: %v; it was passed over\n", err)
	}
	return nil
}

func openDump(cmd *cobra.Command, path string) (*ingest.File, error) {
	if path == "-" {
		return ingest.NewFile(cmd.InOrStdin(), "standard input")
	}
	return ingest.Open(path)
}

func printRoutesOf(cmd *cobra.Command, f *ingest.File, o ingest.Options) error {
	out := bufio.NewWriterSize(cmd.OutOrStdout(), 64<<10)
	report, err := f.EachRoute(cmd.Context(), o, func(route *mrt.Route) error {
		const usualLine = 256
		if out.Available() < usualLine {
			if err := out.Flush(); err != nil {
				return err
			}
		}
		_, err := out.Write(append(route.AppendTo(out.AvailableBuffer()), '\n'))
		return err
	})
	// An error from writing the output is checked first, so that it is not reported as a fault of the
	// input.
	if err := cmp.Or(out.Flush(), load.UnusableDump(err)); err != nil {
		return err
	}
	for _, cause := range slices.Sorted(maps.Keys(report.Skipped)) {
		fmt.Fprintf(cmd.ErrOrStderr(), "pipeline: %s: skipped %d of %d records: %s\n", f.Name, report.Skipped[cause], report.Records, cause)
	}
	if report.Truncated {
		fmt.Fprintf(cmd.ErrOrStderr(), "pipeline: %s is cut short; its %d whole records were read\n", f.Name, report.Records)
	}
	if report.Routes == 0 {
		fmt.Fprintf(cmd.ErrOrStderr(), "pipeline: warning: %s has no routes\n", f.Name)
	}
	return nil
}
