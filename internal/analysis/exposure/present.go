package exposure

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/internal/analysis/observed"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

func present(p *study.Page) {
	totals := TotalsTable.Rows(p)
	if len(totals) == 0 {
		return
	}
	rows, links, ases, d := Table.Rows(p), LinkTable.Rows(p), ASTable.Rows(p), topo.About(p)
	topo.NoteChosenASes(p, len(rows))
	findShares(p, totals[0], links)
	findWorst(p, d, totals[0], links, ases)
	findNamed(p, d, int(totals[0].Named))
	noteModel(p, totals[0])
	if topo.WholeGraph(p).Fragment { // the topology has warned of it
		for i := range p.Findings {
			p.Findings[i].Headline = false
			p.Findings[i].Label += " (in a fragment of the Internet)"
		}
	}
	drawExposure(p, rows)
	drawImpact(p, links)
}

// noteModel says which routes carry the load, and warns if they rest on little evidence.
func noteModel(p *study.Page, t TotalsRow) {
	p.Find(study.Finding{Name: "model", Label: "Routes that carry the load", Text: modelText(t)})
	switch {
	case !t.hasEvidence() && observed.Section.Of(p.Settings).Model == observed.Textbook:
		p.Warn("%s Set routing.model to auto, with a table dump among the inputs, to follow the real routes.", textbookCaveat)
	case !t.hasEvidence():
		p.Warn("%s To follow the real routes, add a table dump of RouteViews or RIPE RIS of the same date to the inputs. "+
			"CAIDA's ppdc-ases file helps a little.", textbookCaveat)
	case t.Evidence == fromCones:
		p.Warn("Load, hegemony and country transit are calibrated on customer cones alone, which predict under half of the real paths exactly. " +
			"Add a table dump of RouteViews or RIPE RIS to follow the real routes.")
	}
}

const textbookCaveat = "Load, hegemony and country transit follow the textbook routing policy, without evidence of real routes. " +
	"Do not quote their rankings: one partial-transit or mislabelled link can attract the routes of the whole Internet."

func modelText(t TotalsRow) string {
	switch {
	case !t.hasEvidence():
		return "the textbook policy"
	case t.Evidence == fromCones:
		return "predicted from customer cones"
	default:
		return "calibrated on the routes observed to " + words.Percent(t.ObservedShare) + " of the destinations, by weight"
	}
}

// weightNames holds what the weighted shares count, for each way of weighting destinations.
var weightNames = map[string]string{byAddresses: "Addresses", byUsers: "Users", byTable: "Your table's weight"}

func findShares(p *study.Page, t TotalsRow, links []LinkRow) {
	find := func(name, label string, value float64, headline bool) {
		p.Find(study.Finding{Name: name, Label: label, Value: value, Unit: study.Share, Headline: headline})
	}
	ofASes := func(count int32) float64 { return float64(count) / float64(t.ASes) }
	surviving := func(fragile int64) float64 { return float64(t.RoutedPairs-fragile) / float64(t.RoutedPairs) }
	if t.hasOrganisations() {
		find("org_behind_one_link", "ASes whose chains to tier 1 all share one link between two organisations", float64(*t.OrgBehindOneLink)/float64(t.ASes), true)
	}
	find("behind_one_link", "ASes whose chains of providers to tier 1 all share one link", ofASes(t.BehindOneLink), true)
	findDeclared(p)
	find("behind_one_as", "ASes whose chains of providers to tier 1 all share one other AS", ofASes(t.BehindOneAS), false)
	find("without_chain", "ASes without a chain of providers to tier 1", ofASes(t.WithoutChain), false)
	if weight, weighted := weightNames[t.Destinations]; weighted {
		find("weight_org_behind_one_link", weight+" in ASes that depend on one link between two organisations to reach tier 1", stats.OrNaN(t.OrgSingleLinkShare), false)
		find("weight_behind_one_link", weight+" in ASes that depend on one link to reach tier 1", t.SingleLinkShare, false)
		find("weight_behind_one_as", weight+" in ASes that depend on one other AS to reach tier 1", t.SingleASShare, false)
	}
	find("survive_any_link", "Connected AS pairs that survive every single link failure", surviving(t.LinkFragilePairs), false)
	find("survive_any_as", "Connected AS pairs that survive every single failure of a third AS", surviving(t.ASFragilePairs), false)
	find("survive_any_failure", "Connected AS pairs that survive every single failure of a link or a third AS", surviving(t.FragilePairs), true)
	find("links_disconnecting", "Links whose failure disconnects at least one pair of ASes",
		stats.Share(links, func(l LinkRow) bool { return l.DisconnectedPairs > 0 }), false)
}

