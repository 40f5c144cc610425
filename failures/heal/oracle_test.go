package heal

import (
	"cmp"
	"maps"
	"slices"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/topology"
)

// The oracle implements the paper's rules literally. BGP speakers exchange
// announcements with AS paths and tags until nothing changes, and then each packet is
// forwarded separately.

// A speaker is one side of the split AS, or any other AS. For other ASes, side is 0.
type speaker struct {
	as   topology.Node
	side int
}

type announcement struct {
	class bgp.Class
	path  []topology.Node // starts with the AS that holds the route
	tags  []int
	next  speaker
}

type prefixKind int

const (
	foreign prefixKind = iota // of another AS
	aggregate
	byNeighbors // the aggregate that neighbours create from the sides' prefixes
	sidePrefix
	loopback
)

type oracle struct {
	t *rapid.T
	g *topology.Graph
	Split
	scheme Scheme
	ibgp   map[[2]int]int // its keys are the pairs of sides that share routes
}

type state struct {
	best  map[speaker]announcement
	heard map[[2]speaker][]topology.Node // by sender and receiver
}

func (o oracle) speakers() (all []speaker) {
	for _, n := range o.g.Nodes() {
		all = append(all, speaker{n, 0})
	}
	return append(all, o.sides()[1:]...)
}

func (o oracle) sides() (sides []speaker) {
	for side := range 2 + len(o.MoreSides) {
		sides = append(sides, speaker{o.AS, side})
	}
	return sides
}

// joinAll returns the oracle for an AS whose sides all share routes.
func (o oracle) joinAll() oracle {
	o.ibgp = make(map[[2]int]int)
	for _, a := range o.sides() {
		for _, b := range o.sides() {
			o.ibgp[[2]int{a.side, b.side}] = 0
		}
	}
	return o
}

// send returns the announcement that one speaker sends to another over eBGP, and
// whether it sends one at all.
func (o oracle) send(kind prefixKind, from, to speaker, held announcement) (announcement, bool) {
	role, linked := o.g.Role(from.as, to.as)
	sent := announcement{held.class.Export(role), append([]topology.Node{to.as}, held.path...), held.tags, from}
	switch {
	case !linked || sent.class == bgp.NoRoute:
		return sent, false
	case from.as == o.AS:
		sent.tags = append(slices.Clone(sent.tags), from.side)
		return sent, slices.Contains(o.AllSides()[from.side], to.as) && !slices.Contains(held.path, to.as) &&
			(kind != loopback || held.class == bgp.Origin) && (kind != byNeighbors || slices.Contains(o.Aggregating, to.as))
	case to.as == o.AS:
		return sent, slices.Contains(o.AllSides()[to.side], from.as) &&
			(!slices.Contains(held.path, o.AS) || !slices.Contains(o.LoopChecking, from.as))
	default:
		return sent, !slices.Contains(held.path, to.as) && (kind < sidePrefix || !slices.Contains(o.Aggregating, from.as))
	}
}

func (o oracle) accepts(kind prefixKind, at speaker, a announcement) bool {
	switch {
	case at.as != o.AS:
		return true
	case o.scheme == Tags:
		return !slices.Contains(a.tags, at.side)
	default:
		return kind == loopback || !slices.Contains(a.path[1:], o.AS)
	}
}

func (o oracle) compare(at speaker, a, b announcement) int {
	if at.as == o.AS && o.scheme == Tags && len(a.tags) != len(b.tags) {
		return len(a.tags) - len(b.tags)
	}
	return cmp.Or(cmp.Compare(a.class, b.class), len(a.path)-len(b.path), cmp.Compare(o.g.ASN(a.path[1]), o.g.ASN(b.path[1])))
}

