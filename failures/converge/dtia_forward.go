package converge

import (
	"cmp"
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/topology"
)

// multipath computes the fate of DTIA's data packets while the ASes switch from their old
// maps to their new ones.
//
// As under BGP, ASes are divided into leaders and followers; see the top of history.go.
// Here the leaders are the destination, the tier-1 ASes, the ASes with sibling or backup
// links, and all direct and indirect providers of these. A follower forwards either to
// peers that are leaders or to its providers, so at any time its packets' fates are the
// union of the fates at those next hops.
type multipath struct {
	graph           *topology.Graph
	options         dtia.Options
	detection       instant // the failure or repair is this long before the zero moment
	siblingOrBackup []topology.Node
	leaders         group
	peers           leaderPeers
	// climbing is the loss history of packets that start at an AS or come from its
	// customer. crossed is that of packets that come from a peer, and is only computed for
	// leaders.
	climbing, crossed []lossHistory // by node

	scenario   Scenario
	notifiedAt []moment
	end        instant // when the last AS switches maps
	isCutAt    []bool  // by node: whether the AS is an end of one of the scenario's links

	overFailed lossHistory // of the packets that are sent over a failed link
	hopChanges []hopChange
}

// A lossHistory records, over time, whether the packets that reach an AS are lost.
type lossHistory struct {
	signatures [2]dtia.Signature // by map: the signature of the AS's best path
	losses     []lossChange      // the first entry is the state before the failure or repair
	lostTraffic
}

// A lossChange says whether packets loop, are dropped, or both, from this moment until the next change.
type lossChange struct {
	moment
	lost fate
}

func (o *lossHistory) record(at moment, f fate) {
	if len(o.losses) == 0 || o.losses[len(o.losses)-1].lost != f&lost {
		o.losses = append(o.losses, lossChange{at, f & lost})
	}
}

// A hopChange is a change in the packet loss at one of a follower's next hops. onMap is the
// map on which that AS is a next hop.
type hopChange struct {
	moment
	onMap    uint8
	from, to fate
}

// compareMoments orders the arrivals of control packets by time, and then by the order in
// which they were sent.
func compareMoments(a, b moment) int {
	if a.at != b.at {
		return cmp.Compare(a.at, b.at)
	}
	return cmp.Compare(a.id, b.id)
}

func newMultipath(g *topology.Graph, options dtia.Options, detection instant) *multipath {
	return &multipath{
		overFailed: lossHistory{
			losses:      []lossChange{{}, {moment{at: -detection}, dropped}},
			lostTraffic: lostTraffic{shares: []shareChange{{-detection, 1}}},
		},
		graph: g, options: options, detection: detection, siblingOrBackup: withSiblingOrBackup(g), leaders: newGroup(g),
		climbing: make([]lossHistory, g.Len()), crossed: make([]lossHistory, g.Len()), isCutAt: make([]bool, g.Len()),
	}
}

// mapsOf returns the map that an AS starts with, and the map that it switches to if it
// receives a control packet.
func (m *multipath) mapsOf(n topology.Node) (first, second uint8) {
	if m.scenario.Up && m.notifiedAt[n] != never {
		return cutMap, intactMap
	}
	return intactMap, cutMap
}

// isUndetected reports whether there is a time in which ASes send packets over the failed
// links. That time ends at the zero moment.
func (m *multipath) isUndetected() bool { return m.detection > 0 && !m.scenario.Up }

// evaluate adds the counts of ASes to r, given the moment at which each AS receives its
// first control packet.
func (m *multipath) evaluate(ctx context.Context, s Scenario, notifiedAt []moment, r *Result) error {
	g := m.graph
	m.scenario, m.notifiedAt, m.end = s, notifiedAt, 0
	for _, notified := range notifiedAt {
		if notified != never {
			m.end = max(m.end, notified.at)
		}
	}
	m.sumTraffic(&m.overFailed.lostTraffic)
	m.leaders.setWithAncestors(g, []topology.Node{s.Destination}, g.Tier1(), m.siblingOrBackup)
	if err := m.simulateLeaders(ctx); err != nil {
		return err
	}
	m.peers.list(g, slices.DeleteFunc(slices.Clone(m.leaders.members), func(n topology.Node) bool {
		return m.crossed[n].signatures[intactMap] == dtia.Invalid
	}))
	clear(m.isCutAt)
	for _, n := range s.ends(g) {
		m.isCutAt[n] = true
	}
	var stub lossHistory
	for n := range topology.Node(g.Len()) {
		if isCancelled(ctx, int(n)) {
			return ctx.Err()
		}
		own := &m.climbing[n]
		if !m.leaders.isMember[n] {
			if int(n) >= g.Core() {
				own = &stub
			}
			m.follow(n, own)
		}
		if n != s.Destination {
			own.count(r)
		}
	}
	return nil
}

