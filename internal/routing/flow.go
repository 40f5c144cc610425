package routing

import (
	"github.com/valleyfree-project/valleyfree/topology"
)

// state numbers a route of an AS: its any route is its node, and its down route is
// its node plus the number of nodes.
type state = int32

// A move sends an equal share of what a predicted AS holds to one of its next hops.
type move struct {
	from, to state
	arc      arc
}

// A flow sends traffic along the routes that a solver has found.
//
// A predicted AS splits its traffic evenly among the offers that cost at most margin
// more than its best. An observed AS splits it among its observed routes, by their
// weights. Traffic that has come from a provider or a peer uses only those routes that
// the AS gives to such neighbours.
type flow struct {
	*solver
	nodes state

	moves  []move    // each comes after all moves into its state
	ways   []int32   // by state: the number of its moves
	shares []share   // by suffix
	held   []float64 // by state: the traffic that starts there or has come there
	onTree []float64 // by suffix

	unsorted []move
	buckets  []int32
	totals   []routeTotals // by suffix, for those that are main
}

// share is the part of an observed AS's traffic that takes one of its routes, for each of its states.
type share struct{ any, down float64 }

type routeTotals struct {
	any, down struct{ weight, routes float64 }
}

func newFlow(s *solver) *flow {
	n := s.g.Len()
	return &flow{solver: s, nodes: state(n), ways: make([]int32, 2*n), held: make([]float64, 2*n), moves: make([]move, 0, len(s.heads))}
}

// limit returns the highest offer that still gets traffic beside the best one.
func limit(best offer) offer {
	if !best.exists() {
		return 0
	}
	return best.plus(margin) | (1<<costShift - 1)
}

// plan lists the moves toward the solver's current destination.
func (f *flow) plan() {
	clear(f.ways)
	f.moves, f.unsorted = f.moves[:0], f.unsorted[:0]
	for _, n := range f.tree.observed {
		f.bestAny[n], f.bestDown[n] = noOffer, noOffer // so that nothing is within their limits
	}
	for _, n := range f.stubs {
		if !f.isObserved(n) {
			f.bestAny[n] = f.withProviders(n)
			f.moves = f.appendUphill(f.moves, n)
		}
	}
	for _, n := range f.core {
		f.unsorted = f.appendUphill(f.unsorted, n)
		if f.hasSiblings {
			f.planSiblings(n)
		}
	}
	for _, n := range f.climbers {
		f.planDescents(n)
	}
	f.sortMoves()
	f.planShares()
}

// appendUphill appends the moves from n to its providers.
func (f *flow) appendUphill(moves []move, n topology.Node) []move {
	highest := limit(f.bestAny[n])
	begin, end := f.providers.of(n)
	before := len(moves)
	for a := begin; a < end; a++ {
		if provider := f.heads[a]; f.offerAny[provider].plus(f.perRole.provider) <= highest {
			moves = append(moves, move{state(n), state(provider), a})
		}
	}
	f.ways[n] = int32(len(moves) - before)
	return moves
}

func (f *flow) planSiblings(n topology.Node) {
	begin, end := f.siblings.of(n)
	for a := begin; a < end; a++ {
		sibling := f.heads[a]
		if f.offerAny[sibling] <= limit(f.bestAny[n]) {
			f.add(move{state(n), state(sibling), a})
		}
		if f.offerDown[sibling] <= limit(f.bestDown[n]) {
			f.add(move{f.nodes + state(n), f.nodes + state(sibling), a})
		}
	}
}

// planDescents lists the moves from the providers and peers of n to its down route.
func (f *flow) planDescents(n topology.Node) {
	to, o := f.nodes+state(n), f.toProviders(n)
	begin, end := f.providers.of(n)
	for a := begin; a < end; a++ {
		provider := f.heads[a]
		if o <= limit(f.bestAny[provider]) {
			f.add(move{state(provider), to, a})
		}
		if o <= limit(f.bestDown[provider]) {
			f.add(move{f.nodes + state(provider), to, a})
		}
	}
	o = f.toPeers(n)
	begin, end = f.peers.of(n)
	for i, peer := range f.heads[begin:end] {
		if o <= limit(f.bestAny[peer]) {
			f.add(move{state(peer), to, begin + arc(i)})
		}
	}
}

