package thesis

import (
	"context"
	"fmt"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/configs"
	dtiastudy "github.com/valleyfree-project/valleyfree/internal/analysis/dtia"
	"github.com/valleyfree-project/valleyfree/internal/analysis/failures"
	"github.com/valleyfree-project/valleyfree/internal/analysis/papers"
	regionstudy "github.com/valleyfree-project/valleyfree/internal/analysis/regions"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

var chapter5 = study.Substudy{
	Name: "thesis", Scope: "the thesis's 54 ASes",
	Analyses: []*study.Analysis{
		topo.Subgraph,
		withoutClaims(dtiastudy.Analysis, appendixFindings...),
		withoutClaims(regionstudy.Analysis, "mean_listed", "listed_share", "most_hops_single", "most_hops"),
		failures.Analysis,
	},
}

// Analysis declares the analysis thesis.
var Analysis = &study.Analysis{
	Name:     chapter5.Name,
	Title:    "DTIA on the thesis's 54 ASes",
	Paper:    papers.DTIA,
	Version:  1 + chapter5.Version(),
	Settings: []string{"thesis.chapter5"},
	Tables:   append([]study.AnyTable{listTable, hopTable}, chapter5.Tables()...),
	Plan:     planChapter5,
	Present:  presentChapter5,
	Claims:   chapter5Claims,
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
		return study.Skip(listTable, hopTable), nil
	}
	g, err := subgraph(ctx, w.Graph, linksAmong(w.Graph.Links(), config.Ingest.Subgraph))
	if err != nil {
		return nil, err
	}
	inner := w.With(g, config)
	jobs, err := chapter5.Plan(ctx, inner)
	if settings.IsError(err) { // the links do not allow the thesis's regions
		return study.Skip(listTable, hopTable), nil
	} else if err != nil {
		return nil, err
	}
	return append(jobs, study.Single(func(ctx context.Context, b *study.Batch) error {
		partition, err := regionstudy.Partition(ctx, inner)
		if err != nil {
			return err
		}
		network := dtia.NewRegional(g, partition, dtiastudy.Options(inner))
		listTable.Add(b, listRows(g, partition, network)...)
		hopTable.Add(b, hopRows(g, partition, network)...)
		return nil
	}, listTable, hopTable)), nil
}

func presentChapter5(p *study.Page) {
	config := chapter5Settings(p.Settings)
	if chapter5.Ran(p) {
		chapter5.Present(p, config)
		presentLists(p)
		presentHops(p)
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
