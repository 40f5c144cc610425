// Package fidelity measures how well the BGP model of package bgp predicts the AS
// paths that route collectors see.
//
// It judges one path for each vantage point (a path's first AS) and origin (its
// last): the one that most routes have, and of equals the least as a list of ASNs.
// Suppose that AS 1 is a customer of 2 and of 3, and that both are providers of 4.
// The model's route from 1 to 4 is 1 2 4, by the lower ASN. The observed path 1 3 4
// is then not exact, but it is tied: only the last tie-break tells the two apart.
package fidelity

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/internal/kernel/rank"
	"github.com/valleyfree-project/valleyfree/internal/kernel/upset"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Counts says how the model does on the paths of one vantage point. An exact path
// is also tied, and a tied one is also valley-free and of the same length.
type Counts struct {
	Vantage topology.ASN
	// Pairs counts the other origins that it shows, in the graph or not.
	Pairs int
	// Routed counts those to which the model gives it a route.
	Routed int
	// ValleyFree counts the paths whose links are all in the graph and climb, cross
	// at most one P2P or Backup link, and descend, with S2S links anywhere.
	ValleyFree int
	// SameLength counts the paths that are as long as the model's route.
	SameLength int
	// Tied counts the paths on which each AS takes a neighbour whose offer has the
	// class and the length of its best route.
	Tied int
	// Exact counts the paths that are the model's route.
	Exact int
}

// Measure returns the counts of each vantage point, in order of ASN.
//
// The paths must be distinct and without loops or prepending, and each comes with
// its number of routes, as from the package ingest. The sequence is read once and
// may reuse its slice. Routes are computed only among the ASes above the vantage
// points and the origins, so an origin costs a small part of a search of g. The only
// error is that of ctx.
func Measure(ctx context.Context, g *topology.Graph, paths iter.Seq2[[]topology.ASN, int]) ([]Counts, error) {
	seen, err := observe(ctx, paths)
	if err != nil {
		return nil, err
	}
	j := judge{g: g, nodes: nodesOf(g), counts: make(map[topology.ASN]*Counts)}
	var counts []Counts
	for _, asn := range seen.vantagePoints {
		counts = append(counts, Counts{Vantage: asn})
	}
	for i, c := range counts {
		j.counts[c.Vantage] = &counts[i]
	}
	aboveVantage := upset.Above(g, j.known(seen.vantagePoints))
	for origins := range slices.Chunk(seen.origins, upset.Batch) {
		j.setPart(upset.Between(g, aboveVantage, upset.Above(g, j.known(origins))))
		for _, origin := range origins {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			j.setOrigin(origin)
			for path := range seen.toward(origin) {
				j.count(path)
			}
		}
	}
	return counts, nil
}

// observations holds paths by origin.
type observations struct {
	vantagePoints, origins []topology.ASN // ascending
	byOrigin               map[topology.ASN][]observation
	hops                   []topology.ASN // all paths, end to end
}

type observation struct {
	start, routes int
	vantage       topology.ASN
	length        int32
}

func observe(ctx context.Context, paths iter.Seq2[[]topology.ASN, int]) (*observations, error) {
	o := &observations{byOrigin: make(map[topology.ASN][]observation)}
	isVantage := make(map[topology.ASN]bool)
	for path, routes := range paths {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if len(path) < 2 {
			continue
		}
		vantage, origin := path[0], path[len(path)-1]
		if !isVantage[vantage] {
			isVantage[vantage] = true
			o.vantagePoints = append(o.vantagePoints, vantage)
		}
		others := o.byOrigin[origin]
		if others == nil {
			o.origins = append(o.origins, origin)
		}
		o.byOrigin[origin] = append(others, observation{len(o.hops), routes, vantage, int32(len(path))})
		o.hops = append(o.hops, path...)
	}
	slices.Sort(o.vantagePoints)
	slices.Sort(o.origins)
	return o, nil
}

func (o *observations) path(p observation) []topology.ASN { return o.hops[p.start:][:p.length] }

