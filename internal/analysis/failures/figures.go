package failures

import (
	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

func (all outcomes) curve(name string, m measure) figure.Series {
	return figure.Distribution(name, all.values(m))
}

func draw(p *study.Page, links, ases outcomes) {
	ofLinks := func(columns ...string) []study.Source {
		return []study.Source{linkTable.Source(columns...).SampledIf(bool(links.sampled), len(links.each()), "link failures")}
	}
	ofASes := func(columns ...string) []study.Source {
		return []study.Source{asTable.Source(columns...).SampledIf(bool(ases.sampled), len(ases.each()), "AS failures")}
	}
	cdf := func(name, title string, sources []study.Source, reading, x string, series ...figure.Series) {
		p.Draw(figure.Figure{
			Name: name, Title: title, Reading: reading,
			X: figure.Axis{Label: x, Log: true}, Y: figure.Axis{Label: "Fraction of failures"},
			Series: stats.Where(series, func(s figure.Series) bool { return len(s.Points) > 0 }),
		}, sources...)
	}
	bgp, dtia, regional := warnedUnder(schemeBGP), warnedUnder(schemeDTIA), warnedUnder(schemeRegions)
	byLinks := func(keep func(outcome) bool) []figure.Series {
		return []figure.Series{
			links.curve("BGP", bgp.where(keep)),
			links.curve("DTIA", dtia.where(keep)),
			links.curve("inside a region", regional.where(keep).where(isInside)),
			links.curve("border links", regional.where(keep).where(isBorder)),
		}
	}
	cdf("link_failures", "ASes warned when a link fails", ofLinks("warned"),
		"Each curve shows the fraction of link failures that warn at most the given number of ASes, so a higher curve is better. An AS is warned if it receives a routing message. The curves for links inside a region and for border links are for DTIA with regions, and do not count ASes that receive only a destination list. Compare figure 5.8 of the DTIA thesis.",
		"ASes warned", byLinks(func(outcome) bool { return true })...)
	cdf("link_failures_p2c", "ASes warned when a provider link fails", ofLinks("warned"),
		"Each curve shows the fraction of provider-to-customer link failures that warn at most the given number of ASes, so a higher curve is better. An AS is warned if it receives a routing message. The curves for links inside a region and for border links are for DTIA with regions.",
		"ASes warned", byLinks(func(o outcome) bool { return o.p2c })...)
	if len(links.values(warnedNoMesh))+len(links.values(withdrawn)) > 0 {
		cdf("link_failures_no_mesh", "ASes warned when a link fails, without the tier-1 mesh", ofLinks("warned", "withdrawn", "withdrawn_transient", "warned_no_mesh"),
			"Each curve shows the fraction of link failures that warn at most the given number of ASes, so a higher curve is better. As in figure 7 of the DTIA thesis's appendix, tier-1 ASes are ordinary peers. That figure counts only withdrawals for BGP. The curve for withdrawals counts those that remain after routing has converged. Transient ones are simulated only in graphs of up to 100 ASes.",
			"ASes warned", links.curve("BGP, any update", bgp), links.curve("BGP, withdrawals", withdrawn),
			links.curve("BGP, with transient withdrawals", withdrawnTransient), links.curve("DTIA", warnedNoMesh))
	}
	if len(links.values(blackHoled)) > 0 {
		cdf("link_failures_silence", "Packet loss and notifications under DTIA when a link fails", ofLinks("warned", "warned_complete", "black_holed", "black_holed_mesh_for_peers"),
			"Each curve shows the fraction of link failures that affect at most the given number of ASes under DTIA. A warned AS receives a control packet. A black-holed AS can lose packets although it has a valid path. The complete rule prevents black holes by warning more ASes. With mesh for peers, tier-1 ASes forward their peers' packets to each other, which the DTIA thesis forbids in tables 3.1 and 3.2 but allows in table 3.3. Failures over failures.audit_limit are excluded.",
			"ASes affected by the failure", links.curve("warned", dtia.where(func(o outcome) bool { return o.BlackHoled != nil })), links.curve("warned by the complete rule", warnedComplete),
			links.curve("black-holed", blackHoled), links.curve("black-holed, mesh for peers", blackHoledMesh))
	}
	cdf("as_failures", "ASes warned when an AS fails", ofASes("warned", "warned_or_listed"),
		"Each curve shows the fraction of AS failures that warn at most the given number of ASes, so a higher curve is better. An AS is warned if it receives a routing message. The curve with lists is for DTIA with regions, and also counts ASes that receive only a destination list. Compare figure 5.9 of the DTIA thesis, which does not show BGP.",
		"ASes warned", ases.curve("BGP", bgp), ases.curve("DTIA", dtia), ases.curve("DTIA with regions", regional), ases.curve("with lists", warnedOrListed))

	pairs := func(o outcome) float64 { return float64(o.DisconnectedPairs) }
	cdf("failures_disconnected", "AS pairs disconnected by a failure", append(ofLinks("disconnected_pairs"), ofASes("disconnected_pairs")...),
		"Each curve shows the fraction of failures after which at most the given number of ordered AS pairs have lost every valley-free path. Pairs that contain a failed AS are counted.",
		"Pairs disconnected",
		figure.Distribution("links", stats.Column(links.each(), pairs)),
		figure.Distribution("ASes", stats.Column(ases.each(), pairs)))
}