// choices returns the routes that a speaker may select. Of two equally good routes, the
// earlier in the list is preferred.
func (o oracle) choices(kind prefixKind, at speaker, s state) (usable []announcement) {
	for _, from := range o.speakers() {
		delete(s.heard, [2]speaker{from, at})
		if held, ok := s.best[from]; ok {
			if a, sent := o.send(kind, from, at, held); sent {
				s.heard[[2]speaker{from, at}] = a.path
				if o.accepts(kind, at, a) {
					usable = append(usable, a)
				}
			}
		}
	}
	for _, other := range o.sides() {
		_, joined := o.ibgp[[2]int{at.side, other.side}]
		shared, ok := s.best[other]
		if ok && joined && at.as == o.AS && at != other && shared.next.as != o.AS && !slices.Contains(shared.tags, at.side) {
			shared.next = other
			usable = append(usable, shared)
		}
	}
	return usable
}

func (o oracle) run(kind prefixKind, origins ...speaker) state {
	s := state{make(map[speaker]announcement), make(map[[2]speaker][]topology.Node)}
	for _, origin := range origins {
		s.best[origin] = announcement{class: bgp.Origin, path: []topology.Node{origin.as}, next: origin}
	}
	for range 100 {
		changed := false
		for _, at := range o.speakers() {
			usable, old := o.choices(kind, at, s), s.best[at]
			if slices.Contains(origins, at) {
				continue
			}
			delete(s.best, at)
			if len(usable) > 0 {
				s.best[at] = slices.MinFunc(usable, func(a, b announcement) int { return o.compare(at, a, b) })
			}
			now := s.best[at]
			changed = changed || old.next != now.next || !slices.Equal(old.path, now.path) || !slices.Equal(old.tags, now.tags)
		}
		if !changed {
			return s
		}
	}
	o.t.Fatalf("%v does not converge", o.scheme)
	return s
}

// forward traces a packet by longest-prefix match, and fails the test if the packet
// loops. The tables must be ordered from the most specific prefix to the least.
func (o oracle) forward(at speaker, tables ...state) (end speaker, hops int) {
	for ; hops <= o.g.Len()+MaxSides; hops++ {
		i := slices.IndexFunc(tables, func(s state) bool { _, ok := s.best[at]; return ok })
		if i < 0 || tables[i].best[at].next == at || i > 0 && slices.Contains(o.Aggregating, at.as) {
			return at, hops
		}
		at = tables[i].best[at].next
	}
	o.t.Fatalf("a packet loops at AS %d under %v", o.g.ASN(at.as), o.scheme)
	return at, hops
}

func (o oracle) noteUpdates(updated map[topology.Node]bool, before, after state) {
	for _, s := range []state{before, after} {
		for pair := range s.heard {
			if pair[1].as != o.AS && !slices.Equal(before.heard[pair], after.heard[pair]) {
				updated[pair[1].as] = true
			}
		}
	}
}

func (o oracle) outside(s state) (ases []speaker) {
	for at := range s.best {
		if at.as != o.AS {
			ases = append(ases, at)
		}
	}
	return ases
}

func (o oracle) plainAndWhole() oracle {
	o.scheme = BGP
	return o.joinAll()
}

// overlay tries every sequence of tunnels between two sides, given the path lengths to
// the loopbacks. For each pair of sides it returns the hops of the best sequence: the
// one with the fewest tunnels, and then the fewest hops.
func (o oracle) overlay(direct map[[2]int]int) map[[2]int]int {
	hops, tunnels := make(map[[2]int]int), make(map[[2]int]int)
	var extend func(way []int, length int)
	extend = func(way []int, length int) {
		at := way[len(way)-1]
		ends := [2]int{way[0], at}
		if len(way) > 1 && (hops[ends] == 0 || cmp.Or(len(way)-tunnels[ends], length-hops[ends]) < 0) {
			hops[ends], tunnels[ends] = length, len(way)
		}
		for next := range o.sides() {
			if there := direct[[2]int{at, next}]; there > 0 && direct[[2]int{next, at}] > 0 && !slices.Contains(way, next) {
				extend(append(way, next), length+there)
			}
		}
	}
	for side := range o.sides() {
		extend([]int{side}, 0)
	}
	return hops
}

