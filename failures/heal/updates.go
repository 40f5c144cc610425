package heal

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/topology"
)

// An updateSet is the set of ASes, other than the split AS, that receive a BGP update.
type updateSet struct {
	updated []bool // by node
	size    int

	oldPath, newPath []topology.Node
}

func newUpdateSet(net *network) *updateSet { return &updateSet{updated: make([]bool, len(net.traits))} }

func (a *updateSet) reset() {
	clear(a.updated)
	a.size = 0
}

// add adds every AS that receives an update when the routes change from before to
// after: a neighbour advertises a different AS path to the AS, or starts or stops
// advertising one. Stubs are skipped as senders, because they do not advertise the
// routes that they learn.
func (a *updateSet) add(before, after *table) {
	for n := range topology.Node(after.g.Core()) {
		if n != after.sides[0] {
			a.addReceivers(before, after, n)
		}
	}
	for _, n := range after.sides {
		a.addReceivers(before, after, n)
	}
}

func (a *updateSet) addReceivers(before, after *table, from topology.Node) {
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
			advertised := exported && before.advertises(from, to) && !slices.Contains(a.oldPath, to)
			advertises := exports && after.advertises(from, to) && !slices.Contains(a.newPath, to)
			if advertised != advertises || advertises && !samePath {
				a.updated[to] = true
				a.size++
			}
		}
	}
}