// count adds an AS to r, if it has a path on both maps and loses no packets before the event.
func (o *lossHistory) count(r *Result) {
	if o.signatures[cutMap] == dtia.Invalid || o.losses[0].lost != 0 {
		return
	}
	if o.losses[len(o.losses)-1].lost != 0 {
		r.Routed++
		r.Unrecovered++
		return
	}
	var h harm
	for i, change := range o.losses {
		if change.lost != 0 {
			h.fates, h.outage = h.fates|change.lost, h.outage+o.losses[i+1].at-change.at
		}
	}
	r.countPartial(h, o.total)
}

// simulateLeaders computes the loss histories of the leaders.
func (m *multipath) simulateLeaders(ctx context.Context) error {
	l, err := newLeaderGraph(m.graph, m.leaders, m.options, &m.scenario)
	if err != nil {
		return err
	}
	entries, changing, err := m.initLeaders(ctx, l)
	if err != nil {
		return err
	}
	record := func(at moment) {
		l.evaluate()
		for _, e := range entries {
			e.record(at, l.positions[e.position].fate)
			e.recordShare(at.at, l.positions[e.position].share)
		}
	}
	record(moment{at: -m.detection})
	if m.isUndetected() && len(entries) > 0 {
		l.failLinks()
		record(moment{at: -m.detection})
	}
	for i, n := range changing {
		if err := ctx.Err(); err != nil {
			return err
		}
		local, _ := l.graph.Node(m.graph.ASN(n))
		_, l.maps[local] = m.mapsOf(n)
		if i+1 == len(changing) || m.notifiedAt[changing[i+1]] != m.notifiedAt[n] {
			record(m.notifiedAt[n])
		}
	}
	for _, e := range entries {
		m.sumTraffic(&e.lostTraffic)
	}
	return nil
}

// A leaderEntry pairs a leader's loss history with the index of the corresponding position
// in a [leaderGraph].
type leaderEntry struct {
	*lossHistory
	position int32
}

// initLeaders adds the leaders to l, and sets their initial maps and path signatures. It
// also returns the leaders whose next hops will change, in the order in which they switch
// maps.
func (m *multipath) initLeaders(ctx context.Context, l *leaderGraph) (entries []leaderEntry, changing []topology.Node, err error) {
	for _, n := range m.leaders.members {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		local, isLinked := l.graph.Node(m.graph.ASN(n))
		for _, e := range [...]struct {
			*lossHistory
			phase dtia.Phase
		}{{&m.climbing[n], dtia.Climbing}, {&m.crossed[n], dtia.Crossed}} {
			e.signatures, e.losses, e.lostTraffic = [2]dtia.Signature{}, e.losses[:0], lostTraffic{shares: e.shares[:0]}
			switch {
			case n == m.scenario.Destination:
				e.signatures = [2]dtia.Signature{dtia.Empty, dtia.Empty}
				e.record(moment{}, delivered)
			case isLinked && l.dest != topology.None:
				i := l.addPosition(position{topology.None, local, e.phase})
				e.signatures, entries = l.positions[i].signatures, append(entries, leaderEntry{e.lossHistory, i})
				l.maps[local], _ = m.mapsOf(n)
			}
		}
	}
	for local, differs := range l.differs {
		if n, _ := m.graph.Node(l.graph.ASN(topology.Node(local))); differs && m.notifiedAt[n] != never {
			changing = append(changing, n)
		}
	}
	slices.SortFunc(changing, func(a, b topology.Node) int { return compareMoments(m.notifiedAt[a], m.notifiedAt[b]) })
	return entries, changing, nil
}

