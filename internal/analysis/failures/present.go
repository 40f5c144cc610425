package failures

import (
	"math"

	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// outcome is a row of any table of failures.
type outcome struct {
	ends        [2]topology.ASN // the two ends of a link, or a failed AS and 0
	set         string
	border, p2c bool
	transient   *int64 // the column withdrawn_transient
	impact
}

func (o outcome) name(as func(topology.ASN) string) string {
	switch {
	case o.set != "":
		return words.Legible(o.set) // folders of earlier releases may have control characters here
	case o.ends[1] == 0:
		return as(o.ends[0])
	default:
		return as(o.ends[0]) + "-" + as(o.ends[1])
	}
}

// A measure selects one column from the rows of one scheme. Its value is NaN where the column is null.
type measure struct {
	scheme string
	value  func(outcome) float64
}

func warnedUnder(scheme string) measure {
	return measure{scheme, func(o outcome) float64 { return float64(o.Warned) }}
}

var (
	withdrawn      = measure{schemeBGP, func(o outcome) float64 { return stats.OrNaN(o.Withdrawn) }}
	warnedNoMesh   = measure{schemeDTIA, func(o outcome) float64 { return stats.OrNaN(o.WarnedNoMesh) }}
	warnedComplete = measure{schemeDTIA, func(o outcome) float64 { return stats.OrNaN(o.WarnedComplete) }}
	blackHoled     = measure{schemeDTIA, func(o outcome) float64 { return stats.OrNaN(o.BlackHoled) }}
	blackHoledMesh = measure{schemeDTIA, func(o outcome) float64 { return stats.OrNaN(o.BlackHoledMesh) }}
	warnedOrListed = measure{schemeRegions, func(o outcome) float64 { return stats.OrNaN(o.WarnedOrListed) }}
	lists          = measure{schemeRegions, func(o outcome) float64 { return stats.OrNaN(o.Lists) }}

	withdrawnTransient = measure{schemeBGP, func(o outcome) float64 { return stats.OrNaN(o.transient) }}
)

// where returns m restricted to the failures for which keep returns true.
func (m measure) where(keep func(outcome) bool) measure {
	return measure{m.scheme, func(o outcome) float64 {
		if !keep(o) {
			return math.NaN()
		}
		return m.value(o)
	}}
}

func isBorder(o outcome) bool { return o.border }
func isInside(o outcome) bool { return !o.border }

// outcomes holds the rows of one table.
type outcomes struct {
	byScheme  map[string][]outcome
	sampled   stats.Sampled
	whole     bool // the table has every link or AS of the graph
	graphASes int  // the number of ASes in the graph
}

// isList reports whether the failures were listed in the study, and so are neither
// a random sample nor the whole graph.
func (all outcomes) isList() bool { return !all.whole && !bool(all.sampled) }

// skippedAudits returns the number of failures that exceeded failures.audit_limit.
func (all outcomes) skippedAudits() int {
	return len(stats.Where(all.byScheme[schemeDTIA], func(o outcome) bool { return o.WarnedNoMesh != nil && o.BlackHoled == nil }))
}

// dropPartialSimulation clears withdrawn_transient unless every failure has it. The failures
// without it cause the most messages, so the others would give a biased distribution.
func (all outcomes) dropPartialSimulation() {
	rows := all.byScheme[schemeBGP]
	if len(all.values(withdrawnTransient)) < len(rows) {
		for i := range rows {
			rows[i].transient = nil
		}
	}
}

func newOutcomes[Row any](rows []Row, convert func(Row) outcome) outcomes {
	all := outcomes{byScheme: make(map[string][]outcome)}
	for _, r := range rows {
		o := convert(r)
		all.byScheme[o.Scheme] = append(all.byScheme[o.Scheme], o)
	}
	return all
}

// each returns one row for each failure. Use it for columns that are the same in every scheme.
func (all outcomes) each() []outcome {
	for _, scheme := range schemes {
		if rows := all.byScheme[scheme.name]; rows != nil {
			return rows
		}
	}
	return nil
}

// values returns the measure of each failure, omitting those for which it is null.
func (all outcomes) values(m measure) []float64 { return stats.Column(all.byScheme[m.scheme], m.value) }

func (all outcomes) mean(m measure) study.Estimate { return all.sampled.Mean(all.values(m)) }

// shareUnder estimates the share of the failures whose measure is under limit.
func (all outcomes) shareUnder(m measure, limit float64) study.Estimate {
	return stats.ShareOf(all.sampled, all.values(m), func(x float64) bool { return x < limit })
}

// meanDifference estimates the mean of first minus second. It is NaN unless the run has both measures.
func (all outcomes) meanDifference(first, second measure) study.Estimate {
	a, b := all.values(first), all.values(second)
	if len(a) != len(b) {
		return study.Estimate{Value: math.NaN()}
	}
	differences := make([]float64, len(a))
	for i := range a {
		differences[i] = a[i] - b[i]
	}
	return all.sampled.Mean(differences)
}

var schemes = []struct{ name, title string }{{schemeBGP, "BGP"}, {schemeDTIA, "DTIA"}, {schemeRegions, "DTIA with regions"}}

func present(p *study.Page) {
	links := newOutcomes(linkTable.Rows(p), func(r linkRow) outcome {
		return outcome{
			ends: [2]topology.ASN{r.A, r.B}, border: r.Border != nil && *r.Border, p2c: r.Relationship == "p2c",
			transient: r.WithdrawnTransient, impact: r.impact,
		}
	})
	ases := newOutcomes(asTable.Rows(p), func(r asRow) outcome { return outcome{ends: [2]topology.ASN{r.ASN}, impact: r.impact} })
	sets := newOutcomes(setTable.Rows(p), func(r setRow) outcome { return outcome{set: r.Name, impact: r.impact} })
	keys, graph := Section.Of(p.Settings), topo.WholeGraph(p)
	links.whole, ases.whole = len(links.each()) == int(graph.Links), len(ases.each()) == int(graph.ASes)
	links.sampled = stats.Sampled(!links.whole && keys.Links.Sampled(len(links.each())))
	ases.sampled = stats.Sampled(!ases.whole && keys.ASes.Sampled(len(ases.each())))
	links.graphASes, ases.graphASes = int(graph.ASes), int(graph.ASes)
	p.Condition(listedLinks.When, links.isList())
	p.Condition(listedASes.When, ases.isList())

	warnOfSkippedAudits(p, linkTable.Name(), links)
	warnOfSkippedAudits(p, asTable.Name(), ases)
	warnOfSkippedAudits(p, setTable.Name(), sets)
	links.dropPartialSimulation()
	findWarned(p, links, ases)
	findBlackHoles(p, links)
	findAppendix(p, links)
	findDraws(p, links)
	findRegions(p, links, ases)
	p.Estimate(stats.ShareOf(links.sampled, links.each(), func(o outcome) bool { return o.DisconnectedPairs > 0 }),
		study.Finding{Name: "links_disconnecting", Label: "Link failures that disconnect at least one pair of ASes", Unit: study.Share})
	findCritical(p, "links", links)
	findCritical(p, "ASes", ases)
	findCritical(p, "sets", sets)
	draw(p, links, ases)
	presentTraces(p)
}
