package study

import (
	"cmp"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/topology"
)

// maxPairs limits how many pairs one key may select, since they are held in memory.
const maxPairs = 10_000_000

// Pairs resolves a selection of ordered pairs of different ASes, sorted by
// their ASNs and without repeats. A sample is uniform.
func (w *World) Pairs(key string, s settings.Selection[[2]topology.ASN]) ([][2]topology.Node, error) {
	nodes := w.Graph.Nodes()
	total := int64(len(nodes)) * int64(len(nodes)-1)
	size := min(int64(s.Sample), total)
	if s.All {
		size = total
	}
	if size > maxPairs {
		return nil, settings.Errorf(key, "%s pairs are more than the limit of %s; give a smaller sample size",
			words.Count(size), words.Count(maxPairs))
	}
	if len(s.List) > 0 {
		return w.listedPairs(key, s.List)
	}
	return seed.PickPairs(w.Settings.Seed, key, nodes, int(size), w.identity), nil
}

func (w *World) listedPairs(key string, list [][2]topology.ASN) ([][2]topology.Node, error) {
	list = slices.Clone(list)
	slices.SortFunc(list, func(a, b [2]topology.ASN) int { return slices.Compare(a[:], b[:]) })
	list = slices.Compact(list)
	pairs := make([][2]topology.Node, len(list))
	for i, pair := range list {
		if pair[0] == pair[1] {
			return nil, settings.Errorf(key, "AS %d is paired with itself", pair[0])
		}
		var err error
		pairs[i], err = w.Pair(key, pair)
		if err != nil {
			return nil, err
		}
	}
	return pairs, nil
}

// Pair returns the nodes at the two ends of a pair or link that a key lists.
func (w *World) Pair(key string, pair [2]topology.ASN) ([2]topology.Node, error) {
	a, errA := w.Node(key, pair[0])
	b, errB := w.Node(key, pair[1])
	return [2]topology.Node{a, b}, cmp.Or(errA, errB)
}
