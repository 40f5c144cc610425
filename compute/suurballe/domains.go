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

// MaxEntries limits both the entries of all border matrices together and the
// product of border routers and ASes.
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
	searches sync.Pool
}

type border struct {
	id       router.ID
	as       topology.ASN
	first    int32   // the first vertex of the AS
	row      []int64 // of the AS's matrix, with Never for no path
	external []twopath.Arc
}

// Aggregate computes the border matrices of net, by one run of Dijkstra's
// algorithm for each border router. It refuses a network past [MaxEntries].
func Aggregate(net *router.Network) (*Domains, error) {
	return AggregateContext(context.Background(), net)
}

// AggregateContext is like [Aggregate], but stops and returns ctx.Err() if ctx is cancelled.
func AggregateContext(ctx context.Context, net *router.Network) (*Domains, error) {
	d := &Domains{net: net, targets: make(map[topology.ASN]func() *target)}
	d.searches.New = func() any { return new(twopath.Search) }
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

// Searches count in whole units, so that equal costs are exactly equal.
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

// Routes returns a border router's entries for another AS: the primary and the
// backup if a pair exists, else the shortest route alone, else none. The two
// share no inter-domain link but may share virtual ones, and their total cost is
// the least possible. Any other router, and any other AS, has no entries.
func (d *Domains) Routes(from router.ID, to topology.ASN) []Route {
	v, isBorder := d.vertex(from)
	if !isBorder || d.targets[to] == nil || d.borders[v].as == to {
		return nil
	}
	t := d.targets[to]()
	search := d.searches.Get().(*twopath.Search)
	defer d.searches.Put(search)
	shortest := search.Shortest(t, v, t.sink())
	if shortest == nil {
		return nil
	}
	if primary, backup := search.Pair(); backup != nil {
		return []Route{d.route(primary), d.route(backup)}
	}
	return []Route{d.route(shortest)}
}

// route translates a path to a target's sink.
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

// A target is the aggregated graph with one AS as a single node: its border
// routers lead, at no cost, only to one more vertex, the sink.
type target struct {
	borders []border
	as      topology.ASN
	costs   []int64 // by vertex, of the shortest path to the sink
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
