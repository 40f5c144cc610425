package topology

import (
	"cmp"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

const size = "The graph has {ases} networks (autonomous systems, or ASes) and {links} links between them."

const subgraphCaveat = "The study keeps only the ASes that it lists under ingest.subgraph, and every result describes that subgraph."

var overview = study.Overview{
	Opening: []study.Sentence{
		{Topic: study.Scope, When: IsWhole, Template: size},
		{
			Topic: study.Scope, When: func(p *study.Page) bool { return !IsWhole(p) },
			Template: size + " It is a fragment of the Internet, inferred from BGP updates, and its results overstate how fragile ASes are.",
		},
		{Topic: study.Scope, When: func(p *study.Page) bool { return len(p.Settings.Ingest.Subgraph) > 0 }, Template: subgraphCaveat},
		{Topic: study.Scope, When: Found("edited_links"), Template: "The study edited {edited_links} of the links, and every result describes the edited graph."},
		{Topic: study.Scope, When: Found("aspa_added_links"), Template: "The study added {aspa_added_links} of the links because ASPAs declare them."},
		{
			Topic: study.Accuracy, When: Found("aspa_ases"),
			Template: "In the RPKI, {aspa_ases} of the ASes have signed a list of their providers (an ASPA). Of the {aspa_links} links that they declare, " +
				"the graph has {aspa_p2c} as declared, {aspa_p2p} as peer links and {aspa_c2p} reversed, and it lacks {aspa_missing}. " + ASPACaveat,
		},
	},
	Profile: overviewProfile,
	Caveats: caveats,
	Compute: func(v *study.View, n topology.Node) (study.Record, error) {
		return study.RecordOf(ASTable, asRows(v.Graph, nil, nil)[slices.Index(v.Graph.Nodes(), n)]), nil
	},
	Populations: []study.Population{study.FilteredBy("ingest.family", "addresses")},
}

// IsWhole reports whether the graph is more than the fragment that BGP updates show.
func IsWhole(p *study.Page) bool { return !WholeGraph(p).Fragment }

// Found returns a [study.Sentence.When] for a sentence about a finding that only some runs have.
func Found(name string) func(*study.Page) bool {
	return func(p *study.Page) bool {
		return slices.ContainsFunc(p.Findings, func(f study.Finding) bool { return f.Name == name })
	}
}

// caveats says how the run's graph differs from the whole Internet as its inputs show it.
func caveats(r *study.Results) (sentences []string, err error) {
	graph, errGraph := graphTable.Read(r)
	edits, errEdits := editTable.Read(r)
	if len(graph) > 0 && graph[0].Fragment {
		sentences = append(sentences, "The graph is a fragment of the Internet, inferred from BGP updates, and its results overstate how fragile ASes are.")
	}
	if len(r.Settings.Ingest.Subgraph) > 0 {
		sentences = append(sentences, subgraphCaveat)
	}
	if len(edits) > 0 {
		sentences = append(sentences, "The study edited some links, and every result describes the edited graph.")
	}
	return sentences, cmp.Or(errGraph, errEdits)
}

// overviewProfile gives each AS's size, providers and single points of failure. All of
// them follow from the graph, so a run of this analysis alone has them.
func overviewProfile(v *study.View) (study.Profile, error) {
	rows, err := study.ReadPerAS(v, ASTable, func(r *ASRow) topology.ASN { return r.ASN })
	declared, errASPA := aspaStatement(v, rows)
	edited, errEdits := editStatement(v)
	up := newUpstreams(v.Graph, v.About)
	return study.Profile{
		Verdict: up.verdict, Ways: up.ways,
		Statements: []study.Statement{
			{Label: "Providers", Text: up.providers},
			declared,
			edited,
		},
		Measures: []study.Measure{
			{Label: "Neighbours", Values: rows.Values(func(r *ASRow) float64 { return float64(r.Degree) })},
			{Label: "IPv4 addresses, or /48s in a study of IPv6", Values: rows.Values(func(r *ASRow) float64 { return stats.OrNaN(r.Addresses) })},
			{Label: "Users", Values: rows.Values(func(r *ASRow) float64 { return stats.OrNaN(r.Users) })},
			{Label: "ASes in its recursive customer cone", Values: rows.Values(func(r *ASRow) float64 { return float64(r.Cone) })},
		},
	}, cmp.Or(err, errASPA, errEdits)
}
