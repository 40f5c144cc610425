package exposure

import (
	"cmp"
	"maps"
	"slices"

	"github.com/valleyfree-project/valleyfree/failures/exposure"
	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/topology"
)

// transitRowsPerCountry is the maximum number of rows for one country in
// country_transit.
const transitRowsPerCountry = 10

type weights = map[topology.Node]float64

type country struct {
	exposure.Country
	code, weightedBy string
	addresses, users weights // only for the ASes whose value is known
}

// countriesOf returns the countries that have at least one AS or user, sorted by code.
func countriesOf(g *topology.Graph, d *about.Directory) []*country {
	byCode := make(map[string]*country)
	at := func(code string) *country {
		if byCode[code] == nil {
			byCode[code] = &country{code: code, addresses: weights{}, users: weights{}}
		}
		return byCode[code]
	}
	for _, n := range g.Nodes() {
		as := d.AS(g.ASN(n))
		home := at(as.Country)
		home.ASes = append(home.ASes, n)
		if as.Addresses != nil {
			home.addresses[n] = *as.Addresses
		}
		if as.Users != nil && len(as.UsersByCountry) == 0 {
			home.users[n] = float64(*as.Users)
		}
		for _, there := range as.UsersByCountry {
			at(there.Country).users[n] = float64(there.Users)
		}
	}
	delete(byCode, "") // ASes whose country is unknown

	var countries []*country
	for _, code := range slices.Sorted(maps.Keys(byCode)) {
		c := byCode[code]
		c.chooseWeight()
		if len(c.Destinations) > 0 {
			countries = append(countries, c)
		}
	}
	return countries
}

func (c *country) chooseWeight() {
	switch {
	case total(c.users) > 0:
		c.weightedBy, c.Destinations = byUsers, c.users
	case total(c.addresses) > 0:
		c.weightedBy, c.Destinations = byAddresses, c.addresses
	default:
		c.weightedBy, c.Destinations = byASes, weights{}
		for _, n := range c.ASes {
			c.Destinations[n] = 1
		}
	}
}

// total adds up the weights in sorted order, so that rounding is the same on every run.
func total(w weights) float64 { return stats.Sum(slices.Sorted(maps.Values(w))) }

// row returns the country's row. rows holds the row of every AS, indexed by node.
func (c *country) row(g *topology.Graph, uplinks *exposure.Uplinks, rows []Row, orgs organisations) CountryRow {
	nodes := slices.Sorted(maps.Keys(c.Destinations))
	weight := func(n topology.Node) float64 { return c.Destinations[n] }
	row := CountryRow{
		Country: c.code, ASes: int32(len(c.ASes)), WeightedBy: c.weightedBy,
		Addresses:       stats.OrNull(total(c.addresses), len(c.addresses) > 0),
		Users:           stats.OrNull(int64(total(c.users)), len(c.users) > 0),
		SingleLinkShare: weightShare(rows, nodes, weight, Row.behindOneLink),
		SingleASShare:   weightShare(rows, nodes, weight, Row.behindOneAS),

		OrgSingleLinkShare: stats.OrNull(weightShare(rows, nodes, weight, Row.behindOneExternalLink), orgs != nil),
	}
	if worst := c.dependences(g, uplinks); len(worst) > 0 {
		row.WorstAS, row.WorstASShare = &worst[0].asn, &worst[0].share
	}
	return row
}

// A dependence is the share of a country's weight that the failure of an AS cuts off from tier 1.
type dependence struct {
	asn        topology.ASN
	share, own float64 // own is the part of share that is in the AS itself
}

// dependences returns the ASes that the country depends on, in order of falling share and then of ASN.
func (c *country) dependences(g *topology.Graph, uplinks *exposure.Uplinks) []dependence {
	behind, whole := weights{}, 0.0
	for _, n := range slices.Sorted(maps.Keys(c.Destinations)) {
		whole += c.Destinations[n]
		if uplinks.HasChain(n) && c.Destinations[n] > 0 {
			for _, failed := range append(uplinks.ASes(n), n) {
				behind[failed] += c.Destinations[n]
			}
		}
	}
	var all []dependence
	for n, weight := range behind {
		all = append(all, dependence{g.ASN(n), weight / whole, c.Destinations[n] / whole})
	}
	slices.SortFunc(all, func(a, b dependence) int { return cmp.Or(cmp.Compare(b.share, a.share), cmp.Compare(a.asn, b.asn)) })
	return all
}

// shareWithoutChain returns the share of the country's weight in ASes that have no chain to tier 1.
func (c *country) shareWithoutChain(uplinks *exposure.Uplinks) float64 {
	without := maps.Clone(c.Destinations)
	maps.DeleteFunc(without, func(n topology.Node, _ float64) bool { return uplinks.HasChain(n) })
	return total(without) / total(c.Destinations)
}

func (c *country) transitRows(g *topology.Graph, ranked []exposure.Transit) []TransitRow {
	var rows []TransitRow
	for _, t := range ranked[:min(transitRowsPerCountry, len(ranked))] {
		rows = append(rows, TransitRow{c.code, g.ASN(t.AS), t.Share})
	}
	return rows
}
