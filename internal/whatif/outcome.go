package whatif

import (
	"cmp"
	"maps"
	"slices"

	"github.com/valleyfree-project/valleyfree/failures/exposure"
	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Pairs counts the ordered pairs of ASes whose route changes under the textbook policy.
type Pairs struct {
	Disconnected int64 `json:"disconnected_pairs"`
	Connected    int64 `json:"connected_pairs"`
	Longer       int64 `json:"longer_pairs"`
	Shorter      int64 `json:"shorter_pairs"`
	ExtraHops    int64 `json:"extra_hops"` // AddedHops minus the hops that shorter routes save
	AddedHops    int64 `json:"added_hops"` // of the longer routes
}

// SumPairs adds up the changes of all ASes.
func SumPairs(routes []exposure.RouteChange) (p Pairs) {
	for _, r := range routes {
		p = Pairs{
			p.Disconnected + int64(r.Lost), p.Connected + int64(r.Gained), p.Longer + int64(r.Longer), p.Shorter + int64(r.Shorter),
			p.ExtraHops + r.AddedHops - r.SavedHops, p.AddedHops + r.AddedHops,
		}
	}
	return p
}

// IsCutOff reports whether an AS loses over half of the destinations that it reached.
func IsCutOff(lost, reachable int) bool { return 2*lost > reachable }

// CutOff describes the ASes that are cut off, failed ASes included.
type CutOff struct {
	ASes []topology.ASN `json:"ases"` // the most users first, and then by ASN
	// Users is nil if the study knows the users of no AS.
	Users     *int64         `json:"users"`
	Countries []CountryUsers `json:"countries"` // the most users first
}

// CountryUsers is the users that are cut off in one country.
type CountryUsers struct {
	Country string  `json:"country"`
	Users   int64   `json:"users"`
	Share   float64 `json:"share"` // of the country's users in all ASes of the graph
}

// NewCutOff describes the given ASes.
func NewCutOff(d *about.Directory, ases []topology.ASN) CutOff {
	c := CutOff{ASes: append([]topology.ASN{}, ases...), Countries: []CountryUsers{}}
	all, lost := make(map[string]int64), make(map[string]int64)
	for _, as := range d.All() {
		addUsers(all, as)
	}
	var total int64
	for _, asn := range ases {
		addUsers(lost, d.AS(asn))
		total += usersOf(d.AS(asn))
	}
	if len(all) > 0 {
		c.Users = &total
	}
	for _, code := range slices.Sorted(maps.Keys(lost)) {
		if code != "" && lost[code] > 0 {
			c.Countries = append(c.Countries, CountryUsers{code, lost[code], float64(lost[code]) / float64(all[code])})
		}
	}
	slices.SortStableFunc(c.Countries, func(a, b CountryUsers) int { return cmp.Compare(b.Users, a.Users) })
	slices.SortFunc(c.ASes, func(a, b topology.ASN) int {
		return cmp.Or(cmp.Compare(usersOf(d.AS(b)), usersOf(d.AS(a))), cmp.Compare(a, b))
	})
	return c
}

func usersOf(as about.AS) int64 {
	if as.Users == nil {
		return 0
	}
	return *as.Users
}

// addUsers counts an AS's users where they are or, if that is unknown, where it is registered.
func addUsers(byCountry map[string]int64, as about.AS) {
	if as.Users != nil && len(as.UsersByCountry) == 0 {
		byCountry[as.Country] += *as.Users
	}
	for _, there := range as.UsersByCountry {
		byCountry[there.Country] += there.Users
	}
}

// Sentence says how many ASes and users are cut off.
func (c CutOff) Sentence() string {
	ases := words.Plural(len(c.ASes), "AS", "ASes")
	switch {
	case len(c.ASes) == 0:
		return "No AS is cut off."
	case c.Users != nil && *c.Users > 0:
		return ases + " and " + words.Rounded(float64(*c.Users)) + " users are cut off."
	case len(c.ASes) == 1:
		return ases + " is cut off."
	default:
		return ases + " are cut off."
	}
}

// ByCountry lists the countries in which the most users are cut off.
func (c CutOff) ByCountry() string {
	return words.List(c.Countries, shown, func(c CountryUsers) string {
		return words.CountryLabel(c.Country) + " " + words.Rounded(float64(c.Users)) + " (" + words.Percent(c.Share) + " of its users in the graph)"
	})
}
