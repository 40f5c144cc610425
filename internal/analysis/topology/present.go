package topology

import (
	"maps"
	"slices"

	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

func present(p *study.Page) {
	if WholeGraph(p).Fragment {
		p.Warn("The graph was inferred from BGP updates, so it is only a fragment of the Internet: it has just the links of routes that changed. " +
			"Most ASes seem to have fewer providers than they do, so every result overstates how fragile they are. " +
			"Add a table dump (a rib or bview file) or a relationship file.")
	}
	presentGraph(p)
	presentEdits(p)
	presentInputs(p)
	presentEvidence(p)
	presentAgreement(p)
	presentASPAs(p)
}

// WholeGraph returns the one row of the table graph.
func WholeGraph(p *study.Page) GraphRow {
	if rows := graphTable.Rows(p); len(rows) > 0 {
		return rows[0]
	}
	return GraphRow{} // the table could not be read, and the run ends with that error
}

// NoteChosenASes adds a warning if a per-AS table with the given number of rows covers
// only some of the ASes. In that case it returns a suffix for the labels of totals and
// maxima, because those findings do not estimate the values of the whole graph.
func NoteChosenASes(p *study.Page, rows int) (qualifier string) {
	all := WholeGraph(p).ASes
	if rows == int(all) {
		return ""
	}
	p.Warn("The key ases chooses %s of the %s ASes, so the findings and figures that come from per-AS tables describe only those ASes.",
		words.Count(rows), words.Count(all))
	return ", for the chosen ASes alone"
}

// SampledASes reports whether a per-AS table with the given number of rows covers a random sample of the ASes.
func SampledASes(p *study.Page, rows int) stats.Sampled {
	return stats.Sampled(p.Settings.ASes.Sampled(rows) && rows < int(WholeGraph(p).ASes))
}

// fewRooted is the share of ASes with a chain of providers to tier 1 below which a run
// warns. Any graph of the whole Internet is well above it.
const fewRooted = 0.9

// tier1Labels holds the label of the finding tier1, by the source of the tier-1 set.
var tier1Labels = map[string]string{
	"study":  "Tier-1 ASes, from the study",
	"header": "Tier-1 ASes, from the file's header",
	"paths":  "Tier-1 ASes, inferred from paths",
	"links":  "Tier-1 ASes, inferred from links",
}

func presentGraph(p *study.Page) {
	ases := ASTable.Rows(p)
	degrees := stats.Column(ases, func(r ASRow) float64 { return float64(r.Degree) })
	customers := stats.Column(ases, func(r ASRow) float64 { return float64(r.Customers) })
	tier1 := stats.Where(ases, func(r ASRow) bool { return r.Tier1 })
	orphans := stats.Where(ases, func(r ASRow) bool { return r.Providers == 0 && !r.Tier1 })

	p.Find(study.Finding{Name: "ases", Label: "ASes", Value: float64(len(ases)), Headline: true})
	p.Find(study.Finding{Name: "links", Label: "Links", Value: stats.Sum(degrees) / 2, Headline: true})
	p.Find(study.Finding{Name: "p2c_share", Label: "Links from provider to customer", Value: 2 * stats.Sum(customers) / stats.Sum(degrees), Unit: study.Share})
	p.Find(study.Finding{Name: "stub_share", Label: "ASes without customers", Value: stats.Share(customers, func(n float64) bool { return n == 0 }), Unit: study.Share})
	p.Find(study.Finding{Name: "without_provider", Label: "ASes that have no provider and are not tier-1", Value: float64(len(orphans))})
	for _, graph := range graphTable.Rows(p) {
		rooted := float64(graph.Rooted) / float64(graph.ASes)
		p.Find(study.Finding{Name: "rooted_share", Label: "ASes with a chain of providers to a tier-1 AS", Value: rooted, Unit: study.Share})
		if len(tier1) == 0 {
			p.Warn("The graph has no tier-1 AS, so no AS has a chain of providers to one. Set the key tier1 to name the tier-1 ASes.")
		} else if rooted < fewRooted {
			p.Warn("Only %s of the ASes have a chain of providers to one of the %d tier-1 ASes, so many pairs will have no route. "+
				"With few feeds, many provider links and part of the tier-1 clique are not visible. Add dumps or a relationship file, or set the key tier1.", words.Percent(rooted), len(tier1))
		}
		p.Find(ListASes(p, study.Finding{Name: "tier1", Label: tier1Labels[graph.Tier1From]}, func(name func(topology.ASN) string) string {
			return words.List(tier1, 30, func(r ASRow) string { return name(r.ASN) })
		}))
		if graph.MLPLeftOut != nil {
			p.Find(study.Finding{Name: "mlp_left_out", Label: "Links left out because only multilateral peering (mlp) gives them", Value: float64(*graph.MLPLeftOut)})
		}
		presentFacts(p, ases, graph)
	}
	presentCycles(p)
	drawDegrees(p, ases)
}

func drawDegrees(p *study.Page, ases []ASRow) {
	p.Draw(figure.Figure{
		Name: "degree", Title: "Degree of ASes",
		Reading: "For each number of neighbours, the fraction of ASes that have at most that many. There is one curve each for providers, peers, customers and all neighbours.",
		X:       figure.Axis{Label: "Neighbours of the AS", Log: true}, Y: figure.Axis{Label: "Fraction of ASes"},
		Series: []figure.Series{
			figure.Distribution("all", stats.Column(ases, func(r ASRow) float64 { return float64(r.Degree) })),
			figure.Distribution("providers", stats.Column(ases, func(r ASRow) float64 { return float64(r.Providers) })),
			figure.Distribution("peers", stats.Column(ases, func(r ASRow) float64 { return float64(r.Peers) })),
			figure.Distribution("customers", stats.Column(ases, func(r ASRow) float64 { return float64(r.Customers) })),
		},
	}, ASTable.Source("degree", "providers", "peers", "customers"))
}

// presentCycles reports the broken provider cycles. It does not warn about inferred labels,
// because cycles among those are to be expected.
func presentCycles(p *study.Page) {
	broken := cycleTable.Rows(p)
	if len(broken) > 0 {
		p.Find(study.Finding{Name: "broken_cycles", Label: "Provider links relabelled as siblings to break provider cycles", Value: float64(len(broken))})
	}
	if given := stats.Where(broken, func(r LinkRow) bool { return !r.isInferred() }); len(given) > 0 {
		name := Namer(p)
		p.Warn("To break provider cycles, %s p2c links of the relationship files, edits or ASPAs became s2s: %s. The table broken_cycles lists them all.",
			words.Count(len(given)), words.List(given, 5, func(r LinkRow) string { return name(r.A) + " – " + name(r.B) }))
	}
}

func presentInputs(p *study.Page) {
	inputs := inputTable.Rows(p)
	if routes := stats.Sum(stats.Column(inputs, func(r inputRow) float64 { return float64(r.Routes) })); routes > 0 {
		p.Find(study.Finding{Name: "routes", Label: "Routes read", Value: routes, Headline: true})
	}
	for _, in := range inputs {
		if in.Truncated {
			p.Warn("%s is cut short. Only its complete records were read, so the graph may lack links.", in.Name)
		}
		if in.Routes == 0 && ingest.Kind(in.Kind).HasRoutes() {
			p.Warn("%s has no routes, so it adds nothing to the graph.", in.Name)
		}
		if in.Skipped > 0 {
			p.Warn("%s has %s bad records, which were skipped in whole or in part. The table cleaning lists the causes.", in.Name, words.Count(in.Skipped))
		}
	}

	counts := make(map[string]map[string]int64) // by action and cause
	for _, row := range cleaningTable.Rows(p) {
		if counts[row.Action] == nil {
			counts[row.Action] = make(map[string]int64)
		}
		counts[row.Action][row.Cause] += row.Count
	}
	for _, action := range slices.Sorted(maps.Keys(counts)) {
		label := "Routes " + action
		if action == "skipped" || action == "tolerated" {
			label = "Records " + action
		}
		causes := slices.Sorted(maps.Keys(counts[action]))
		p.Find(study.Finding{
			Name: action, Label: label, Headline: action == "skipped" || action == "dropped",
			Text: words.List(causes, len(causes), func(cause string) string { return words.Count(counts[action][cause]) + " " + cause }),
		})
	}
}
