package repair

import (
	"fmt"
	"slices"

	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/failures/repair"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// A measure is one of the quantities by which the paper's table I compares the methods.
type measure struct {
	name, label, unit string
	value             func(row) float64
	byPlace           bool // whether it is also reported for failures in the source and destination domains
}

func packetsLost(r row) float64 { return stats.OrNaN(r.PacketsLost) }
func delay(r row) float64       { return stats.OrNaN(r.DelayMS) }
func cost(r row) float64        { return stats.OrNaN(r.Cost) }
func stretch(r row) float64     { return cost(r) / r.BaseCost }
func newLoops(r row) float64    { return oneIf(*r.Revisits > r.BaseRevisits) }

var measures = []measure{
	{"notified", "Mean number of routers notified", "", func(r row) float64 { return stats.OrNaN(r.Notified) }, false},
	{"reconvergence", "Mean time to reconverge", "ms", func(r row) float64 { return stats.OrNaN(r.ReconvergenceMS) }, false},
	{"lost", "Mean number of packets lost", "", packetsLost, true},
	{"delay", "Mean delay", "ms", delay, true},
	{"hops", "Mean path length", "hops", func(r row) float64 { return stats.OrNaN(r.Hops) }, false},
	{"cost", "Mean path cost", "", cost, true},
	{"loops", "Paths with a new loop", study.Share, newLoops, true},
}

// A comparison holds the rows of each method for the intra-domain link failures that
// all three methods repair, so that the methods are compared on the same failures.
type comparison struct {
	stats.Sampled
	rows [3][]row
}

// compare builds the comparison for the failures in one place (inSource, inTransit or
// inDestination), or for all failures if place is empty.
func compare(s stats.Sampled, rows []row, place string) comparison {
	intra := stats.Where(rows, func(r row) bool { return r.Failure == intraLink && (place == "" || r.place() == place) })
	c := comparison{Sampled: s}
	for i, r := range stats.WholeGroups(intra, len(methods), row.repaired) {
		c.rows[i%len(methods)] = append(c.rows[i%len(methods)], r)
	}
	return c
}

func (c comparison) mean(value func(row) float64, m repair.Method) study.Estimate {
	return meanByFlow(c.Sampled, c.rows[m], func(i int) float64 { return value(c.rows[m][i]) })
}

func (c comparison) estimate(of measure, m repair.Method) study.Estimate {
	if of.unit == study.Share {
		return shareByFlow(c.Sampled, c.rows[m], func(i int) float64 { return of.value(c.rows[m][i]) })
	}
	return c.mean(of.value, m)
}

// presentComparison reports the measures of the paper's table I, first for all failures
// and then separately for failures in the source, a transit and the destination domain.
func presentComparison(p *study.Page, s stats.Sampled, rows []row) {
	all := compare(s, rows, "")
	p.Find(study.Finding{Name: "compared", Label: "Intra-domain link failures that all three methods repair", Value: float64(len(all.rows[0]))})
	for _, measure := range measures {
		for _, m := range methods {
			p.Estimate(all.estimate(measure, m), study.Finding{
				Name: m.String() + "_" + measure.name, Label: measure.label + " under " + labels[m], Unit: measure.unit, Headline: measure.name == "cost",
			})
		}
	}
	stretches := make([][]study.Estimate, len(methods))
	for _, place := range []string{inSource, inTransit, inDestination} {
		c := compare(s, rows, place)
		c.findPlace(p, place)
		for _, m := range methods {
			stretches[m] = append(stretches[m], c.mean(stretch, m))
		}
	}
	all.draw(p, stretches)
}

func (c comparison) findPlace(p *study.Page, place string) {
	p.Find(study.Finding{
		Name: place + "_compared", Label: "Link failures in a " + place + " domain that all three methods repair", Value: float64(len(c.rows[0])),
	})
	for _, measure := range stats.Where(measures, func(m measure) bool { return m.byPlace || place == inTransit }) {
		for _, m := range methods {
			p.Estimate(c.estimate(measure, m), study.Finding{
				Name: fmt.Sprintf("%s_%s_%s", place, m, measure.name), Label: fmt.Sprintf("%s under %s, for a failure in a %s domain", measure.label, labels[m], place), Unit: measure.unit,
			})
		}
	}
	if place == inTransit {
		c.measureForClaims(p)
	}
}

// measureForClaims records the values on which the claims of table I are judged.
// The comparison must be of failures in a transit domain.
func (c comparison) measureForClaims(p *study.Page) {
	neighbor, border := c.rows[repair.Neighbor], c.rows[repair.Border]
	flows := len(slices.CompactFunc(slices.Clone(neighbor), row.sameFlow))
	p.Measure("transit_flows", study.Estimate{Value: float64(flows)}, "")
	p.Condition("few_transit_flows", flows == 0 || bool(c.Sampled) && flows < study.FewestForVerdict)
	for _, of := range measures {
		for _, pair := range [][2]repair.Method{{repair.Border, repair.Neighbor}, {repair.Domain, repair.Border}, {repair.Neighbor, repair.Border}} {
			a, b := c.rows[pair[0]], c.rows[pair[1]]
			difference := meanByFlow(c.Sampled, a, func(i int) float64 { return of.value(a[i]) - of.value(b[i]) })
			p.Measure(fmt.Sprintf("%s_%s_minus_%s", of.name, pair[0], pair[1]), difference, of.unit)
		}
	}
	measureExamples(p, "neighbor_loops", c.mean(newLoops, repair.Neighbor))
	domain := c.rows[repair.Domain]
	measureExamples(p, "border_beats_domain", meanByFlow(c.Sampled, border, func(i int) float64 { return oneIf(delay(border[i]) < delay(domain[i])) }))
	measureExamples(p, "domain_beats_border", meanByFlow(c.Sampled, border, func(i int) float64 { return oneIf(delay(domain[i]) < delay(border[i])) }))
	faster := shareByFlow(c.Sampled, neighbor, func(i int) float64 { return oneIf(delay(neighbor[i]) < delay(border[i])) })
	p.Estimate(faster, study.Finding{
		Name: "transit_neighbor_faster", Label: "Failures in a transit domain after which neighbour repair has less delay than border repair", Unit: study.Share,
	})
}

// presentDistance measures how the time to repair an inter-domain link depends on its
// distance from the source. For each flow, it compares the first and the last such link
// that domain-level repair repairs.
func presentDistance(p *study.Page, s stats.Sampled, rows []row) {
	links := stats.Where(rows, func(r row) bool { return r.Failure == interLink && r.Repaired })
	var later []float64
	for first, i := 0, 1; i <= len(links); i++ {
		if i < len(links) && links[i].sameFlow(links[first]) {
			continue
		}
		if i-1 > first {
			later = append(later, *links[i-1].ReconvergenceMS-*links[first].ReconvergenceMS)
		}
		first = i
	}
	p.Estimate(s.Mean(later), study.Finding{
		Name: "far_link_reconvergence", Label: "Mean extra time to reconverge when a flow's last inter-domain link fails instead of its first", Unit: "ms",
	})
}

// measureExamples records the evidence for a claim that something can happen, given
// the share of cases in which it did. The condition no_NAME says that there is no
// example. The value NAME_seen is the share without its confidence interval, because
// an example proves the claim even if the interval reaches down to zero.
func measureExamples(p *study.Page, name string, share study.Estimate) {
	share.Low, share.High = share.Value, share.Value
	p.Condition("no_"+name, share.Value == 0)
	p.Measure(name+"_seen", share, "")
}

func (c comparison) draw(p *study.Page, stretchByPlace [][]study.Estimate) {
	var lost, stretches, places []figure.Series
	for _, m := range methods {
		lost = append(lost, figure.Distribution(labels[m], stats.Column(c.rows[m], packetsLost)))
		stretches = append(stretches, figure.Distribution(labels[m], stats.Column(c.rows[m], stretch)))
		places = append(places, stats.Bars(labels[m], stretchByPlace[m]...))
	}
	source := func(columns ...string) study.Source {
		return table.Source(columns...).SampledIf(bool(c.Sampled), countFlows(c.rows[0]), "flows")
	}
	const counted = " Only the intra-domain link failures that all three methods repair are counted."
	p.Draw(figure.Figure{
		Name: "repair_lost", Title: "Packets lost to a link failure",
		Reading: "Each curve gives the fraction of failures that lose at most this many packets. The numbers of packets depend on the assumed timers." + counted,
		X:       figure.Axis{Label: "Packets lost"}, Y: figure.Axis{Label: "Fraction of failures"}, Series: lost,
	}, source("packets_lost"))
	p.Draw(figure.Figure{
		Name: "repair_stretch", Title: "Cost of the repaired path",
		Reading: "Each curve gives the fraction of failures after which the path costs at most this many times as much as before. " +
			"The cost can fall, because source routes are chosen without regard to the cost inside the first and last AS." + counted,
		X: figure.Axis{Label: "Cost after / cost before"}, Y: figure.Axis{Label: "Fraction of failures"}, Series: stretches,
	}, source("cost", "base_cost"))
	p.Draw(figure.Figure{
		Name: "repair_places", Title: "Cost of the repaired path, by the place of the failure", Kind: figure.Bars,
		Reading: "Each bar is the mean ratio of the path's cost after and before a link fails in the flow's source, transit or destination domain. " +
			"The paper considers only a transit domain." + counted,
		Categories: []string{"Source domain", "Transit domain", "Destination domain"}, Y: figure.Axis{Label: "Cost after / cost before"}, Series: places,
	}, source("cost", "base_cost"))
}