// toward yields the path that is judged for each vantage point that shows an origin.
func (o *observations) toward(origin topology.ASN) iter.Seq[[]topology.ASN] {
	return func(yield func([]topology.ASN) bool) {
		all := o.byOrigin[origin]
		slices.SortFunc(all, func(a, b observation) int {
			if c := cmp.Or(cmp.Compare(a.vantage, b.vantage), cmp.Compare(b.routes, a.routes)); c != 0 {
				return c
			}
			return slices.Compare(o.path(a), o.path(b))
		})
		for i, p := range all {
			if (i == 0 || p.vantage != all[i-1].vantage) && !yield(o.path(p)) {
				return
			}
		}
	}
}

// A judge holds paths to the routes toward one origin.
type judge struct {
	g      *topology.Graph
	nodes  map[topology.ASN]topology.Node
	counts map[topology.ASN]*Counts

	part      *topology.Graph // of g, for a batch of origins
	partNodes map[topology.ASN]topology.Node
	routes    *bgp.Routes // on the part; nil if it lacks the origin

	roles []topology.Role // along the current path
}

// nodesOf is quicker than the graph's own search, which matters for millions of paths.
func nodesOf(g *topology.Graph) map[topology.ASN]topology.Node {
	nodes := make(map[topology.ASN]topology.Node, g.Len())
	for _, n := range g.Nodes() {
		nodes[g.ASN(n)] = n
	}
	return nodes
}

// known returns the nodes of those ASes that the graph has.
func (j *judge) known(asns []topology.ASN) (nodes []topology.Node) {
	for _, asn := range asns {
		if n, ok := j.nodes[asn]; ok {
			nodes = append(nodes, n)
		}
	}
	return nodes
}

func (j *judge) setPart(part *topology.Graph) {
	j.part, j.partNodes, j.routes = part, nodesOf(part), nil
}

func (j *judge) setOrigin(origin topology.ASN) {
	switch n, ok := j.partNodes[origin]; {
	case !ok:
		j.routes = nil
	case j.routes == nil:
		j.routes = bgp.Toward(j.part, n)
	default:
		j.routes.Reset(n)
	}
}

func (j *judge) count(path []topology.ASN) {
	c := j.counts[path[0]]
	c.Pairs++
	valleyFree := j.isValleyFree(path)
	if valleyFree {
		c.ValleyFree++
	}
	vantage, ok := j.partNodes[path[0]]
	if !ok || j.routes == nil || j.routes.Class(vantage) == bgp.NoRoute {
		return
	}
	c.Routed++
	if j.routes.Hops(vantage) != len(path)-1 {
		return
	}
	c.SameLength++
	if !valleyFree {
		return
	}
	// The part has every link of a valley-free path.
	exact, at := true, vantage
	for i, role := range j.roles {
		next := j.partNodes[path[i+1]]
		offer := rank.New(j.routes.Class(next).Export(role.Reverse()), j.routes.Hops(next)+1, path[i+1])
		if !offer.Ties(rank.New(j.routes.Class(at), j.routes.Hops(at), path[i+1])) {
			return
		}
		exact, at = exact && j.routes.NextHop(at) == next, next
	}
	c.Tied++
	if exact {
		c.Exact++
	}
}

// isValleyFree reports whether BGP's export rules let a route travel the path. If so,
// j.roles says what each AS after the first is to the one before it.
func (j *judge) isValleyFree(path []topology.ASN) bool {
	j.roles = slices.Grow(j.roles[:0], len(path))[:len(path)-1]
	class := bgp.Origin
	next, known := j.nodes[path[len(path)-1]]
	for i := len(path) - 2; i >= 0 && known; i-- {
		at, ok := j.nodes[path[i]]
		if !ok {
			return false
		}
		j.roles[i], known = j.role(at, next)
		class, next = class.Export(j.roles[i].Reverse()), at
	}
	return known && class != bgp.NoRoute
}

// role is g.Role, searched from the end that has fewer links.
func (j *judge) role(n, neighbor topology.Node) (topology.Role, bool) {
	if j.g.Degree(n) <= j.g.Degree(neighbor) {
		return j.g.Role(n, neighbor)
	}
	role, linked := j.g.Role(neighbor, n)
	return role.Reverse(), linked
}
