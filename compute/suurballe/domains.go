package suurballe

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/valleyfree-project/valleyfree/internal/kernel/twopath"
	"github.com/valleyfree-project/valleyfree/topology"
	"github.com/valleyfree-project/valleyfree/topology/router"
)

// MaxEntries limits the size of a network that [Aggregate] accepts. It applies to the
// total number of entries in all ASes' matrices (see [Domains.Matrix]), and to the
// number of border routers times the number of ASes.
const MaxEntries = 20_000_000

// Domains is the aggregated representation of a router network (section II of
// the paper): its border routers, joined by the inter-domain links and, inside
// each AS, by virtual links that cost as much as the shortest path. It is safe
// for concurrent use.
type Domains struct {
	net      *router.Network
	borders  []border // the vertices, in order of ID
	links    int
	targets  map[topology.ASN]func() *target
	searches *sync.Pool
	roles    map[twopath.Arc]topology.Role // by inter-domain arc, the role of the AS that it enters; nil without routing policy
}

type border struct {
	id       router.ID
	as       topology.ASN
	first    int32   // the first vertex of the AS
	row      []int64 // the cost to each border router of the same AS, or Never if there is no path
	external []twopath.Arc
}

// Aggregate computes the costs between the border routers of each AS, by running
// Dijkstra's algorithm once per border router. It returns an error if the network
// exceeds [MaxEntries].
func Aggregate(net *router.Network) (*Domains, error) {
	return AggregateContext(context.Background(), net)
}

// AggregateContext is like [Aggregate], but stops and returns ctx.Err() if ctx is cancelled.
func AggregateContext(ctx context.Context, net *router.Network) (*Domains, error) {
	d := &Domains{net: net, targets: make(map[topology.ASN]func() *target)}
	d.searches = &sync.Pool{New: func() any { return new(twopath.Search) }}
	entries := 0
	for _, as := range net.ASes() {
		ids, first := net.Borders(as), int32(len(d.borders))
		for _, id := range ids {
			d.borders = append(d.borders, border{id: id, as: as, first: first})
		}
		entries += len(ids) * len(ids)
		d.links += len(ids) * (len(ids) - 1) / 2
		d.targets[as] = sync.OnceValue(func() *target { return d.newTarget(as) })
	}
	if size := max(entries, len(d.borders)*len(net.ASes())); size > MaxEntries {
		return nil, fmt.Errorf("%d border routers in %d ASes need %d entries, and the limit is %d",
			len(d.borders), len(net.ASes()), size, MaxEntries)
	}
	for v := range d.borders {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		d.connect(int32(v))
	}
	return d, nil
}

func (d *Domains) connect(v int32) {
	b := &d.borders[v]
	tree := d.net.Tree(b.id, nil)
	for _, id := range d.net.Borders(b.as) {
		b.row = append(b.row, toUnits(tree.Cost(id)))
	}
	for _, a := range d.net.Arcs(b.id) {
		if d.net.IsInterDomain(a) {
			to, _ := d.vertex(a.To)
			b.external = append(b.external, twopath.Arc{From: v, To: to, Cost: toUnits(d.net.Cost(router.Path{a})), Tag: a.Link})
			d.links += count(v < to)
		}
	}
}

func (d *Domains) vertex(id router.ID) (int32, bool) {
	v, ok := slices.BinarySearchFunc(d.borders, id, func(b border, id router.ID) int { return int(b.id - id) })
	return int32(v), ok
}

// Searches use integer costs, so that rounding cannot make two equal costs differ.
const unitsPerCost = 1 / router.MinCost

func toUnits(cost float64) int64 {
	if math.IsInf(cost, 1) {
		return twopath.Never
	}
	return int64(math.Round(cost * unitsPerCost))
}

func fromUnits(units int64) float64 {
	if units == twopath.Never {
		return math.Inf(1)
	}
	return float64(units) / unitsPerCost
}

// Network returns the network that was aggregated.
func (d *Domains) Network() *router.Network { return d.net }

