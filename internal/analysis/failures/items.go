package failures

import (
	"github.com/valleyfree-project/valleyfree/failures/sweep"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

func linkFailure(g *topology.Graph, l topology.Link) sweep.Failure {
	a, _ := g.Node(l.A)
	b, _ := g.Node(l.B)
	return sweep.Link(a, b)
}

// chosenLinks returns the links that s, the value of the given key, selects.
func chosenLinks(w *study.World, key string, s settings.Selection[[2]topology.ASN]) ([]topology.Link, error) {
	all := w.Graph.Links()
	switch {
	case s.All:
		return all, nil
	case len(s.List) == 0:
		// A link is identified by its ends alone, so it stays in the sample if its relationship changes.
		ends := func(l topology.Link) uint64 { return uint64(min(l.A, l.B))<<32 | uint64(max(l.A, l.B)) }
		return seed.Pick(w.Settings.Seed, key, all, s.Sample, ends), nil
	}
	if _, err := linkEnds(w, key, s.List); err != nil {
		return nil, err
	}
	listed := make(map[[2]topology.ASN]bool)
	for _, pair := range s.List {
		listed[pair], listed[[2]topology.ASN{pair[1], pair[0]}] = true, true
	}
	return stats.Where(all, func(l topology.Link) bool { return listed[[2]topology.ASN{l.A, l.B}] }), nil
}

// linkEnds returns the nodes at the ends of the links that a study key lists. It returns a
// settings error if a link is not in the graph.
func linkEnds(w *study.World, key string, links [][2]topology.ASN) ([][2]topology.Node, error) {
	ends := make([][2]topology.Node, len(links))
	for i, link := range links {
		var err error
		ends[i], err = w.Pair(key, link)
		if err != nil {
			return nil, err
		}
		if _, ok := w.Graph.Role(ends[i][0], ends[i][1]); !ok {
			return nil, settings.Errorf(key, "the graph has no link between AS %d and AS %d", link[0], link[1])
		}
	}
	return ends, nil
}
