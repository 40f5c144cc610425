package exposure

import (
	"cmp"
	"context"

	"github.com/valleyfree-project/valleyfree/internal/analysis/observed"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/whatif"
	"github.com/valleyfree-project/valleyfree/topology"
)

// WhatIf answers a question about a finished run.
func WhatIf(ctx context.Context, run *whatif.Run, q whatif.Question) (*whatif.Answer, error) {
	event, err := run.Check(ctx, q)
	if err != nil {
		return nil, err
	}
	base, err := readBaseline(ctx, run.View)
	if err != nil {
		return nil, err
	}
	return run.Ask(ctx, event, base)
}

// readBaseline reads what a finished run knows that a question can reuse.
func readBaseline(ctx context.Context, v *study.View) (base whatif.Baseline, err error) {
	base.Model, err = observed.StoredModel(ctx, v)
	totals, errTotals := TotalsTable.Read(v.Results)
	if err := cmp.Or(err, errTotals); err != nil || len(totals) == 0 {
		return base, err
	}
	rows, errRows := Table.Read(v.Results)
	ases, errASes := study.ReadPerAS(v, ASTable, func(r *ASRow) topology.ASN { return r.ASN })
	links, errLinks := LinkTable.Read(v.Results)
	if len(rows) == v.Graph.Len() { // the key ases may have limited the table
		base.Reachable = make([]int, len(rows))
		for i, n := range v.Graph.Nodes() {
			base.Reachable[n] = int(rows[i].Reachable)
		}
	}
	if totals[0].hasEvidence() == (base.Model != nil) {
		base.ASes, base.Links = ases.Values(func(r *ASRow) float64 { return r.Load }), make([]float64, len(links))
		for i, l := range links {
			base.Links[i] = l.Load
		}
	}
	return base, cmp.Or(errRows, errASes, errLinks)
}