// Links returns the number of links, real and virtual, by the paper's equation 1.
func (d *Domains) Links() int { return d.links }

// Matrix returns the costs between the border routers of an AS, in the order of
// [router.Network.Borders]. Where the AS is disconnected, a cost is +Inf.
func (d *Domains) Matrix(as topology.ASN) [][]float64 {
	var matrix [][]float64
	for _, id := range d.net.Borders(as) {
		v, _ := d.vertex(id)
		row := make([]float64, len(d.borders[v].row))
		for i, units := range d.borders[v].row {
			row[i] = fromUnits(units)
		}
		matrix = append(matrix, row)
	}
	return matrix
}

// Routes returns a border router's table entries for another AS. These are the primary
// and the backup route if a pair exists, only the shortest route if not, and nothing if
// the AS is unreachable. The two routes share no inter-domain link but may share
// virtual links, and their total cost is minimal. Routes returns nil if from is not a
// border router, or if to is its own AS or is not in the network.
func (d *Domains) Routes(from router.ID, to topology.ASN) []Route {
	v, isBorder := d.vertex(from)
	if !isBorder || d.targets[to] == nil || d.borders[v].as == to {
		return nil
	}
	t := d.targets[to]()
	search := d.searches.Get().(*twopath.Search)
	defer d.searches.Put(search)
	if d.roles != nil {
		return d.valleyFreeRoutes(search, t, v)
	}
	shortest := search.Shortest(t, v, t.sink())
	if shortest == nil {
		return nil
	}
	if primary, backup := search.Pair(); backup != nil {
		return []Route{d.route(primary), d.route(backup)}
	}
	return []Route{d.route(shortest)}
}

// route converts a path that ends at a target's sink into a Route.
func (d *Domains) route(path twopath.Path) Route {
	r := Route{Cost: fromUnits(path.Cost())}
	for _, a := range path[:len(path)-1] {
		hop := router.Arc{From: d.borders[a.From].id, To: d.borders[a.To].id, Link: a.Tag}
		if last := len(r.Hops) - 1; hop.Link == Virtual && last >= 0 && r.Hops[last].Link == Virtual {
			r.Hops[last].To = hop.To // one virtual link costs the same as these two
			continue
		}
		r.Hops = append(r.Hops, hop)
	}
	return r
}

// A target is the aggregated graph as a search network toward one destination AS. It
// has one additional vertex, the sink. The only arcs out of the destination's border
// routers lead to the sink, at no cost.
type target struct {
	borders []border
	as      topology.ASN
	costs   []int64 // for each vertex, the cost of its shortest path to the sink
}

func (d *Domains) newTarget(as topology.ASN) *target {
	search := twopath.NewDijkstra(len(d.borders) + 1)
	t := &target{d.borders, as, search.Costs}
	t.costs[t.sink()] = 0
	for _, id := range d.net.Borders(as) {
		v, _ := d.vertex(id)
		search.Offer(v, 0)
	}
	var arcs []twopath.Arc
	for v, cost := range search.Settle() {
		arcs = d.borders[v].appendArcs(arcs[:0], v)
		for _, a := range arcs {
			search.Offer(a.To, cost+a.Cost)
		}
	}
	return t
}

func (t *target) sink() int32 { return int32(len(t.borders)) }

func (t *target) Len() int { return len(t.costs) }

func (t *target) Bound(v int32) int64 { return t.costs[v] }

func (t *target) AppendArcs(arcs []twopath.Arc, v int32) []twopath.Arc {
	if t.borders[v].as == t.as {
		return append(arcs, twopath.Arc{From: v, To: t.sink(), Shared: true})
	}
	return t.borders[v].appendArcs(arcs, v)
}

func (b *border) appendArcs(arcs []twopath.Arc, v int32) []twopath.Arc {
	for i, cost := range b.row {
		if to := b.first + int32(i); to != v && cost != twopath.Never {
			arcs = append(arcs, twopath.Arc{From: v, To: to, Cost: cost, Tag: Virtual, Shared: true})
		}
	}
	return append(arcs, b.external...)
}