// findDeclared reports how many of the ASes behind one link declare a second provider in their ASPA.
func findDeclared(p *study.Page) {
	aspas := topo.ASPAs(p)
	if aspas.OneLink == 0 {
		return
	}
	p.Find(study.Finding{Name: "aspa_behind_one_link", Label: "ASes behind one link that have signed an ASPA", Value: float64(aspas.OneLink), Headline: true})
	p.Find(study.Finding{
		Name: "aspa_second_provider", Label: "ASes behind one link whose ASPA lists a second provider (which may be idle)", Value: float64(aspas.OneLinkDeclaring), Headline: true,
	})
}

// top formats the three rows with the highest positive values as a list.
func top[R any](rows []R, value func(R) float64, name func(R) string, format func(float64) string) string {
	var items []string
	for _, row := range stats.Top(rows, 3, value) {
		items = append(items, name(row)+": "+format(value(row)))
	}
	return cmp.Or(strings.Join(items, "; "), "none") // semicolons, because names and numbers contain commas
}

func (l LinkRow) pairsCut() float64 { return float64(l.DisconnectedPairs) }

func linkName(d *about.Directory, a, b topology.ASN) string {
	return d.AS(a).Label() + " – " + d.AS(b).Label()
}

func findWorst(p *study.Page, d *about.Directory, t TotalsRow, links []LinkRow, ases []ASRow) {
	link := func(l LinkRow) string { return linkName(d, l.A, l.B) }
	as := func(r ASRow) string { return d.AS(r.ASN).Label() }
	ofPairs := func(load float64) string { return words.Percent(load / float64(t.RoutedPairs)) }
	if t.hasOrganisations() {
		p.Find(study.Finding{
			Name: "org_critical_links", Label: "Links between organisations whose failure disconnects the most AS pairs", Headline: true,
			Text: top(stats.Where(links, LinkRow.isExternal), LinkRow.pairsCut, link, words.Number),
		})
	}
	p.Find(study.Finding{
		Name: "critical_links", Label: "Links whose failure disconnects the most AS pairs", Headline: !t.hasOrganisations(),
		Text: top(links, LinkRow.pairsCut, link, words.Number),
	})
	p.Find(study.Finding{
		Name: "critical_ases", Label: "ASes whose failure disconnects the most AS pairs", Headline: true,
		Text: top(ases, func(r ASRow) float64 { return float64(r.DisconnectedPairs) }, as, words.Number),
	})
	p.Find(study.Finding{
		Name: "busiest_links", Label: "Links with the most load, as a share of all routes (unweighted: every AS pair counts the same)", Headline: t.hasEvidence(),
		Text: top(links, func(l LinkRow) float64 { return l.Load }, link, ofPairs),
	})
	p.Find(study.Finding{
		Name: "busiest_ases", Label: "ASes with the most load, as a share of all routes (unweighted: every AS pair counts the same)", Headline: t.hasEvidence(),
		Text: top(ases, func(r ASRow) float64 { return r.Load }, as, ofPairs),
	})
	if t.Sources != byEqual || t.Destinations != byEqual {
		p.Find(study.Finding{
			Name:  "hegemony",
			Label: fmt.Sprintf("ASes with the highest hegemony in the model (source weights: %s; destination weights: %s)", t.Sources, t.Destinations),
			Text:  top(ases, func(r ASRow) float64 { return r.Hegemony }, as, words.Percent),
		})
	}
}

