package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/ingest/mrt"
	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/routetable"
	"github.com/valleyfree-project/valleyfree/internal/settings"
)

func routesCommand() *cobra.Command {
	var f studyFlags
	var format string
	cmd := &cobra.Command{
		Use:   "routes FILE...",
		Short: "Print the routes of dumps",
		Long: `Print "peer AS|prefix|AS path" for each route, as in fields 5 to 7 of bgpdump -m.

The routes are the entries of a table dump and the announcements of an update
file, without any cleaning. A FILE may be a folder, a glob, or - for
standard input, and may be compressed. Bad records, and dumps without routes, are
reported on standard error.

With --format, print a table that also has the withdrawals. Its columns are time,
type (table, announce or withdraw), peer_ip, peer_asn, prefix, path, origin (IGP,
EGP or INCOMPLETE) and communities. A field that the input lacks is null.`,
		Example: `  pipeline routes rib.20140530.2200.bz2
  pipeline routes updates.20140530.2345.bz2 --format parquet > updates.parquet
  pipeline routes 'updates.*.gz' --set ingest.family=ipv6
  head -c 1000000 rib.20140530.2200.bz2 | pipeline routes - --set ingest.allow_truncated=true`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			s := settings.Default()
			if err := s.Set(f.set...); err != nil {
				return err
			}
			o := load.RouteOptions(s.Ingest)
			if format != "" {
				return printRouteTable(cmd, args, o, format)
			}
			return printRoutes(cmd, args, func(f *ingest.File) (ingest.Report, error) { return printLines(cmd, f, o) })
		},
	}
	cmd.Flags().StringVar(&format, "format", "", "print a table with more fields, in this `format`: csv, jsonl or parquet")
	completeFlag(cmd, "format", []string{"csv", "jsonl", "parquet"}, cobra.ShellCompDirectiveDefault)
	cmd.Flags().StringArrayVar(&f.set, "set", nil,
		"set ingest.allow_truncated, ingest.family or ingest.max_skipped, as `key=value`; repeatable")
	completeFlag(cmd, "set", []string{"ingest.allow_truncated=", "ingest.family=", "ingest.max_skipped="},
		cobra.ShellCompDirectiveNoSpace)
	return cmd
}

// printRoutes calls printFile for each dump that the patterns name, and warns of what it skipped.
func printRoutes(cmd *cobra.Command, patterns []string, printFile func(*ingest.File) (ingest.Report, error)) error {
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
			_, err = f.EachRoute(cmd.Context(), ingest.Options{}, nil)
			skipped = append(skipped, errors.Join(err, f.Close()))
		default:
			report, err := printFile(f)
			if err := errors.Join(err, f.Close()); err != nil {
				return err
			}
			warnOfLosses(cmd, f, report)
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

func printLines(cmd *cobra.Command, f *ingest.File, o ingest.Options) (ingest.Report, error) {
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
	return report, cmp.Or(out.Flush(), load.UnusableDump(err))
}

func printRouteTable(cmd *cobra.Command, patterns []string, o ingest.Options, format string) error {
	var table routetable.Writer
	switch out := cmd.OutOrStdout(); format {
	case "csv":
		table = routetable.NewCSV(out)
	case "jsonl":
		table = routetable.NewJSONLines(out)
	case "parquet":
		if file, ok := out.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
			return usageErrorf("--format parquet is binary; redirect the output to a file")
		}
		table = routetable.NewParquet(out)
	default:
		return usageErrorf("--format is csv, jsonl or parquet, not %q", format)
	}
	err := printRoutes(cmd, patterns, func(f *ingest.File) (ingest.Report, error) {
		var writeErr error
		report, err := f.EachDetailedRoute(cmd.Context(), o, func(route *mrt.Route, details *mrt.Details) error {
			writeErr = table.Write(route, details)
			return writeErr
		})
		return report, cmp.Or(writeErr, load.UnusableDump(err))
	})
	if err != nil {
		table.Abort()
		return err
	}
	return table.Close()
}

func warnOfLosses(cmd *cobra.Command, f *ingest.File, report ingest.Report) {
	for _, cause := range slices.Sorted(maps.Keys(report.Skipped)) {
		fmt.Fprintf(cmd.ErrOrStderr(), "pipeline: %s: skipped %d of %d records: %s\n", f.Name, report.Skipped[cause], report.Records, cause)
	}
	if report.Truncated {
		fmt.Fprintf(cmd.ErrOrStderr(), "pipeline: %s is cut short; its %d whole records were read\n", f.Name, report.Records)
	}
	if report.Routes == 0 {
		fmt.Fprintf(cmd.ErrOrStderr(), "pipeline: warning: %s has no routes\n", f.Name)
	}
}
