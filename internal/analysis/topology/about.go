package topology

import (
	"strings"
	"sync"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Facts are the columns of the table ases that do not come from the graph.
type Facts struct {
	Name      *string  `parquet:"name,optional" doc:"The AS's name; null if no input gives one."`
	Org       *string  `parquet:"org,optional" doc:"The identifier of the organisation that holds the AS; null if no input gives one."`
	OrgName   *string  `parquet:"org_name,optional" doc:"The name of the organisation that holds the AS; null if no input gives one."`
	Country   *string  `parquet:"country,optional,dict" doc:"The two-letter code of the country where the AS is registered, which need not be where it operates; null if no input gives one."`
	Addresses *float64 `parquet:"addresses,optional" unit:"addresses or /48s" doc:"The number of IPv4 addresses or IPv6 /48s (see graph.address_family) whose longest matching prefix the AS originates. Several origins of a prefix share it evenly. Null if no input gives prefixes or addresses."`
	Users     *int64   `parquet:"users,optional" doc:"The number of the AS's users in all countries; null if no input gives one."`
	Prefixes  *int64   `parquet:"prefixes,optional" doc:"The number of prefixes that the AS originates, alone or with other ASes; null if no input gives prefixes."`
	Weight    *float64 `parquet:"weight,optional" unit:"weight" doc:"The AS's weight in your table of ASes; null if no table gives one."`
	Type      *string  `parquet:"type,optional,dict" doc:"The AS's kind of business: Content, Enterprise or Transit/Access from CAIDA's as2types, or the type in your table; null if no input gives one."`

	DeclaredProviders *int64 `parquet:"declared_providers,optional" unit:"ASes" doc:"The number of providers that the AS lists in its ASPA, whether or not the graph has them. It is 0 if the AS declares that it has none, and null if it has no ASPA."`
}

type usersRow struct {
	ASN     topology.ASN `parquet:"asn" doc:"The AS."`
	Country *string      `parquet:"country,optional,dict" doc:"The two-letter code of the users' country; null if APNIC does not know it."`
	Users   int64        `parquet:"users" doc:"APNIC's estimate of the AS's users in this country."`
}

// factsRow is the part of a row of ases that ReadAbout needs.
type factsRow struct {
	ASN topology.ASN `parquet:"asn"`
	Facts
}

var (
	usersTable = study.NewTable[usersRow]("as_users", "The number of users of each AS in each country, sorted by ASN and country. Empty without APNIC's estimates.")
	factsView  = study.NewTable[factsRow](ASTable.Name(), "")
)

func factsOf(as about.AS) Facts {
	return Facts{
		Name: nullIfEmpty(as.Name), Org: nullIfEmpty(as.Org), OrgName: nullIfEmpty(as.OrgName), Country: nullIfEmpty(as.Country),
		Addresses: as.Addresses, Users: as.Users, Prefixes: as.Prefixes, Weight: as.Weight, Type: nullIfEmpty(as.Type),
	}
}

func nullIfEmpty(text string) *string { return stats.OrNull(text, text != "") }

func emptyIfNull(text *string) string {
	if text == nil {
		return ""
	}
	return *text
}

func usersRows(d *about.Directory) []usersRow {
	var rows []usersRow
	for _, as := range d.All() {
		for _, c := range as.UsersByCountry {
			rows = append(rows, usersRow{as.ASN, nullIfEmpty(c.Country), c.Users})
		}
	}
	return rows
}

// ReadAbout reads the facts about a run's ASes back from its tables. If the tables lack those columns,
// the ASes have no facts.
func ReadAbout(r *study.Results) (*about.Directory, error) {
	rows, err := factsView.Read(r)
	if err != nil {
		return nil, err
	}
	users, err := usersTable.Read(r)
	return directory(rows, users), err
}

// About is [ReadAbout] for an analysis's Present.
func About(p *study.Page) *about.Directory { return directory(factsView.Rows(p), usersTable.Rows(p)) }

func directory(rows []factsRow, users []usersRow) *about.Directory {
	byCountry := make(map[topology.ASN][]about.CountryUsers)
	for _, row := range users {
		byCountry[row.ASN] = append(byCountry[row.ASN], about.CountryUsers{Country: emptyIfNull(row.Country), Users: row.Users})
	}
	ases := make([]about.AS, len(rows))
	for i, row := range rows {
		ases[i] = about.AS{
			ASN: row.ASN, Name: emptyIfNull(row.Name), Org: emptyIfNull(row.Org), OrgName: emptyIfNull(row.OrgName), Country: emptyIfNull(row.Country),
			Addresses: row.Addresses, Prefixes: row.Prefixes, Users: row.Users, UsersByCountry: byCountry[row.ASN], Weight: row.Weight,
			Type: emptyIfNull(row.Type),
		}
	}
	return about.NewDirectory(ases)
}

// CountsIPv6 reports whether a run's addresses are IPv6 /48s.
func CountsIPv6(r *study.Results) (bool, error) {
	graph, err := graphTable.Read(r)
	return len(graph) > 0 && ingest.Family(emptyIfNull(graph[0].AddressFamily)) == ingest.IPv6, err
}

// fewOriginate is the share of ASes with a prefix below which a run warns. With a full routing table
// of the graph's date, the share is far higher.
const fewOriginate = 0.5

// presentFacts adds findings on how many ASes have each fact, and on their addresses.
func presentFacts(p *study.Page, ases []ASRow, graph GraphRow) {
	for _, fact := range []struct {
		name, label string
		known       func(ASRow) bool
	}{
		{"named_share", "ASes whose name is known", func(r ASRow) bool { return r.Name != nil }},
		{"country_share", "ASes whose country of registration is known", func(r ASRow) bool { return r.Country != nil }},
		{"users_share", "ASes whose number of users is known", func(r ASRow) bool { return r.Users != nil }},
		{"weight_share", "ASes that have a weight in your table", func(r ASRow) bool { return r.Weight != nil }},
	} {
		if share := stats.Share(ases, fact.known); share > 0 {
			p.Find(study.Finding{Name: fact.name, Label: fact.label, Value: share, Unit: study.Share})
		}
	}
	if graph.OrgSiblings != nil {
		p.Find(study.Finding{Name: "org_siblings", Label: "Links changed to s2s because both ASes belong to one organisation", Value: float64(*graph.OrgSiblings)})
	}
	if graph.AddressFamily == nil {
		return
	}
	unit, source := "IPv4 addresses", "pfx2as"
	if ingest.Family(*graph.AddressFamily) == ingest.IPv6 {
		unit = "IPv6 /48s"
	}
	if emptyIfNull(graph.AddressesFrom) != source {
		source = "the table dumps"
	}
	total := stats.Sum(stats.Column(ases, func(r ASRow) float64 { return stats.OrNaN(r.Addresses) }))
	p.Find(study.Finding{Name: "addresses", Label: unit + " that the ASes originate, from " + source, Value: total})
	if share := stats.Share(ases, func(r ASRow) bool { return stats.OrNaN(r.Prefixes) > 0 }); share < fewOriginate {
		p.Warn("Only %s of the ASes originate a prefix in %s, so results that are weighted by %s ignore the other ASes. "+
			"Add the pfx2as file for the graph's date and address family.", words.Percent(share), source, unit)
	}
}

// Namer returns a function that formats an AS as in "AS 3356 (LEVEL3)".
func Namer(p *study.Page) func(topology.ASN) string {
	names := sync.OnceValue(func() *about.Directory { return About(p) })
	return func(asn topology.ASN) string { return names().AS(asn).Label() }
}

// ListASes sets the text of a finding that list writes with the given names. The table
// summary has bare AS numbers there, and the report has labels that become links.
func ListASes(p *study.Page, f study.Finding, list func(name func(topology.ASN) string) string) study.Finding {
	name := Namer(p)
	f.Labelled, f.Text = list(name), list(func(asn topology.ASN) string { return strings.TrimPrefix(name(asn), "AS ") })
	return f
}