func (f *flow) add(m move) {
	f.ways[m.from]++
	if m.from < f.nodes && int(m.from) >= f.g.Core() { // no move leads to a predicted stub
		f.moves = append(f.moves, m)
	} else {
		f.unsorted = append(f.unsorted, m)
	}
}

// sortMoves appends the moves of the core by falling cost. The cost falls by at least
// hopCost-margin along every move, so a counting sort with buckets of that width is enough.
func (f *flow) sortMoves() {
	bucket := func(m move) int {
		if m.from < f.nodes {
			return int(f.bestAny[m.from].cost() / (hopCost - margin))
		}
		return int(f.bestDown[m.from-f.nodes].cost() / (hopCost - margin))
	}
	f.buckets = f.buckets[:0]
	for _, m := range f.unsorted {
		b := bucket(m)
		for b >= len(f.buckets) {
			f.buckets = append(f.buckets, 0)
		}
		f.buckets[b]++
	}
	next := int32(len(f.moves))
	for b := len(f.buckets) - 1; b >= 0; b-- {
		f.buckets[b], next = next, next+f.buckets[b]
	}
	f.moves = append(f.moves, f.unsorted...)
	for _, m := range f.unsorted {
		b := bucket(m)
		f.moves[f.buckets[b]] = m
		f.buckets[b]++
	}
}

func (f *flow) planShares() {
	t := f.tree
	f.totals = append(f.totals[:0], make([]routeTotals, len(t.suffixes))...)
	takesDown := func(s *suffix) bool { return s.mayClimb() || !t.suffixes[t.main[s.node]].mayClimb() }
	for i := range t.suffixes {
		s := &t.suffixes[i]
		total := &f.totals[t.main[s.node]]
		total.any.weight, total.any.routes = total.any.weight+s.weight, total.any.routes+float64(s.routes)
		if takesDown(s) {
			total.down.weight, total.down.routes = total.down.weight+s.weight, total.down.routes+float64(s.routes)
		}
	}
	f.shares = append(f.shares[:0], share{1, 1}) // the destination's
	for i := 1; i < len(t.suffixes); i++ {
		s := &t.suffixes[i]
		part := func(total struct{ weight, routes float64 }) float64 {
			if total.weight == 0 { // more specific prefixes cover all of them
				return float64(s.routes) / total.routes
			}
			return s.weight / total.weight
		}
		total := f.totals[t.main[s.node]]
		f.shares = append(f.shares, share{any: part(total.any)})
		if takesDown(s) {
			f.shares[i].down = part(total.down)
		}
	}
}

// send moves the traffic that starts in f.held to the destination, and returns how much
// has arrived. It adds what crosses each arc, times scale, to crossing, unless that is nil.
// Afterwards, f.held has all that each state has held.
func (f *flow) send(crossing []amount, scale amount) float64 {
	held := f.held
	for _, m := range f.moves {
		x := held[m.from] / float64(f.ways[m.from])
		held[m.to] += x
		if crossing != nil {
			crossing[m.arc].add(scale.times(x))
		}
	}
	suffixes := f.tree.suffixes
	f.onTree = f.onTree[:0]
	for i := range suffixes {
		n := state(suffixes[i].node)
		f.onTree = append(f.onTree, held[n]*f.shares[i].any+held[f.nodes+n]*f.shares[i].down)
	}
	for i := len(suffixes) - 1; i > 0; i-- {
		s, x := &suffixes[i], f.onTree[i]
		f.onTree[s.parent] += x
		held[f.nodes+state(suffixes[s.parent].node)] += x
		if crossing != nil {
			crossing[s.arc].add(scale.times(x))
		}
	}
	return f.onTree[0]
}
