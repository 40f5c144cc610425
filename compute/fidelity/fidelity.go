// Package fidelity measures how well the BGP model of package bgp predicts the AS paths
// that route collectors observe.
//
// The first AS of a path is its vantage point, and the last AS is its origin. The
// package evaluates one path for each pair of a vantage point and an origin: the path
// that the most routes have. Ties go to the lexicographically smallest list of ASNs.
//
// For example, suppose that ASes 1 and 4 are both customers of ASes 2 and 3. The
// model's route from 1 to 4 is 1 2 4, because 2 is the lower ASN. The observed path 1 3
// 4 is then not an exact match. It counts as tied, because it differs from the model's
// route only in the final tie-break on the ASN.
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

// Counts holds the results for the paths of one vantage point. Every exact path also
// counts as tied, and every tied path also counts as valley-free and as having the same
// length.
type Counts struct {
	Vantage topology.ASN
	// Pairs counts the other origins to which the vantage point has an observed path,
	// whether or not they are in the graph.
	Pairs int
	// Routed counts the observed origins to which the model gives the vantage point a
	// route.
	Routed int
	// ValleyFree counts the paths whose links are all in the graph, and that climb to
	// providers, cross at most one P2P or Backup link, and then descend to customers. S2S
	// links may appear anywhere.
	ValleyFree int
	// SameLength counts the paths that are as long as the model's route.
	SameLength int
	// Tied counts the paths on which every AS uses a next hop whose route has the same
	// class and length as that AS's best route.
	Tied int
	// Exact counts the paths that are identical to the model's route.
	Exact int
}

// Measure returns the counts of each vantage point, sorted by ASN. It returns an error
// only if ctx is cancelled.
//
// paths yields each path with the number of routes that have it, as package ingest
// does. The paths must be distinct, and free of loops and prepending. The sequence is
// read once, and may reuse its slice.
//
// Routes are computed only on the subgraph of the vantage points, the origins, and
// their direct and indirect providers and siblings. So each origin costs much less than
// a search of the whole graph.
func Measure(ctx context.Context, g *topology.Graph, paths iter.Seq2[[]topology.ASN, int]) ([]Counts, error) {
	seen, err := observe(ctx, paths)
	if err != nil {
		return nil, err
	}
	e := evaluator{g: g, nodes: nodesOf(g), counts: make(map[topology.ASN]*Counts)}
	var counts []Counts
	for _, asn := range seen.vantagePoints {
		counts = append(counts, Counts{Vantage: asn})
	}
	for i, c := range counts {
		e.counts[c.Vantage] = &counts[i]
	}
	aboveVantage := upset.Above(g, e.known(seen.vantagePoints))
	for origins := range slices.Chunk(seen.origins, upset.Batch) {
		e.setSubgraph(upset.Between(g, aboveVantage, upset.Above(g, e.known(origins))))
		for _, origin := range origins {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			e.setOrigin(origin)
			for path := range seen.toward(origin) {
				e.count(path)
			}
		}
	}
	return counts, nil
}

// observations holds the observed paths, grouped by origin.
type observations struct {
	vantagePoints, origins []topology.ASN // ascending
	byOrigin               map[topology.ASN][]observation
	hops                   []topology.ASN // all paths, concatenated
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

// toward yields the path to evaluate for each vantage point that has a path to the
// origin.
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

// An evaluator compares observed paths with the model's routes, for one origin at a
// time.
type evaluator struct {
	g      *topology.Graph
	nodes  map[topology.ASN]topology.Node
	counts map[topology.ASN]*Counts

	subgraph      *topology.Graph // the part of g that routes to the current batch of origins can use
	subgraphNodes map[topology.ASN]topology.Node
	routes        *bgp.Routes // computed on subgraph; nil if subgraph does not contain the origin

	roles []topology.Role // set by isValleyFree
}

// nodesOf returns a map from ASN to node. The map is faster than Graph.Node, which
// matters for millions of paths.
func nodesOf(g *topology.Graph) map[topology.ASN]topology.Node {
	nodes := make(map[topology.ASN]topology.Node, g.Len())
	for _, n := range g.Nodes() {
		nodes[g.ASN(n)] = n
	}
	return nodes
}

// known returns the nodes of the given ASes, skipping those that are not in the graph.
func (e *evaluator) known(asns []topology.ASN) (nodes []topology.Node) {
	for _, asn := range asns {
		if n, ok := e.nodes[asn]; ok {
			nodes = append(nodes, n)
		}
	}
	return nodes
}

func (e *evaluator) setSubgraph(subgraph *topology.Graph) {
	e.subgraph, e.subgraphNodes, e.routes = subgraph, nodesOf(subgraph), nil
}

func (e *evaluator) setOrigin(origin topology.ASN) {
	switch n, ok := e.subgraphNodes[origin]; {
	case !ok:
		e.routes = nil
	case e.routes == nil:
		e.routes = bgp.Toward(e.subgraph, n)
	default:
		e.routes.Reset(n)
	}
}

func (e *evaluator) count(path []topology.ASN) {
	c := e.counts[path[0]]
	c.Pairs++
	valleyFree := e.isValleyFree(path)
	if valleyFree {
		c.ValleyFree++
	}
	vantage, ok := e.subgraphNodes[path[0]]
	if !ok || e.routes == nil || e.routes.Class(vantage) == bgp.NoRoute {
		return
	}
	c.Routed++
	if e.routes.Hops(vantage) != len(path)-1 {
		return
	}
	c.SameLength++
	if !valleyFree {
		return
	}
	// The subgraph contains every link of a valley-free path, so these lookups succeed.
	exact, at := true, vantage
	for i, role := range e.roles {
		next := e.subgraphNodes[path[i+1]]
		offer := rank.New(e.routes.Class(next).Export(role.Reverse()), e.routes.Hops(next)+1, path[i+1])
		if !offer.Ties(rank.New(e.routes.Class(at), e.routes.Hops(at), path[i+1])) {
			return
		}
		exact, at = exact && e.routes.NextHop(at) == next, next
	}
	c.Tied++
	if exact {
		c.Exact++
	}
}

// isValleyFree reports whether BGP's export rules allow a route to propagate along the
// path. If so, e.roles[i] is the role of path[i+1] as a neighbour of path[i].
func (e *evaluator) isValleyFree(path []topology.ASN) bool {
	e.roles = slices.Grow(e.roles[:0], len(path))[:len(path)-1]
	class := bgp.Origin
	next, known := e.nodes[path[len(path)-1]]
	for i := len(path) - 2; i >= 0 && known; i-- {
		at, ok := e.nodes[path[i]]
		if !ok {
			return false
		}
		e.roles[i], known = e.role(at, next)
		class, next = class.Export(e.roles[i].Reverse()), at
	}
	return known && class != bgp.NoRoute
}

// role is equivalent to Graph.Role, but is faster because it searches the shorter of
// the two neighbour lists.
func (e *evaluator) role(n, neighbor topology.Node) (topology.Role, bool) {
	if e.g.Degree(n) <= e.g.Degree(neighbor) {
		return e.g.Role(n, neighbor)
	}
	role, linked := e.g.Role(neighbor, n)
	return role.Reverse(), linked
}
