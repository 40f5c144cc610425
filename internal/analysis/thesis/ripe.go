package thesis

import (
	"context"
	"math"
	"slices"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/internal/analysis/dtia"
	"github.com/valleyfree-project/valleyfree/internal/analysis/papers"
	"github.com/valleyfree-project/valleyfree/internal/analysis/regions"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

var ripe = study.Substudy{
	Name: "ripe", Scope: "RIPE's ASes",
	Analyses: []*study.Analysis{topo.Subgraph, withoutClaims(dtia.Analysis, appendixFindings...)},
}

// RIPE declares the analysis ripe, which repeats section XI.A of the thesis's appendix.
var RIPE = &study.Analysis{
	Name:     ripe.Name,
	Title:    "DTIA in RIPE's region",
	Paper:    papers.DTIA,
	Version:  ripe.Version(),
	Settings: []string{"thesis.ripe"},
	Reads: func(s *settings.Settings, kind ingest.Kind) bool {
		return section.Of(s).RIPE && (kind == ingest.Delegations || kind == ingest.IANABlocks)
	},
	Tables:  ripe.Tables(),
	Plan:    planRIPE,
	Present: presentRIPE,
	Claims:  ripeClaims,
}

// ripeSettings returns the settings of the appendix, in which tier-1 ASes are ordinary peers.
func ripeSettings() *settings.Settings {
	config := settings.Default()
	dtia.Section.Of(config).Tier1Mesh = false
	return config
}

func planRIPE(ctx context.Context, w *study.World) ([]study.Job, error) {
	if !section.Of(w.Settings).RIPE {
		return nil, nil
	}
	registries, err := regions.ReadHomes(ctx, w, w.Inputs)
	if err != nil {
		return nil, err
	}
	var members []topology.ASN
	for n, registry := range registries {
		if registry == "ripencc" {
			members = append(members, w.Graph.ASN(topology.Node(n)))
		}
	}
	links := linksAmong(w.Graph.Links(), members)
	if len(links) == 0 {
		return study.Skip(ripe.Tables()[0]), nil
	}
	g, err := subgraph(ctx, w.Graph, links)
	if err != nil {
		return nil, err
	}
	return ripe.Plan(ctx, w.With(g, ripeSettings()))
}

func presentRIPE(p *study.Page) {
	if !ripe.Ran(p) {
		p.Warn("The table sizes in RIPE's region were skipped, because the inputs name no two linked ASes as registered by the RIPE NCC. " +
			"Add the RIPE NCC's delegation file or IANA's list of AS numbers to the inputs.")
		return
	}
	ripe.Present(p, ripeSettings())
	inAppendix := map[string]float64{"topology_ases": 11335, "topology_links": 21000}
	p.Condition("other_size", slices.ContainsFunc(p.Findings, func(f study.Finding) bool {
		size, ok := inAppendix[f.Name]
		return ok && math.Abs(f.Value-size) > 0.25*size
	}))
	p.Condition("within_entries_bound", slices.ContainsFunc(p.Findings, func(f study.Finding) bool {
		return f.Name == "dtia_entries_up_to_80" && f.Value <= smallASEntries
	}))
}