// follow computes a follower's loss history from the histories of its next hops.
func (m *multipath) follow(n topology.Node, own *lossHistory) {
	for onMap := range own.hops {
		own.signatures[onMap] = m.selectHops(n, own, onMap, m.peers.of(n), m.crossed, dtia.LabelP2P)
		if own.signatures[onMap] == dtia.Invalid {
			own.signatures[onMap] = m.selectHops(n, own, onMap, m.graph.Providers(n), m.climbing, dtia.LabelC2P)
		}
	}
	current, second := m.mapsOf(n)
	var losing [2]lossCounts
	m.hopChanges = m.hopChanges[:0]
	losing[current] = m.watchHops(own, current)
	changes := m.notifiedAt[n] != never && !slices.Equal(own.hops[intactMap], own.hops[cutMap])
	own.shares, own.first, own.switchAt = nil, current, never.at
	if changes {
		losing[second] = m.watchHops(own, second)
		m.hopChanges = append(m.hopChanges, hopChange{moment: m.notifiedAt[n]})
		own.switchAt = m.notifiedAt[n].at
		own.offset = m.meanLost(own.hops[current], own.switchAt) - m.meanLost(own.hops[second], own.switchAt)
	}
	m.sumTraffic(&own.lostTraffic)
	slices.SortFunc(m.hopChanges, func(a, b hopChange) int { return compareMoments(a.moment, b.moment) })

	own.losses = own.losses[:0]
	own.record(moment{}, losing[current].fate())
	for i, s := range m.hopChanges {
		losing[s.onMap].add(s.from, -1)
		losing[s.onMap].add(s.to, 1)
		if changes && s.moment == m.notifiedAt[n] {
			current = second
		}
		if i+1 == len(m.hopChanges) || m.hopChanges[i+1].moment != s.moment {
			own.record(s.moment, losing[current].fate())
		}
	}
}

// selectHops stores in own.hops those of the given neighbours that offer n its best paths on
// a map, and returns the signature of those paths. All links to the neighbours must have
// the given label.
func (m *multipath) selectHops(n topology.Node, own *lossHistory, onMap int, neighbors []topology.Node, histories []lossHistory, label dtia.Label) dtia.Signature {
	best, hops := dtia.Invalid, own.hops[onMap][:0]
	for _, hop := range neighbors {
		signature := histories[hop].signatures[onMap].Prepend(label)
		isCut := m.isCutAt[n] && m.scenario.causesOf(n, hop) != 0
		if signature == dtia.Invalid || onMap == cutMap && isCut {
			continue
		}
		if signature != best && signature.Rank() < best.Rank() {
			best, hops = signature, hops[:0]
		}
		switch {
		case signature != best:
		case isCut && m.isUndetected():
			hops = append(hops, &m.overFailed)
		default:
			hops = append(hops, &histories[hop])
		}
	}
	own.hops[onMap] = hops
	return best
}

// watchHops counts the next hops on a map that lose packets before the event, and appends
// their later changes to m.hopChanges.
func (m *multipath) watchHops(own *lossHistory, onMap uint8) (before lossCounts) {
	if len(own.hops[onMap]) == 0 {
		before.add(dropped, 1)
	}
	for _, hop := range own.hops[onMap] {
		before.add(hop.losses[0].lost, 1)
		for i, change := range hop.losses[1:] {
			m.hopChanges = append(m.hopChanges, hopChange{change.moment, onMap, hop.losses[i].lost, change.lost})
		}
	}
	return before
}

// lossCounts counts the next hops at which packets loop, and those at which packets are dropped.
type lossCounts struct{ looped, dropped int }

func (c *lossCounts) add(f fate, delta int) {
	if f&looped != 0 {
		c.looped += delta
	}
	if f&dropped != 0 {
		c.dropped += delta
	}
}

func (c *lossCounts) fate() (f fate) {
	if c.looped > 0 {
		f |= looped
	}
	if c.dropped > 0 {
		f |= dropped
	}
	return f
}
