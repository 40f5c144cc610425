package sweep

import (
	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/topology"
)

// summary holds the properties of a path that DTIA's rules need in order to prepend a link
// to it. It omits hop counts, so the number of distinct summaries is small.
type summary struct {
	signature         dtia.Signature // (BKP, 1) stands for every (BKP, y)
	phases            uint8          // a bitmask of the phases in which a packet may start on the path
	startsWithSibling bool           // the path is a P2Patt or backup path, and starts with a p2patt link
}

const phases = dtia.Descending + 1

func (s summary) suits(p dtia.Phase) bool { return s.phases&(1<<p) != 0 }

// algebra is one of DTIA's two routing algebras, expressed as a policy. The local algebra
// is for paths inside a region, and the remote algebra is for paths to another region.
type algebra struct {
	policy
	summaries []summary // by state
}

var (
	localAlgebra  = newAlgebra(dtia.Signature.Prepend, dtia.Signature.Rank)
	remoteAlgebra = newAlgebra(dtia.Signature.PrependRemote, dtia.Signature.RankRemote)
)

func newAlgebra(prepend func(dtia.Signature, dtia.Label) dtia.Signature, rank func(dtia.Signature) int) algebra {
	extend := func(rest summary, before topology.Role) (summary, bool) {
		label := dtia.Label(before.Reverse())
		s := summary{signature: prepend(rest.signature, label)}
		if s.signature.IsBackup() {
			s.signature = dtia.Backup(1)
		}
		s.startsWithSibling = label == dtia.LabelP2Patt && (s.signature == dtia.P2Patt || s.signature.IsBackup())
		for p := range phases {
			if next, ok := p.After(label); ok && rest.suits(next) {
				s.phases |= 1 << p
			}
		}
		return s, s.signature != dtia.Invalid && s.phases != 0
	}
	empty := summary{signature: dtia.Empty, phases: 1<<phases - 1}
	p, summaries := tabulate(empty, extend, func(s summary) int { return rank(s.signature) })
	return algebra{p, summaries}
}

// labelled returns a view whose roles correspond to DTIA's link labels. With the tier-1
// mesh, tier-1 ASes are siblings of each other.
func labelled(g *topology.Graph, opts dtia.Options) view {
	return func(n, neighbor topology.Node, role topology.Role) (topology.Role, bool) {
		if opts.Tier1Mesh && g.IsTier1(n) && g.IsTier1(neighbor) {
			return topology.Sibling, true
		}
		return role, true
	}
}

// isTransit reports whether a valid path may pass through n, which is true of core ASes
// and tier-1 ASes.
func isTransit(g *topology.Graph, n topology.Node) bool { return int(n) < g.Core() || g.IsTier1(n) }

// toTransit returns the links of a view that lead to a transit AS. Changes to the tables
// of other ASes do not matter, because no neighbour routes through them.
func toTransit(g *topology.Graph, v view) *adjacency {
	return newAdjacency(g, v.where(func(_, neighbor topology.Node) bool { return isTransit(g, neighbor) }))
}
