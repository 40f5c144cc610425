package main

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/present/diff"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

func diffCommand() *cobra.Command {
	var f listingFlags
	var top uint16
	cmd := &cobra.Command{
		Use:   "diff OLD NEW",
		Short: "Show what changed between two runs",
		Long: `List the settings and inputs that differ, the ASes and links that were added, removed
or changed, the ASes that gained or lost a single point of failure on their way to
tier 1, and the ASes whose resilience changed most. Then list the findings that changed,
and say whether sampling error can explain each change. A finding is not compared if
the two studies chose different items for it, such as all ASes and a list of ASes.
The exit code is 0 whether or not the runs differ.`,
		Example: `  pipeline diff out-2008 out-2025
  pipeline diff nights/date=2025-09-01 nights/latest --json`,
		Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			before, errOld := openView(args[0])
			after, errNew := openView(args[1])
			if err := cmp.Or(errOld, errNew); err != nil {
				return err
			}
			d, err := diff.Runs(before, after, int(top))
			if err != nil {
				return err
			}
			if f.json {
				return printJSON(cmd.OutOrStdout(), d)
			}
			out := bufio.NewWriter(cmd.OutOrStdout())
			printSyntheticNotice(out, before.Results, after.Results)
			printFallbacks(out, before.Results, after.Results)
			printDiff(out, d, about.NewDirectory(after.About.All(), before.About.All()), f.limit)
			return out.Flush()
		},
	}
	f.declare(cmd)
	cmd.Flags().Uint16Var(&top, "top", 10, "the `number` of ASes to list for each measure of resilience")
	return cmd
}

// printFallbacks names the runs that had older or missing inputs.
func printFallbacks(w io.Writer, runs ...*study.Results) {
	for _, r := range runs {
		if len(r.Manifest.Fallbacks) > 0 {
			fmt.Fprintf(w, "The run in %s had older or missing inputs (%s), so a change may not be a change of the Internet.\n\n",
				r.Dir, r.Manifest.DescribeFallbacks())
		}
	}
}

func printCaveats(w io.Writer, run string, caveats []string) {
	if len(caveats) > 0 {
		fmt.Fprintf(w, "About the %s run: %s\n\n", run, strings.Join(caveats, " "))
	}
}

func printDiff(w io.Writer, d *diff.Diff, names *about.Directory, limit int) {
	// named returns a trailing comment with the names of some ASes, or "" if none has a name.
	named := func(asns ...topology.ASN) string {
		if !slices.ContainsFunc(asns, func(asn topology.ASN) bool { return names.AS(asn).Name != "" }) {
			return ""
		}
		return "  # " + words.List(asns, len(asns), func(asn topology.ASN) string { return names.AS(asn).Label() })
	}
	printCaveats(w, "old", d.OldCaveats)
	printCaveats(w, "new", d.NewCaveats)
	const counts = "%s: %s added, %s removed, %s changed\n"
	fmt.Fprintf(w, counts, "ASes", words.Count(len(d.ASesAdded)), words.Count(len(d.ASesRemoved)), words.Count(len(d.ASesChanged)))
	fmt.Fprintf(w, counts, "Links", words.Count(len(d.LinksAdded)), words.Count(len(d.LinksRemoved)), words.Count(len(d.LinksChanged)))
	points := d.SinglePoints
	fmt.Fprintf(w, "Single points of failure: %s ASes gained one, %s no longer have one, %s lost every chain, %s changed\n",
		words.Count(len(points.Gained)), words.Count(len(points.Lost)), words.Count(len(points.Stranded)), words.Count(len(points.Changed)))
	printSection(w, "Settings changed", 0, d.SettingsChanged, func(c diff.SettingChange) string {
		return fmt.Sprintf("  %s: %s -> %s", c.Key, diff.Describe(c.Old), diff.Describe(c.New))
	})
	printSection(w, "Inputs removed", limit, d.InputsRemoved, func(in diff.Input) string { return "- " + in.String() })
	printSection(w, "Inputs added", limit, d.InputsAdded, func(in diff.Input) string { return "+ " + in.String() })
	for _, m := range d.Movers {
		fmt.Fprintf(w, "\nMoved at %s ASes: %s\n", words.Count(m.Moved), m.Label)
		for _, move := range m.Top {
			fmt.Fprintf(w, "  AS%-10d %s -> %s%s\n", move.ASN, words.Number(move.Old), words.Number(move.New), named(move.ASN))
		}
	}
	for _, kind := range points.Kinds() {
		printSection(w, "ASes that "+kind.What, limit, kind.ASes, func(c diff.PointChange) string { return describePointChange(c, names) })
	}
	link := func(l diff.Link) string { return fmt.Sprintf("%d %d %s", l.A, l.B, l.Relationship) }
	printSection(w, "ASes added", limit, d.ASesAdded, func(asn topology.ASN) string { return fmt.Sprint("+ AS", asn, named(asn)) })
	printSection(w, "ASes removed", limit, d.ASesRemoved, func(asn topology.ASN) string { return fmt.Sprint("- AS", asn, named(asn)) })
	printSection(w, "ASes changed", limit, d.ASesChanged, func(c diff.ASChange) string { return describeASChange(c) + named(c.ASN) })
	printSection(w, "Links added", limit, d.LinksAdded, func(l diff.Link) string { return "+ " + link(l) + named(l.A, l.B) })
	printSection(w, "Links removed", limit, d.LinksRemoved, func(l diff.Link) string { return "- " + link(l) + named(l.A, l.B) })
	printSection(w, "Links changed", limit, d.LinksChanged, func(c diff.LinkChange) string {
		return "~ " + link(c.Old) + " -> " + link(c.New) + named(c.New.A, c.New.B)
	})
	printSection(w, "Findings changed", limit, d.Findings, func(c diff.FindingChange) string {
		return words.Legible(fmt.Sprintf("  %s: %s: %s (%s)", c.Analysis, c.Label, describeChange(c), c.Noise))
	})
	printNotCompared(w, d.NotCompared)
}

