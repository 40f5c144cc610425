package topology

import (
	"fmt"

	"github.com/valleyfree-project/valleyfree/export/report"
	"github.com/valleyfree-project/valleyfree/failures/exposure"
	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/topology"
)

// mostInProfile is the number of ASes, links or ways after which a profile shortens a list.
const mostInProfile = 4

// upstreams describes how ASes reach tier 1.
type upstreams struct {
	g       *topology.Graph
	about   *about.Directory
	uplinks *exposure.Uplinks
	finder  *wayFinder

	last     topology.Node // the AS whose ways were found last, since a profile needs them twice
	lastWays [][]topology.Node
}

func newUpstreams(g *topology.Graph, d *about.Directory) *upstreams {
	return &upstreams{g: g, about: d, uplinks: exposure.NewUplinks(g), finder: newWayFinder(g), last: topology.None}
}

// allWays returns the independent ways from n to its nearest single point of failure, or to tier 1 if it has none.
func (u *upstreams) allWays(n topology.Node) [][]topology.Node {
	if n != u.last {
		u.last, u.lastWays = n, u.finder.ways(n, append(u.uplinks.ASes(n), topology.None)[0])
	}
	return u.lastWays
}

func (u *upstreams) ways(n topology.Node) [][]topology.Node {
	all := u.allWays(n)
	return all[:min(mostInProfile, len(all))]
}

func (u *upstreams) verdict(n topology.Node, name func(topology.ASN) string) (string, report.Mark) {
	switch {
	case u.g.IsTier1(n):
		return "{AS} is a tier-1 AS, one of the core networks that need no provider.", ""
	case !u.uplinks.HasChain(n):
		return "No chain of providers leads from {AS} to tier 1. It may rely on peering alone, or the graph may lack its providers.", report.Undecided
	}
	var text string
	links, ases := u.uplinks.Links(n), u.g.ASNs(u.uplinks.ASes(n))
	linkList := words.List(links, mostInProfile, func(l topology.Link) string { return LinkInProfile(u.about, l.A, l.B, name) })
	switch {
	case len(ases) == 0:
		return fmt.Sprintf("No single link or provider cuts {AS} off: it has %s independent ways up.", spelled(len(u.allWays(n)))), report.Good
	case len(links) == 1:
		text = "One link failure cuts {AS} off from tier 1: " + linkList + "."
	case len(links) > 1:
		text = "The failure of any one of these links cuts {AS} off from tier 1: " + linkList + "."
	case len(ases) == 1:
		text = "No single link cuts {AS} off from tier 1, but the failure of " + name(ases[0]) + " does."
	default:
		text = "No single link cuts {AS} off from tier 1, but the failure of any one of these ASes does: " + words.List(ases, mostInProfile, name) + "."
	}
	if len(u.g.ByRole(n, topology.Peer)) > 0 {
		text += " It also has peers, but a peer gives routes only to itself and its customers."
	}
	return text, report.Bad
}

func spelled(n int) string {
	if names := []string{"no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"}; n < len(names) {
		return names[n]
	}
	return words.Count(n)
}

func (u *upstreams) providers(n topology.Node, name func(topology.ASN) string) string {
	return words.List(u.g.ASNs(u.g.Providers(n)), mostInProfile, name)
}

// LinkInProfile names a link in an AS's profile, and says so if both ends belong to one organisation.
func LinkInProfile(d *about.Directory, a, b topology.ASN, name func(topology.ASN) string) string {
	if org := d.AS(a).Org; org != "" && org == d.AS(b).Org {
		return name(a) + " – " + name(b) + " [inside one organisation]"
	}
	return name(a) + " – " + name(b)
}
