package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/valleyfree-project/valleyfree/export"
	"github.com/valleyfree-project/valleyfree/ingest/caida"
	"github.com/valleyfree-project/valleyfree/internal/analysis"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/synth"
)

var catFormats = map[string]export.Format{"csv": export.CSV, "raw-csv": export.RawCSV, "jsonl": export.JSONLines, "arrow": export.Arrow}

func catCommand() *cobra.Command {
	var format string
	cmd := &cobra.Command{
		Use:   "cat DIR TABLE",
		Short: "Print a table",
		Long: `Print a table of an output folder. If the run has not finished, only the tables
of its finished analyses can be printed.

Formats:
  csv      a header, null as an empty field, lists separated by spaces; text that a
           spreadsheet would run as a formula gets a leading apostrophe
  raw-csv  like csv, but without the apostrophes
  jsonl    one JSON object per row
  arrow    an Arrow IPC stream
  caida    the table links as a CAIDA serial-1 file, which other simulators read`,
		Example: `  pipeline cat out stamp
  pipeline cat out bgp --format jsonl
  pipeline cat out links --format caida > topology.as-rel.txt`,
		Args:              cobra.ExactArgs(2),
		ValidArgsFunction: completeTable,
		RunE: func(cmd *cobra.Command, args []string) error {
			return cat(cmd.OutOrStdout(), args[0], args[1], format)
		},
	}
	cmd.Flags().StringVar(&format, "format", "csv", "the `format`: csv, raw-csv, jsonl, arrow or caida")
	completeFlag(cmd, "format", []string{"csv", "raw-csv", "jsonl", "arrow", "caida"}, cobra.ShellCompDirectiveDefault)
	return cmd
}

func cat(w io.Writer, dir, table, format string) error {
	as, ok := catFormats[format]
	if !ok && (format != "caida" || table != "links") {
		return usageErrorf("--format is csv, raw-csv, jsonl, arrow or, for the table links, caida; not %q", format)
	}
	results, err := study.OpenSoFar(dir)
	if err != nil {
		return err
	}
	parts, err := partsOf(results, table)
	switch {
	case err != nil:
		return err
	case format == "caida":
		return printSerial1(w, results)
	default:
		return export.Print(w, as, parts...)
	}
}

// partsOf returns the files of a table that the user has named.
func partsOf(results *study.Results, table string) ([]string, error) {
	known := slices.ContainsFunc(analysis.Catalog.Tables(), func(t study.AnyTable) bool { return t.Name() == table })
	if !known && !results.Has(table) {
		return nil, usageErrorf("%s has no table %q; did you mean %q? It has %s",
			results.Dir, table, words.Nearest(table, results.Tables()), strings.Join(results.Tables(), ", "))
	}
	parts, err := results.Parts(table)
	if !results.Has(table) && results.Manifest.Complete { // the run is complete, so the user has asked for the wrong table
		return nil, usageErrorf("%w", err)
	}
	return parts, err
}

func printSerial1(w io.Writer, results *study.Results) error {
	g, err := topo.ReadGraph(results)
	if err != nil {
		return err
	}
	if results.Manifest.Synthetic {
		fmt.Fprintln(w, "#", synth.Notice)
	}
	return caida.Write(w, g.Links(), g.ASNs(g.Tier1()))
}

func completeTable(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
	if len(args) == 0 {
		return nil, cobra.ShellCompDirectiveFilterDirs
	}
	if results, err := study.OpenSoFar(args[0]); err == nil && len(args) == 1 {
		return results.Tables(), cobra.ShellCompDirectiveNoFileComp
	}
	return nil, cobra.ShellCompDirectiveNoFileComp
}
