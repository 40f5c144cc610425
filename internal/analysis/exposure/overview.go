package exposure

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/valleyfree-project/valleyfree/export/report"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

const linkCaveat = "One link in the graph may stand for many circuits, and backup links that no route collector sees are missing."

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
			Template: "{org_behind_one_link} of ASes depend on a single link between two organisations to reach tier 1. " +
				"If links inside one organisation can fail too, {behind_one_link} depend on a single link, and {behind_one_as} depend on a single other AS. " + linkCaveat,
		},
		{
			Topic: study.Weaknesses, When: withoutOrganisations,
			Template: "{behind_one_link} of ASes depend on a single link to reach tier 1, and {behind_one_as} depend on a single other AS. " + linkCaveat,
		},
		{
			Topic: study.Weaknesses, When: withASPAs,
			Template: "Of the ASes that depend on a single link, {aspa_behind_one_link} have signed an ASPA, and {aspa_second_provider} of those declare a second provider in it. " +
				"That provider may be an idle backup, IPv6-only or a route server.",
		},
		{
			Topic: study.Weaknesses, When: topo.IsWhole,
			Template: "Of the AS pairs that have a route, {survive_any_failure} stay connected after every possible failure of one link or one other AS.",
		},
		{
			Topic: study.Weaknesses, When: withoutOrganisations,
			Template: "The most critical link is {worst_link}. The most critical AS is {worst_as}.",
		},
		{
			Topic: study.Weaknesses, When: withOrganisations,
			Template: "The most critical link between two organisations is {worst_link}. The most critical AS is {worst_as}.",
		},
	},
	Rankings:   overviewRankings,
	Profile:    overviewProfile,
	Resilience: resilience,
	Populations: []study.Population{
		study.SelectedBy("ases", "exposure_.*"),
		study.FilteredBy("weights.sources", "hegemony"),
		study.FilteredBy("weights.destinations", "hegemony|weight_.*"),
		// Named failures are numbered, so the same finding can be about different failures.
		study.FilteredBy("failures.sets", "named_.*"),
		study.SelectedBy("failures.links", "named_.*"),
		study.SelectedBy("failures.ases", "named_.*"),
	},
}