// describeChange gives a finding's two values, and their difference if rounding hides it.
func describeChange(c diff.FindingChange) string {
	old, now := study.Finding{Value: c.Old, Unit: c.Unit}.Display(), study.Finding{Value: c.New, Unit: c.Unit}.Display()
	switch {
	case old != now:
		return old + " -> " + now
	case c.Unit == study.Share:
		return fmt.Sprintf("%s -> %s, by %+.2g percentage points", old, now, 100*(c.New-c.Old))
	}
	return fmt.Sprintf("%s -> %s, by %+.2g", old, now, c.New-c.Old)
}

// printNotCompared prints one line for each analysis and study key.
func printNotCompared(w io.Writer, findings []diff.NotCompared) {
	var groups [][2]string
	names := make(map[[2]string][]string)
	for _, f := range findings {
		group := [2]string{f.Analysis, f.Key}
		if names[group] == nil {
			groups = append(groups, group)
		}
		names[group] = append(names[group], f.Name)
	}
	printSection(w, "Findings not compared, because a study key chose different items in the two runs", 0, groups, func(group [2]string) string {
		return fmt.Sprintf("  %s (key %s): %s", group[0], group[1], words.List(names[group], 4, words.Legible))
	})
}

func printSection[Row any](w io.Writer, title string, limit int, rows []Row, line func(Row) string) {
	if len(rows) > 0 {
		fmt.Fprintf(w, "\n%s\n", title)
		printRows(w, limit, rows, line)
	}
}

func describePointChange(c diff.PointChange, names *about.Directory) string {
	name := func(asn topology.ASN) string { return "AS" + strings.TrimPrefix(names.AS(asn).Label(), "AS ") }
	return fmt.Sprintf("  %s: %s -> %s", name(c.ASN), c.Old.Describe(name), c.New.Describe(name))
}

func describeASChange(c diff.ASChange) string {
	text := fmt.Sprintf("~ AS%d links: %d added, %d removed, %d changed", c.ASN, c.LinksAdded, c.LinksRemoved, c.LinksChanged)
	switch {
	case c.IsTier1 && !c.WasTier1:
		return text + "; now tier-1"
	case c.WasTier1 && !c.IsTier1:
		return text + "; no longer tier-1"
	default:
		return text
	}
}
