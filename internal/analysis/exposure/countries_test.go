package exposure

import (
	"context"
	"math"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/failures/exposure"
	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

var codes = []string{"", "BR", "PT"}

func randomFacts(t *rapid.T, asn topology.ASN) about.AS {
	size := rapid.Int64Range(0, 3)
	as := about.AS{ASN: asn, Country: rapid.SampledFrom(codes).Draw(t, "country"), Users: rapid.Ptr(size, true).Draw(t, "users")}
	if rapid.Bool().Draw(t, "has addresses") {
		as.Addresses = new(float64(size.Draw(t, "addresses")))
	}
	if as.Users != nil && rapid.Bool().Draw(t, "by country") {
		*as.Users = 0
		for _, code := range codes {
			as.UsersByCountry = append(as.UsersByCountry, about.CountryUsers{Country: code, Users: size.Draw(t, "users there")})
			*as.Users += as.UsersByCountry[len(as.UsersByCountry)-1].Users
		}
	}
	return as
}

// measuresIn returns the users, the addresses and the AS count (1) that an AS
// contributes to a country. A value is NaN if it is unknown or belongs to another
// country.
func measuresIn(code string, as about.AS) [3]float64 {
	m := [3]float64{math.NaN(), math.NaN(), math.NaN()}
	if as.Country == code {
		m = [3]float64{stats.OrNaN(as.Users), stats.OrNaN(as.Addresses), 1}
	}
	if len(as.UsersByCountry) > 0 {
		m[0] = float64(as.UsersByCountry[slices.Index(codes, code)].Users)
	}
	return m
}

// hasChain reports whether n can climb to tier 1 without passing the failed AS.
func hasChain(g *topology.Graph, n, failed topology.Node) bool {
	seen := []topology.Node{n}
	for i := 0; i < len(seen) && n != failed; i++ {
		if g.IsTier1(seen[i]) {
			return true
		}
		for _, next := range slices.Concat(g.Providers(seen[i]), g.ByRole(seen[i], topology.Sibling)) {
			if next != failed && !slices.Contains(seen, next) {
				seen = append(seen, next)
			}
		}
	}
	return false
}

// worstByFailingEach returns the AS whose failure cuts the most weight off from tier 1, and that weight's share.
func worstByFailingEach(g *topology.Graph, w weights) (worst *topology.ASN, share *float64) {
	most := 0.0
	for _, failed := range g.Nodes() {
		lost := 0.0
		for n, weight := range w {
			if hasChain(g, n, topology.None) && !hasChain(g, n, failed) {
				lost += weight
			}
		}
		if lost > most {
			most, worst, share = lost, new(g.ASN(failed)), new(lost/total(w))
		}
	}
	return worst, share
}

// The library's tests check the transit shares, given each country's own ASes and
// destination weights. This test checks those two inputs, and the table countries.
func TestCountriesAgainstTheirDefinition(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := graphtest.Random(t, graphtest.Shape{MaxASes: 8, Siblings: true, Backups: true})
		facts := make([]about.AS, g.Len())
		for n := range facts {
			facts[n] = randomFacts(t, g.ASN(topology.Node(n)))
		}
		r, err := exposure.Analyze(context.Background(), g, exposure.Options{})
		if err != nil {
			t.Fatal(err)
		}
		rows, err := exposureRows(context.Background(), g, r)
		if err != nil {
			t.Fatal(err)
		}
		countries := countriesOf(g, about.NewDirectory(facts))
		for _, code := range codes[1:] {
			var known [3][]float64
			for i := range known {
				known[i] = stats.Column(facts, func(as about.AS) float64 { return measuresIn(code, as)[i] })
			}
			by := slices.IndexFunc(known[:], func(values []float64) bool { return stats.Sum(values) > 0 })
			if by < 0 {
				continue
			}
			if len(countries) == 0 {
				t.Fatalf("%s is missing", code)
			}
			got, link, as := countries[0], 0.0, 0.0
			countries = countries[1:]
			for n := range topology.Node(g.Len()) {
				weight := measuresIn(code, facts[n])[by]
				if math.IsNaN(weight) {
					weight = 0
				}
				if got.Destinations[n] != weight || slices.Contains(got.ASes, n) != (facts[n].Country == code) {
					t.Fatalf("%s has AS %d wrong: %+v", code, g.ASN(n), got.Country)
				}
				if rows[n].UplinkCut != nil && *rows[n].UplinkCut == 1 {
					link += weight
				}
				if rows[n].UplinkAS != nil {
					as += weight
				}
			}
			want := CountryRow{
				Country: code, ASes: int32(len(known[2])), WeightedBy: []string{"users", "addresses", "ases"}[by],
				Users: stats.OrNull(int64(stats.Sum(known[0])), len(known[0]) > 0), Addresses: stats.OrNull(stats.Sum(known[1]), len(known[1]) > 0),
				SingleLinkShare: link / stats.Sum(known[by]), SingleASShare: as / stats.Sum(known[by]),
			}
			want.WorstAS, want.WorstASShare = worstByFailingEach(g, got.Destinations)
			if row := got.row(g, exposure.NewUplinks(g), rows, nil); !reflect.DeepEqual(row, want) {
				t.Fatalf("got %+v, want %+v", row, want)
			}
		}
		if len(countries) > 0 {
			t.Fatalf("%q has a row, but no AS and no user", countries[0].code)
		}
	})
}
