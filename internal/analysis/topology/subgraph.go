package topology

import (
	"context"

	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// Subgraph takes the place of [Analysis] in a [study.Substudy], whose graph is cut from the
// study's graph and has no inputs of its own.
var Subgraph = &study.Analysis{
	Name:    "topology",
	Version: 1,
	Tables:  []study.AnyTable{graphTable, ASTable, LinkTable},
	Plan: func(_ context.Context, w *study.World) ([]study.Job, error) {
		g := w.Graph
		return []study.Job{study.Single(func(_ context.Context, b *study.Batch) error {
			graphTable.Add(b, GraphRow{ASes: int32(g.Len()), Links: int64(len(g.Links())), Tier1From: "study", Rooted: countRooted(g)})
			ASTable.Add(b, asRows(g, nil, nil)...)
			LinkTable.Add(b, linkRows(g.Links(), &load.Result{})...)
			return nil
		}, graphTable, ASTable, LinkTable)}, nil
	},
	Present: func(p *study.Page) {
		graph := WholeGraph(p)
		p.Find(study.Finding{Name: "ases", Label: "ASes", Value: float64(graph.ASes)})
		p.Find(study.Finding{Name: "links", Label: "Links", Value: float64(graph.Links)})
		drawDegrees(p, ASTable.Rows(p))
	},
}
