// Package rank defines the order in which an AS prefers BGP routes. Every kernel
// that selects routes compares values of type [Rank], and takes the export rule
// from bgp.Class.Export, so that both are defined once.
//
// An AS prefers the lower class (origin, customer, peer, provider), then the route
// with fewer hops, and then the next hop with the lower ASN.
package rank

// Rank packs what decides between two routes into one integer, so that the route
// with the lower Rank is preferred. From the highest bits to the lowest, it holds
// the class, the [Demoted] flag, the number of hops and the next hop. The
// fields do not overlap, so partial ranks can be combined with |.
type Rank uint64

const (
	classShift = 61
	hopsShift  = 32

	// Demoted makes a route worse than every other route of its class. STAMP sets
	// it on routes that are not locked.
	Demoted Rank = 1 << 60

	// None is the rank of having no route. It is worse than that of any route,
	// and its class is bgp.NoRoute.
	None = 4<<classShift | Demoted
)

// New returns the rank of a route. class is a bgp.Class. next is the ASN of the
// next hop, or any number that sorts the neighbours in the same order.
func New[Class ~uint8, ASN ~uint32](class Class, hops int, next ASN) Rank {
	return OfClass(class) | OfPath(hops, next)
}

// OfClass returns the part of a rank that the class decides.
func OfClass[Class ~uint8](class Class) Rank { return Rank(class) << classShift }

// OfPath returns the part of a rank that the length and the next hop decide.
func OfPath[ASN ~uint32](hops int, next ASN) Rank {
	return Rank(hops)<<hopsShift | Rank(next)
}

// Class returns the route's class, which callers convert to a bgp.Class.
func (r Rank) Class() uint8 { return uint8(r >> classShift) }

// Hops returns the number of links on the route.
func (r Rank) Hops() int { return int(r & (Demoted - 1) >> hopsShift) }

// Next returns the next hop, as it was given to [New].
func (r Rank) Next() uint32 { return uint32(r) }

// Ties reports whether two routes differ only in their next hops.
func (r Rank) Ties(other Rank) bool { return r>>hopsShift == other>>hopsShift }
