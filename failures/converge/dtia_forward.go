package converge

import (
	"cmp"
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/topology"
)

// multipath finds what becomes of DTIA's data packets while the ASes change maps.
//
// As under BGP, there are leaders and followers; see [history]. Here the leaders
// are the destination, tier 1, the ASes with sibling or backup links, and all
// above these. A follower can only hand a packet to a leading peer or else to its
// providers, so its fates over time are the union of theirs.
type multipath struct {
	graph    *topology.Graph
	options  dtia.Options
	sideways []topology.Node
	leaders  group
	peers    leadingPeers
	// What a packet finds that comes from a customer (or starts there), and from
	// a peer. The second is kept for leaders alone.
	climbing, crossed []lossHistory // by node

	scenario Scenario
	learns   []moment
	isCutAt  []bool // by node: the scenario may have a link there

	hops       [2][]*lossHistory // by map: those of the follower whose turn it is
	hopChanges []hopChange
}

// A lossHistory is what awaits a packet at an AS.
type lossHistory struct {
	signatures [2]dtia.Signature // of its best path, by map
	losses     []lossChange      // the first is from before the event
}

// A lossChange gives the ways in which packets are lost from some moment on.
type lossChange struct {
	moment
	lost fate
}

func (o *lossHistory) record(at moment, f fate) {
	if len(o.losses) == 0 || o.losses[len(o.losses)-1].lost != f&lost {
		o.losses = append(o.losses, lossChange{at, f & lost})
	}
}

// A hopChange is a change at one of a follower's next hops under one map.
type hopChange struct {
	moment
	onMap    uint8
	from, to fate
}

// compareMoments orders the moments of a flood.
func compareMoments(a, b moment) int {
	if a.at != b.at {
		return cmp.Compare(a.at, b.at)
	}
	return cmp.Compare(a.id, b.id)
}

func newMultipath(g *topology.Graph, options dtia.Options) *multipath {
	return &multipath{
		graph: g, options: options, sideways: sideways(g), leaders: newGroup(g),
		climbing: make([]lossHistory, g.Len()), crossed: make([]lossHistory, g.Len()), isCutAt: make([]bool, g.Len()),
	}
}

// mapsOf returns the map that an AS starts with, and the one that it changes to
// if it learns of the event.
func (m *multipath) mapsOf(n topology.Node) (first, second uint8) {
	if m.scenario.Up && m.learns[n] != never {
		return cutMap, intactMap
	}
	return intactMap, cutMap
}

// judge counts the ASes of a result, given the moment at which each learns of the event.
func (m *multipath) judge(ctx context.Context, s Scenario, learns []moment, r *Result) error {
	g := m.graph
	m.scenario, m.learns = s, learns
	m.leaders.climb(g, []topology.Node{s.Destination}, g.Tier1(), m.sideways)
	if err := m.lead(ctx); err != nil {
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

// count enters an AS in a result, if it has a path on both maps and starts without loss.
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
			h.met, h.outage = h.met|change.lost, h.outage+o.losses[i+1].at-change.at
		}
	}
	r.count(h)
}

// lead finds the histories of the leaders.
func (m *multipath) lead(ctx context.Context) error {
	l, err := newLeaderGraph(m.graph, m.leaders, m.options, &m.scenario)
	if err != nil {
		return err
	}
	entrances, changing, err := m.enterLeaders(ctx, l)
	if err != nil {
		return err
	}
	record := func(at moment) {
		l.judge()
		for _, e := range entrances {
			e.record(at, l.positions[e.position].fate)
		}
	}
	record(moment{})
	for i, n := range changing {
		if err := ctx.Err(); err != nil {
			return err
		}
		local, _ := l.graph.Node(m.graph.ASN(n))
		_, l.maps[local] = m.mapsOf(n)
		if i+1 == len(changing) || m.learns[changing[i+1]] != m.learns[n] {
			record(m.learns[n])
		}
	}
	return nil
}

// An entrance is a history of a leader, and its position in a [leaderGraph].
type entrance struct {
	*lossHistory
	position int32
}

