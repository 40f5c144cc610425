package synth

import (
	"cmp"
	"iter"
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/internal/kernel/upset"
	"github.com/valleyfree-project/valleyfree/topology"
)

// VantagePoints draws up to count ASes that have a full routing table. As at real
// collectors, large transit networks are the most likely, but any such AS can be drawn.
func VantagePoints(g *topology.Graph, worldSeed uint64, count int) []topology.Node {
	candidates := slices.DeleteFunc(slices.Clone(g.Nodes()), func(n topology.Node) bool {
		return len(g.Providers(n)) == 0 && !g.IsTier1(n)
	})
	if len(candidates) == 0 {
		candidates = slices.Clone(g.Nodes())
	}
	slices.SortStableFunc(candidates, func(a, b topology.Node) int {
		return cmp.Compare(len(g.Customers(b)), len(g.Customers(a)))
	})
	rng, zipf := seed.Rand(worldSeed, "synth.vantage"), newZipf(len(candidates))
	var drawn []topology.Node
	for len(drawn) < count && len(candidates) > 0 {
		i := zipf[:len(candidates)].draw(rng)
		drawn = append(drawn, candidates[i])
		candidates = slices.Delete(candidates, i, i+1)
	}
	return drawn
}

// Feeds yields each AS of g as an origin, with the BGP path from every vantage point to that
// origin. A path is empty if there is no route. The slices are reused between origins.
func Feeds(g *topology.Graph, vantage []topology.Node) iter.Seq2[topology.ASN, [][]topology.ASN] {
	return func(yield func(topology.ASN, [][]topology.ASN) bool) {
		aboveVantage := upset.Above(g, vantage)
		paths := make([][]topology.ASN, len(vantage))
		for origins := range slices.Chunk(g.Nodes(), upset.Batch) {
			part := batchRoutes{g: upset.Between(g, aboveVantage, upset.Above(g, origins))}
			for _, origin := range origins {
				part.setOrigin(g.ASN(origin))
				for i, vp := range vantage {
					paths[i] = part.appendPath(paths[i][:0], g.ASN(vp))
				}
				if !yield(g.ASN(origin), paths) {
					return
				}
			}
		}
	}
}

// batchRoutes holds the subgraph that contains all routes to a batch of origins,
// and the routes on that subgraph toward the current origin.
type batchRoutes struct {
	g      *topology.Graph
	origin topology.ASN
	routes *bgp.Routes // nil if the origin has no link in the subgraph
	nodes  []topology.Node
}

func (p *batchRoutes) setOrigin(origin topology.ASN) {
	p.origin = origin
	switch n, ok := p.g.Node(origin); {
	case !ok:
		p.routes = nil
	case p.routes == nil:
		p.routes = bgp.Toward(p.g, n)
	default:
		p.routes.Reset(n)
	}
}

func (p *batchRoutes) appendPath(path []topology.ASN, from topology.ASN) []topology.ASN {
	if from == p.origin {
		return append(path, from)
	}
	if n, ok := p.g.Node(from); ok && p.routes != nil {
		p.nodes = p.routes.AppendPath(p.nodes[:0], n)
		for _, hop := range p.nodes {
			path = append(path, p.g.ASN(hop))
		}
	}
	return path
}
