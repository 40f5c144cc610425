// Package edit makes changed copies of an AS graph.
package edit

import (
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Fail returns g without the given links, and without all links of the given ASes. The
// nodes keep their numbers.
func Fail(g *topology.Graph, links [][2]topology.Node, ases []topology.Node) *topology.Graph {
	failed := slices.Clone(links)
	for _, n := range ases {
		for _, neighbor := range g.Neighbors(n) {
			failed = append(failed, [2]topology.Node{n, neighbor})
		}
	}
	if len(failed) == 0 {
		return g
	}
	return g.Without(failed...)
}

// Add returns g with the given links added or relabelled. Provider cycles are broken
// afresh, as if the links had been among the inputs. The nodes may get other numbers.
func Add(ctx context.Context, g *topology.Graph, added []topology.Link) (*topology.Graph, error) {
	if len(added) == 0 {
		return g, nil
	}
	replacements := make(map[[2]topology.ASN]topology.Link)
	for _, l := range slices.Concat(g.Broken(), added) {
		replacements[Ends(l)] = l
	}
	links := slices.DeleteFunc(slices.Clone(g.Links()), func(l topology.Link) bool {
		_, replaced := replacements[Ends(l)]
		return replaced
	})
	for _, l := range replacements {
		links = append(links, l)
	}
	return topology.NewContext(ctx, links, g.ASNs(g.Tier1()))
}

// Ends returns the ends of a link, the lower ASN first.
func Ends(l topology.Link) [2]topology.ASN { return [2]topology.ASN{min(l.A, l.B), max(l.A, l.B)} }
