// Package thesis has two analyses that repeat experiments of the DTIA thesis on the parts of
// the Internet that the thesis used. Each cuts its graph from the study's graph, and runs
// other analyses on it.
//
// "The thesis" is Francisco Ganhão, "Multi-region routing", Master's thesis,
// Universidade Nova de Lisboa, 2009 (hdl.handle.net/10362/2394).
package thesis

import (
	"context"
	"fmt"
	"slices"

	"github.com/valleyfree-project/valleyfree/configs"
	"github.com/valleyfree-project/valleyfree/internal/analysis/dtia"
	"github.com/valleyfree-project/valleyfree/internal/analysis/failures"
	"github.com/valleyfree-project/valleyfree/internal/analysis/regions"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

var section = settings.NewSection[keys]("thesis")

type keys struct {
	Chapter5 bool `yaml:"chapter5" doc:"Run the analysis thesis, which repeats the experiments of the DTIA thesis's chapter 5 on its 54 ASes and two regions. It uses the settings of the bundled study thesis, and not those of this study."`
	RIPE     bool `yaml:"ripe" doc:"Run the analysis ripe, which counts DTIA's tables among the ASes that the RIPE NCC registered, as the thesis's appendix does. It needs delegation files or IANA's list of AS numbers among the inputs."`
}

var chapter5 = study.Substudy{
	Name: "thesis", Scope: "the thesis's 54 ASes",
	Analyses: []*study.Analysis{topo.Subgraph, dtia.Analysis, regions.Analysis, failures.Analysis},
}

// Analysis declares the analysis thesis.
var Analysis = &study.Analysis{
	Name:     chapter5.Name,
	Title:    "DTIA on the thesis's 54 ASes",
	Version:  chapter5.Version(),
	Settings: []string{"thesis.chapter5"},
	Tables:   chapter5.Tables(),
	Plan:     planChapter5,
	Present:  presentChapter5,
}

// chapter5Settings returns the bundled study thesis, with the seed of the study s.
func chapter5Settings(s *settings.Settings) *settings.Settings {
	config := settings.Default()
	text, err := configs.Files.ReadFile("thesis.yaml")
	if err == nil {
		err = config.Parse(text, "thesis.yaml", "")
	}
	if err != nil {
		panic(err) // the file is part of the program
	}
	config.Seed = s.Seed
	return config
}

func planChapter5(ctx context.Context, w *study.World) ([]study.Job, error) {
	if !section.Of(w.Settings).Chapter5 {
		return nil, nil
	}
	config := chapter5Settings(w.Settings)
	if len(unlinked(w.Graph.Links(), config.Ingest.Subgraph)) > 0 {
		return chapter5.Skip(), nil
	}
	g, err := subgraph(ctx, w.Graph, linksAmong(w.Graph.Links(), config.Ingest.Subgraph))
	if err != nil {
		return nil, err
	}
	jobs, err := chapter5.Plan(ctx, w, g, config)
	if settings.IsError(err) { // the links do not allow the thesis's regions
		return chapter5.Skip(), nil
	}
	return jobs, err
}

func presentChapter5(p *study.Page) {
	config := chapter5Settings(p.Settings)
	if !chapter5.Skipped(p) {
		chapter5.Present(p, config)
		return
	}
	var links []topology.Link
	for _, l := range topo.LinkTable.Rows(p) {
		links = append(links, topology.Link{A: l.A, B: l.B})
	}
	cause := "the tier-1 ASes among them cannot join its two regions"
	if missing := unlinked(links, config.Ingest.Subgraph); len(missing) > 0 {
		cause = "the graph has no link from any other of them to " + words.List(missing, 5, func(asn topology.ASN) string { return fmt.Sprint("AS ", asn) })
	}
	p.Warn("The experiments on the thesis's 54 ASes were skipped, because %s. Use a relationship file of 2008 or 2009.", cause)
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
