package sweep

import (
	"context"
	"maps"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/regions"
	"github.com/valleyfree-project/valleyfree/topology"
)

// slowForwarding returns the next hops after a failure. It delivers every message, and
// computes the destination lists from all valid paths.
func slowForwarding(g *topology.Graph, opts Options, f Failure) func(arrival, topology.Node) []topology.Node {
	p, rest := opts.Regions, g.Without(failedLinks(g, f)...)
	before, after := dtia.NewRegional(g, p, opts.DTIA), dtia.NewRegional(rest, p, opts.DTIA)
	knows, sentList := slowRegionalMessages(g, opts, f)
	inner := func(g *topology.Graph, r *dtia.Regional) slowMap {
		return newSlowMap(g, r.Inner(), func(n topology.Node) []topology.Node {
			return slices.DeleteFunc(slices.Clone(g.Neighbors(n)), func(w topology.Node) bool { return p.Region(w) != p.Region(n) })
		})
	}
	lists := map[bool]slowMap{false: inner(g, before), true: inner(rest, after)}
	exits := func(a arrival, dst topology.Node) (best []topology.Node) {
		least := math.MaxInt
		for _, w := range rest.Neighbors(a.at) {
			l, _ := after.Whole().Label(a.at, w)
			phase, ok := a.phase.After(l)
			if full := l <= dtia.LabelP2Patt && p.Rooted(w); !ok || full && w != dst {
				continue
			}
			for _, listed := range lists[sentList[w]].paths[dst][w] {
				path := slowPath{signature: listed.signature.Prepend(l)}
				if l == dtia.LabelP2Patt {
					path.siblingHops = listed.siblingHops + 1
				}
				switch {
				case !listed.suits[phase] || path.signature == dtia.Invalid || path.signature.IsBackup():
				case path.cost() < least:
					least, best = path.cost(), []topology.Node{w}
				case path.cost() == least && !slices.Contains(best, w):
					best = append(best, w)
				}
			}
		}
		return best
	}
	// An AS that has not been notified has the old map of its own region and its border links.
	views := make([]*dtia.Regional, p.Len())
	for region := range views {
		elsewhere := slices.DeleteFunc(failedLinks(g, f), func(l [2]topology.Node) bool { return p.Region(l[0]) == region || p.Region(l[1]) == region })
		views[region] = dtia.NewRegional(g.Without(elsewhere...), p, opts.DTIA)
	}
	return func(a arrival, dst topology.Node) []topology.Node {
		if p.Region(a.at) != p.Region(dst) {
			if hops := exits(a, dst); len(hops) > 0 {
				return hops
			}
		}
		if knows[a.at] {
			return after.NextHopsFrom(a.from, a.at, a.phase, dst)
		}
		return views[p.Region(a.at)].NextHopsFrom(a.from, a.at, a.phase, dst)
	}
}

// slowFate moves all packets of one source forward one hop at a time.
func slowFate(labels *dtia.Network, next func(arrival, topology.Node) []topology.Node, src, dst topology.Node) (canLose bool, lost float64) {
	known := make(map[arrival][]topology.Node)
	here, lost := map[arrival]float64{{from: topology.None, at: src}: 1}, 1.0
	for hops := 0; len(here) > 0 && hops < 500; hops++ {
		onward := make(map[arrival]float64)
		for a, share := range here {
			if a.at == dst {
				lost -= share
				continue
			}
			if _, ok := known[a]; !ok {
				known[a] = next(a, dst)
			}
			canLose = canLose || len(known[a]) == 0
			for _, hop := range known[a] {
				l, _ := labels.Label(a.at, hop)
				phase, _ := a.phase.After(l)
				onward[arrival{a.at, hop, phase}] += share / float64(len(known[a]))
			}
		}
		here = onward
	}
	return canLose || len(here) > 0, lost
}

