package exposure

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/valleyfree-project/valleyfree/export/report"
	"github.com/valleyfree-project/valleyfree/failures/exposure"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// These choose among the opening sentences, none of which applies to a fragment of the Internet.
func withOrganisations(p *study.Page) bool {
	return topo.IsWhole(p) && topo.Found("org_behind_one_link")(p)
}
func withoutOrganisations(p *study.Page) bool { return topo.IsWhole(p) && !withOrganisations(p) }
func withASPAs(p *study.Page) bool            { return topo.IsWhole(p) && topo.Found("aspa_behind_one_link")(p) }

var overview = study.Overview{
	Opening: []study.Sentence{
		{
			Topic: study.Weaknesses, When: withOrganisations,
			Template: "{org_behind_one_link} of ASes depend on a single link between two organisations to reach tier 1, the core of the Internet. " +
				"The share that depends on a single other AS is {behind_one_as}.",
		},
		{
			Topic: study.Weaknesses, When: withoutOrganisations,
			Template: "{behind_one_link} of ASes depend on a single link to reach tier 1, the core of the Internet. " +
				"The share that depends on a single other AS is {behind_one_as}.",
		},
		{
			Topic: study.Weaknesses, When: withASPAs,
			Template: "Of the ASes that depend on a single link, {aspa_behind_one_link} have signed a list of their providers (an ASPA), and {aspa_second_provider} of those list a second one. " +
				"That provider may be an idle backup, IPv6-only or a route server.",
		},
		{
			Topic: study.Weaknesses, When: withoutOrganisations,
			Template: "The most critical AS is {worst_as}. The most critical link is {worst_link}.",
		},
		{
			Topic: study.Weaknesses, When: withOrganisations,
			Template: "The most critical AS is {worst_as}. The most critical link between two organisations is {worst_link}.",
		},
		{
			Topic: study.Details, When: topo.IsWhole,
			Template: "Of the AS pairs that have a route, {survive_any_failure} stay connected whichever one link or one other AS fails.",
		},
	},
	Rankings:   overviewRankings,
	Profile:    overviewProfile,
	Countries:  countryProfiles,
	Resilience: resilience,
	Populations: []study.Population{
		study.SelectedBy("ases", "exposure_.*"),
		study.FilteredBy("weights.sources", "hegemony"),
		study.FilteredBy("weights.destinations", "hegemony|weight_.*"),
		// Named failures are numbered, so the same finding can be about different failures.
		study.FilteredBy("failures.sets", "named_.*"),
		study.SelectedBy("failures.links", "named_.*"),
		study.SelectedBy("failures.ases", "named_.*"),
		// Links are numbered in the order of the table links, which changes if one is relabelled.
		study.NumberedBy("failures.links", "named_.*", linkInLabel),
	},
}

// An effect says what an AS's worst failure does to it.
type effect int

const (
	cutsOff     effect = iota // the AS loses its chains to tier 1
	remote                    // the AS keeps a chain, and loses only some destinations
	unspecified               // the AS has no chain to lose, so the failure may be near or far
)

