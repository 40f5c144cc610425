// Package bgp computes the stable routes of BGP under the policies of Gao and
// Rexford, the baseline against which the other schemes are measured.
//
// Each AS originates one prefix. An AS prefers a route from a customer to one
// from a peer, and that to one from a provider; then the route with fewer hops;
// then the neighbour with the lower ASN. Customer routes go to every neighbour,
// and the others to customers and siblings only. A route keeps its class across
// a sibling link, and a backup link acts as a peer link.
//
// Passing a route on always makes it less preferred, so there is exactly one
// stable state, and no AS would choose a route that leads through itself.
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
	ViaCustomer              // from a customer, or the prefix of a sibling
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

// Export returns the class that a route of class c has at a neighbour of the
// given role, or NoRoute if policy keeps the route from that neighbour.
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
