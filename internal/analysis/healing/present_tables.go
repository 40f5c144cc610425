package healing

import (
	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/failures/heal"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// A growth holds the number of prefixes that each scheme adds to every routing table
// for one split AS. Tunnels need one loopback per border router. If the AS has no
// router map, we assume that it has between one border router per side
// (fewestLoopbacks) and one per link (mostLoopbacks).
type growth struct{ tags, fewestLoopbacks, mostLoopbacks float64 }

// growths returns the growth of each split AS whose real prefixes are known.
func (s splits) growths() (known []growth) {
	for i, tags := range s.rows[heal.Tags] {
		if tags.RealExtraPrefixes == nil {
			continue
		}
		g := growth{float64(*tags.RealExtraPrefixes), float64(tags.sides()), stats.OrNaN(tags.Links)}
		if loopbacks := s.rows[heal.Tunnel][i].RealExtraPrefixes; loopbacks != nil {
			g.fewestLoopbacks, g.mostLoopbacks = float64(*loopbacks), float64(*loopbacks)
		}
		known = append(known, g)
	}
	return known
}

// findTables measures how much tags and tunnels enlarge routing tables.
func (s splits) findTables(p *study.Page) {
	mapped := stats.Column(s.rows[heal.Tunnel], func(r row) float64 { return stats.OrNaN(r.BorderRouters) })
	p.Estimate(s.Mean(mapped), study.Finding{Name: "border_routers", Label: "Mean number of border routers of a split AS that has a router map"})

	known := s.growths()
	if len(known) == 0 {
		p.Find(study.Finding{Name: "real_prefixes", Label: "Prefixes that the split ASes originate", Text: "unknown"})
		return
	}
	tags := stats.Column(known, func(g growth) float64 { return g.tags })
	fewest := stats.Column(known, func(g growth) float64 { return g.fewestLoopbacks })
	most := stats.Column(known, func(g growth) float64 { return g.mostLoopbacks })
	// The claim is judged only if both assumptions about border routers point the same
	// way, and then under the assumption whose ratio is closer to 1.
	withFewest, withMost := s.Ratio(tags, fewest), s.Ratio(tags, most)
	p.Condition("depends_on_border_routers", withMost.Value <= 1 && withFewest.Value > 1)
	closer := withFewest
	if withMost.Value > 1 {
		closer = withMost
	}
	p.Measure("tag_prefixes_per_loopback", closer, "")
	p.Estimate(s.Mean(tags), study.Finding{Name: "real_extra_prefixes_tags", Label: "Mean number of prefixes that tags add to an AS's real prefixes during a split"})
	p.Estimate(s.Mean(fewest), study.Finding{Name: "fewest_loopbacks", Label: "Mean number of tunnel loopbacks per AS, assuming one per side if the AS has no router map"})
	p.Estimate(s.Mean(most), study.Finding{Name: "most_loopbacks", Label: "Mean number of tunnel loopbacks per AS, assuming one per link if the AS has no router map"})
	p.Estimate(stats.ShareOf(s.Sampled, known, func(g growth) bool { return g.fewestLoopbacks < g.tags }),
		study.Finding{Name: "tunnel_smaller_fewest", Label: "ASes for which tunnels add fewer prefixes than tags, assuming one loopback per side if the AS has no router map", Unit: study.Share})
	p.Estimate(stats.ShareOf(s.Sampled, known, func(g growth) bool { return g.mostLoopbacks < g.tags }),
		study.Finding{Name: "tunnel_smaller_most", Label: "ASes for which tunnels add fewer prefixes than tags, assuming one loopback per link if the AS has no router map", Unit: study.Share})
	p.Draw(figure.Figure{
		Name: "healing_prefixes", Title: "Prefixes that healing adds for a real AS",
		Reading: "Each curve gives the fraction of splits that add at most this many prefixes. During a split, tags divide each real prefix into one prefix per side. " +
			"Tunnels need one loopback per border router, all the time. For an AS without a router map, the two tunnel curves assume one border router per side and one per link.",
		X: figure.Axis{Label: "Extra prefixes", Log: true}, Y: figure.Axis{Label: "Fraction of splits"},
		Series: []figure.Series{
			figure.Distribution("tags", tags), figure.Distribution("tunnel, one per side", fewest), figure.Distribution("tunnel, one per link", most),
		},
	}, table.Source("real_extra_prefixes", "sides", "links").SampledIf(bool(s.Sampled), len(known), "split ASes"))
}
