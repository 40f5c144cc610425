package regions

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// noRegion is the region of an AS that has not been assigned yet.
const noRegion = -1

// Repair turns a given assignment of ASes to home regions, such as their registries,
// into a partition that meets the two conditions in the package comment. It keeps ASes
// in their home regions where it can.
//
// homes holds the name of each node's home region, or "" if it has none. The count home
// regions with the most ASes are kept, and are numbered in the order of their names. A
// count of 0 keeps all of them.
//
// A region without an anchor takes a tier-1 AS that no other region needs, choosing the
// one whose customer cone covers most of the region. Then, from the top of the
// hierarchy down, each AS without a provider chain in its home region moves to the
// region of one of its providers or siblings, choosing the region to which it has the
// most links.
func Repair(g *topology.Graph, homes []string, count int) (*Partition, error) {
	if len(homes) != g.Len() {
		return nil, fmt.Errorf("%d home regions were given for %d ASes", len(homes), g.Len())
	}
	names, err := largest(homes, count)
	if err != nil {
		return nil, err
	}
	if err := checkCount(g, len(names)); err != nil {
		return nil, err
	}
	p := newPartition(g, names)
	for n, home := range homes {
		if r, ok := slices.BinarySearch(names, home); ok {
			p.region[n] = int32(r)
		}
	}
	p.root(p.chooseAnchors())
	p.placeUnrooted()
	return p, nil
}

func newPartition(g *topology.Graph, names []string) *Partition {
	return &Partition{g: g, names: names, region: slices.Repeat([]int32{noRegion}, g.Len()), rooted: make([]bool, g.Len())}
}

// largest returns the count most common names in homes, sorted by name.
func largest(homes []string, count int) ([]string, error) {
	sizes := make(map[string]int)
	for _, home := range homes {
		sizes[home]++
	}
	delete(sizes, "")
	switch {
	case len(sizes) == 0:
		return nil, errors.New("no AS of the graph has a home region")
	case count < 0 || count > len(sizes):
		return nil, fmt.Errorf("%d regions were asked for, and the ASes of the graph have %d home regions", count, len(sizes))
	}
	names := slices.SortedFunc(maps.Keys(sizes), func(a, b string) int { return cmp.Or(sizes[b]-sizes[a], cmp.Compare(a, b)) })
	names = names[:cmp.Or(count, len(names))]
	slices.Sort(names)
	return names, nil
}

// chooseAnchors returns the anchors. Tier-1 ASes of the clique stay in their home
// regions, except that one is moved to each region that has none, starting with the
// largest such region.
func (p *Partition) chooseAnchors() []topology.Node {
	candidates := clique(p.g)
	if len(candidates) == 0 {
		return nil
	}
	sizes := make([]int, p.Len())
	for _, r := range p.region {
		if r != noRegion {
			sizes[r]++
		}
	}
	anchorsIn := func(r int32) int {
		return countFunc(candidates, func(t topology.Node) bool { return p.region[t] == r })
	}
	var withoutAnchor []int32
	for r := range int32(p.Len()) {
		if anchorsIn(r) == 0 {
			withoutAnchor = append(withoutAnchor, r)
		}
	}
	slices.SortStableFunc(withoutAnchor, func(a, b int32) int { return sizes[b] - sizes[a] })
	for _, r := range withoutAnchor {
		best, most := topology.None, -1
		for _, t := range candidates {
			if home := p.region[t]; home == noRegion || anchorsIn(home) > 1 {
				if covered := p.covered(t, r); covered > most {
					best, most = t, covered
				}
			}
		}
		p.region[best] = r
	}
	return slices.DeleteFunc(candidates, func(t topology.Node) bool { return p.region[t] == noRegion })
}

// covered counts the ASes of a region that are below tier-1 AS t in the hierarchy, not
// counting paths through other tier-1 ASes.
func (p *Partition) covered(t topology.Node, region int32) int {
	cone := descend(p.g, t, make([]bool, p.g.Len()), func(_, to topology.Node) bool { return !p.g.IsTier1(to) })
	return countFunc(cone, func(n topology.Node) bool { return p.region[n] == region })
}

func countFunc(nodes []topology.Node, matches func(topology.Node) bool) int {
	found := 0
	for _, n := range nodes {
		if matches(n) {
			found++
		}
	}
	return found
}

// root gives every AS below the anchors a provider chain inside its region. It moves an
// AS to another region only after it has found all the chains that exist without that
// move.
func (p *Partition) root(anchors []topology.Node) {
	inside := func(from, to topology.Node) bool { return p.region[from] == p.region[to] }
	for _, a := range anchors {
		descend(p.g, a, p.rooted, inside)
	}
	links := make([]int, p.Len())
	for _, n := range topDown(p.g, anchors) {
		if p.rooted[n] {
			continue
		}
		p.countLinks(n, links)
		best := int32(noRegion)
		for above := range transit(p.g, n, topology.Provider) {
			if r := p.region[above]; p.rooted[above] && (best == noRegion || links[r] > links[best]) {
				best = r
			}
		}
		p.region[n] = best
		descend(p.g, n, p.rooted, inside)
	}
}

// countLinks fills links with the number of n's neighbours in each region.
func (p *Partition) countLinks(n topology.Node, links []int) {
	clear(links)
	for _, neighbor := range p.g.Neighbors(n) {
		if r := p.region[neighbor]; r != noRegion {
			links[r]++
		}
	}
}

// placeUnrooted assigns each AS that is not rooted to a neighbour's region: to its home
// region if a neighbour is there, and otherwise to the region to which it has the most
// links. In a component of the graph with no rooted AS, the lowest ASN goes to its home
// region, or to region 0 if it has none, and the rest follow it.
func (p *Partition) placeUnrooted() {
	homes := slices.Clone(p.region)
	var placed []topology.Node
	for _, n := range p.g.Nodes() {
		if p.rooted[n] {
			placed = append(placed, n)
		} else {
			p.region[n] = noRegion
		}
	}
	p.spread(placed, homes)
	for _, n := range p.g.Nodes() {
		if p.region[n] == noRegion {
			p.region[n] = max(homes[n], 0)
			p.spread([]topology.Node{n}, homes)
		}
	}
}

// spread assigns regions to the unassigned ASes that are reachable from the ASes in
// queue, in breadth-first order.
func (p *Partition) spread(queue []topology.Node, homes []int32) {
	links := make([]int, p.Len())
	for i := 0; i < len(queue); i++ {
		for _, n := range p.g.Neighbors(queue[i]) {
			if p.region[n] != noRegion {
				continue
			}
			p.countLinks(n, links)
			p.region[n] = homes[n]
			if homes[n] == noRegion || links[homes[n]] == 0 {
				p.region[n] = int32(slices.Index(links, slices.Max(links)))
			}
			queue = append(queue, n)
		}
	}
}
