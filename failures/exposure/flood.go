package exposure

import (
	"math/bits"
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/internal/kernel/bitset"
	"github.com/valleyfree-project/valleyfree/topology"
)

// A flood computes BGP routes toward a batch of 64 destinations at once, one per lane
// (see lanes.go). For each vertex it finds all the next hops that tie for the best
// class and length.
//
// Routes propagate in steps, in the order of preference that package rank defines: by
// class, and within a class by length. All routes offered in one step are equally good.
// So if a vertex has no route yet, the offers that it gets in one step are exactly its
// tied next hops. Each is recorded as a move, and the vertex is then settled. A vertex
// is always settled after its next hops. So when flow.go applies the moves in reverse
// order, each vertex has received all its incoming traffic before it forwards any.
//
// For example, take the links 1>2 1>3 2>4 3>4 1-5, where > leads from a provider to its
// customer and - joins peers, and the destination 4:
//
//	step          settles  moves
//	customer, 1   2, 3     2→4, 3→4
//	customer, 2   1        1→2 and 1→3, a half each
//	peer, 3       5        5→1
//
// In reverse order, AS 5 sends its unit to AS 1. AS 1 adds its own unit and sends one
// unit each to 2 and 3. These add their own units and send two each to 4.
//
// Stubs do not pass routes on, so the steps for provider routes skip them. Instead,
// each stub compares the routes of its providers once at the end, for all lanes
// together.

// move records that, in the given lanes, a vertex may send traffic over an arc.
type move struct {
	lanes uint64
	arc   arc
	to    vertex
}

// A choice is the moves that a vertex selected in one step. In each lane, the vertex
// splits its traffic evenly among the moves that have that lane.
type choice struct {
	lanes      uint64
	from       vertex
	begin, end int32 // in flood.moves
}

// offer is a route that a neighbour advertises to a vertex, with the move that it allows.
type offer struct {
	move
	receiver vertex
}

// wave records the lanes in which a core vertex selected a route of one class and
// length.
type wave struct {
	vertex vertex
	lanes  uint64
}

type flood struct {
	*folded
	// Routes are advertised over the arcs of exports, and the provider routes of only the
	// listed stubs are computed. Unless the flood is restricted, both are complete.
	exports adjacency
	stubs   []vertex
	// withoutMoves saves the work of finding next hops. withStubHops makes hops cover the stubs too.
	withoutMoves, withStubHops bool

	routed      []uint64 // per vertex: the lanes in which it has a route; during run, also the lane where it is the destination
	moves       []move
	choices     []choice // in the order in which they were made, so those of the stubs come last
	coreChoices int      // the number of choices of core vertices

	waves      [bgp.NoRoute][][]wave // indexed by class and hops
	coreOffers []offer               // of the current step
	stubOffers []offer               // of all steps
	// nextMove counts, per vertex, the offers that wait for its choice. From the choice until
	// the offers are placed, it is the index in moves for the next of them.
	nextMove  []int32
	offered   []uint64   // per vertex: the lanes in which it got an offer in this step
	pending   bitset.Set // the vertices that got an offer in this step
	stubWaves [][]wave   // indexed by hops: the peer routes of stubs, if withStubHops is set
	hopBits   int
	hops      []uint64   // hops[v*hopBits+i] holds, for each lane, bit i of the length of vertex v's route
	shortest  [32]uint64 // likewise for the shortest route among the providers of the current stub
}

func newFlood(f *folded) *flood {
	n := f.len()
	stubs := make([]vertex, 0, n-f.core)
	for v := f.core; v < n; v++ {
		stubs = append(stubs, v)
	}
	return &flood{
		folded: f, exports: f.adjacency, stubs: stubs, routed: make([]uint64, n),
		nextMove: make([]int32, n), offered: make([]uint64, n), pending: bitset.New(int(n)),
	}
}

