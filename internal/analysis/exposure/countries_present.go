package exposure

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/valleyfree-project/valleyfree/export/report"
	"github.com/valleyfree-project/valleyfree/failures/exposure"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

const countryNote = "An AS is counted in the country where it is registered, which may not be where it operates. APNIC's users are counted where they are. " +
	"Users and addresses are counted only if their AS is in the graph, so a graph of IPv6 or of an earlier year can miss most of a country."

// shownCountry is a country with all that is shown of it.
type shownCountry struct {
	*country
	ipv6         bool // whether its addresses are /48s
	dependences  []dependence
	withoutChain float64      // the share that has no chain to tier 1, and so is in none of the dependences
	row          *CountryRow  // nil if the run did not include this analysis
	transit      []TransitRow // empty without evidence of real routes
}

// readCountries computes the dependences from the graph, so that any run has them.
func readCountries(v *study.View) ([]shownCountry, error) {
	totals, errTotals := TotalsTable.Read(v.Results)
	rows, errRows := CountryTable.Read(v.Results)
	transit, errTransit := TransitTable.Read(v.Results)
	ipv6, errFamily := topo.CountsIPv6(v.Results)
	if len(totals) == 0 || !totals[0].hasEvidence() {
		transit = nil
	}
	var all []shownCountry
	uplinks := exposure.NewUplinks(v.Graph)
	for _, c := range countriesOf(v.Graph, v.About) {
		shown := shownCountry{country: c, ipv6: ipv6, dependences: c.dependences(v.Graph, uplinks), withoutChain: c.shareWithoutChain(uplinks)}
		shown.transit = stats.Where(transit, func(t TransitRow) bool { return t.Country == c.code })
		if i := slices.IndexFunc(rows, func(r CountryRow) bool { return r.Country == c.code }); i >= 0 {
			shown.row = &rows[i]
		}
		all = append(all, shown)
	}
	return all, cmp.Or(errTotals, errRows, errTransit, errFamily)
}

// unit names what the country's shares count.
func (c shownCountry) unit() string {
	switch {
	case c.weightedBy == byASes:
		return "ASes"
	case c.weightedBy == byAddresses && c.ipv6:
		return "IPv6 /48s"
	}
	return c.weightedBy
}

// whole returns the denominator of the country's shares with its unit, as in "61 million users".
func (c shownCountry) whole() string {
	amount := words.Rounded(total(c.Destinations))
	if amount == "1" {
		return "1 " + map[string]string{"ASes": "AS", "users": "user", "addresses": "address", "IPv6 /48s": "IPv6 /48"}[c.unit()]
	}
	return amount + " " + c.unit()
}

// worstShare is the largest share of the country that depends on one AS.
func (c shownCountry) worstShare() float64 {
	if len(c.dependences) == 0 {
		return 0
	}
	return c.dependences[0].share
}

// rankCountries returns a table of the largest countries, and a folded table of all. The first
// is the ranking, because in a country with a handful of ASes, one unobserved link decides the share.
func rankCountries(v *study.View, countries []shownCountry) []report.Table {
	const most = 20
	countries = stats.Where(countries, func(c shownCountry) bool { return c.row != nil })
	size, sizeName := func(c shownCountry) float64 { return stats.OrNaN(c.row.Users) }, "users"
	if len(stats.Top(countries, 1, size)) == 0 {
		size, sizeName = func(c shownCountry) float64 { return float64(c.row.ASes) }, "ASes"
	}
	largest := stats.Top(countries, most, size)
	slices.SortStableFunc(largest, func(a, b shownCountry) int { return cmp.Compare(b.worstShare(), a.worstShare()) })
	tables := []report.Table{countryTable(v, largest, "The countries with the most "+sizeName+", ranked by the share that the failure of one AS cuts off")}
	if len(countries) > len(largest) {
		slices.SortFunc(countries, func(a, b shownCountry) int {
			return cmp.Compare(words.Fold(words.Country(a.code)), words.Fold(words.Country(b.code)))
		})
		all := countryTable(v, countries, "All "+words.Count(len(countries))+" countries, by name")
		all.Folded = true
		tables = append(tables, all)
	}
	return tables
}

