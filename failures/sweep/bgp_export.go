package sweep

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/topology"
)

// The lookup tables in this file are derived from [bgp.Class.Export].

// getsAllRoutes says, for each role, whether a neighbour of that role is sent every
// route. The other neighbours are sent only customer routes and the AS's own prefix.
var getsAllRoutes = func() (gets [roles]bool) {
	for role := range topology.Role(roles) {
		gets[role] = bgp.ViaProvider.Export(role) != bgp.NoRoute
	}
	return gets
}()

// receivers lists, for each class, the roles of the neighbours at which an exported
// route can have that class.
var receivers = func() (byClass [bgp.NoRoute][]topology.Role) {
	for role := range topology.Role(roles) {
		for held := range bgp.NoRoute {
			if class := held.Export(role); class != bgp.NoRoute && !slices.Contains(byClass[class], role) {
				byClass[class] = append(byClass[class], role)
			}
		}
	}
	return byClass
}()

// An exportGroup is a set of neighbours to which an AS sends the same routes.
type exportGroup int32

const (
	allRoutes      exportGroup = iota // customers and siblings
	customerRoutes                    // providers, peers and backup peers
)

// exportGroups lists the roles in each group.
var exportGroups = func() (groups [2][]topology.Role) {
	for role := range topology.Role(roles) {
		group := customerRoutes
		if getsAllRoutes[role] {
			group = allRoutes
		}
		groups[group] = append(groups[group], role)
	}
	return groups
}()
