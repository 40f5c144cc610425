package healing

import (
	"fmt"

	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/failures/heal"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// splits holds the table's rows, grouped by [heal.Scheme]. Each group lists the same
// ASes in the same order.
type splits struct {
	stats.Sampled
	rows [heal.Tunnel + 1][]row
}

func healed(r row) bool       { return r.Healed }
func delivered(r row) float64 { return stats.OrNaN(r.DeliveredShare) }
func stretch(r row) float64   { return stats.OrNaN(r.Stretch) }
func transit(r row) float64   { return stats.OrNaN(r.TransitShare) }
func updated(r row) float64   { return float64(r.UpdatedASes) }
func routes(r row) float64    { return float64(r.ExtraRoutes) }

func (r row) sides() int32 {
	if r.Sides == nil {
		return 2
	}
	return *r.Sides
}

func (r row) hasProviderOnEachSide() bool { return r.SidesWithProvider == r.sides() }

func present(p *study.Page) {
	rows := table.Rows(p)
	if len(rows) == 0 {
		return
	}
	var s splits
	for scheme := range heal.Tunnel + 1 {
		s.rows[scheme] = stats.Where(rows, func(r row) bool { return r.Scheme == scheme.String() })
	}
	s.Sampled = stats.Sampled(Section.Of(p.Settings).ASes.Sampled(len(s.rows[heal.Tags])))
	s.findHealed(p)
	s.findHealable(p)
	s.findByScheme(p)
	s.findTables(p)
	looped := study.Estimate{Value: stats.Sum(stats.Column(rows, func(r row) float64 { return float64(r.Looped) }))}
	if s.Sampled {
		looped.Low, looped.High, looped.Sample = looped.Value, looped.Value, len(s.rows[heal.Tags])
	}
	p.Estimate(looped, study.Finding{Name: "looped", Label: "Flows that enter a forwarding loop, in all the splits tried"})
	s.draw(p)
	presentRecovery(p, s.Sampled)
}

func (s splits) findHealed(p *study.Page) {
	tags, tunnel := s.rows[heal.Tags], s.rows[heal.Tunnel]
	p.Find(study.Finding{Name: "splits", Label: fmt.Sprintf("ASes split into %d sides", tags[0].sides()), Value: float64(len(tags))})
	p.Estimate(stats.ShareOf(s.Sampled, tags, healed), study.Finding{
		Name: "healed_tags", Label: "Split ASes that tags heal", Unit: study.Share, Headline: true,
	})
	p.Estimate(stats.ShareOf(s.Sampled, tunnel, healed), study.Finding{
		Name: "healed_tunnel", Label: "Split ASes that a tunnel heals", Unit: study.Share,
	})
	p.Estimate(stats.ShareOf(s.Sampled, tags, row.hasProviderOnEachSide),
		study.Finding{Name: "both_provided", Label: "Splits that leave a provider on each side", Unit: study.Share})
	p.Estimate(stats.ShareOf(s.Sampled, stats.Where(tags, row.hasProviderOnEachSide), healed),
		study.Finding{Name: "healed_provided", Label: "Splits that tags heal, among those with a provider on each side", Unit: study.Share})
	p.Estimate(stats.ShareOf(s.Sampled, stats.Where(tags, func(r row) bool { return !r.hasProviderOnEachSide() }), healed),
		study.Finding{Name: "healed_unprovided", Label: "Splits that tags heal, among those in which a side has no provider", Unit: study.Share})
	p.Estimate(s.Mean(stats.Column(stats.Where(tunnel, healed), stretch)), study.Finding{
		Name: "stretch_tunnel", Label: "Mean path length under tunnels relative to tags, for splits that tunnels heal", Headline: true,
	})
}

func (s splits) findByScheme(p *study.Page) {
	for _, measure := range []struct {
		name, label, unit string
		value             func(row) float64
	}{
		{"delivered_", "Traffic delivered to a split AS under %s", study.Share, delivered},
		{"transit_", "Transit traffic of a split AS that is still delivered under %s", study.Share, transit},
		{"updated_", "Mean number of ASes that receive an update about a split AS's prefixes under %s", "", updated},
		{"extra_routes_", "Mean number of routes added to all tables together under %s, if the AS has one prefix, and one border router per side", "", routes},
	} {
		for scheme, rows := range s.rows {
			name := heal.Scheme(scheme).String()
			p.Estimate(s.Mean(stats.Column(rows, measure.value)),
				study.Finding{Name: measure.name + name, Label: fmt.Sprintf(measure.label, name), Unit: measure.unit})
		}
	}
}

func (s splits) draw(p *study.Page) {
	fraction := figure.Axis{Label: "Fraction of splits"}
	p.Draw(figure.Figure{
		Name: "healing_delivered", Title: "Traffic delivered to a split AS",
		Reading: "Each curve gives the fraction of splits in which at most this share of the traffic to the split AS is delivered. " +
			"The curve of a scheme that loses no traffic stays at 0 until the share is 1. Under plain BGP, every sender reaches only one side.",
		X: figure.Axis{Label: "Share of outside traffic delivered"}, Y: fraction, Series: s.distributions(delivered),
	}, table.Source("delivered_share").SampledIf(bool(s.Sampled), len(s.rows[heal.Tags]), "split ASes"))
	p.Draw(figure.Figure{
		Name: "healing_stretch", Title: "Path length to a split AS",
		Reading: "Each curve gives the fraction of splits with at most this stretch. " +
			"A stretch of 2 means that the traffic that a scheme delivers crosses twice as many links as it would under tags.",
		X: figure.Axis{Label: "Path length relative to tags (stretch)"}, Y: fraction, Series: s.distributions(stretch),
	}, table.Source("stretch").SampledIf(bool(s.Sampled), len(s.rows[heal.Tags]), "split ASes"))
	p.Draw(figure.Figure{
		Name: "healing_transit", Title: "Transit traffic of a split AS",
		Reading: "Transit traffic is the flows that crossed the AS toward its customer cone before the split. " +
			"Each curve gives the fraction of splits in which at most this share of them is still delivered. A curve further right is better.",
		X: figure.Axis{Label: "Share of transit traffic delivered"}, Y: fraction, Series: s.distributions(transit),
	}, table.Source("transit_share").SampledIf(bool(s.Sampled), len(s.rows[heal.Tags]), "split ASes"))
	p.Draw(figure.Figure{
		Name: "healing_cost", Title: "What a split costs other ASes", Kind: figure.Bars,
		Reading: "Each bar is a mean over the splits, assuming that the AS has one prefix, and one border router per side. " +
			"Tags add their routes only during a split, whereas the routes to the loopbacks of tunnels are present all the time.",
		Y: figure.Axis{Label: "Mean ASes or routes per split"}, Categories: []string{"ASes updated", "Extra routes in all tables"},
		Series: s.costs(),
	}, table.Source("updated_ases", "extra_routes").SampledIf(bool(s.Sampled), len(s.rows[heal.Tags]), "split ASes"))
}

func (s splits) distributions(value func(row) float64) (series []figure.Series) {
	for scheme, rows := range s.rows {
		series = append(series, figure.Distribution(heal.Scheme(scheme).String(), stats.Column(rows, value)))
	}
	return series
}

func (s splits) costs() (series []figure.Series) {
	for scheme, rows := range s.rows {
		series = append(series, stats.Bars(heal.Scheme(scheme).String(), s.Mean(stats.Column(rows, updated)), s.Mean(stats.Column(rows, routes))))
	}
	return series
}