func drawExposure(p *study.Page, rows []Row) {
	curve := func(name string, value func(Row) float64) figure.Series {
		return figure.Distribution(name, stats.Column(rows, value))
	}
	source := func(columns ...string) study.Source {
		return Table.Source(columns...).SampledIf(bool(topo.SampledASes(p, len(rows))), len(rows), "ASes")
	}
	ofASes := figure.Axis{Label: "Fraction of ASes"}
	p.Draw(figure.Figure{
		Name: "exposure_fragile", Title: "Destinations that a single failure can disconnect",
		Reading: "A destination of an AS is fragile if at least one single failure disconnects the two. " +
			"Each curve shows the fraction of ASes whose share of fragile destinations is at most the value on the x axis, so a higher curve is better. " +
			"A destination's own single points of failure count too, so even a well-connected AS can have many fragile destinations.",
		X: figure.Axis{Label: "Share of reachable destinations that are fragile"}, Y: ofASes,
		Series: []figure.Series{
			curve("a link fails", func(r Row) float64 { return float64(r.LinkFragile) / float64(r.Reachable) }),
			curve("another AS fails", func(r Row) float64 { return float64(r.ASFragile) / float64(r.Reachable) }),
		},
	}, source("link_fragile", "as_fragile", "reachable"))
	p.Draw(figure.Figure{
		Name: "exposure_worst_loss", Title: "The worst single failure of each AS",
		Reading: "Each curve shows the fraction of ASes that lose at most the number of destinations on the x axis " +
			"in their own worst single failure, so a higher curve is better.",
		X: figure.Axis{Label: "Destinations lost in the worst failure", Log: true}, Y: ofASes,
		Series: []figure.Series{
			curve("a link fails", func(r Row) float64 { return float64(r.WorstLinkLoss) }),
			curve("another AS fails", func(r Row) float64 { return float64(r.WorstASLoss) }),
		},
	}, source("worst_link_loss", "worst_as_loss"))
	p.Draw(figure.Figure{
		Name: "exposure_uplink_cut", Title: "Link-disjoint chains to tier 1",
		Reading: "A chain is a path from an AS up to tier 1 through providers and siblings. The curve shows the fraction of ASes outside tier 1 " +
			"that have at most the number of link-disjoint chains on the x axis, so a lower curve is better.",
		X: figure.Axis{Label: "Link-disjoint chains of providers to tier 1", Log: true}, Y: ofASes,
		Series: []figure.Series{curve("ASes outside tier 1", func(r Row) float64 { return stats.OrNaN(r.UplinkCut) })},
	}, source("uplink_cut"))
}

func drawImpact(p *study.Page, links []LinkRow) {
	byKind := func(value func(LinkRow) float64) []figure.Series {
		var curves []figure.Series
		for kind := range topology.Backup + 1 {
			var values []float64
			for _, l := range links {
				if l.Relationship == kind.String() {
					values = append(values, value(l))
				}
			}
			if len(values) > 0 {
				curves = append(curves, figure.Distribution(kind.String(), values))
			}
		}
		return curves
	}
	ofLinks := figure.Axis{Label: "Fraction of links"}
	p.Draw(figure.Figure{
		Name: "link_impact_load", Title: "Load by kind of link",
		Reading: "Each curve shows the fraction of the links of one kind whose load is at most the value on the x axis. " +
			"Every AS sends one unit to every AS that it has a route to, so the load counts routes, not bytes.",
		X: figure.Axis{Label: "Load (AS pairs routed over the link)", Log: true}, Y: ofLinks,
		Series: byKind(func(l LinkRow) float64 { return l.Load }),
	}, LinkTable.Source("load"))
	p.Draw(figure.Figure{
		Name: "link_impact_disconnected", Title: "Disconnected pairs by kind of link",
		Reading: "Each curve shows the fraction of the links of one kind whose failure disconnects at most the number of ordered AS pairs on the x axis. " +
			"Even a redundant link can disconnect a few pairs, if it is the only way to an AS that has no chain of providers to tier 1.",
		X: figure.Axis{Label: "AS pairs disconnected", Log: true}, Y: ofLinks,
		Series: byKind(LinkRow.pairsCut),
	}, LinkTable.Source("disconnected_pairs"))
}
