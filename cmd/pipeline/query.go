package main

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/internal/analysis"
	"github.com/valleyfree-project/valleyfree/internal/analysis/disjoint"
	"github.com/valleyfree-project/valleyfree/internal/analysis/dtia"
	"github.com/valleyfree-project/valleyfree/internal/analysis/observed"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stamp"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/present/query"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

type queryFlags struct {
	listingFlags
	all, brief bool
	svg        string
}

func queryCommand() *cobra.Command {
	var f queryFlags
	cmd := &cobra.Command{
		Use:   "query DIR SRC [DST]",
		Short: "Show the single points of failure of an AS or a country, or the routes between two ASes",
		Long: `Show one AS, one country, or the routes between two ASes, from a run's graph and settings.
A run with --only topology is enough, except that the losses from single failures
need the analysis exposure, and phi in the short answer needs the analysis stamp.
If the run has the analysis observed, a pair's first route is the one that the
dumps show, or else the calibrated model's prediction.
Give an AS by its number, or by its name if the study had a file of names.
Give a country by its English name or its code, or as country:PT.

On a terminal, the output is a short answer in words. In a pipe, or with --all,
it is the AS's rows of the per-AS tables and its whole DTIA table, or every route
of every scheme.

To get whole tables of chosen ASes as Parquet, list them under the study keys
routing.tables, bgp.tables, dtia.tables or disjoint.tables.`,
		Example: `  pipeline query out 15169
  pipeline query out Portugal
  pipeline query out rccn --svg chains.svg
  pipeline query out AS15169 AS3333 --json`,
		Args: cobra.RangeArgs(2, 3),
		RunE: func(cmd *cobra.Command, args []string) error {
			if f.brief && (f.all || f.json) {
				return usageErrorf("--brief cannot be combined with --all or --json")
			}
			if f.all && !cmd.Flags().Changed("limit") {
				f.limit = 0
			}
			f.brief = f.brief || (onTerminal() || f.svg != "") && !f.all && !f.json && !cmd.Flags().Changed("limit")
			return f.answer(cmd.Context(), cmd.OutOrStdout(), args[0], args[1:])
		},
	}
	f.declare(cmd)
	cmd.Flags().BoolVar(&f.all, "all", false, "print the full answer, which is the default in a pipe")
	cmd.Flags().BoolVar(&f.brief, "brief", false, "print the short answer in words, which is the default on a terminal")
	cmd.Flags().StringVar(&f.svg, "svg", "", "also draw the AS's chains of providers, or the pair's routes, into this `file`")
	return cmd
}

// openView reads the graph and the AS names of a finished run.
func openView(dir string) (*study.View, error) {
	results, err := study.Open(dir)
	if err != nil {
		return nil, err
	}
	return analysis.Catalog.View(results)
}

func (f *queryFlags) answer(ctx context.Context, w io.Writer, dir string, typed []string) error {
	v, err := openView(dir)
	if err != nil {
		return err
	}
	world := &study.World{Settings: v.Settings}
	run := &query.Run{View: v, DTIA: dtia.Options(world), STAMP: stamp.Options(world), SearchLimit: disjoint.Section.Of(v.Settings).SearchLimit}
	if len(typed) == 1 {
		if answered, err := f.answerCountry(w, run, typed[0]); answered || err != nil {
			return err
		}
	}
	asns := make([]topology.ASN, len(typed))
	for i, text := range typed {
		asns[i], err = run.Find(text)
		if err != nil {
			return err
		}
	}
	out := bufio.NewWriter(w)
	if !f.json {
		printSyntheticNotice(out, run.Results)
	}
	if len(asns) == 1 {
		err = f.answerAS(out, run, asns[0])
	} else {
		err = f.answerPair(ctx, out, run, asns[0], asns[1])
	}
	if err != nil {
		return err
	}
	if f.brief {
		fmt.Fprintln(out, "--all prints the rest.")
	}
	return out.Flush()
}

// answerCountry reports false if the text names no country. If an AS has the same name, a
// script gets that AS, as it did before countries had profiles.
func (f *queryFlags) answerCountry(w io.Writer, run *query.Run, typed string) (bool, error) {
	country, err := run.FindCountry(typed)
	if country == nil || err != nil {
		return false, err
	}
	namesakes := run.Named(typed)
	switch {
	case len(namesakes) == 1 && (!f.brief || f.svg != ""):
		return false, nil
	case f.svg != "":
		return true, usageErrorf("--svg draws an AS or a pair of ASes, and %q is a country", typed)
	case f.json:
		return true, printJSON(w, run.Country(country))
	}
	printSyntheticNotice(w, run.Results)
	if len(namesakes) > 0 {
		fmt.Fprintf(w, "This is the country. The same name belongs to %s; to see an AS, give its number.\n\n", words.List(namesakes, 3, about.AS.Label))
	}
	return true, run.DescribeCountry(w, country)
}