// slowLoss returns a Loss without the fields for MeshForPeers.
func slowLoss(g *topology.Graph, opts Options, f Failure, destinations []topology.Node) (loss Loss) {
	links := failedLinks(g, f)
	before, after := dtia.NewRegional(g, opts.Regions, opts.DTIA), dtia.NewRegional(g.Without(links...), opts.Regions, opts.DTIA)
	by := func(r *dtia.Regional) func(arrival, topology.Node) []topology.Node {
		return func(a arrival, dst topology.Node) []topology.Node { return r.NextHopsFrom(a.from, a.at, a.phase, dst) }
	}
	next, endpoints := slowForwarding(g, opts, f), make(map[topology.Node]bool)
	for _, l := range links {
		endpoints[l[0]], endpoints[l[1]] = true, true
	}
	blackHoled, allNotified := make(map[topology.Node]bool), make(map[topology.Node]bool)
	for _, dst := range g.Nodes() {
		for _, src := range g.Nodes() {
			if !endpoints[dst] && !slices.Contains(destinations, dst) || after.Whole().Path(src, dst) == nil {
				continue
			}
			canLose, lost := slowFate(before.Whole(), next, src, dst)
			if !canLose {
				continue
			}
			if lostBefore, _ := slowFate(before.Whole(), by(before), src, dst); lostBefore {
				continue
			}
			blackHoled[src] = true
			if still, _ := slowFate(before.Whole(), by(after), src, dst); still {
				allNotified[src] = true
			}
			if endpoints[dst] {
				loss.LostShare += lost / float64(len(endpoints)*(g.Len()-1))
			}
		}
	}
	loss.BlackHoled, loss.BlackHoledAllNotified = len(blackHoled), len(allNotified)
	return loss
}

func (l Loss) near(o Loss) bool {
	isNear := math.Abs(l.LostShare-o.LostShare) < 1e-9 && math.Abs(l.LostShareMeshForPeers-o.LostShareMeshForPeers) < 1e-9
	l.LostShare, l.LostShareMeshForPeers = o.LostShare, o.LostShareMeshForPeers
	return isNear && l == o
}

func TestLossesEqualForwardingEveryPacket(t *testing.T) {
	seen := make(map[string]bool)
	graphtest.Check(t, func(t *rapid.T) {
		g, opts := randomGraph(t, 12), randomOptions(t)
		count := max(1, regions.Limit(g)-rapid.IntRange(0, 2).Draw(t, "fewer regions"))
		opts.Regions = must(regions.Random(g, count, seed.Rand(rapid.Uint64().Draw(t, "seed"), "test")))
		lenient := opts
		lenient.DTIA.MeshForPeers = true
		failures := append(rapid.SliceOfN(rapid.SampledFrom(linkFailures(g)), 4, 4).Draw(t, "links"), rapid.SampledFrom(asFailures(g)).Draw(t, "AS"))
		destinations := g.Nodes()[:g.Len()-rapid.IntRange(0, g.Len()).Draw(t, "untraced")]
		got, gotLenient := must(New(g, opts).Losses(t.Context(), failures, destinations)), must(New(g, lenient).Losses(t.Context(), failures, destinations))
		for i, f := range failures {
			want, wantLenient := slowLoss(g, opts, f, destinations), slowLoss(g, lenient, f, destinations)
			for _, l := range []*Loss{&want, &wantLenient} {
				l.BlackHoledMeshForPeers, l.LostShareMeshForPeers = wantLenient.BlackHoled, wantLenient.LostShare
			}
			if !got[i].near(want) || !gotLenient[i].near(wantLenient) {
				t.Fatalf("links %v: %+v and %+v, want %+v and %+v", describe(g, f), got[i], gotLenient[i], want, wantLenient)
			}
			if count > 1 && len(f.Links) == 1 && want.BlackHoled > 0 {
				seen[map[bool]string{true: "inside", false: "border"}[opts.Regions.Region(f.Links[0][0]) == opts.Regions.Region(f.Links[0][1])]] = true
			}
		}
	})
	if len(seen) != 2 {
		t.Errorf("only these kinds of link caused a loss: %v", slices.Collect(maps.Keys(seen)))
	}
}

func TestLossesInOneRegionEqualTheAudit(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := randomGraph(t, 12)
		s, failures := New(g, randomOptions(t)), everyFailure(t, g)
		audits := must(s.Audit(t.Context(), failures))
		for i, l := range must(s.Losses(t.Context(), failures, g.Nodes())) {
			if l.BlackHoled != audits[i].BlackHoled || l.BlackHoledMeshForPeers != audits[i].BlackHoledMeshForPeers || l.BlackHoledAllNotified != 0 {
				t.Fatalf("links %v: %+v, but the audit gives %+v", describe(g, failures[i]), l, audits[i])
			}
		}
	})
}

func TestLossesStopAtAnyCheck(t *testing.T) {
	g := graphtest.Parse(t, "1-2 1>3 2>3 1-4 2-4", 1, 2)
	graphtest.CancelAtEveryCheck(t, 1, func(ctx context.Context) error {
		_, err := New(g, Options{DTIA: withMesh}).Losses(ctx, linkFailures(g), nil)
		return err
	})
}
