package stamp

import (
	"slices"
	"strconv"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Color names one of the two routing processes of an AS.
type Color uint8

// The colours name the two BGP processes that each AS runs.
const (
	Blue Color = iota // passed along one uphill path as the locked route, so that it reaches tier 1
	Red               // announced to the providers that do not get the locked blue route
)

// String returns blue or red.
func (c Color) String() string {
	if c > Red {
		return "Color(" + strconv.Itoa(int(c)) + ")"
	}
	return [...]string{"blue", "red"}[c]
}

// Routes holds the stable red and blue routes of all ASes toward one
// destination. It is safe for concurrent use.
type Routes struct {
	graph *topology.Graph
	trees [2]tree // by Color
	// exempt holds the ASes that two paths may share and still count as disjoint: the
	// destination and, if there is a split AS, the chain of providers up to it.
	exempt []topology.Node
	// detours is nil unless only tier-1 ASes run STAMP. It holds the first hop of each
	// tier-1 AS's red path. After that hop, the red path follows the blue routes.
	detours map[topology.Node]topology.Node
}

// Routes returns the routes toward dest when every AS runs STAMP (section 4.1 of the STAMP
// paper), in time linear in the size of the graph.
//
// Each colour is a BGP process as in package [bgp], except in what it announces to
// providers. Both colours are announced up to the split AS. From there on, each AS on the
// locked path announces only the locked blue route to its blue provider, which prefers that
// route to any other. Every other provider gets the AS's red customer route or, if there is
// none, its blue customer route. Peers, siblings and customers get both colours.
func (a *Analyzer) Routes(dest topology.Node, choice Choice) *Routes {
	locked := a.LockedPath(dest, choice)
	blueOnly := make(map[topology.Node]topology.Node) // the blue provider of each AS on the locked path, from the split AS up
	for i := len(a.sharedChain(dest)); i < len(locked); i++ {
		blueOnly[locked[i-1]] = locked[i]
	}
	red := stableRoutes(a.graph, locked[:1], func(customer, provider topology.Node) bool {
		p, ok := blueOnly[customer]
		return !ok || p != provider
	})
	blue := stableRoutes(a.graph, locked, func(customer, _ topology.Node) bool {
		return red[customer].class().Export(topology.Provider) == bgp.NoRoute
	})
	return &Routes{graph: a.graph, trees: [2]tree{Blue: blue, Red: red}, exempt: a.exempt(dest)}
}

func (a *Analyzer) exempt(dest topology.Node) []topology.Node {
	if a.up.split(dest) == topology.None {
		return []topology.Node{dest}
	}
	return a.sharedChain(dest)
}

// NextHop returns the second AS of Path(color, n), or [topology.None].
func (r *Routes) NextHop(color Color, n topology.Node) topology.Node {
	if color == Blue || r.detours == nil {
		return r.trees[color][n].next
	}
	if path := r.Path(color, n); len(path) > 1 {
		return path[1]
	}
	return topology.None
}

// Path returns n's route of one colour, from n to the destination and with
// both included, or nil if n has none.
func (r *Routes) Path(color Color, n topology.Node) []topology.Node {
	if path := r.appendPath(nil, color, n); len(path) > 0 {
		return path
	}
	return nil
}

func (r *Routes) appendPath(path []topology.Node, color Color, n topology.Node) []topology.Node {
	if color == Red && r.detours != nil {
		return r.appendDetour(path, n)
	}
	return r.trees[color].appendPath(path, n)
}

// Disjoint reports whether n has both a red and a blue path, and their downhill parts share
// no AS. The downhill part of a path runs from its first provider-to-customer link to the
// destination, and is empty if there is no such link. The parts may share n itself, the
// destination, and the single-homed chain from the destination to the split AS.
func (r *Routes) Disjoint(n topology.Node) bool {
	blue, red := r.Path(Blue, n), r.Path(Red, n)
	return blue != nil && red != nil && r.shared(r.downhill(Blue, blue), r.downhill(Red, red), n) == 0
}

// downhill returns the downhill part of a path.
func (r *Routes) downhill(color Color, path []topology.Node) []topology.Node {
	routes := r.trees[color]
	for i := 0; i+1 < len(path); i++ {
		// Checking the class first avoids most searches of the provider list.
		if routes[path[i+1]].class() <= bgp.ViaCustomer && slices.Contains(r.graph.Providers(path[i+1]), path[i]) {
			return path[i:]
		}
	}
	return nil
}

// shared counts the ASes that are in both lists, except source and the ASes in r.exempt.
func (r *Routes) shared(a, b []topology.Node, source topology.Node) int {
	count := 0
	for _, n := range a {
		if n != source && slices.Contains(b, n) && !slices.Contains(r.exempt, n) {
			count++
		}
	}
	return count
}

// Coverage counts the ASes, other than the destination, by which routes they have. Each
// field counts a subset of the ASes of the previous field.
type Coverage struct {
	Routed   int // ASes with a route of either colour
	Both     int // ASes with a route of each colour
	Disjoint int // ASes for which [Routes.Disjoint] holds
}

// Coverage counts the routes of all ASes, in time proportional to the total length of their paths.
func (r *Routes) Coverage() Coverage {
	var (
		c    Coverage
		path []topology.Node
		// A stub's paths have the same downhill parts as those of its next hops. Those are in
		// the core or are the destination, which takes the last index if it is a stub.
		core  = topology.Node(r.graph.Core())
		parts = make([][2]downhillPart, core+1)
		store []topology.Node
	)
	partsOf := func(n topology.Node) (both [2]downhillPart) {
		for color := range Red + 1 {
			path = r.appendPath(path[:0], color, n)
			start := len(store)
			for _, as := range r.downhill(color, path) {
				if !slices.Contains(r.exempt, as) {
					store = append(store, as)
				}
			}
			both[color] = downhillPart{len(path) > 0, int32(start), int32(len(store))}
		}
		return both
	}
	dest := r.exempt[0]
	parts[min(dest, core)] = partsOf(dest)
	for n := range topology.Node(r.graph.Len()) {
		var own [2]downhillPart
		switch {
		case n == dest:
			continue
		case n < core:
			own = partsOf(n)
			parts[n] = own
		case r.graph.IsTier1(n):
			own = partsOf(n)
		default:
			for color, routes := range r.trees {
				if next := routes[n].next; next != topology.None {
					own[color] = parts[min(next, core)][color]
				}
			}
		}
		blue, red := own[Blue], own[Red]
		if blue.hasPath || red.hasPath {
			c.Routed++
		}
		if blue.hasPath && red.hasPath {
			c.Both++
			if r.shared(store[blue.start:blue.end], store[red.start:red.end], n) == 0 {
				c.Disjoint++
			}
		}
	}
	return c
}

// A downhillPart locates the downhill part of a path, without the exempt ASes, in a shared list.
type downhillPart struct {
	hasPath    bool
	start, end int32
}
