package feeds

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/valleyfree-project/valleyfree/topology"
)

// MaxConeMembers is the most members that all cones of a file may have together.
// CAIDA's files have a few million.
const MaxConeMembers = 100_000_000

// Cones holds observed customer cones. The cone of an AS is the AS itself and the
// ASes seen behind it on routes that it gave to a provider or a peer.
type Cones struct {
	memberships []membership // ascending and distinct
}

// membership has a member of a cone in its upper half, and the cone's owner in its lower.
type membership uint64

func newMembership(member, owner topology.ASN) membership {
	return membership(member)<<32 | membership(owner)
}

func (m membership) member() topology.ASN { return topology.ASN(m >> 32) }
func (m membership) owner() topology.ASN  { return topology.ASN(m) }

func (c *Cones) normalize() {
	slices.Sort(c.memberships)
	c.memberships = slices.Compact(c.memberships)
}

// NewCones returns the cones that have, for each member, the given owners.
func NewCones(owners map[topology.ASN][]topology.ASN) *Cones {
	c := new(Cones)
	for member, list := range owners {
		for _, owner := range list {
			c.memberships = append(c.memberships, newMembership(member, owner))
		}
	}
	c.normalize()
	return c
}

// Read adds the cones of a file in the format of CAIDA's ppdc-ases, in which each
// line is an AS and then the members of its cone. It returns the number of those lines.
func (c *Cones) Read(ctx context.Context, r io.Reader, name string) (cones int, err error) {
	lines := bufio.NewScanner(r)
	lines.Buffer(nil, 64<<20)
	for number := 1; lines.Scan(); number++ {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		line, _, _ := strings.Cut(lines.Text(), "#")
		var owner topology.ASN
		for i, field := range strings.Fields(line) {
			asn, err := topology.ParseASN(field)
			if err != nil {
				return 0, fmt.Errorf("%s:%d: %w", name, number, err)
			}
			if i == 0 {
				owner = asn
				cones++
			}
			c.memberships = append(c.memberships, newMembership(asn, owner))
		}
		if len(c.memberships) > MaxConeMembers {
			return 0, fmt.Errorf("%s:%d: the cones have more than %d members, which is the limit", name, number, MaxConeMembers)
		}
	}
	if err := lines.Err(); err != nil {
		return 0, fmt.Errorf("%s: %w", name, err)
	}
	c.normalize()
	return cones, nil
}

// Sizes returns the number of members of each cone.
func (c *Cones) Sizes() map[topology.ASN]int {
	sizes := make(map[topology.ASN]int)
	for _, m := range c.memberships {
		sizes[m.owner()]++
	}
	return sizes
}

// Owners appends the ASes whose cones contain an AS, in ascending order.
func (c *Cones) Owners(owners []topology.ASN, member topology.ASN) []topology.ASN {
	i, _ := slices.BinarySearch(c.memberships, newMembership(member, 0))
	for ; i < len(c.memberships) && c.memberships[i].member() == member; i++ {
		owners = append(owners, c.memberships[i].owner())
	}
	return owners
}

// Cones returns the cone of every AS on a path, by the relationships of g.
func (s *Set) Cones(ctx context.Context, g *topology.Graph) (*Cones, error) {
	links := make(map[[2]topology.ASN]bool, 2*len(g.Links())) // from a receiver to its customer or peer
	for _, l := range g.Links() {
		if l.Rel != topology.S2S {
			links[[2]topology.ASN{l.A, l.B}] = true
			links[[2]topology.ASN{l.B, l.A}] = l.Rel != topology.P2C
		}
	}
	found := make(map[membership]bool)
	err := s.eachOrigin(ctx, func(_ topology.ASN, paths []Path) {
		var previous []topology.ASN
		for _, p := range paths {
			for i, asn := range p.ASes[:len(p.ASes)-CommonEnd(p.ASes, previous)] {
				found[newMembership(asn, asn)] = true
				if i+1 < len(p.ASes) && links[[2]topology.ASN{asn, p.ASes[i+1]}] {
					for _, member := range p.ASes[i+2:] {
						found[newMembership(member, p.ASes[i+1])] = true
					}
				}
			}
			previous = p.ASes
		}
	})
	c := &Cones{memberships: make([]membership, 0, len(found))}
	for m := range found {
		c.memberships = append(c.memberships, m)
	}
	c.normalize()
	return c, err
}

// CommonEnd returns the number of ASes that two paths share at their ends.
func CommonEnd(a, b []topology.ASN) (n int) {
	for n < min(len(a), len(b)) && a[len(a)-1-n] == b[len(b)-1-n] {
		n++
	}
	return n
}
