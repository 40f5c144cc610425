package exposure_test

import (
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/failures/exposure"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

func split(t interface{ Fatal(...any) }, g *topology.Graph, opts exposure.Options) *exposure.Parts {
	p, err := exposure.Split(g, opts)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestPartsCanBeComputedAnywhereInAnyOrder(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := randomGraph(t, 14)
		opts := exposure.Options{Countries: []exposure.Country{{ASes: g.Nodes()[:1], Destinations: map[node]float64{g.Nodes()[0]: 1}}}}
		opts.Sources, _ = randomWeights(t, g)
		total := split(t, g, opts)
		sums, compute := make([][]byte, total.Len()), split(t, g, opts).Worker(t.Context())
		for part := range slices.Backward(sums) {
			sums[part], _ = compute(part) // it fails only if cancelled, which Add would notice
		}
		for _, part := range sums {
			if _, err := total.Result(); err == nil {
				t.Fatal("there is a result before the last part")
			}
			if err := total.Add(part); err != nil {
				t.Fatal(err)
			}
			if total.Add(part) == nil {
				t.Fatal("a part can be added twice")
			}
		}
		got, err := total.Result()
		want := analyze(t, g, opts)
		if err != nil || !reflect.DeepEqual([]any{got.Links, got.ASes, got.Exposure, got.Transit}, []any{want.Links, want.ASes, want.Exposure, want.Transit}) {
			t.Fatalf("got %+v and the error %v, want %+v", got, err, want)
		}
	})
}

func TestSkipLoadKeepsTheDisconnectedPairs(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := randomGraph(t, 14)
		var opts exposure.Options
		opts.Sources, _ = randomWeights(t, g)
		opts.Destinations, _ = randomWeights(t, g)
		want := analyze(t, g, opts)
		opts.SkipLoad = true
		got := analyze(t, g, opts)
		for i, w := range slices.Concat(want.Links, want.ASes) {
			x := slices.Concat(got.Links, got.ASes)[i]
			if x.DisconnectedPairs != w.DisconnectedPairs || !near(x.DisconnectedShare, w.DisconnectedShare) || x.Load != 0 || x.LoadShare != 0 {
				t.Fatalf("got %+v, and with the load %+v", x, w)
			}
		}
		for n, w := range want.Exposure {
			x := got.Exposure[n]
			if !near(x.WorstLinkLoss.Share, w.WorstLinkLoss.Share) || !near(x.WorstASLoss.Share, w.WorstASLoss.Share) {
				t.Fatalf("got %+v, want %+v", x, w)
			}
			if x.WorstLinkLoss.Share, x.WorstASLoss.Share = w.WorstLinkLoss.Share, w.WorstASLoss.Share; x != w {
				t.Fatalf("got %+v, want %+v", x, w)
			}
		}
	})
}

func FuzzAdd(f *testing.F) {
	g := graphtest.Parse(f, "1-2 1>3 2>3 1>4 3>5", 1, 2)
	opts := exposure.Options{Countries: []exposure.Country{{Destinations: map[node]float64{0: 1}}}}
	sums, err := split(f, g, opts).Worker(f.Context())(0)
	if err != nil {
		f.Fatal(err)
	}
	f.Add(sums)
	f.Fuzz(func(t *testing.T, sums []byte) {
		p := split(t, g, opts)
		errAdd := p.Add(sums)
		if _, err := p.Result(); (err == nil) != (errAdd == nil) {
			t.Errorf("Add returned %v, but Result %v", errAdd, err)
		}
	})
}