func countryTable(v *study.View, countries []shownCountry, title string) report.Table {
	table := report.Table{
		Title: title, Note: "The share that an AS's failure cuts off from tier 1 includes the AS itself. " +
			"It leaves out the ASes that have no chain to tier 1, whose share is given if it is 1% or more. " + countryNote,
		Header: []string{"Country", "ASes", "Most critical AS", "Cut off if it fails", "Depends on a single link", "Largest carrier of traffic from abroad"},
	}
	if len(countries) > 0 && countries[0].row.OrgSingleLinkShare != nil {
		table.Header[4] += " between organisations"
	}
	if !slices.ContainsFunc(countries, func(c shownCountry) bool { return len(c.transit) > 0 }) {
		table.Header = table.Header[:5]
	}
	for _, c := range countries {
		var worst, cutOff, carrier string
		if len(c.dependences) > 0 {
			worst, cutOff = v.Label(c.dependences[0].asn), words.Percent(c.worstShare())+" of "+c.whole()
		}
		if c.withoutChain >= 0.01 {
			cutOff = strings.TrimPrefix(cutOff+"; no chain to tier 1: "+words.Percent(c.withoutChain), "; ")
		}
		if len(c.transit) > 0 {
			carrier = v.Label(c.transit[0].ASN) + ": " + words.Percent(c.transit[0].Share)
		}
		oneLink := words.Percent(*cmp.Or(c.row.OrgSingleLinkShare, &c.row.SingleLinkShare))
		table.Rows = append(table.Rows, []string{words.CountryLabel(c.code), words.Count(c.row.ASes), worst, cutOff, oneLink, carrier}[:len(table.Header)])
	}
	return table
}

func countryProfiles(v *study.View) ([]study.Country, error) {
	countries, err := readCountries(v)
	var profiles []study.Country
	for _, c := range countries {
		profile := study.Country{Code: c.code, Describe: c.describe}
		if c.row != nil {
			profile.Record = study.RecordOf(CountryTable, *c.row)
			profile.Record.Note = "The shares are weighted by " + c.unit() + "."
		}
		profiles = append(profiles, profile)
	}
	return profiles, err
}

func (c shownCountry) describe(name func(topology.ASN) string) (verdict string, tables []report.Table) {
	const most = 5
	verdict = "The graph covers " + c.whole() + " in this country."
	if len(c.dependences) > 0 {
		verdict += fmt.Sprintf(" The worst failure of one AS cuts %s of them off from tier 1. That AS is %s.",
			words.Percent(c.worstShare()), name(c.dependences[0].asn))
	}
	if c.withoutChain > 0 {
		verdict += fmt.Sprintf(" Even without a failure, %s of the %s have no chain of providers to tier 1. They are never counted as cut off.",
			words.Percent(c.withoutChain), c.unit())
	}
	critical := report.Table{Title: "The ASes that it depends on most", Header: []string{"AS", "Cut off if it fails", "In the AS itself"}, Note: countryNote}
	for _, d := range c.dependences[:min(most, len(c.dependences))] {
		critical.Rows = append(critical.Rows, []string{name(d.asn), words.Percent(d.share), words.Percent(d.own)})
	}
	carriers := report.Table{Title: "The largest carriers of traffic from abroad", Header: []string{"AS", "Share of the routes"}}
	for _, t := range c.transit[:min(most, len(c.transit))] {
		carriers.Rows = append(carriers.Rows, []string{name(t.ASN), words.Percent(t.Share)})
	}
	return verdict, []report.Table{critical, carriers, c.measures()}
}

func (c shownCountry) measures() report.Table {
	table := report.Table{Header: []string{"Measure", "This country"}, Rows: [][]string{{"ASes registered in it", words.Count(len(c.ASes))}}}
	add := func(label, value string) { table.Rows = append(table.Rows, []string{label, value}) }
	if len(c.users) > 0 {
		add("Users whose AS is in the graph", words.Rounded(total(c.users)))
	}
	if len(c.addresses) > 0 {
		add("IPv4 addresses, or /48s in a study of IPv6", words.Rounded(total(c.addresses)))
	}
	if c.row == nil {
		return table
	}
	share := "Share of its " + c.unit() + " that depend on "
	if c.row.OrgSingleLinkShare != nil {
		add(share+"a single link between organisations", words.Percent(*c.row.OrgSingleLinkShare))
	}
	add(share+"a single link", words.Percent(c.row.SingleLinkShare))
	add(share+"a single upstream AS, not necessarily the same one", words.Percent(c.row.SingleASShare))
	return table
}
