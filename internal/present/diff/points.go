package diff

import (
	"fmt"
	"slices"
	"strings"

	"github.com/valleyfree-project/valleyfree/failures/exposure"
	"github.com/valleyfree-project/valleyfree/topology"
)

// SinglePoints lists the ASes that are in both runs and whose single points of failure
// have changed. A single point of failure is a link or another AS that lies on all of an
// AS's chains of providers to tier 1. An AS is in at most one list.
type SinglePoints struct {
	Gained   []PointChange `json:"gained"`   // had a chain without a single point of failure, and now has such a point
	Lost     []PointChange `json:"lost"`     // had a single point of failure, and now has a chain without one
	Stranded []PointChange `json:"stranded"` // had a chain to tier 1, and now has no chain
	Changed  []PointChange `json:"changed"`  // has different points, or has a chain after having none
}

// Kind is one list of [SinglePoints], with a description that completes "ASes that".
type Kind struct {
	What string
	ASes []PointChange
}

// Kinds returns the four lists.
func (s SinglePoints) Kinds() []Kind {
	return []Kind{
		{"gained a single point of failure", s.Gained},
		{"no longer have a single point of failure", s.Lost},
		{"lost every chain to tier 1", s.Stranded},
		{"have different single points of failure, or gained a chain to tier 1", s.Changed},
	}
}

// PointChange is one AS's single points of failure in the two runs.
type PointChange struct {
	ASN topology.ASN `json:"asn"`
	Old Points       `json:"old"`
	New Points       `json:"new"`
}

// Points lists the links and ASes that lie on all of an AS's chains of providers to
// tier 1, the nearest first. For each link in Links, its upper end is in ASes.
type Points struct {
	Chain bool           `json:"chain"` // whether the AS has a chain to tier 1, or is a tier-1 AS
	Links []Link         `json:"links"`
	ASes  []topology.ASN `json:"ases"`
}

// ComparePoints compares the single points of failure of two graphs. It reads no
// table, so it also works for runs without the analysis exposure.
func ComparePoints(old, now *topology.Graph) SinglePoints {
	s := SinglePoints{[]PointChange{}, []PointChange{}, []PointChange{}, []PointChange{}}
	oldUplinks, newUplinks := exposure.NewUplinks(old), exposure.NewUplinks(now)
	for _, n := range now.Nodes() {
		was, stayed := old.Node(now.ASN(n))
		if !stayed {
			continue
		}
		c := PointChange{now.ASN(n), pointsOf(old, oldUplinks, was), pointsOf(now, newUplinks, n)}
		switch {
		case c.Old.equal(c.New):
		case !c.New.Chain:
			s.Stranded = append(s.Stranded, c)
		case c.Old.Chain && len(c.Old.ASes) == 0:
			s.Gained = append(s.Gained, c)
		case c.Old.Chain && len(c.New.ASes) == 0:
			s.Lost = append(s.Lost, c)
		default:
			s.Changed = append(s.Changed, c)
		}
	}
	return s
}

func pointsOf(g *topology.Graph, u *exposure.Uplinks, n topology.Node) Points {
	p := Points{Chain: u.HasChain(n), Links: []Link{}, ASes: append([]topology.ASN{}, g.ASNs(u.ASes(n))...)}
	for _, l := range u.Links(n) {
		p.Links = append(p.Links, linkOf(l))
	}
	return p
}

// equal compares links by their two ends, and ignores their relationships.
func (p Points) equal(other Points) bool {
	return p.Chain == other.Chain && slices.Equal(p.ASes, other.ASes) &&
		slices.EqualFunc(p.Links, other.Links, func(a, b Link) bool { return pair(a) == pair(b) })
}

// Describe lists the points as text. It calls name to refer to an AS.
func (p Points) Describe(name func(topology.ASN) string) string {
	switch {
	case !p.Chain:
		return "no chain to tier 1"
	case len(p.ASes) == 0:
		return "none"
	}
	var parts []string
	for _, asn := range p.ASes {
		parts = append(parts, name(asn))
	}
	for _, l := range p.Links {
		parts = append(parts, fmt.Sprintf("link %d-%d", l.A, l.B))
	}
	return strings.Join(parts, ", ")
}
