package infer

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

func TestCommonNeighborsEqualAPlainCount(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		v := viewOf(randomPaths(t))
		for i, got := range v.commonNeighbors() {
			var want int32
			for r := range rank(len(v.ases)) {
				if v.linked(r, v.head(arc(2*i))) && v.linked(r, v.tail(arc(2*i))) {
					want++
				}
			}
			if got != want {
				t.Fatalf("link %d has %d, want %d", i, got, want)
			}
		}
	})
}

func TestVisibilityEqualsAPlainCount(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		paths := randomPaths(t)
		shown, depth := make(map[[3]topology.ASN]bool), make(map[pair]int) // both by vantage point first
		for _, p := range paths {
			for i, asn := range p.asns {
				if d, ok := depth[pair{p.asns[0], asn}]; !ok || i < d {
					depth[pair{p.asns[0], asn}] = i
				}
				if i > 0 {
					shown[[3]topology.ASN{p.asns[0], p.asns[i-1], asn}] = true
				}
			}
		}
		v := viewOf(paths)
		for a, got := range v.visibility().arcs {
			tail, head := v.ases[v.tail(arc(a))].asn, v.ases[v.head(arc(a))].asn
			var want [4]int32
			for _, vantage := range v.ases {
				from, reachesTail := depth[pair{vantage.asn, tail}]
				to, reachesHead := depth[pair{vantage.asn, head}]
				if shown[[3]topology.ASN{vantage.asn, tail, head}] {
					want[0]++
				} else if reachesTail && reachesHead {
					want[2+max(-1, min(1, from+1-to))]++
				}
			}
			if [4]int32{got.feeds, got.shorter, got.equal, got.longer} != want {
				t.Fatalf("the arc from %d to %d has %+v, want %v", tail, head, got, want)
			}
		}
	})
}

// Fine-tuning on a relationship file, and scoring against that file, are only fair if this holds.
func TestNoLinkIsItsOwnContext(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		v := viewOf(randomPaths(t))
		d := v.features(v.Clique())
		own, a := d.beliefs(), arc(rapid.IntRange(0, len(v.heads)-1).Draw(t, "arc"))
		d.setContext(own, own)
		want, others := slices.Clone(d.of(a)), slices.Clone(own)
		others[a.link()] = [3]float32{own[a.link()][1], own[a.link()][2], own[a.link()][0]}
		d.setContext(own, others)
		for i, got := range d.of(a) {
			if !(math.Abs(float64(got-want[i])) < 1e-6) {
				t.Fatalf("feature %d is %v, and was %v", i, got, want[i])
			}
		}
	})
}
