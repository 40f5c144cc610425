package dtia

import (
	"math/rand/v2"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// meanHops returns the mean hops of packets that each AS spreads evenly over its next hops,
// and the part of those hops that is descent. If shortestDescent is set, an AS that sends
// a packet downward always takes the next hop with the shortest path.
func meanHops(pl *planner, src topology.Node, shortestDescent bool) (all, descent float64) {
	known := make(map[position][2]float64)
	var from func(position) [2]float64
	from = func(here position) [2]float64 {
		mean, ok := known[here]
		if ok || here.at == pl.dst {
			return mean
		}
		moves := pl.plan(here).moves
		if shortestDescent && moves[0].phase == Descending {
			moves = moves[:1]
		}
		for _, to := range moves {
			rest := from(to)
			if to.phase == Descending {
				rest[1]++
			}
			mean[0] += (1 + rest[0]) / float64(len(moves))
			mean[1] += rest[1] / float64(len(moves))
		}
		known[here] = mean
		return mean
	}
	mean := from(position{at: src})
	return mean[0], mean[1]
}

// BenchmarkMeanHops reports the path lengths that docs/results.md quotes, for -benchtime 2000x.
func BenchmarkMeanHops(b *testing.B) {
	g := graphtest.Real(b, "20250901")
	n, rng := New(g, Options{Tier1Mesh: true}), rand.New(rand.NewPCG(1, 1))
	var pairs, all, descent, withShortestDescent, shortest float64
	for b.Loop() {
		src, dst := g.Nodes()[rng.IntN(g.Len())], g.Nodes()[rng.IntN(g.Len())]
		s := n.search(local, true)
		if pl := n.planner(s, src, dst); len(pl.path(src)) > 1 {
			hops, down := meanHops(pl, src, false)
			direct, _ := meanHops(pl, src, true)
			pairs, all, descent = pairs+1, all+hops, descent+down
			withShortestDescent, shortest = withShortestDescent+direct, shortest+float64(len(pl.path(src))-1)
		}
		s.release()
	}
	b.ReportMetric(all/pairs, "hops")
	b.ReportMetric(descent/pairs, "descending-hops")
	b.ReportMetric(withShortestDescent/pairs, "hops-with-shortest-descent")
	b.ReportMetric(shortest/pairs, "shortest-hops")
}
