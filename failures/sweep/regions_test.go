package sweep

import (
	"maps"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/regions"
	"github.com/valleyfree-project/valleyfree/topology"
)

func remoteRanks(r *dtia.Regional, n topology.Node) map[int]int {
	ranks := make(map[int]int)
	for _, e := range r.RemoteTable(n) {
		if e.Selected {
			ranks[e.Region] = e.Signature.RankRemote()
		}
	}
	return ranks
}

// slowRegionalMessages implements figure 4.6 by recomputing whole tables. It returns the
// ASes that learn of a failure, and those that send a new destination list.
func slowRegionalMessages(g *topology.Graph, opts Options, f Failure) (knows, sendsList map[topology.Node]bool) {
	p, links := opts.Regions, failedLinks(g, f)
	rest := g.Without(links...)
	before, after := dtia.NewRegional(g, p, opts.DTIA), dtia.NewRegional(rest, p, opts.DTIA)
	digests := func(n topology.Node) (digest, digest) {
		return digestOf(before.Inner().Table(n)), digestOf(after.Inner().Table(n))
	}
	passes := remember(func(n topology.Node) bool {
		old, now := digests(n)
		return !old.equal(now) || !maps.Equal(remoteRanks(before, n), remoteRanks(after, n))
	})
	sendsExtra := slowExtraSenders(rest, before.Inner(), after.Inner(), opts.Notify)
	knows = passPackets(g, before.Whole(), links, func(from, to topology.Node) bool {
		return p.Region(from) == p.Region(to) && (passes(from) || sendsExtra(from, to))
	})
	sendsList = make(map[topology.Node]bool)
	for n := range knows {
		if old, now := digests(n); int(n) < g.Core() && !maps.Equal(old.ranks, now.ranks) {
			sendsList[n] = true
		}
	}
	return knows, sendsList
}

func slowRegions(g *topology.Graph, opts Options, f Failure) RegionalImpact {
	p, links := opts.Regions, failedLinks(g, f)
	rest := g.Without(links...)
	after := dtia.NewRegional(rest, p, opts.DTIA)
	knows, sendsList := slowRegionalMessages(g, opts, f)
	impact := RegionalImpact{Warned: countIndirect(knows, links)}
	reached := maps.Clone(knows)
	for n := range sendsList {
		for _, holder := range rest.Neighbors(n) {
			l, _ := after.Whole().Label(holder, n)
			full := (l == dtia.LabelC2P || l == dtia.LabelP2Patt) && p.Rooted(n)
			if p.Region(holder) != p.Region(n) && !full {
				impact.Lists++
				reached[holder] = true
			}
		}
	}
	impact.OnlyListed = countIndirect(reached, links) - impact.Warned
	return impact
}

func TestRegionsEqualMessagePassing(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := randomGraph(t, 16)
		count := max(1, regions.Limit(g)-rapid.IntRange(0, 3).Draw(t, "fewer regions"))
		opts := randomOptions(t)
		opts.Regions = must(regions.Random(g, count, seed.Rand(rapid.Uint64().Draw(t, "seed"), "test")))
		s, failures := New(g, opts), everyFailure(t, g)
		plain := must(s.DTIA(t.Context(), failures))
		for i, got := range must(s.DTIARegions(t.Context(), failures)) {
			f := failures[i]
			want := slowRegions(g, opts, f)
			if alone := must(s.DTIARegions(t.Context(), failures[i:i+1]))[0]; got != want || alone != want {
				t.Fatalf("links %v: %+v (%+v on its own), want %+v", describe(g, f), got, alone, want)
			}
			if count == 1 && got != (RegionalImpact{Warned: plain[i]}) {
				t.Fatalf("links %v: %+v with one region, but DTIA warns %d", describe(g, f), got, plain[i])
			}
		}
	})
}
