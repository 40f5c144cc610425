package router

import (
	"slices"
	"strings"
	"unicode"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Meetings returns the pairs of routers at which ASes a and b can be linked. There is one
// pair for each city in which both have routers: each AS's router with the most links there.
//
// City names are compared by their letters and digits, ignoring case. The part after a
// comma is compared only if both names have one. So "Paris, France" matches "Paris", but
// does not match "Paris, TX".
func (n *Network) Meetings(a, b topology.ASN) [][2]ID {
	var meetings [][2]ID
	met := make(map[string]bool)
	theirs := n.sites(b)
	for _, ours := range n.sites(a) {
		if i := slices.IndexFunc(theirs, ours.sameCity); i >= 0 && !met[ours.city] && !met[theirs[i].city] {
			met[ours.city], met[theirs[i].city] = true, true
			meetings = append(meetings, [2]ID{ours.router, theirs[i].router})
		}
	}
	return meetings
}

// A site is a city in which an AS has routers, with the router there that has the most links.
type site struct {
	city, region string
	router       ID
}

func (s site) sameCity(other site) bool {
	return s.city+s.region == other.city+other.region || s.city == other.city && (s.region == "" || other.region == "")
}

// sites returns the sites of an AS, starting with the site whose router has the most links.
func (n *Network) sites(as topology.ASN) []site {
	routers := slices.Clone(n.Routers(as))
	slices.SortStableFunc(routers, func(a, b ID) int { return len(n.arcs[b]) - len(n.arcs[a]) })
	var sites []site
	seen := make(map[[2]string]bool)
	for _, id := range routers {
		city, region, _ := strings.Cut(n.routers[id].City, ",")
		if key := [2]string{letters(city), letters(region)}; key[0] != "" && !seen[key] {
			seen[key] = true
			sites = append(sites, site{key[0], key[1], id})
		}
	}
	return sites
}

func letters(s string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, s)
}
