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

// move records that, in the given lanes, a vertex sends the fraction 1/ties of its
// traffic over an arc.
type move struct {
	lanes    uint64
	from, to vertex
	arc      arc
	ties     int32
}

// offer is a route that a neighbour advertises to a vertex, in the given lanes.
type offer struct {
	lanes uint64
	arc   arc
	to    vertex
	next  int32 // the index of the previous offer to the same vertex, or none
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

	routed    []uint64 // per vertex: the lanes in which it has a route; during run, also the lane where it is the destination
	coreMoves []move   // in the order in which the vertices were settled
	stubMoves []move
	firstMove []int32 // firstMove[v-core] is the index of stub v's first move

	waves     [bgp.NoRoute][][]wave // indexed by class and hops
	offers    []offer
	lastOffer []int32    // per vertex: the index of its latest offer, or none
	offered   []uint64   // per vertex: the lanes in which it got an offer in this step
	pending   bitset.Set // the vertices that got an offer in this step
	stubWaves [][]wave   // indexed by hops: the peer routes of stubs, if withStubHops is set
	hopBits   int
	hops      []uint64 // hops[v*hopBits+i] holds, for each lane, bit i of the length of vertex v's route
	tied      []offer
	counter   [32]uint64 // counter[i] holds bit i of each lane's number of tied offers
}

func newFlood(f *folded) *flood {
	n := f.len()
	stubs := make([]vertex, 0, n-f.core)
	for v := f.core; v < n; v++ {
		stubs = append(stubs, v)
	}
	return &flood{
		folded: f, exports: f.adjacency, stubs: stubs, routed: make([]uint64, n), firstMove: make([]int32, n-f.core+1),
		lastOffer: make([]int32, n), offered: make([]uint64, n), pending: bitset.New(int(n)),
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
	for v := range f.lastOffer {
		f.lastOffer[v] = none
	}
	for hops := range f.stubWaves {
		f.stubWaves[hops] = f.stubWaves[hops][:0]
	}
	f.coreMoves, f.stubMoves, f.offers = f.coreMoves[:0], f.stubMoves[:0], f.offers[:0]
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
	for _, v := range f.stubs {
		f.settleStub(v)
		f.firstMove[v-f.core+1] = int32(len(f.stubMoves))
	}
	for _, origin := range f.waves[bgp.Origin][0] {
		f.routed[origin.vertex] &^= origin.lanes
	}
}

func (f *flood) movesOfStub(v vertex) []move {
	return f.stubMoves[f.firstMove[v-f.core]:f.firstMove[v-f.core+1]]
}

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
	start, head, routed, offers := f.exports.start, f.exports.head, f.routed, f.offers
	for _, w := range waves {
		slot := f.slot(w.vertex, role)
		for a, end := start[slot], start[slot+1]; a < end && head[a] < limit; a++ {
			to := head[a]
			fresh := w.lanes &^ routed[to]
			if fresh == 0 {
				continue
			}
			f.offered[to] |= fresh
			f.pending.Add(topology.Node(to))
			if !f.withoutMoves {
				offers = append(offers, offer{fresh, f.exports.back[a], w.vertex, f.lastOffer[to]})
				f.lastOffer[to] = int32(len(offers) - 1)
			}
		}
	}
	f.offers = offers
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
				f.coreMoves = f.appendMoves(f.coreMoves, v, f.takeOffers(f.tied[:0], v))
			} else if f.withStubHops {
				f.stubWaves[hops] = append(f.stubWaves[hops], wave{v, f.offered[v]})
			}
			f.routed[v] |= f.offered[v]
			f.offered[v] = 0
		}
	}
	clear(f.pending)
	f.waves[class][hops] = waves
	return len(waves) > 0
}

// takeOffers removes v's offers from its list and appends them to tied.
func (f *flood) takeOffers(tied []offer, v vertex) []offer {
	for i := f.lastOffer[v]; i != none; i = f.offers[i].next {
		tied = append(tied, f.offers[i])
	}
	f.lastOffer[v], f.tied = none, tied
	return tied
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
	tied, open := f.tied[:0], ^f.routed[v]
	begin, end := f.arcs(v, topology.Provider, topology.Provider)
	providers := f.head[begin:end]
	for i, p := range providers {
		tied = append(tied, offer{lanes: f.routed[p] & open, arc: begin + arc(i), to: p})
		f.routed[v] |= f.routed[p]
	}
	// Find the minimum length in all lanes at once: from the highest bit down, drop the
	// providers that have a 1 in a lane where another provider has a 0.
	for bit := f.hopBits - 1; bit >= 0; bit-- {
		var zero uint64
		for i, p := range providers {
			zero |= tied[i].lanes &^ f.hops[int(p)*f.hopBits+bit]
		}
		for i, p := range providers {
			tied[i].lanes &^= zero & f.hops[int(p)*f.hopBits+bit]
		}
	}
	if f.withStubHops {
		carry := f.routed[v] & open // adds one hop in the lanes with a provider route
		for bit := range f.hopBits {
			var above uint64
			for i, p := range providers {
				above |= tied[i].lanes & f.hops[int(p)*f.hopBits+bit]
			}
			f.hops[int(v)*f.hopBits+bit] |= above ^ carry
			carry &= above
		}
	}
	if tied = f.takeOffers(tied, v); !f.withoutMoves {
		f.stubMoves = f.appendMoves(f.stubMoves, v, tied)
	}
}

// appendMoves converts the tied offers of v into moves. A move has one number of ties,
// so an offer becomes several moves if its lanes have different numbers of ties.
func (f *flood) appendMoves(moves []move, v vertex, tied []offer) []move {
	var rest uint64
	counter := f.counter[:bits.Len(uint(len(tied)))]
	clear(counter)
	for _, o := range tied {
		rest |= o.lanes
		carry := o.lanes
		for i := range counter {
			counter[i], carry = counter[i]^carry, counter[i]&carry
		}
	}
	for rest != 0 {
		lane, same, ties := bits.TrailingZeros64(rest), rest, int32(0)
		for i, plane := range counter {
			bit := plane >> lane & 1
			ties |= int32(bit) << i
			same &= plane ^ (bit - 1)
		}
		rest &^= same
		for _, o := range tied {
			if o.lanes&same != 0 {
				moves = append(moves, move{o.lanes & same, v, o.to, o.arc, ties})
			}
		}
	}
	return moves
}
