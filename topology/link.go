package topology

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// ASN is an autonomous system number.
type ASN uint32

// ParseASN reads an AS number as people type it: 3356, AS3356 in any letter
// case, or the dotted form 1.10 of RFC 5396.
func ParseASN(s string) (ASN, error) {
	digits := strings.TrimSpace(s)
	if len(digits) > 2 && strings.EqualFold(digits[:2], "as") {
		digits = strings.TrimSpace(digits[2:])
	}
	if high, low, dotted := strings.Cut(digits, "."); dotted {
		h, errHigh := strconv.ParseUint(high, 10, 16)
		l, errLow := strconv.ParseUint(low, 10, 16)
		// A leading zero after the dot, as in 1.010, suggests a thousands separator, so it is refused.
		if errHigh == nil && errLow == nil && (low == "0" || low[0] != '0') {
			return ASN(h<<16 | l), nil
		}
	} else if n, err := strconv.ParseUint(digits, 10, 32); err == nil {
		return ASN(n), nil
	}
	return 0, fmt.Errorf("%q is not an AS number (0 to %d, such as 3356, AS3356 or 1.10)", s, uint32(math.MaxUint32))
}

// Relationship is the business relationship of a link.
type Relationship uint8

// The relationships. Only P2C has a direction.
const (
	P2C    Relationship = iota // the link's A is the provider of its B
	P2P                        // peers
	S2S                        // siblings, which give each other transit
	Backup                     // peers that give each other transit only if no other route is left
)

// String returns the name that tables use: p2c, p2p, s2s or backup.
func (r Relationship) String() string {
	if r > Backup {
		return "Relationship(" + strconv.Itoa(int(r)) + ")"
	}
	return [...]string{"p2c", "p2p", "s2s", "backup"}[r]
}

// Link joins two ASes.
type Link struct {
	A, B ASN
	// Support is the number of observed paths that cross an inferred link.
	// A provider cycle is broken at its link with the lowest support.
	Support uint32
	Rel     Relationship
	// Inferred is set if the label was inferred from paths, not read from a file.
	Inferred bool
}

// String returns the link as "A-B relationship".
func (l Link) String() string { return fmt.Sprintf("%d-%d %s", l.A, l.B, l.Rel) }

// Canonical returns l with A < B. A P2C link is returned unchanged, because its A must be the provider.
func (l Link) Canonical() Link {
	if l.Rel != P2C && l.A > l.B {
		l.A, l.B = l.B, l.A
	}
	return l
}

// ends packs the link's unordered pair of ASes into a sort key.
func (l Link) ends() uint64 { return uint64(min(l.A, l.B))<<32 | uint64(max(l.A, l.B)) }

func compareLinks(a, b Link) int {
	return cmp.Compare(uint64(a.A)<<32|uint64(a.B), uint64(b.A)<<32|uint64(b.B))
}

// Role is the relationship of a neighbour to an AS, seen from that AS.
type Role uint8

// The roles, in the order in which [Graph.Neighbors] groups them.
const (
	Provider Role = iota
	Sibling
	BackupPeer
	Peer
	Customer

	roles = iota
)

// roles returns the role of B as seen from A, and the role of A as seen from B.
func (r Relationship) roles() (ofB, ofA Role) {
	ofB = [...]Role{Customer, Peer, Sibling, BackupPeer}[r]
	return ofB, ofB.Reverse()
}

// Reverse returns the role seen from the link's other end.
func (r Role) Reverse() Role {
	switch r {
	case Provider:
		return Customer
	case Customer:
		return Provider
	default:
		return r
	}
}

// String returns provider, sibling, backup, peer or customer.
func (r Role) String() string {
	if r > Customer {
		return "Role(" + strconv.Itoa(int(r)) + ")"
	}
	return [...]string{"provider", "sibling", "backup", "peer", "customer"}[r]
}
