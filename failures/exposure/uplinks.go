package exposure

import (
	"cmp"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Uplinks finds the links and ASes that each AS depends on to reach tier 1. A chain is
// a path from an AS to a tier-1 AS on which each step leads to a provider or a sibling.
// Uplinks is safe for concurrent use.
type Uplinks struct {
	g    *topology.Graph
	tree *dominators
}

// NewUplinks analyses the chains of all ASes of g, in time nearly linear in the number
// of provider and sibling links.
func NewUplinks(g *topology.Graph) *Uplinks { return &Uplinks{g, findDominators(g)} }

// upward returns n's providers and siblings.
func upward(g *topology.Graph, n topology.Node) []topology.Node {
	return g.Neighbors(n)[:len(g.Providers(n))+len(g.ByRole(n, topology.Sibling))]
}

// HasChain reports whether n is a tier-1 AS or has a chain to one.
func (u *Uplinks) HasChain(n topology.Node) bool { return u.tree.nodes[n].parent != topology.None }

// ASes returns the other ASes that lie on all of n's chains, nearest first. If all
// chains end at the same tier-1 AS, that AS is the last element.
func (u *Uplinks) ASes(n topology.Node) []topology.Node {
	var ases []topology.Node
	for c := u.tree.nodes[n].parent; c != topology.None && c != u.tree.root; c = u.tree.nodes[c].parent {
		ases = append(ases, c)
	}
	return ases
}

// Links returns the links that lie on all of n's chains, the nearest first.
func (u *Uplinks) Links(n topology.Node) []topology.Link {
	var links []topology.Link
	for c := n; c != topology.None && c != u.tree.root; c = u.tree.nodes[c].parent {
		if above := u.tree.nodes[c].above; above != topology.None {
			links = append(links, linkBetween(u.g, c, above))
		}
	}
	return links
}

// Cut returns the maximum number of link-disjoint chains from n. This equals the
// minimum number of links that must fail to leave n without a chain. Cut returns 0 for
// a tier-1 AS, which needs no chain.
func (u *Uplinks) Cut(n topology.Node) int {
	cut, _ := u.CutExcept(n, func(_, _ topology.Node) bool { return false })
	return cut
}

// CutExcept returns the minimum number of links that must fail to leave n without a
// chain, if the links for which safe is true cannot fail. safe is called with an AS and
// one of its providers or siblings. CutExcept returns 0 and false if no failure can do
// that, because n is a tier-1 AS or has a chain of safe links.
func (u *Uplinks) CutExcept(n topology.Node, safe func(below, above topology.Node) bool) (cut int, possible bool) {
	if !u.HasChain(n) {
		return 0, true
	}
	for c := n; c != u.tree.root; c = u.tree.nodes[c].parent {
		if above := u.tree.nodes[c].above; above != topology.None && !safe(c, above) {
			return 1, true
		}
	}
	f := chainFlow{u.g, safe, make(map[topology.Node][]topology.Node), make(map[topology.Node]bool)}
	most, possible := f.exits(n)
	for clear(f.seen); cut < most && f.augment(n); clear(f.seen) {
		cut++
	}
	return cut, possible
}

// chainFlow is a flow toward tier 1 in which a safe link has unlimited capacity, and
// every other link has a capacity of one unit. It is maximised with the Ford-Fulkerson
// method.
type chainFlow struct {
	g    *topology.Graph
	safe func(below, above topology.Node) bool
	into map[topology.Node][]topology.Node // per AS: the sender of each unit that it receives
	seen map[topology.Node]bool
}

// exits counts the links that can fail and lead up from n, or from an AS that n reaches
// over safe links. The flow cannot exceed that number. exits returns 0 and false if the
// safe links lead to tier 1.
func (f chainFlow) exits(n topology.Node) (count int, bounded bool) {
	f.seen[n] = true
	for todo := []topology.Node{n}; len(todo) > 0; todo = todo[1:] {
		if f.g.IsTier1(todo[0]) {
			return 0, false
		}
		for _, above := range upward(f.g, todo[0]) {
			if !f.safe(todo[0], above) {
				count++
			} else if !f.seen[above] {
				f.seen[above], todo = true, append(todo, above)
			}
		}
	}
	return count, true
}

// augment sends one more unit from n to tier 1, if it can.
func (f chainFlow) augment(n topology.Node) bool {
	if f.g.IsTier1(n) {
		return true
	}
	if f.seen[n] {
		return false
	}
	f.seen[n] = true
	for _, above := range upward(f.g, n) {
		if (!slices.Contains(f.into[above], n) || f.safe(n, above)) && f.augment(above) {
			f.into[above] = append(f.into[above], n)
			return true
		}
	}
	for i, below := range f.into[n] {
		if f.augment(below) { // below sends its unit another way
			f.into[n] = slices.Delete(f.into[n], i, i+1)
			return true
		}
	}
	return false
}

// linkBetween returns the link of two neighbours as the graph lists it.
func linkBetween(g *topology.Graph, a, b topology.Node) topology.Link {
	i, _ := slices.BinarySearchFunc(g.Links(), linkEnds(g, a, b), compareLinks)
	return g.Links()[i]
}

// linkEnds returns a link with only the fields A and B set, oriented as in the graph's
// list of links.
func linkEnds(g *topology.Graph, a, b topology.Node) topology.Link {
	role, _ := g.Role(a, b)
	if role == topology.Provider || role != topology.Customer && g.ASN(a) > g.ASN(b) {
		a, b = b, a
	}
	return topology.Link{A: g.ASN(a), B: g.ASN(b)}
}

func compareLinks(x, y topology.Link) int {
	return cmp.Or(cmp.Compare(x.A, y.A), cmp.Compare(x.B, y.B))
}