// inbound returns the outcome without its Hops, TagsHops and Transit fields, the path
// length of each delivered flow, and the path length between each two sides.
func (o oracle) inbound() (Outcome, map[[2]speaker]int, map[[2]int]int) {
	sides := o.sides()
	whole := o.plainAndWhole().run(aggregate, sides...)
	shared := o.run([...]prefixKind{aggregate, byNeighbors, aggregate}[o.scheme], sides...)
	out := Outcome{
		Scheme: o.scheme, ExtraPrefixes: [...]int{0, len(sides) - 1, len(sides)}[o.scheme],
		ExtraRoutes: len(o.outside(shared)) - len(o.outside(whole)),
	}
	updated := make(map[topology.Node]bool)
	o.noteUpdates(updated, whole, shared)

	tables, between := slices.Repeat([][]state{{shared}}, len(sides)), make(map[[2]int]int)
	for side, dst := range sides {
		var own state
		switch o.scheme {
		case Tags:
			own = o.run(sidePrefix, dst)
			o.noteUpdates(updated, state{}, own)
			tables[side] = []state{own, shared}
		case Tunnel:
			own = o.run(loopback, dst)
			o.noteUpdates(updated, o.joinAll().run(loopback, dst), own)
		case BGP:
		}
		out.ExtraRoutes += len(o.outside(own))
		for _, src := range sides {
			if end, hops := o.forward(src, own, shared); end == dst && src != dst {
				between[[2]int{src.side, side}] = hops
			}
		}
	}
	out.SideHops = [2]int{between[[2]int{0, 1}], between[[2]int{1, 0}]}
	if o.scheme == Tunnel {
		between = o.overlay(between)
	}
	out.Healed, out.Inbound.Updated = len(between) == len(sides)*(len(sides)-1), len(updated)
	if out.Healed {
		out.LongestHops = slices.Max(slices.Collect(maps.Values(between)))
	}

	lengths := make(map[[2]speaker]int)
	for _, src := range o.outside(whole) {
		for side, dst := range sides {
			out.Inbound.Flows++
			end, hops := o.forward(src, tables[side]...)
			if further, ok := between[[2]int{end.side, side}]; ok && o.scheme == Tunnel && end.as == o.AS {
				end, hops = dst, hops+further
			}
			if end == dst {
				lengths[[2]speaker{src, dst}] = hops
			}
		}
	}
	out.Inbound.Delivered = len(lengths)
	return out, lengths, between
}

func (o oracle) transit(destinations []topology.Node) (traffic Traffic) {
	updated := make(map[topology.Node]bool)
	for _, n := range destinations {
		dst := speaker{n, 0}
		before, after := o.plainAndWhole().run(foreign, dst), o.run(foreign, dst)
		o.noteUpdates(updated, before, after)
		for _, src := range o.speakers() {
			end, _ := o.forward(src, after)
			if src.as != o.AS && slices.Contains(before.best[src].path, o.AS) {
				traffic.Flows++
				if end == dst {
					traffic.Delivered++
				}
			}
		}
	}
	traffic.Updated = len(updated)
	return traffic
}

func (o oracle) outcomes(options Options, destinations []topology.Node) (outcomes [3]Outcome) {
	var lengths [3]map[[2]speaker]int
	for scheme := range Tunnel + 1 {
		o.scheme, o.ibgp = scheme, nil
		var between map[[2]int]int
		outcomes[scheme], lengths[scheme], between = o.inbound()
		if scheme == Tunnel && options.TunnelTransit {
			o.ibgp = between
		}
		outcomes[scheme].Transit = o.transit(destinations)
	}
	for scheme := range outcomes {
		for flow, hops := range lengths[scheme] {
			if tagged, ok := lengths[Tags][flow]; ok {
				outcomes[scheme].Hops += hops
				outcomes[scheme].TagsHops += tagged
			}
		}
	}
	return outcomes
}
