// Package bgp computes the stable routes of BGP under the Gao-Rexford policies. These
// routes are the baseline with which the other routing schemes are compared.
//
// Each AS originates one prefix. An AS prefers customer routes to peer routes, and peer
// routes to provider routes. Within one class it prefers fewer hops, and then the
// neighbour with the lower ASN. An AS exports customer routes to every neighbour, and
// other routes only to customers and siblings. A route keeps its class across a sibling
// link, and a backup link acts as a peer link.
//
// A route always becomes less preferred when it is exported. So there is exactly one
// stable state, and no AS selects a route that leads through itself.
package bgp

import (
	"fmt"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Class says from what kind of neighbour a route was learned. A lower class is
// preferred.
type Class uint8

// The classes, best first.
const (
	Origin      Class = iota // the destination's own route
	ViaCustomer              // learned from a customer, or originated by a sibling
	ViaPeer
	ViaProvider
	NoRoute
)

// String returns origin, customer, peer, provider or none.
func (c Class) String() string {
	if c > NoRoute {
		return fmt.Sprintf("Class(%d)", uint8(c))
	}
	return [...]string{"origin", "customer", "peer", "provider", "none"}[c]
}

// Export returns the class that a route of class c has after it is exported to a
// neighbour with the given role. It returns NoRoute if policy forbids that export.
func (c Class) Export(to topology.Role) Class {
	switch {
	case c >= NoRoute:
		return NoRoute
	case to == topology.Customer:
		return ViaProvider
	case to == topology.Sibling:
		return max(c, ViaCustomer)
	case c > ViaCustomer:
		return NoRoute
	case to == topology.Provider:
		return ViaCustomer
	default:
		return ViaPeer
	}
}
