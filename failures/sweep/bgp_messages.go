package sweep

import (
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// A sender is a core AS together with the export group to which it sends.
type sender struct {
	node  topology.Node
	group exportGroup
}

func (s sender) includes(g *topology.Graph, n topology.Node) bool {
	role, ok := g.Role(s.node, n)
	return ok && slices.Contains(exportGroups[s.group], role)
}

// messages records, for each failure, the senders of one kind of message (updates or
// withdrawals). The receivers are enumerated only once, in count, no matter how many
// routes have changed.
type messages struct {
	g      *topology.Graph
	toAll  [len(exportGroups)]nodeSets  // by export group: the ASes that send to every neighbour in the group
	allBut []map[sender][]topology.Node // by failure: the other senders, each with the neighbours that it never sends to
	direct nodeSets                     // core ASes that are recorded individually as receivers
}

func newMessages(g *topology.Graph, failures int) *messages {
	m := &messages{g: g, allBut: make([]map[sender][]topology.Node, failures), direct: newNodeSets(failures, g.Core())}
	for group := range m.toAll {
		m.toAll[group] = newNodeSets(failures, g.Core())
	}
	return m
}

func (m *messages) sendsToAll(failure int, n topology.Node) bool {
	return m.toAll[allRoutes].has(failure, n) && m.toAll[customerRoutes].has(failure, n)
}

// sendToAllBut records that a sender sends a message to its whole export group except the
// excluded ASes.
func (m *messages) sendToAllBut(failure int, by sender, excluded []topology.Node) {
	if m.toAll[by.group].has(failure, by.node) {
		return
	}
	remaining, seen := m.allBut[failure][by]
	if seen {
		remaining = slices.DeleteFunc(remaining, func(n topology.Node) bool { return !slices.Contains(excluded, n) })
	} else {
		remaining = slices.Clone(excluded)
	}
	if len(remaining) == 0 {
		delete(m.allBut[failure], by)
		m.toAll[by.group].add(failure, by.node)
		return
	}
	if m.allBut[failure] == nil {
		m.allBut[failure] = make(map[sender][]topology.Node)
	}
	m.allBut[failure][by] = remaining
}

// count returns, for each failure, the number of ASes that receive a message.
func (m *messages) count(ctx context.Context, batch *laneBatch) ([]int, error) {
	counts := make([]int, len(batch.cuts))
	notified, sends := make([]lanes, m.g.Len()), make([]lanes, m.g.Core())
	excluded := make([]lanes, m.g.Len())
	err := batch.eachFailure(ctx, func() {
		clear(notified)
		m.direct.transpose(batch.active, notified)
		for group := range m.toAll {
			clear(sends)
			m.toAll[group].transpose(batch.active, sends)
			exceptions := m.exceptions(batch.active, exportGroup(group), sends)
			for n, in := range sends {
				if in != 0 {
					m.deliver(sender{topology.Node(n), exportGroup(group)}, in, exceptions[topology.Node(n)], excluded, notified)
				}
			}
		}
		batch.countNotified(notified, counts)
	})
	if err != nil {
		return nil, err
	}
	return counts, nil
}

// An exception is a neighbour to which a sender sends nothing, in some lanes.
type exception struct {
	receiver topology.Node
	lanes    lanes
}

// exceptions adds to sends the ASes that send to only part of an export group. It returns,
// for each of those ASes, the neighbours that it omits.
func (m *messages) exceptions(active []activeFailure, group exportGroup, sends []lanes) map[topology.Node][]exception {
	bySender := make(map[topology.Node][]exception)
	for _, t := range active {
		for by, remaining := range m.allBut[t.failure] {
			if by.group != group || sends[by.node]&t.lanes != 0 {
				continue
			}
			sends[by.node] |= t.lanes
			for _, n := range remaining {
				bySender[by.node] = append(bySender[by.node], exception{n, t.lanes})
			}
		}
	}
	return bySender
}

// deliver marks the sender's export group as notified in the given lanes, apart from the
// exceptions. excluded is scratch space.
func (m *messages) deliver(by sender, in lanes, exceptions []exception, excluded, notified []lanes) {
	for _, e := range exceptions {
		excluded[e.receiver] |= e.lanes &^ notified[e.receiver]
	}
	for _, role := range exportGroups[by.group] {
		for _, n := range m.g.ByRole(by.node, role) {
			notified[n] |= in
		}
	}
	for _, e := range exceptions {
		notified[e.receiver] &^= excluded[e.receiver]
		excluded[e.receiver] = 0
	}
}