// restrictedTo returns the arcs and the stubs that a flood needs in order to find the routes
// of the marked sources, which is far less work if they are few. A route can reach a
// source from a peer or a provider only through the source's ancestors.
func (f *folded) restrictedTo(isSource []bool) (exports adjacency, stubs []vertex) {
	isAncestor := slices.Clone(isSource)
	var found []vertex
	for v := range f.len() {
		if isSource[v] {
			found = append(found, v)
		}
	}
	firstStub, _ := slices.BinarySearch(found, f.core)
	stubs = slices.Clone(found[firstStub:])
	for i := 0; i < len(found); i++ {
		begin, end := f.arcs(found[i], topology.Provider, topology.Sibling)
		for _, above := range f.head[begin:end] {
			if !isAncestor[above] {
				isAncestor[above], found = true, append(found, above)
			}
		}
	}
	exports.start = make([]arc, len(f.start))
	for slot := range len(f.start) - 1 {
		for a := f.start[slot]; a < f.start[slot+1]; a++ {
			if slot < f.slot(0, topology.BackupPeer) || isAncestor[f.head[a]] {
				exports.head, exports.back = append(exports.head, f.head[a]), append(exports.back, f.back[a])
			}
		}
		exports.start[slot+1] = arc(len(exports.head))
	}
	return exports, stubs
}

// run finds the moves toward dsts.
func (f *flood) run(dsts []vertex) {
	f.originate(dsts)
	f.spread()
}

// originate resets the flood, and gives each destination its own route.
func (f *flood) originate(dsts []vertex) {
	clear(f.routed)
	clear(f.nextMove)
	for hops := range f.stubWaves {
		f.stubWaves[hops] = f.stubWaves[hops][:0]
	}
	f.moves, f.choices = f.moves[:0], f.choices[:0]
	for _, byHops := range f.waves {
		for hops := range byHops {
			byHops[hops] = byHops[hops][:0]
		}
	}
	origins := make([]wave, len(dsts))
	for lane, dst := range dsts {
		origins[lane] = wave{dst, 1 << lane}
		f.routed[dst] |= 1 << lane
	}
	f.waves[bgp.Origin] = [][]wave{origins}
}

// spread propagates the routes until every vertex is settled.
func (f *flood) spread() {
	longest := 0
	for class := bgp.ViaCustomer; class < bgp.NoRoute; class++ {
		for hops := 1; hops <= longest+1; hops++ {
			f.advertise(class, hops)
			if f.settle(class, hops) {
				longest = max(longest, hops)
			}
		}
	}
	f.storeHopBits(longest)
	f.coreChoices = len(f.choices)
	for _, v := range f.stubs {
		f.settleStub(v)
	}
	f.stubOffers = f.place(f.stubOffers)
	for _, origin := range f.waves[bgp.Origin][0] {
		f.routed[origin.vertex] &^= origin.lanes
	}
}

// choiceOfStub returns the only choice of a stub. The flood must not be restricted.
func (f *flood) choiceOfStub(v vertex) choice { return f.choices[f.coreChoices+int(v-f.core)] }

// advertise sends every route that has the given class and length at the receiving
// vertex.
func (f *flood) advertise(class bgp.Class, hops int) {
	for held := bgp.Origin; held <= class; held++ {
		if hops > len(f.waves[held]) {
			continue
		}
		for role := range topology.Role(roles) {
			if held.Export(role) == class {
				f.send(f.waves[held][hops-1], role)
			}
		}
	}
}

func (f *flood) send(waves []wave, role topology.Role) {
	limit := f.len()
	if role == topology.Customer {
		limit = f.core
	}
	start, routed, offered := f.exports.start, f.routed, f.offered
	for _, w := range waves {
		slot := f.slot(w.vertex, role)
		for i, to := range f.exports.head[start[slot]:start[slot+1]] {
			if to >= limit {
				break
			}
			fresh := w.lanes &^ routed[to]
			if fresh == 0 {
				continue
			}
			offered[to] |= fresh
			f.pending.Add(topology.Node(to))
			if f.withoutMoves {
				continue
			}
			list := &f.coreOffers
			if to >= f.core {
				list = &f.stubOffers
			}
			*list = append(*list, offer{move{fresh, f.exports.back[int(start[slot])+i], w.vertex}, to})
			f.nextMove[to]++
		}
	}
}