func overviewProfile(v *study.View) (study.Profile, error) {
	rows, errRows := study.ReadPerAS(v, Table, func(r *Row) topology.ASN { return r.ASN })
	impact, errImpact := study.ReadPerAS(v, ASTable, func(r *ASRow) topology.ASN { return r.ASN })
	totals, errTotals := TotalsTable.Read(v.Results)
	uplinks := exposure.NewUplinks(v.Graph)
	lost := func(lost int32, r *Row) string {
		return ": it loses " + words.Percent(float64(lost)/float64(r.Reachable)) + " of the ASes that it reaches"
	}
	// Each AS gets the one statement whose label describes what its worst failure does.
	effectOn := func(n topology.Node, isOnEveryChain bool) effect {
		switch {
		case !uplinks.HasChain(n):
			return unspecified
		case isOnEveryChain:
			return cutsOff
		}
		return remote
	}
	worstLink := func(e effect) func(topology.Node, func(topology.ASN) string) string {
		return func(n topology.Node, name func(topology.ASN) string) string {
			r := rows[n]
			if r == nil || r.WorstLinkA == nil || r.WorstLinkB == nil ||
				e != effectOn(n, slices.ContainsFunc(uplinks.Links(n), func(l topology.Link) bool { return l.A == *r.WorstLinkA && l.B == *r.WorstLinkB })) {
				return ""
			}
			return topo.LinkInProfile(v.About, *r.WorstLinkA, *r.WorstLinkB, name) + lost(r.WorstLinkLoss, r)
		}
	}
	worstAS := func(e effect) func(topology.Node, func(topology.ASN) string) string {
		return func(n topology.Node, name func(topology.ASN) string) string {
			r := rows[n]
			if r == nil || r.WorstAS == nil || e != effectOn(n, slices.Contains(v.Graph.ASNs(uplinks.ASes(n)), *r.WorstAS)) {
				return ""
			}
			return name(*r.WorstAS) + lost(r.WorstASLoss, r)
		}
	}
	hegemony := "Routes through or to it (hegemony)"
	if len(totals) > 0 && !totals[0].hasEvidence() {
		hegemony = "Routes through or to it (textbook hegemony, not to be quoted)"
	}
	return study.Profile{
		Statements: []study.Statement{
			{Label: "Worst link failure, which cuts this AS off from tier 1", Text: worstLink(cutsOff)},
			{Label: "Worst failure of another AS, which cuts this AS off from tier 1", Text: worstAS(cutsOff)},
			{Label: "Worst link failure, which affects only the destinations behind that link", Text: worstLink(remote)},
			{Label: "Worst failure of another AS, which affects only the destinations behind that AS", Text: worstAS(remote)},
			{Label: "Worst link failure", Text: worstLink(unspecified)},
			{Label: "Worst failure of another AS", Text: worstAS(unspecified)},
		},
		Measures: []study.Measure{
			{Label: "Links between organisations that must fail to cut it from tier 1", Values: rows.Values(func(r *Row) float64 { return stats.OrNaN(r.OrgUplinkCut) })},
			{Label: "Link-disjoint chains to tier 1", Values: rows.Values(func(r *Row) float64 { return stats.OrNaN(r.UplinkCut) })},
			{Label: "ASes that it reaches", Values: rows.Values(func(r *Row) float64 { return float64(r.Reachable) })},
			{Label: "Most ASes lost when one link fails", Values: rows.Values(func(r *Row) float64 { return float64(r.WorstLinkLoss) })},
			{Label: "Most ASes lost when another AS fails", Values: rows.Values(func(r *Row) float64 { return float64(r.WorstASLoss) })},
			{Label: "AS pairs cut off when it fails", Values: impact.Values(func(r *ASRow) float64 { return float64(r.DisconnectedPairs) })},
			{Label: hegemony, Share: true, Values: impact.Values(func(r *ASRow) float64 { return r.Hegemony })},
		},
	}, cmp.Or(errRows, errImpact, errTotals)
}

func resilience(v *study.View) ([]study.Measure, error) {
	rows, err := study.ReadPerAS(v, Table, func(r *Row) topology.ASN { return r.ASN })
	return []study.Measure{
		{
			Name: "worst_link_loss", Label: "share of reachable destinations lost in the worst link failure",
			Values: rows.Values(func(r *Row) float64 { return float64(r.WorstLinkLoss) / float64(r.Reachable) }),
		},
		{
			Name: "worst_as_loss", Label: "share of reachable destinations lost in the worst failure of another AS",
			Values: rows.Values(func(r *Row) float64 { return float64(r.WorstASLoss) / float64(r.Reachable) }),
		},
	}, err
}

// ranked is the number of rows in a ranked table.
const ranked = 10