func overviewProfile(v *study.View) (study.Profile, error) {
	rows, errRows := study.ReadPerAS(v, Table, func(r *Row) topology.ASN { return r.ASN })
	impact, errImpact := study.ReadPerAS(v, ASTable, func(r *ASRow) topology.ASN { return r.ASN })
	loss := func(lost int32, r *Row) string {
		return ": this AS loses " + words.Percent(float64(lost)/float64(r.Reachable)) + " of the ASes that it reaches"
	}
	worstLink := func(n topology.Node, name func(topology.ASN) string) string {
		if r := rows[n]; r != nil && r.WorstLinkA != nil && r.WorstLinkB != nil {
			return topo.LinkInProfile(v.About, *r.WorstLinkA, *r.WorstLinkB, name) + loss(r.WorstLinkLoss, r)
		}
		return ""
	}
	worstAS := func(n topology.Node, name func(topology.ASN) string) string {
		if r := rows[n]; r != nil && r.WorstAS != nil {
			return name(*r.WorstAS) + loss(r.WorstASLoss, r)
		}
		return ""
	}
	return study.Profile{
		Statements: []study.Statement{
			{Label: "Worst link failure for this AS", Text: worstLink},
			{Label: "Worst failure of another AS", Text: worstAS},
		},
		Measures: []study.Measure{
			{Label: "Links between organisations that must fail to cut it from tier 1", Values: rows.Values(func(r *Row) float64 { return stats.OrNaN(r.OrgUplinkCut) })},
			{Label: "Link-disjoint chains to tier 1", Values: rows.Values(func(r *Row) float64 { return stats.OrNaN(r.UplinkCut) })},
			{Label: "ASes that it reaches", Values: rows.Values(func(r *Row) float64 { return float64(r.Reachable) })},
			{Label: "Most ASes lost when one link fails", Values: rows.Values(func(r *Row) float64 { return float64(r.WorstLinkLoss) })},
			{Label: "Most ASes lost when another AS fails", Values: rows.Values(func(r *Row) float64 { return float64(r.WorstASLoss) })},
			{Label: "AS pairs cut off when it fails", Values: impact.Values(func(r *ASRow) float64 { return float64(r.DisconnectedPairs) })},
			{Label: "Routes through or to it (hegemony)", Share: true, Values: impact.Values(func(r *ASRow) float64 { return r.Hegemony })},
		},
	}, cmp.Or(errRows, errImpact)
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

// The number of rows in a ranked table.
const (
	ranked          = 10
	rankedCountries = 20
)

func overviewRankings(v *study.View) (study.Rankings, error) {
	totals, errTotals := TotalsTable.Read(v.Results)
	links, errLinks := LinkTable.Read(v.Results)
	ases, errASes := ASTable.Read(v.Results)
	countries, errCountries := CountryTable.Read(v.Results)
	transit, errTransit := TransitTable.Read(v.Results)
	if err := cmp.Or(errTotals, errLinks, errASes, errCountries, errTransit); err != nil || len(totals) == 0 {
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
		const leader = "%s, whose failure cuts off %s ordered pairs of ASes"
		link, as := criticalLinks[0], criticalASes[0]
		leaders["worst_link"] = fmt.Sprintf(leader, v.Label(link.A)+" – "+v.Label(link.B), words.Count(link.DisconnectedPairs))
		leaders["worst_as"] = fmt.Sprintf(leader, v.Label(as.ASN), words.Count(as.DisconnectedPairs))
	}
	weights := fmt.Sprintf(" Percentages are weighted shares of all AS pairs that have a route (weights of sources: %s; of destinations: %s).",
		totals[0].Sources, totals[0].Destinations)
	load := "Load counts routes, not bytes. They are " + modelText(totals[0]) + "."
	if !totals[0].hasEvidence() {
		load, transit = textbookCaveat, nil
	}
	tables := []report.Table{rankLinks(v, criticalLinks, criticalTitle, criticalNote+weights)}
	if len(criticalInternal) > 0 {
		tables = append(tables, rankLinks(v, criticalInternal, "Links inside one organisation whose failure cuts off the most AS pairs",
			"Such a link joins two ASes of one operator, which may be a single network with many internal connections."+weights))
	}
	return study.Rankings{Leaders: leaders, Tables: append(tables,
		rankLinks(v, busiestLinks, "Links with the highest weighted load", load+weights),
		rankASes(v, criticalASes, "ASes whose failure cuts off the most AS pairs", "The pairs that start or end at the failed AS are included."+weights),
		rankASes(v, busiestASes, "ASes with the highest weighted load", load+" Hegemony is the load plus the routes that end at the AS."+weights),
		rankCountries(v, countries, transit),
	)}, nil
}

func rankLinks(v *study.View, links []LinkRow, title, note string) report.Table {
	table := report.Table{Title: title, Note: note, Header: []string{"Link (provider first)", "Kind", "Pairs cut off", "Weighted share cut off", "Weighted load"}}
	for _, l := range links {
		kind := l.Relationship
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

// rankCountries ranks only the largest countries. A ranking of all countries would be
// led by those with a handful of ASes, where one unobserved link decides the share.
func rankCountries(v *study.View, countries []CountryRow, transit []TransitRow) report.Table {
	size, sizeName := func(c CountryRow) float64 { return stats.OrNaN(c.Users) }, "users"
	if len(stats.Top(countries, 1, size)) == 0 {
		size, sizeName = func(c CountryRow) float64 { return float64(c.ASes) }, "ASes"
	}
	largest := stats.Top(countries, rankedCountries, size)
	byOrg := len(largest) > 0 && largest[0].OrgSingleLinkShare != nil
	share := func(c CountryRow) float64 { return *cmp.Or(c.OrgSingleLinkShare, &c.SingleLinkShare) }
	slices.SortStableFunc(largest, func(a, b CountryRow) int { return cmp.Compare(share(b), share(a)) })
	table := report.Table{
		Title: "The countries with the most " + sizeName + ", ranked by the share that depends on one link",
		Note: "An AS is counted in the country where it is registered, which may not be where it operates. " +
			"APNIC's users are counted where they are. The table countries lists every country.",
		Header: []string{"Country", "ASes", "Depends on one link", "Depends on one AS", "Largest carrier of traffic from abroad"},
	}
	if byOrg {
		table.Title += " between two organisations"
		table.Header = slices.Replace(table.Header, 2, 3, "Depends on one link between organisations", "Depends on one link of any kind")
	}
	if transit == nil {
		table.Header = table.Header[:len(table.Header)-1]
	}
	for _, c := range largest {
		carrier, unit := "", c.WeightedBy
		if i := slices.IndexFunc(transit, func(t TransitRow) bool { return t.Country == c.Country }); i >= 0 {
			carrier = v.Label(transit[i].ASN) + ": " + words.Percent(transit[i].Share)
		}
		if unit == "ases" {
			unit = "ASes"
		}
		row := []string{c.Country, words.Count(c.ASes), words.Percent(share(c)) + " of " + unit}
		if byOrg {
			row = append(row, words.Percent(c.SingleLinkShare))
		}
		table.Rows = append(table.Rows, append(row, words.Percent(c.SingleASShare), carrier)[:len(table.Header)])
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
