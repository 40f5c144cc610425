package failures

import (
	"fmt"
	"slices"

	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// traces holds rows of the table traced_failures.
type traces struct {
	rows    []tracedRow
	sampled stats.Sampled
}

func (t traces) under(scheme string) traces {
	return traces{stats.Where(t.rows, func(r tracedRow) bool { return r.Scheme == scheme }), t.sampled}
}

func (t traces) at(places ...string) traces {
	return traces{stats.Where(t.rows, func(r tracedRow) bool { return slices.Contains(places, r.Place) }), t.sampled}
}

// losing estimates the share of the failures for which a column is above zero.
func (t traces) losing(column func(tracedRow) float64) study.Estimate {
	return stats.ShareOf(t.sampled, t.rows, func(r tracedRow) bool { return column(r) > 0 })
}

func (t traces) mean(column func(tracedRow) float64) study.Estimate {
	return t.sampled.Mean(stats.Column(t.rows, column))
}

func tracedHoles(r tracedRow) float64       { return float64(r.BlackHoled) }
func tracedMeshHoles(r tracedRow) float64   { return float64(r.BlackHoledMesh) }
func tracedAllNotified(r tracedRow) float64 { return float64(r.AllNotified) }

// presentTraces adds the findings and the figure on packet loss with regions.
func presentTraces(p *study.Page) {
	all := traces{rows: tracedTable.Rows(p)}
	if len(all.rows) == 0 {
		return
	}
	keys, graph := Section.Of(p.Settings), topo.WholeGraph(p)
	links := len(all.under(schemeDTIA).rows)
	isWhole := links == int(graph.Links)
	all.sampled = stats.Sampled(!isWhole && keys.TracedLinks.Sampled(links))
	plain, regional := all.under(schemeDTIA), all.under(schemeRegions)

	scope, others := "", keys.TracedPairs/int(graph.ASes)
	if others < int(graph.ASes) {
		scope = fmt.Sprintf(" (a lower bound: the traced destinations are the link's ends and %s more)", words.Count(others))
	}
	share := func(name, label string, e study.Estimate) {
		p.Estimate(e, study.Finding{Name: name, Label: label, Unit: study.Share})
	}
	for _, s := range []struct {
		name, title string
		traces
	}{{"traced_dtia", "DTIA in one region", plain}, {"traced_regions", "DTIA with regions", regional}} {
		losing := "Traced link failures after which " + s.title + " can lose packets although a valid path exists"
		share(s.name+"_losing", losing+reading(p)+scope, s.losing(tracedHoles))
		share(s.name+"_losing_mesh", losing+meshReading+scope, s.losing(tracedMeshHoles))
		lost := "Packets to the ends of a failed link that " + s.title + " loses although a valid path exists"
		share(s.name+"_lost", lost+reading(p), s.mean(func(r tracedRow) float64 { return r.LostShare }))
		share(s.name+"_lost_mesh", lost+meshReading, s.mean(func(r tracedRow) float64 { return r.LostShareMesh }))
	}
	const unavoidable = " after which DTIA with regions can lose packets although a valid path exists, even if every AS is notified"
	elsewhere := regional.at(placeInside, placePeering).losing(tracedAllNotified)
	share("traced_transit_border_losing", "Failures of transit links between regions"+unavoidable+scope, regional.at(placeTransit).losing(tracedAllNotified))
	share("traced_elsewhere_losing", "Failures of links other than transit links between regions"+unavoidable+scope, elsewhere)
	p.Condition("no_border_traced", elsewhere.Value == 0 && len(regional.at(placeTransit, placePeering).rows) == 0)
	p.Condition("no_loss_in_traced_list", elsewhere.Value == 0 && !isWhole && !bool(all.sampled))
	p.Condition("no_loss_in_traced_part", elsewhere.Value == 0 && scope != "")
	drawTraces(p, plain, regional, scope)
}

func drawTraces(p *study.Page, plain, regional traces, scope string) {
	bars := func(name string, t traces, column func(tracedRow) float64) figure.Series {
		return stats.Bars(name, t.at(placeInside).losing(column), t.at(placeTransit).losing(column), t.at(placePeering).losing(column))
	}
	p.Draw(figure.Figure{
		Name: "traced_failures", Title: "Link failures that lose packets under DTIA, with and without regions", Kind: figure.Bars,
		Reading: "Each bar is the fraction of link failures after which some AS can lose packets although a valid path exists" + scope + ". " +
			"With mesh for peers, tier-1 ASes forward their peers' packets to each other, which the DTIA thesis forbids in tables 3.1 and 3.2 but allows in table 3.3. " +
			"The losses with all notified remain even if every AS knows of the failure. Transit links are provider links, sibling links and links between tier-1 ASes.",
		X: figure.Axis{Label: "Failed link"}, Y: figure.Axis{Label: "Fraction of failures"},
		Categories: []string{"inside a region", "transit link\nbetween regions", "peering link\nbetween regions"},
		Series: []figure.Series{
			bars("one region", plain, tracedHoles), bars("one region, mesh for peers", plain, tracedMeshHoles),
			bars("regions", regional, tracedHoles), bars("regions, mesh for peers", regional, tracedMeshHoles),
			bars("regions, all notified", regional, tracedAllNotified),
		},
	}, tracedTable.Source("black_holed", "black_holed_mesh_for_peers", "black_holed_all_notified").SampledIf(bool(plain.sampled), len(plain.rows), "link failures"))
}
