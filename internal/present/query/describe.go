package query

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/present/profile"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// DescribeAS writes the profile of an AS as text that fills about one screen.
func (r *Run) DescribeAS(w io.Writer, asn topology.ASN) error {
	n, err := r.node(asn)
	if err != nil {
		return err
	}
	p, err := profile.Read(r.View)
	if err != nil {
		return err
	}
	fmt.Fprintln(w, strings.TrimSuffix(r.Label(asn)+": "+profile.Holder(r.View, n), ": "))
	fmt.Fprintln(w)
	if p.Verdict != nil {
		verdict, _ := p.Verdict(n, r.Label)
		fmt.Fprintln(w, strings.Replace(verdict, "{AS}", fmt.Sprint("AS ", asn), 1))
		r.describeWays(w, p, n)
		fmt.Fprintln(w)
	}
	for _, s := range p.Statements {
		if text := s.Text(n, r.Label); text != "" {
			fmt.Fprintf(w, "%s: %s\n", s.Label, text)
		}
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprint(table, "\n\tThis AS\tAmong the ASes with a value\n")
	for _, m := range p.Measures {
		if math.IsNaN(m.Values[n]) {
			continue
		}
		value := words.Number(m.Values[n])
		if m.Share {
			value = words.Percent(m.Values[n])
		}
		fmt.Fprintf(table, "%s\t%s\t%s\n", m.Label, value, profile.Standing(m, n))
	}
	return r.finish(table)
}

// finish ends an answer with the run's caveat.
func (r *Run) finish(answer *tabwriter.Writer) error {
	fmt.Fprintf(answer, "\n%s\n", profile.Caveat(r.View))
	return answer.Flush()
}

// describeWays writes a line for each way up from an AS, and then for those from each of its single points of failure.
func (r *Run) describeWays(w io.Writer, p study.Profile, n topology.Node) {
	for {
		ways, meet := p.Ways(n), true
		for _, way := range ways {
			fmt.Fprint(w, "  AS ", r.Graph.ASN(n))
			for _, above := range way {
				fmt.Fprint(w, " → ", r.Label(r.Graph.ASN(above)))
			}
			end := way[len(way)-1]
			if r.Graph.IsTier1(end) {
				fmt.Fprint(w, ", tier 1")
			}
			fmt.Fprintln(w)
			meet = meet && slices.Contains(ways[0], end)
		}
		if len(ways) == 0 || !meet {
			return
		}
		n = ways[0][len(ways[0])-1]
	}
}

// A route is one path of a pair, with its label.
type route struct {
	label string
	path  Path
}

// bestRoutes returns the few routes that the short answer shows: BGP's route, the two
// shortest selected DTIA routes, STAMP's two routes and the valley-free disjoint pair.
func bestRoutes(p *Pair) []route {
	routes := []route{{"BGP", p.BGP.Path}}
	if p.Calibrated != nil {
		routes = []route{{"BGP, " + p.Calibrated.Label(), p.Calibrated.Path}, {"BGP, textbook", p.BGP.Path}}
	}
	selected := slices.DeleteFunc(slices.Clone(p.DTIA), func(hop FirstHop) bool { return !hop.Selected })
	slices.SortStableFunc(selected, func(a, b FirstHop) int { return len(a.Path) - len(b.Path) })
	const most = 2
	for i, hop := range selected[:min(most, len(selected))] {
		routes = append(routes, route{fmt.Sprintf("DTIA, %d of %s selected", i+1, words.Count(len(selected))), hop.Path})
	}
	routes = append(routes, route{"STAMP, blue", p.STAMP.Blue}, route{"STAMP, red", p.STAMP.Red})
	if pair := p.valleyFreePair(); pair.Backup != nil {
		routes = append(routes, route{"Disjoint pair, primary", pair.Primary}, route{"Disjoint pair, backup", pair.Backup})
	}
	return slices.DeleteFunc(routes, func(r route) bool { return r.path == nil })
}

// DescribePair writes the main routes of a pair as text.
func (r *Run) DescribePair(w io.Writer, p *Pair) error {
	fmt.Fprintf(w, "From %s to %s\n\n", r.Label(p.Src), r.Label(p.Dst))
	switch {
	case p.BGP.Path == nil && (p.Calibrated == nil || p.Calibrated.Path == nil):
		fmt.Fprintln(w, "In the model, BGP has no route. A real one may exist if a link is missing or mislabelled.")
	case p.Calibrated == nil:
		fmt.Fprintf(w, "By the textbook policy, BGP takes a route from a %s. The real route may differ.\n", p.BGP.Via)
	case p.Calibrated.Observed:
		fmt.Fprintln(w, "The first route below is the one that the feeds show.")
	default:
		fmt.Fprintln(w, "The model has no observed route for this pair. The first route below is its prediction.")
	}
	fmt.Fprintln(w, map[string]string{
		"protected":   "Two valley-free paths share no link, so no single link failure disconnects these ASes.",
		"unprotected": "No two valley-free paths are link-disjoint.",
		"unreachable": "No valley-free path connects these ASes.",
		"unresolved":  "The search for two link-disjoint valley-free paths stopped at disjoint.search_limit without a result.",
	}[p.valleyFreePair().Status])

	var between []topology.ASN
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for i, route := range bestRoutes(p) {
		if i == 0 {
			fmt.Fprintln(table)
		}
		fmt.Fprintf(table, "%s\t%s\n", route.label, strings.Trim(fmt.Sprint(route.path), "[]"))
		for _, asn := range route.path[1 : len(route.path)-1] {
			if r.About.AS(asn).Name != "" && !slices.Contains(between, asn) {
				between = append(between, asn)
			}
		}
	}
	if len(between) > 0 {
		fmt.Fprintf(table, "\nOn the way: %s\n", words.List(between, len(between), r.Label))
	}
	return r.finish(table)
}
