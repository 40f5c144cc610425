// Package thesis has the analyses that repeat or test parts of the DTIA thesis, and that run
// only if a key asks for them. The analyses thesis and ripe cut the thesis's graphs from the
// study's graph, and run other analyses on them. The analyses adoption and multihoming test
// two proposals for which the thesis has no experiment.
//
// "The thesis" is Francisco Ganhão, "Multi-region routing", Master's thesis,
// Universidade Nova de Lisboa, 2009 (hdl.handle.net/10362/2394).
package thesis

import (
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/failures/sweep"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

var section = settings.NewSection[keys]("thesis")

type keys struct {
	Chapter5    bool `yaml:"chapter5" doc:"Run the analysis thesis, which repeats the experiments of the DTIA thesis's chapter 5 on its 54 ASes and two regions. It uses the settings of the bundled study thesis, and not those of this study."`
	RIPE        bool `yaml:"ripe" doc:"Run the analysis ripe, which counts DTIA's tables among the ASes that the RIPE NCC registered, as the thesis's appendix does. It needs delegation files or IANA's list of AS numbers among the inputs."`
	Adoption    bool `yaml:"adoption" doc:"Run the analysis adoption, which converts the ASes from BGP to DTIA from the bottom of the hierarchy upward."`
	Multihoming bool `yaml:"multihoming" doc:"Run the analysis multihoming, which gives the ASes more providers and counts the ASes that a link failure warns under BGP and DTIA."`
	Links       int  `yaml:"links" default:"1000" min:"1" doc:"The number of random links that the analyses adoption and multihoming fail, one at a time."`
	Simulations int  `yaml:"simulations" default:"100" min:"0" doc:"The number of random provider links for which the analysis multihoming counts BGP's updates, both if the link fails and if its customer withdraws a prefix."`
	Pairs       int  `yaml:"pairs" default:"10000" min:"1" doc:"The number of random pairs of ASes whose delivery the analysis adoption checks."`
}

// failedLinks returns the sample of links that the key thesis.links asks for.
func failedLinks(w *study.World) []topology.Link {
	return seed.Pick(w.Settings.Seed, "thesis.links", w.Graph.Links(), section.Of(w.Settings).Links, linkID)
}

func linkID(l topology.Link) uint64 { return uint64(min(l.A, l.B))<<32 | uint64(max(l.A, l.B)) }

func endsOf(g *topology.Graph, l topology.Link) [2]topology.Node {
	a, _ := g.Node(l.A)
	b, _ := g.Node(l.B)
	return [2]topology.Node{a, b}
}

// linksAreSampled reports whether [failedLinks] left out some of the graph's links.
func linksAreSampled(p *study.Page) stats.Sampled {
	return int64(section.Of(p.Settings).Links) < topo.WholeGraph(p).Links
}

// failuresOf returns the failure of each of the links in g.
func failuresOf(g *topology.Graph, links []topology.Link) []sweep.Failure {
	failures := make([]sweep.Failure, len(links))
	for i, l := range links {
		ends := endsOf(g, l)
		failures[i] = sweep.Link(ends[0], ends[1])
	}
	return failures
}

// withoutClaims returns a copy of an analysis that does not judge the named findings. The
// owner of a substudy uses it for the claims that it can judge better itself.
func withoutClaims(a *study.Analysis, findings ...string) *study.Analysis {
	changed := *a
	changed.Claims = stats.Where(a.Claims, func(c study.Claim) bool { return !slices.Contains(findings, c.Finding) })
	return &changed
}

// linksAmong returns the links whose ends are both among the given ASes.
func linksAmong(links []topology.Link, ases []topology.ASN) []topology.Link {
	listed := make(map[topology.ASN]bool)
	for _, asn := range ases {
		listed[asn] = true
	}
	return stats.Where(links, func(l topology.Link) bool { return listed[l.A] && listed[l.B] })
}

// unlinked returns those of the ASes that have no link to any of the others.
func unlinked(links []topology.Link, ases []topology.ASN) []topology.ASN {
	among := linksAmong(links, ases)
	return stats.Where(ases, func(asn topology.ASN) bool {
		return !slices.ContainsFunc(among, func(l topology.Link) bool { return l.A == asn || l.B == asn })
	})
}

// subgraph returns the graph of some of the links of g. Its tier-1 ASes are those of g that it contains.
func subgraph(ctx context.Context, g *topology.Graph, links []topology.Link) (*topology.Graph, error) {
	return topology.NewContext(ctx, links, g.ASNs(g.Tier1()))
}

// point returns the point of a figure for an estimate and its interval.
func point(x float64, e study.Estimate) figure.Point {
	if e.Sample == 0 {
		return figure.Point{X: x, Y: e.Value}
	}
	return figure.Point{X: x, Y: e.Value, Low: e.Low, High: e.High}
}
