package routing

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/internal/feeds"
	"github.com/valleyfree-project/valleyfree/topology"
)

// none stands for a missing index.
const none = -1

// A suffix is an observed route: an AS on an observed path, and the rest of that path.
type suffix struct {
	ases   []topology.ASN
	node   topology.Node // of the first AS
	parent int32         // the suffix of the next AS; none at the destination
	arc    arc           // to the next AS
	class  bgp.Class     // by the first link that is not between siblings

	// These count the paths that end with the suffix.
	routes int
	weight float64
	feeds  int

	firstPath int  // the first of those paths
	exported  bool // a provider or a peer of the AS was seen to use it

	// taken and refused count the observed providers and peers of the AS that use
	// the suffix, and those whose main route is worse by the textbook.
	taken, refused int
}

// mayClimb reports whether the route is one that the AS gives to providers and peers.
func (s *suffix) mayClimb() bool { return s.class <= bgp.ViaCustomer || s.exported }

// isPreferredTo orders the suffixes of one AS: most routes first, then as lists of ASNs.
func (s *suffix) isPreferredTo(other *suffix) bool {
	return s.routes > other.routes || s.routes == other.routes && slices.Compare(s.ases, other.ases) < 0
}

// A tree holds the observed routes to one destination, as a trie of the paths read
// from their ends. A path is kept only from the destination up to its first link
// that the graph lacks.
type tree struct {
	suffixes []suffix        // parents before children; the first is the destination's
	observed []topology.Node // the ASes that have a suffix
	main     []int32         // by node: its preferred suffix, or none
	feeds    int             // the vantage points that have a path

	stack    []int32              // the suffixes of the previous path, shortest first
	lastPath map[topology.ASN]int // by vantage point
	renumber []int32
	totals   []routeTotals // by suffix, for those that are main
}

func newTree(nodes int) *tree {
	return &tree{main: slices.Repeat([]int32{none}, nodes), lastPath: make(map[topology.ASN]int)}
}

// build fills the tree from paths that are sorted as [feeds.Set.Toward] sorts them.
func (t *tree) build(net *network, dst topology.Node, paths []feeds.Path) {
	t.suffixes = append(t.suffixes[:0], suffix{ases: []topology.ASN{net.g.ASN(dst)}, node: dst, parent: none})
	t.stack = append(t.stack[:0], 0)
	clear(t.lastPath)
	var previous []topology.ASN
	for i, p := range paths {
		t.stack = t.stack[:min(len(t.stack), max(1, feeds.CommonEnd(p.ASes, previous)))]
		for len(t.stack) < len(p.ASes) {
			if !t.extend(net, p.ASes[len(p.ASes)-len(t.stack)-1:], i) {
				break
			}
		}
		// The paths of a suffix are adjacent, so a feed is new to it if the
		// feed's previous path came before them.
		last, seenBefore := t.lastPath[p.Vantage()]
		for _, at := range t.stack {
			s := &t.suffixes[at]
			s.routes, s.weight = s.routes+p.Routes, s.weight+p.Weight
			if !seenBefore || last < s.firstPath {
				s.feeds++
			}
		}
		t.lastPath[p.Vantage()], previous = i, p.ASes
	}
	t.feeds = len(t.lastPath)
	t.chooseMain()
	t.countRefusals(net)
}

// extend pushes a suffix that is one AS longer than the top of the stack, if the graph has its link.
func (t *tree) extend(net *network, ases []topology.ASN, path int) bool {
	at := t.stack[len(t.stack)-1]
	parent := &t.suffixes[at]
	n, ok := net.nodes[ases[0]]
	if !ok {
		return false
	}
	role, a, ok := net.link(parent.node, n)
	if !ok {
		return false
	}
	class := bgp.Origin.Export(role)
	switch role {
	case topology.Sibling:
		class = parent.class.Export(role)
	case topology.Provider, topology.Peer:
		parent.exported = true
		parent.taken++
	}
	t.stack = append(t.stack, int32(len(t.suffixes)))
	t.suffixes = append(t.suffixes, suffix{ases: ases, node: n, parent: at, arc: a, class: class, firstPath: path})
	return true
}

