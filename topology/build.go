package topology

import (
	"cmp"
	"context"
	"fmt"
	"slices"
)

// New builds the graph of the given links and tier-1 ASes. The result does not
// depend on the order of either.
//
// A repeated link counts once. It is an error if a link joins an AS to itself, or if
// two links give the same pair of ASes different labels. Tier-1 ASes that have no link
// are left out. Each provider cycle is broken by relabelling its least supported link
// (see [Link.Support]) as S2S. [Graph.Broken] lists the relabelled links.
func New(links []Link, tier1 []ASN) (*Graph, error) {
	return NewContext(context.Background(), links, tier1)
}

// NewContext is like [New], but stops and returns ctx.Err() if ctx is cancelled.
func NewContext(ctx context.Context, links []Link, tier1 []ASN) (*Graph, error) {
	links, err := distinct(links)
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	g := &Graph{links: links, sorted: mentioned(links)}
	ends := rankEnds(links, g.sorted)
	g.broken, err = breakCycles(ctx, links, ends, len(g.sorted))
	if err != nil {
		return nil, err
	}
	if len(g.broken) > 0 {
		slices.SortFunc(links, compareLinks)
		ends = rankEnds(links, g.sorted)
	}
	g.number(ends)
	g.connect(ends)

	g.isTier1 = make([]bool, g.Len())
	for _, asn := range slices.Sorted(slices.Values(tier1)) {
		if n, ok := g.Node(asn); ok && !g.isTier1[n] {
			g.isTier1[n] = true
			g.tier1 = append(g.tier1, n)
		}
	}
	return g, nil
}

// distinct returns a canonical, sorted copy of links without repeats.
func distinct(given []Link) ([]Link, error) {
	links := make([]Link, len(given))
	for i, l := range given {
		if l.A == l.B {
			return nil, fmt.Errorf("link %v joins an AS to itself", l)
		}
		if l.Rel > Backup {
			return nil, fmt.Errorf("link %v has an unknown relationship", l)
		}
		links[i] = l.Canonical()
	}
	slices.SortFunc(links, func(a, b Link) int {
		if c := compareLinks(a, b); c != 0 {
			return c
		}
		return compareSupport(b, a) // so that the best supported of repeated links is kept
	})
	for i, l := range links {
		other, contradicts := i-1, i > 0 && compareLinks(links[i-1], l) == 0 && links[i-1].Rel != l.Rel
		if l.A > l.B && !contradicts {
			other, contradicts = slices.BinarySearchFunc(links, Link{A: l.B, B: l.A}, compareLinks)
		}
		if contradicts {
			return nil, fmt.Errorf("link %v contradicts link %v", l, links[other])
		}
	}
	return slices.CompactFunc(links, func(a, b Link) bool { return compareLinks(a, b) == 0 }), nil
}

// mentioned returns the ASes of links in ascending order.
func mentioned(links []Link) []ASN {
	seen := make(map[ASN]struct{})
	var asns []ASN
	for _, l := range links {
		for _, asn := range [2]ASN{l.A, l.B} {
			if _, ok := seen[asn]; !ok {
				seen[asn] = struct{}{}
				asns = append(asns, asn)
			}
		}
	}
	slices.Sort(asns)
	return asns
}

// rankEnds returns, for each link, the ranks of A and B. The rank of an AS is its index in sorted.
func rankEnds(links []Link, sorted []ASN) [][2]int32 {
	rank := make(map[ASN]int32, len(sorted))
	for i, asn := range sorted {
		rank[asn] = int32(i)
	}
	ends := make([][2]int32, len(links))
	for i, l := range links {
		ends[i] = [2]int32{rank[l.A], rank[l.B]}
	}
	return ends
}

// number assigns the node numbers. Core ASes come first, ordered by their depth in the
// hierarchy, and stubs come last. Ties are ordered by ASN.
func (g *Graph) number(ends [][2]int32) {
	n := len(g.sorted)
	inCore := make([]bool, n)
	waiting := make([]int32, n) // per AS: the number of its providers that are not numbered yet
	for i, l := range g.links {
		a, b := ends[i][0], ends[i][1]
		switch l.Rel {
		case P2C:
			inCore[a] = true
			waiting[b]++
		case S2S, Backup:
			inCore[a], inCore[b] = true, true
		case P2P:
		}
	}
	var order []int32
	for r := range int32(n) {
		if inCore[r] && waiting[r] == 0 {
			order = append(order, r)
		}
	}
	first := firstLinks(ends, n)
	for done := 0; done < len(order); {
		level := order[done:]
		done = len(order)
		for _, r := range level {
			for i := first[r]; i < first[r+1]; i++ {
				if c := ends[i][1]; g.links[i].Rel == P2C {
					waiting[c]--
					if waiting[c] == 0 && inCore[c] {
						order = append(order, c)
					}
				}
			}
		}
		slices.Sort(order[done:])
	}
	g.core = len(order)
	for r := range int32(n) {
		if !inCore[r] {
			order = append(order, r)
		}
	}
	g.asns, g.byASN = make([]ASN, n), make([]Node, n)
	for node, r := range order {
		g.asns[node], g.byASN[r] = g.sorted[r], Node(node)
	}
}

// firstLinks indexes links that are sorted by A. The links whose A has rank r are those
// from index first[r] up to, but not including, first[r+1].
func firstLinks(ends [][2]int32, n int) []int32 {
	first := make([]int32, n+1)
	for _, e := range ends {
		first[e[0]+1]++
	}
	for r := range n {
		first[r+1] += first[r]
	}
	return first
}

// connect builds the adjacency arrays g.start and g.arcs from g.links.
func (g *Graph) connect(ends [][2]int32) {
	eachArc := func(visit func(group int, to Node)) {
		for i, l := range g.links {
			a, b := g.byASN[ends[i][0]], g.byASN[ends[i][1]]
			ofB, ofA := l.Rel.roles()
			visit(roles*int(a)+int(ofB), b)
			visit(roles*int(b)+int(ofA), a)
		}
	}
	groups := roles * g.Len()
	g.start = make([]int32, groups+1)
	eachArc(func(group int, _ Node) { g.start[group+1]++ })
	for i := range groups {
		g.start[i+1] += g.start[i]
	}
	g.arcs = make([]Node, 2*len(g.links))
	next := slices.Clone(g.start)
	eachArc(func(group int, to Node) {
		g.arcs[next[group]] = to
		next[group]++
	})
	for i := range groups {
		slices.Sort(g.arcs[g.start[i]:g.start[i+1]])
	}
}