func overviewRankings(v *study.View) (study.Rankings, error) {
	totals, errTotals := TotalsTable.Read(v.Results)
	links, errLinks := LinkTable.Read(v.Results)
	ases, errASes := ASTable.Read(v.Results)
	countries, errCountries := readCountries(v)
	if err := cmp.Or(errTotals, errLinks, errASes, errCountries); err != nil || len(totals) == 0 {
		return study.Rankings{}, err
	}
	criticalLinks := stats.Top(stats.Where(links, LinkRow.isExternal), ranked, LinkRow.pairsCut)
	criticalInternal := stats.Top(stats.Where(links, LinkRow.isInternal), ranked, LinkRow.pairsCut)
	criticalASes := stats.Top(ases, ranked, func(a ASRow) float64 { return float64(a.DisconnectedPairs) })
	busiestLinks := stats.Top(links, ranked, func(l LinkRow) float64 { return l.LoadShare })
	busiestASes := stats.Top(ases, ranked, func(a ASRow) float64 { return a.LoadShare })

	leaders, criticalTitle := make(map[string]string), "Links whose failure cuts off the most AS pairs"
	criticalNote := "One link in the graph may stand for many circuits."
	if totals[0].hasOrganisations() {
		criticalTitle = "Links between organisations whose failure cuts off the most AS pairs"
		criticalNote += " Two organisations may have the same owner."
	}
	if len(criticalLinks) > 0 && len(criticalASes) > 0 {
		const leader = "%s, whose failure disconnects %s of the AS pairs that have a route"
		ofPairs := func(pairs int64) string { return finePercent(float64(pairs) / float64(totals[0].RoutedPairs)) }
		link, as := criticalLinks[0], criticalASes[0]
		leaders["worst_link"] = fmt.Sprintf(leader, v.Label(link.A)+" – "+v.Label(link.B), ofPairs(link.DisconnectedPairs))
		leaders["worst_as"] = fmt.Sprintf(leader, v.Label(as.ASN), ofPairs(as.DisconnectedPairs))
	}
	weights := fmt.Sprintf(" Percentages are weighted shares of all AS pairs that have a route (weights of sources: %s; of destinations: %s).",
		totals[0].Sources, totals[0].Destinations)
	load := "Load counts routes, not bytes. They are " + modelText(totals[0]) + "."
	if !totals[0].hasEvidence() {
		load = textbookCaveat
	}
	tables := []report.Table{rankLinks(v, criticalLinks, criticalTitle, criticalNote+weights)}
	if len(criticalInternal) > 0 {
		internal := rankLinks(v, criticalInternal, "Links inside one organisation whose failure cuts off the most AS pairs",
			"Such a link joins two ASes of one operator, which may be a single network with many internal connections."+weights)
		internal.Folded = true
		tables = append(tables, internal)
	}
	busiest := []report.Table{
		rankLinks(v, busiestLinks, "Links with the highest weighted load", load+weights),
		rankASes(v, busiestASes, "ASes with the highest weighted load", load+" Hegemony is the load plus the routes that end at the AS."+weights),
	}
	for i := range busiest {
		if !totals[0].hasEvidence() {
			busiest[i].Title, busiest[i].Folded = busiest[i].Title+" under the textbook policy (not to be quoted)", true
		}
	}
	tables = append(tables, rankASes(v, criticalASes, "ASes whose failure cuts off the most AS pairs", "The pairs that start or end at the failed AS are included."+weights))
	return study.Rankings{Leaders: leaders, Tables: slices.Concat(tables, rankCountries(v, countries), busiest)}, nil
}

var linkKinds = map[string]string{"p2c": "provider and customer", "p2p": "peers", "s2s": "siblings"}

func rankLinks(v *study.View, links []LinkRow, title, note string) report.Table {
	table := report.Table{Title: title, Note: note, Header: []string{"Link (provider first)", "Kind", "Pairs cut off", "Weighted share cut off", "Weighted load"}}
	for _, l := range links {
		kind := cmp.Or(linkKinds[l.Relationship], l.Relationship)
		if l.isInternal() {
			kind += ", one organisation"
		}
		table.Rows = append(table.Rows, []string{
			v.Label(l.A) + " – " + v.Label(l.B), kind, words.Count(l.DisconnectedPairs), finePercent(l.DisconnectedShare), finePercent(l.LoadShare),
		})
	}
	return table
}

func rankASes(v *study.View, ases []ASRow, title, note string) report.Table {
	table := report.Table{Title: title, Note: note, Header: []string{"AS", "Pairs cut off", "Weighted share cut off", "Weighted load", "Hegemony"}}
	for _, a := range ases {
		table.Rows = append(table.Rows, []string{
			v.Label(a.ASN), words.Count(a.DisconnectedPairs), finePercent(a.DisconnectedShare), finePercent(a.LoadShare), finePercent(a.Hegemony),
		})
	}
	return table
}

// finePercent keeps two significant digits of a small share, so that the rows of a
// ranking can be told apart.
func finePercent(share float64) string {
	if share <= 0 || share >= 0.01 {
		return words.Percent(share)
	}
	return fmt.Sprintf("%.*f%%", min(6, 1-int(math.Floor(math.Log10(100*share)))), 100*share)
}
