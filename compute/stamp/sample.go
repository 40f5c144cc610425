package stamp

import (
	"math/rand/v2"

	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/topology"
)

// The half-width of the 95% confidence interval of a share is at most 1.96 * 0.5 /
// sqrt(samples). This worst case is always reported, because a width estimated from the
// sample would be 0 whenever all sampled paths agree, and the estimate would look exact.
const (
	samples   = 2401
	halfWidth = 0.02
)

// A providerPicker randomly picks the next AS of an uphill path.
type providerPicker func(rng *rand.Rand, from topology.Node) topology.Node

// sample estimates from random paths how many of the uphill paths of split through one
// provider are good. It replaces [counter.through] when the exact count takes too long.
func (a *Analyzer) sample(split, provider topology.Node, purpose string) goodPaths {
	rng := seed.Rand(a.options.Seed, purpose, uint64(a.graph.ASN(split)), uint64(a.graph.ASN(provider)))
	share := func(pick providerPicker) float64 {
		good := 0
		for range samples {
			if a.counter.isRandomPathGood(split, provider, rng, pick) {
				good++
			}
		}
		return float64(good) / samples
	}
	return goodPaths{paths: share(a.up.byPaths) * a.up.paths[provider], walk: share(a.up.byProviders)}
}

// isRandomPathGood draws one random uphill path through head, and reports whether it has a
// disjoint alternative. It stops extending the path as soon as the answer is known.
func (c *counter) isRandomPathGood(split, head topology.Node, rng *rand.Rand, pick providerPicker) bool {
	defer func() { c.stack = c.stack[:0] }()
	for frontier := c.up.providers(split); ; head = pick(rng, head) {
		var escaped bool
		frontier, escaped = c.advance(frontier, head)
		if escaped || len(frontier) == 0 {
			return escaped
		}
	}
}

// byProviders picks each usable provider with equal probability.
func (h *hierarchy) byProviders(rng *rand.Rand, from topology.Node) topology.Node {
	providers := h.providers(from)
	return providers[rng.IntN(len(providers))]
}

// byPaths picks each provider in proportion to its number of uphill paths, so that all
// paths are equally likely.
func (h *hierarchy) byPaths(rng *rand.Rand, from topology.Node) topology.Node {
	providers := h.providers(from)
	rest := rng.Float64()
	for _, p := range providers[1:] {
		rest -= h.weight(p, from)
		if rest < 0 {
			return p
		}
	}
	return providers[0]
}
