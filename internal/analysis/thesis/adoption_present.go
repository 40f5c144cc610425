package thesis

import (
	"fmt"
	"math"
	"slices"

	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// reportedPercents are the stages that get findings. The figures show all stages.
var reportedPercents = []float64{0, 50, 90, 99, 100}

// A stageMeasure is one quantity that is followed through the stages of the deployment.
type stageMeasure struct {
	name, label, unit string // of its findings
	curve             string // its name in a figure
	value             func(adoptionRow) study.Estimate
}

// follow adds the findings of a measure, and returns its curve.
func (m stageMeasure) follow(p *study.Page, stages []adoptionRow) figure.Series {
	curve := figure.Series{Name: m.curve}
	for _, r := range stages {
		e := m.value(r)
		if math.IsNaN(e.Value) {
			continue
		}
		curve.Points = append(curve.Points, point(r.Percent, e))
		if slices.Contains(reportedPercents, r.Percent) {
			p.Estimate(e, study.Finding{
				Name: fmt.Sprint(m.name, "_", r.Percent), Label: fmt.Sprintf("%s, with %v%% of the ASes running DTIA", m.label, r.Percent), Unit: m.unit,
			})
		}
	}
	return curve
}

func presentAdoption(p *study.Page) {
	stages, failures := adoptionTable.Rows(p), adoptionFailureTable.Rows(p)
	if len(stages) == 0 {
		return
	}
	draw := func(f figure.Figure, source study.Source, measures ...stageMeasure) {
		f.Kind, f.X = figure.Lines, figure.Axis{Label: "ASes that run DTIA (%)"}
		f.Reading += " Each AS converts from BGP to DTIA only after all its customers."
		for _, m := range measures {
			f.Series = append(f.Series, m.follow(p, stages))
		}
		p.Draw(f, source)
	}
	exact := func(value func(adoptionRow) int64) func(adoptionRow) study.Estimate {
		return func(r adoptionRow) study.Estimate { return study.Estimate{Value: float64(value(r))} }
	}

	ases := int(topo.WholeGraph(p).ASes)
	pairs := stats.Sampled(section.Of(p.Settings).Pairs < ases*(ases-1))
	inside := func(r adoptionRow) study.Estimate { return pairs.Share(int(r.Inside), int(r.Pairs)) }
	stranded := func(r adoptionRow) study.Estimate { return pairs.Share(int(r.Stranded), int(r.Pairs)) }
	draw(figure.Figure{
		Name: "dtia_adoption", Title: "Delivery during the deployment of DTIA", Y: figure.Axis{Label: "Fraction of AS pairs"},
		Reading: "An island is a connected group of ASes that run DTIA. One curve gives the pairs that have a valid path inside an island. " +
			"The other gives the stranded pairs, which share an island but reach each other only through ASes that run BGP. All other pairs also use BGP.",
	}, adoptionTable.Source("adopted_percent", "pairs", "inside_pairs", "stranded_pairs").SampledIf(bool(pairs), int(stages[0].Pairs), "AS pairs"),
		stageMeasure{"inside", "Pairs that DTIA alone delivers", study.Share, "delivered by DTIA alone", inside},
		stageMeasure{"stranded", "Pairs in one island without a valid path inside it", study.Share, "stranded", stranded})
	worst := slices.MaxFunc(stages, func(a, b adoptionRow) int { return int(a.Stranded - b.Stranded) })
	p.Condition("some_stranded", worst.Stranded > 0)
	p.Estimate(stranded(worst), study.Finding{
		Name: "most_stranded", Label: "Pairs in one island without a valid path inside it, at the worst stage", Unit: study.Share, Headline: true,
	})

	draw(figure.Figure{
		Name: "dtia_adoption_islands", Title: "Islands during the deployment of DTIA", Y: figure.Axis{Label: "Number of islands, or of ASes"},
		Reading: "An island is a connected group of ASes that run DTIA, and may be a single AS. The curves give the number of islands and the size of the largest.",
	}, adoptionTable.Source("adopted_percent", "islands", "largest_island"),
		stageMeasure{"islands", "Islands", "", "islands", exact(func(r adoptionRow) int64 { return r.Islands })},
		stageMeasure{"largest_island", "ASes in the largest island", "", "ASes in the largest", exact(func(r adoptionRow) int64 { return r.Largest })})

	meanEntries := func(r adoptionRow) study.Estimate { return study.Estimate{Value: stats.OrNaN(r.MeanEntries)} }
	draw(figure.Figure{
		Name: "dtia_adoption_entries", Title: "Tables during the deployment of DTIA", Y: figure.Axis{Label: "Entries in a DTIA table", Log: true},
		Reading: "The curves give the mean and the largest table of the ASes that run DTIA. A table has entries for the ASes of its own island, " +
			"and treats all ASes that run BGP as one destination.",
	}, adoptionTable.Source("adopted_percent", "mean_entries", "most_entries"),
		stageMeasure{"mean_entries", "Mean entries in a DTIA table", "", "mean", meanEntries},
		stageMeasure{"most_entries", "Entries in the largest DTIA table", "", "largest", exact(func(r adoptionRow) int64 { return r.MostEntries })})

	links := linksAreSampled(p)
	warned := func(count func(adoptionFailureRow) float64) func(adoptionRow) study.Estimate {
		return func(r adoptionRow) study.Estimate {
			return links.Mean(stats.Column(stats.Where(failures, func(f adoptionFailureRow) bool { return f.Percent == r.Percent }), count))
		}
	}
	draw(figure.Figure{
		Name: "dtia_adoption_warned", Title: "ASes warned of a link failure during the deployment of DTIA", Y: figure.Axis{Label: "Mean ASes warned"},
		Reading: "The curves give the mean number of ASes that receive a BGP update or a DTIA control packet after one link fails, and the part that receives a control packet. " +
			"An AS that runs DTIA has a default route toward the ASes that run BGP, and ignores their updates. " +
			"Until the largest providers convert, the fall is due to these default routes, which an AS could also use under BGP.",
	}, adoptionFailureTable.Source("adopted_percent", "warned_bgp", "warned_dtia").SampledIf(bool(links), len(failures)/len(stages), "links"),
		stageMeasure{"warned", "Mean ASes warned of a link failure", "", "all ASes", warned(adoptionFailureRow.all)},
		stageMeasure{"warned_dtia", "Mean ASes that receive a control packet after a link failure", "", "ASes that run DTIA", warned(adoptionFailureRow.dtia)})
}