// enterLeaders gives the leaders their first maps and signatures. It also returns
// those that will change their next hops, in order.
func (m *multipath) enterLeaders(ctx context.Context, l *leaderGraph) (entrances []entrance, changing []topology.Node, err error) {
	for _, n := range m.leaders.members {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		local, isLinked := l.graph.Node(m.graph.ASN(n))
		for _, e := range [...]struct {
			*lossHistory
			phase dtia.Phase
		}{{&m.climbing[n], dtia.Climbing}, {&m.crossed[n], dtia.Crossed}} {
			e.signatures, e.losses = [2]dtia.Signature{}, e.losses[:0]
			switch {
			case n == m.scenario.Destination:
				e.signatures = [2]dtia.Signature{dtia.Empty, dtia.Empty}
				e.record(moment{}, delivered)
			case isLinked && l.dest != topology.None:
				i := l.enter(position{topology.None, local, e.phase})
				e.signatures, entrances = l.positions[i].signatures, append(entrances, entrance{e.lossHistory, i})
				l.maps[local], _ = m.mapsOf(n)
			}
		}
	}
	for local, differs := range l.differs {
		if n, _ := m.graph.Node(l.graph.ASN(topology.Node(local))); differs && m.learns[n] != never {
			changing = append(changing, n)
		}
	}
	slices.SortFunc(changing, func(a, b topology.Node) int { return compareMoments(m.learns[a], m.learns[b]) })
	return entrances, changing, nil
}

// follow finds the history of a follower from those of its next hops.
func (m *multipath) follow(n topology.Node, own *lossHistory) {
	for onMap := range m.hops {
		own.signatures[onMap] = m.selectHops(n, onMap, m.peers.of(n), m.crossed, dtia.LabelP2P)
		if own.signatures[onMap] == dtia.Invalid {
			own.signatures[onMap] = m.selectHops(n, onMap, m.graph.Providers(n), m.climbing, dtia.LabelC2P)
		}
	}
	current, second := m.mapsOf(n)
	var losing [2]lossCounts
	m.hopChanges = m.hopChanges[:0]
	losing[current] = m.watchHops(current)
	changes := m.learns[n] != never && !slices.Equal(m.hops[intactMap], m.hops[cutMap])
	if changes {
		losing[second] = m.watchHops(second)
		m.hopChanges = append(m.hopChanges, hopChange{moment: m.learns[n]})
	}
	slices.SortFunc(m.hopChanges, func(a, b hopChange) int { return compareMoments(a.moment, b.moment) })

	own.losses = own.losses[:0]
	own.record(moment{}, losing[current].fate())
	for i, s := range m.hopChanges {
		losing[s.onMap].add(s.from, -1)
		losing[s.onMap].add(s.to, 1)
		if changes && s.moment == m.learns[n] {
			current = second
		}
		if i+1 == len(m.hopChanges) || m.hopChanges[i+1].moment != s.moment {
			own.record(s.moment, losing[current].fate())
		}
	}
}

// selectHops keeps those neighbours of one label that start n's best paths on a map.
func (m *multipath) selectHops(n topology.Node, onMap int, neighbors []topology.Node, histories []lossHistory, label dtia.Label) dtia.Signature {
	best, hops := dtia.Invalid, m.hops[onMap][:0]
	for _, hop := range neighbors {
		signature := histories[hop].signatures[onMap].Prepend(label)
		if signature == dtia.Invalid || onMap == cutMap && m.isCutAt[n] && m.scenario.causesOf(n, hop) != 0 {
			continue
		}
		if signature != best && signature.Rank() < best.Rank() {
			best, hops = signature, hops[:0]
		}
		if signature == best {
			hops = append(hops, &histories[hop])
		}
	}
	m.hops[onMap] = hops
	return best
}

// watchHops counts the losses at the next hops of a map before the event, and lists their changes.
func (m *multipath) watchHops(onMap uint8) (before lossCounts) {
	if len(m.hops[onMap]) == 0 {
		before.add(dropped, 1)
	}
	for _, hop := range m.hops[onMap] {
		before.add(hop.losses[0].lost, 1)
		for i, change := range hop.losses[1:] {
			m.hopChanges = append(m.hopChanges, hopChange{change.moment, onMap, hop.losses[i].lost, change.lost})
		}
	}
	return before
}

// lossCounts counts the next hops that lose packets in each way.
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