func (t *tree) chooseMain() {
	for _, n := range t.observed {
		t.main[n] = none
	}
	t.observed = t.observed[:0]
	for i := range t.suffixes {
		s := &t.suffixes[i]
		switch main := t.main[s.node]; {
		case main == none:
			t.main[s.node], t.observed = int32(i), append(t.observed, s.node)
		case s.isPreferredTo(&t.suffixes[main]):
			t.main[s.node] = int32(i)
		}
	}
}

func (t *tree) countRefusals(net *network) {
	for i := range t.suffixes {
		if s := &t.suffixes[i]; s.mayClimb() {
			s.refused = t.refusals(s, net.neighbours(net.providers, s.node), bgp.ViaCustomer) +
				t.refusals(s, net.neighbours(net.peers, s.node), bgp.ViaPeer)
		}
	}
}

// refusals counts the neighbours whose main route is worse than s, which would have the given class there.
func (t *tree) refusals(s *suffix, neighbours []topology.Node, class bgp.Class) (count int) {
	for _, n := range neighbours {
		if t.main[n] == none {
			continue
		}
		used := &t.suffixes[t.main[n]]
		isWorse := used.class > class || used.class == class && len(used.ases) > len(s.ases)+1
		if isWorse && !slices.Contains(s.ases, used.ases[0]) {
			count++
		}
	}
	return count
}

// keepLinksOf drops the suffixes that use a link that the network lacks. The others keep
// their counts, so that a failure changes only the routes that cross it.
func (t *tree) keepLinksOf(net *network) {
	kept := t.suffixes[:1]
	t.renumber = append(t.renumber[:0], 0)
	for _, s := range t.suffixes[1:] {
		t.renumber = append(t.renumber, none)
		s.parent = t.renumber[s.parent]
		if s.parent == none {
			continue
		}
		if _, a, ok := net.link(kept[s.parent].node, s.node); ok {
			s.arc, t.renumber[len(t.renumber)-1] = a, int32(len(kept))
			kept = append(kept, s)
		}
	}
	t.suffixes = kept
	t.chooseMain()
}

// A branch is an observed route with the shares of its AS's traffic that take it. An observed
// AS splits its traffic among its routes by their weights. Traffic that has come from a
// provider or a peer uses only the routes that the AS gives to such neighbours.
type branch struct {
	node                topology.Node
	parent              int32
	arc                 arc
	anyShare, downShare float64
}

// usage adds up the paths of some suffixes.
type usage struct {
	weight float64
	routes int
}

func (u *usage) add(s *suffix) { u.weight, u.routes = u.weight+s.weight, u.routes+s.routes }

func (u usage) shareOf(s *suffix) float64 {
	if u.weight == 0 { // more specific prefixes cover all of the routes
		return float64(s.routes) / float64(u.routes)
	}
	return s.weight / u.weight
}

// appendBranches appends a branch for each suffix.
func (t *tree) appendBranches(branches []branch) []branch {
	t.totals = append(t.totals[:0], make([]routeTotals, len(t.suffixes))...)
	takesDown := func(s *suffix) bool { return s.mayClimb() || !t.suffixes[t.main[s.node]].mayClimb() }
	for i := range t.suffixes {
		s := &t.suffixes[i]
		total := &t.totals[t.main[s.node]]
		total.any.add(s)
		if takesDown(s) {
			total.down.add(s)
		}
	}
	branches = append(branches, branch{node: t.suffixes[0].node, parent: none, anyShare: 1, downShare: 1})
	for i := 1; i < len(t.suffixes); i++ {
		s := &t.suffixes[i]
		total := t.totals[t.main[s.node]]
		b := branch{node: s.node, parent: s.parent, arc: s.arc, anyShare: total.any.shareOf(s)}
		if takesDown(s) {
			b.downShare = total.down.shareOf(s)
		}
		branches = append(branches, b)
	}
	return branches
}

type routeTotals struct{ any, down usage }
