package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"text/tabwriter"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// terminalRows is the default of --limit when the output goes to a terminal.
const terminalRows = 20

// listingFlags are the flags of commands that print lists for people or scripts.
type listingFlags struct {
	json  bool
	limit int
}

func onTerminal() bool { return term.IsTerminal(int(os.Stdout.Fd())) }

func (f *listingFlags) declare(cmd *cobra.Command) {
	if onTerminal() {
		f.limit = terminalRows
	}
	cmd.Flags().BoolVar(&f.json, "json", false, "print JSON, without shortening any list")
	cmd.Flags().IntVar(&f.limit, "limit", f.limit, "print at most this many `rows` of each list; 0 prints all, and is the default if the output is not a terminal")
}

// printRows prints as many rows as the limit allows, and says how many are left.
func printRows[Row any](w io.Writer, limit int, rows []Row, line func(Row) string) {
	for i, row := range rows {
		if i == limit && limit > 0 {
			fmt.Fprintf(w, "  and %s more (--limit 0 prints all)\n", words.Count(len(rows)-limit))
			return
		}
		fmt.Fprintln(w, line(row))
	}
}

func printJSON(w io.Writer, value any) error { return json.NewEncoder(w).Encode(value) }

// newTable returns a writer that aligns tab-separated cells when flushed.
func newTable(w io.Writer) *tabwriter.Writer { return tabwriter.NewWriter(w, 0, 0, 2, ' ', 0) }

func printSyntheticNotice(w io.Writer, runs ...*study.Results) {
	for _, r := range runs {
		if r.Manifest.Synthetic {
			fmt.Fprintf(w, "The data in %s is synthetic, not a measurement of the Internet.\n\n", r.Dir)
		}
	}
}
