package heal

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/topology"
)

// An audience is the set of other ASes that receive an update.
type audience struct {
	updated []bool // by node
	size    int

	oldPath, newPath []topology.Node
}

func newAudience(net *network) *audience { return &audience{updated: make([]bool, len(net.traits))} }

func (a *audience) reset() {
	clear(a.updated)
	a.size = 0
}

// add takes in each AS to which some neighbour advertises another AS path after
// than before, or only one of the two. Stubs pass nothing on, and so are skipped
// as senders.
func (a *audience) add(before, after *table) {
	for n := range topology.Node(after.g.Core()) {
		if n != after.sides[0] {
			a.addListeners(before, after, n)
		}
	}
	for _, n := range after.sides {
		a.addListeners(before, after, n)
	}
}

func (a *audience) addListeners(before, after *table, from topology.Node) {
	a.oldPath, a.newPath = before.appendPath(a.oldPath[:0], from), after.appendPath(a.newPath[:0], from)
	samePath := slices.Equal(a.oldPath, a.newPath)
	if samePath && !after.isSide(from) {
		return
	}
	for role := topology.Provider; role <= topology.Customer; role++ {
		exported := before.routes[from].class().Export(role) != bgp.NoRoute
		exports := after.routes[from].class().Export(role) != bgp.NoRoute
		if !exported && !exports {
			continue
		}
		for _, to := range after.g.ByRole(after.as(from), role) {
			if a.updated[to] || to == after.sides[0] {
				continue
			}
			told := exported && before.tells(from, to) && !slices.Contains(a.oldPath, to)
			tells := exports && after.tells(from, to) && !slices.Contains(a.newPath, to)
			if told != tells || tells && !samePath {
				a.updated[to] = true
				a.size++
			}
		}
	}
}
