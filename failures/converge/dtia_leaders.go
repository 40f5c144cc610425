package converge

import (
	"fmt"
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/topology"
)

// The two versions of the AS graph that an AS may be routing on under DTIA.
const (
	intactMap = iota
	cutMap    // without the scenario's links
)

// leaderGraph models DTIA's forwarding among the leaders, on both maps. It uses the
// subgraph of the leaders alone, since a valid path from a leader to the destination only
// passes through leaders.
type leaderGraph struct {
	graph      *topology.Graph
	dest       topology.Node
	networks   [2]*dtia.Network // by map
	forwarding [2]*dtia.Forwarding

	index     map[position]int32
	positions []positionState
	maps      []uint8 // by node: the map that the AS currently uses
	differs   []bool  // by node: whether the AS has different next hops on the two maps
}

// A position is the forwarding state of a packet at an AS. A packet may not be sent
// straight back (table 4.9 of the DTIA thesis). So from is the previous AS if that AS is
// also a possible next hop, and None otherwise.
type position struct {
	from, at topology.Node
	phase    dtia.Phase
}

type positionState struct {
	position
	hops       [2][]topology.Node // by map
	signatures [2]dtia.Signature
	next       [2][]int32 // by map: the indexes of the positions at those next hops
	fate       fate
	share      float64 // the share of the packets at this position that is never delivered
	isOpen     bool    // the position is on the stack of the depth-first search
}

// newLeaderGraph builds the leaders' subgraph. The result's dest is None if the destination
// has no link to another leader.
func newLeaderGraph(g *topology.Graph, leaders group, options dtia.Options, s *Scenario) (*leaderGraph, error) {
	links, cut := linksAmong(g, leaders, s)
	sub, err := topology.New(links, g.ASNs(g.Tier1()))
	if err != nil {
		return nil, fmt.Errorf("building the subgraph of the transit ASes for destination AS %d: %w", g.ASN(s.Destination), err)
	}
	l := &leaderGraph{graph: sub, index: make(map[position]int32), maps: make([]uint8, sub.Len()), differs: make([]bool, sub.Len())}
	l.dest, _ = sub.Node(g.ASN(s.Destination))
	if l.dest == topology.None {
		return l, nil
	}
	pairs := make([][2]topology.Node, len(cut))
	for i, link := range cut {
		pairs[i][0], _ = sub.Node(link.A)
		pairs[i][1], _ = sub.Node(link.B)
	}
	for m, known := range [...]*topology.Graph{intactMap: sub, cutMap: sub.Without(pairs...)} {
		l.networks[m] = dtia.New(known, options)
		l.forwarding[m] = l.networks[m].Toward(l.dest)
	}
	return l, nil
}

// linksAmong returns the links between the ASes of a group, and the subset of them that the
// scenario fails or restores.
func linksAmong(g *topology.Graph, ases group, s *Scenario) (links, cut []topology.Link) {
	labels := [...]topology.Relationship{
		topology.Provider: topology.P2C, topology.Sibling: topology.S2S, topology.BackupPeer: topology.Backup, topology.Peer: topology.P2P,
	}
	for _, n := range ases.members {
		for role, label := range labels {
			for _, other := range g.ByRole(n, topology.Role(role)) {
				if other > n { // list each link once, at its higher node; providers always have lower numbers
					break
				}
				if !ases.isMember[other] {
					continue
				}
				link := topology.Link{A: g.ASN(other), B: g.ASN(n), Rel: label}
				links = append(links, link)
				if s.causesOf(n, other) != 0 {
					cut = append(cut, link)
				}
			}
		}
	}
	return links, cut
}

// addPosition returns the index of a position. If the position is new, it is added together
// with all positions reachable from it.
func (l *leaderGraph) addPosition(p position) int32 {
	if i, ok := l.index[p]; ok {
		return i
	}
	state := positionState{position: p}
	for m := range state.hops {
		hops, signature := l.forwarding[m].NextHops(p.at, p.phase)
		if len(hops) == 1 && hops[0] == p.from { // the only best next hop is not allowed, so search for the second best
			hops = l.networks[m].NextHopsFrom(p.from, p.at, p.phase, l.dest)
		}
		state.hops[m], state.signatures[m] = slices.DeleteFunc(hops, func(hop topology.Node) bool { return hop == p.from }), signature
	}
	i := int32(len(l.positions))
	l.index[p], l.positions = i, append(l.positions, state)
	l.differs[p.at] = l.differs[p.at] || !slices.Equal(state.hops[intactMap], state.hops[cutMap])
	for m, hops := range state.hops {
		for _, hop := range hops {
			next := l.addNextPosition(p, hop)
			l.positions[i].next[m] = append(l.positions[i].next[m], next)
		}
	}
	return i
}

// addNextPosition returns the index of the position that a packet at p reaches when it is forwarded to
// hop.
func (l *leaderGraph) addNextPosition(p position, hop topology.Node) int32 {
	label, _ := l.networks[intactMap].Label(p.at, hop)
	phase, _ := p.phase.After(label)
	i := l.addPosition(position{topology.None, hop, phase})
	if hops := l.positions[i].hops; slices.Contains(hops[intactMap], p.at) || slices.Contains(hops[cutMap], p.at) {
		return l.addPosition(position{p.at, hop, phase})
	}
	return i
}

// failLinks makes the scenario's links drop the packets of the ASes whose map still has them.
func (l *leaderGraph) failLinks() {
	deadEnd := int32(len(l.positions))
	for i := range l.positions {
		p := &l.positions[i]
		for j, hop := range p.hops[intactMap] {
			if _, isUp := l.networks[cutMap].Label(p.at, hop); !isUp {
				p.next[intactMap][j] = deadEnd
			}
		}
	}
	// A position without next hops drops packets, at any AS but the destination.
	l.positions = append(l.positions, positionState{position: position{at: (l.dest + 1) % topology.Node(l.graph.Len())}})
}

// evaluate computes the packet fates of all positions, for the maps that the ASes currently use.
func (l *leaderGraph) evaluate() {
	for i := range l.positions {
		l.positions[i].fate, l.positions[i].share = 0, 1
	}
	var all fate
	for i := range l.positions {
		all |= l.search(int32(i))
	}
	// If there is a loop, the depth-first search misses some fates that are reachable
	// through it, and counts as lost the packets that leave the loop after a lap. Propagate
	// fates and shares until nothing changes.
	for again := all&looped != 0; again; {
		again = false
		for i := range l.positions {
			p := &l.positions[i]
			for _, next := range p.next[l.maps[p.at]] {
				more := l.positions[next].fate &^ p.fate
				p.fate, again = p.fate|more, again || more != 0
			}
			if p.fate&looped != 0 {
				share := l.meanShare(p.next[l.maps[p.at]])
				p.share, again = share, again || p.share-share > 1e-12
			}
		}
	}
}

func (l *leaderGraph) search(i int32) fate {
	p := &l.positions[i]
	next := p.next[l.maps[p.at]]
	switch {
	case p.isOpen:
		return looped
	case p.fate != 0:
	case p.at == l.dest:
		p.fate, p.share = delivered, 0
	case len(next) == 0:
		p.fate = dropped
	default:
		p.isOpen = true
		for _, j := range next {
			p.fate |= l.search(j)
		}
		p.isOpen, p.share = false, l.meanShare(next)
	}
	return p.fate
}

func (l *leaderGraph) meanShare(positions []int32) (sum float64) {
	for _, i := range positions {
		sum += l.positions[i].share
	}
	return sum / float64(len(positions))
}