func (f *queryFlags) answerAS(w io.Writer, run *query.Run, asn topology.ASN) error {
	if err := f.draw(func(w io.Writer) error { return run.DrawAS(w, asn) }); err != nil {
		return err
	}
	if f.brief {
		return run.DescribeAS(w, asn)
	}
	as, err := run.AS(asn)
	if err != nil {
		return err
	}
	if f.json {
		return printJSON(w, as)
	}
	printAS(w, as, f.limit)
	return nil
}

func (f *queryFlags) answerPair(ctx context.Context, w io.Writer, run *query.Run, src, dst topology.ASN) (err error) {
	run.Routing, err = observed.StoredModel(ctx, run.View, dst)
	if err != nil {
		return err
	}
	pair, err := run.Pair(ctx, src, dst)
	if err != nil {
		return err
	}
	if err := f.draw(func(w io.Writer) error { return run.DrawPair(w, pair) }); err != nil {
		return err
	}
	switch {
	case f.brief:
		return run.DescribePair(w, pair)
	case f.json:
		return printJSON(w, pair)
	default:
		printPair(w, pair, f.limit)
		return nil
	}
}

// draw writes the file that --svg names, if any. It leaves the file untouched if drawing fails.
func (f *queryFlags) draw(write func(io.Writer) error) error {
	if f.svg == "" {
		return nil
	}
	var drawing bytes.Buffer
	if err := write(&drawing); err != nil {
		return err
	}
	return os.WriteFile(f.svg, drawing.Bytes(), 0o666)
}

func printAS(w io.Writer, as *query.AS, limit int) {
	fmt.Fprintf(w, "AS%d", as.ASN)
	if as.Tier1 {
		fmt.Fprint(w, ", tier-1")
	}
	for _, record := range as.Figures {
		fmt.Fprintf(w, "\n%-8s", record.Table)
		for _, c := range record.Cells {
			value := words.Number(c.Value)
			if math.IsNaN(c.Value) {
				value = "null"
			} else if c.IsASN {
				value = fmt.Sprint(topology.ASN(c.Value))
			}
			fmt.Fprintf(w, "  %s %s", c.Column, value)
		}
		if record.Note != "" {
			fmt.Fprintf(w, "\n%-8s  %s", "", record.Note)
		}
	}
	fmt.Fprint(w, "\n\ndestination  first_hop   signature  selected\n")
	printRows(w, limit, as.Table, func(e query.Entry) string {
		return fmt.Sprintf("%-12d %-11d %-10s %t", e.Destination, e.FirstHop, e.Signature, e.Selected)
	})
}

func printPair(w io.Writer, p *query.Pair, limit int) {
	table := newTable(w)
	row := func(scheme, route string, path query.Path) string {
		if path == nil {
			return fmt.Sprintf("%s\t%s\t\tnone", scheme, route)
		}
		return fmt.Sprintf("%s\t%s\t%d\t%s", scheme, route, len(path)-1, strings.Trim(fmt.Sprint(path), "[]"))
	}
	fmt.Fprintln(table, "scheme\troute\thops\tpath")
	if p.Calibrated != nil {
		fmt.Fprintln(table, row("calibrated", p.Calibrated.Label(), p.Calibrated.Path))
	}
	fmt.Fprintln(table, row("BGP", "via "+p.BGP.Via, p.BGP.Path))
	if len(p.DTIA) == 0 {
		fmt.Fprintln(table, row("DTIA", "", nil))
	}
	printRows(table, limit, p.DTIA, func(hop query.FirstHop) string {
		if hop.Selected {
			hop.Signature += ", selected"
		}
		return row("DTIA", hop.Signature, hop.Path)
	})
	red := "red"
	if p.STAMP.Disjoint {
		red += ", disjoint downhill"
	}
	fmt.Fprintln(table, row("STAMP", "blue", p.STAMP.Blue))
	fmt.Fprintln(table, row("STAMP", red, p.STAMP.Red))
	for _, pair := range p.Disjoint {
		scheme := map[string]string{"link": "link-disjoint", "as": "AS-disjoint", "valley_free": "valley-free pair"}[pair.Kind]
		if pair.Backup == nil {
			fmt.Fprintln(table, row(scheme, pair.Status, pair.Primary))
			continue
		}
		fmt.Fprintln(table, row(scheme, "primary", pair.Primary))
		fmt.Fprintln(table, row(scheme, "backup", pair.Backup))
	}
	_ = table.Flush() // w is buffered, and its own Flush reports any error
}