// settle accepts the offers of one step, and reports whether any core vertex got a
// route.
func (f *flood) settle(class bgp.Class, hops int) bool {
	for len(f.waves[class]) <= hops {
		f.waves[class] = append(f.waves[class], nil)
	}
	for len(f.stubWaves) <= hops {
		f.stubWaves = append(f.stubWaves, nil)
	}
	waves := f.waves[class][hops]
	for i, word := range f.pending {
		for ; word != 0; word &= word - 1 {
			v := vertex(64*i + bits.TrailingZeros64(word))
			if v < f.core {
				waves = append(waves, wave{v, f.offered[v]})
				f.choose(v, f.offered[v], len(f.moves))
			} else if f.withStubHops {
				f.stubWaves[hops] = append(f.stubWaves[hops], wave{v, f.offered[v]})
			}
			f.routed[v] |= f.offered[v]
			f.offered[v] = 0
		}
	}
	clear(f.pending)
	f.coreOffers = f.place(f.coreOffers)
	for _, w := range waves {
		f.nextMove[w.vertex] = 0
	}
	f.waves[class][hops] = waves
	return len(waves) > 0
}

// choose records a choice of v. It consists of the moves from index begin on, and of v's
// offers, for which it only makes room.
func (f *flood) choose(v vertex, set uint64, begin int) {
	if f.withoutMoves {
		return
	}
	end := len(f.moves) + int(f.nextMove[v])
	f.moves, f.nextMove[v] = slices.Grow(f.moves, int(f.nextMove[v]))[:end], int32(len(f.moves))
	f.choices = append(f.choices, choice{set, v, int32(begin), int32(end)})
}

// place copies offers into the room that choose has made for them, and returns the emptied list.
func (f *flood) place(offers []offer) []offer {
	for _, o := range offers {
		f.moves[f.nextMove[o.receiver]] = o.move
		f.nextMove[o.receiver]++
	}
	return offers[:0]
}

// storeHopBits fills f.hops with the lengths of the routes that are settled. longest is
// the greatest length at a core vertex.
func (f *flood) storeHopBits(longest int) {
	vertices := f.core
	if f.withStubHops {
		vertices, longest = f.len(), longest+1
	}
	f.hopBits = bits.Len(uint(longest))
	f.hops = append(f.hops[:0], make([]uint64, int(vertices)*f.hopBits)...)
	for _, byHops := range append(f.waves[bgp.ViaCustomer:], f.stubWaves) {
		for hops, waves := range byHops {
			for set := uint(hops); set != 0; set &= set - 1 {
				bit := bits.TrailingZeros(set)
				for _, w := range waves {
					f.hops[int(w.vertex)*f.hopBits+bit] |= w.lanes
				}
			}
		}
	}
}

// settleStub records the moves of a stub. In the lanes where a peer has offered a
// route, the stub uses those offers. In the other lanes it uses the providers with the
// shortest routes.
func (f *flood) settleStub(v vertex) {
	first, open := len(f.moves), ^f.routed[v]
	begin, end := f.arcs(v, topology.Provider, topology.Provider)
	for i, p := range f.head[begin:end] {
		f.moves = append(f.moves, move{f.routed[p] & open, begin + arc(i), p})
		f.routed[v] |= f.routed[p]
	}
	tied := f.moves[first:]
	// Find the minimum length in all lanes at once: from the highest bit down, drop the
	// providers that have a 1 in a lane where another provider has a 0.
	for bit := f.hopBits - 1; bit >= 0; bit-- {
		var zero uint64
		for _, m := range tied {
			zero |= m.lanes &^ f.hops[int(m.to)*f.hopBits+bit]
		}
		for i, m := range tied {
			tied[i].lanes &^= zero & f.hops[int(m.to)*f.hopBits+bit]
		}
		f.shortest[bit] = ^zero
	}
	if f.withStubHops {
		viaProvider := f.routed[v] & open
		carry := viaProvider // adds one hop
		for bit, set := range f.shortest[:f.hopBits] {
			f.hops[int(v)*f.hopBits+bit] |= set&viaProvider ^ carry
			carry &= set
		}
	}
	f.moves = f.moves[:first]
	for _, m := range tied {
		if m.lanes != 0 && !f.withoutMoves {
			f.moves = append(f.moves, m)
		}
	}
	f.choose(v, f.routed[v], first)
}
