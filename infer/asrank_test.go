package infer

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// wellSeen has paths that enter each of the clique members 1 and 2 from the other, and lead to many customers.
const wellSeen = "100 1 2 200..259, 200 2 1 100..159, "

func TestASRankRules(t *testing.T) {
	for name, c := range map[string]struct{ paths, want string }{
		"a route that crossed the clique descends": {
			wellSeen + "100 1 2 3 4 5", "1-2 2>3 3>4 4>5",
		},
		"a route from above goes to a customer": {
			wellSeen + "6 3 1 2 200..202", "1>3 3>6",
		},
		"unless too few paths show it": {
			wellSeen + "100 1 2 3 30, 6 3 2 200, 100 1 2 6 60..69, 100 1 2 3 31", "3-6",
		},
		"a partial feed shows customers of its neighbours": {
			wellSeen + "100 1 2 3 30, 100 1 2 4 40, 100 1 2 4 41, 3 4 42, 41 4 3", "4>42",
		},
		"a smaller AS can be the provider": {
			wellSeen + "100 1 2 3 4, 100 1 2 3 4 40..45", "3>4 4>40",
		},
		"but not if no path ends at the customer": {
			wellSeen + "100 1 2 3 4 40..45", "3-4",
		},
		"a large AS without providers peers": {
			wellSeen + "100 1 3 30..39", "1-3 3>30 3>39",
		},
		"unless the member was seen only from below": {
			"100 1 101..159, 100 1 3 30..39", "1>3 3>30",
		},
		"an upstream's neighbours need not be its customers": {
			wellSeen + "7 3 30..35, 7 3 4 400..429", "3-30 3-4 4>400",
		},
		"a stub is no peer of a member": {
			wellSeen + "100 1 2 9, 100 1 9", "1>9",
		},
		"two peerings do not follow each other": {
			wellSeen + "100 1 2 3 30..32, 100 1 2 4 40..42, 100 1 2 5 50, 30 3 4 5", "3-4 4>5",
		},
		"unless paths run both ways": {
			wellSeen + "100 1 2 3 30..32, 100 1 2 4 40..42, 100 1 2 5 50, 30 3 4 5, 5 4 3", "3-4 4-5",
		},
	} {
		t.Run(name, func(t *testing.T) { checkLabels(t, viewOf(parsePaths(c.paths)).ASRank([]topology.ASN{1, 2}), c.want) })
	}
}

// The random paths follow no routing policy, so ASRank's rules often contradict each other.
func TestASRankKeepsItsPromises(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		paths := randomPaths(t)
		v := viewOf(paths)
		clique := v.Clique()
		clique = clique[:rapid.IntRange(0, len(clique)).Draw(t, "members")]
		member := func(asn topology.ASN) bool { return slices.Contains(clique, asn) }

		support, _ := census(paths)
		kept, _ := census(slices.DeleteFunc(slices.Clone(paths), func(p path) bool {
			entries := 0
			for i, asn := range p.asns {
				if member(asn) && (i == 0 || !member(p.asns[i-1])) {
					entries++
				}
			}
			return entries > 1
		}))
		links := v.ASRank(clique)
		g := must(topology.New(links, clique))
		if len(g.Broken()) > 0 || len(links) != len(kept) {
			t.Fatalf("got %d links, want %d; cycles at %v", len(links), len(kept), g.Broken())
		}
		for _, l := range links {
			p := unordered(l.A, l.B)
			if kept[p] == 0 || l.Support != support[p] || !l.Inferred || l.Rel == topology.P2C && member(l.B) {
				t.Fatalf("wrong link %#v with clique %v", l, clique)
			}
		}
	})
}

func TestTripletsEqualAPlainCount(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		paths := randomPaths(t)
		want := make(map[[3]topology.ASN]triplet)
		transit := make(map[pair]bool)
		for _, p := range paths {
			for i := range len(p.asns) - 2 {
				key := [3]topology.ASN(p.asns[i:])
				count := want[key]
				count.paths++
				count.initial = count.initial || i == 0
				if i+3 == len(p.asns) {
					count.final++
				}
				want[key] = count
				transit[pair{key[1], key[0]}], transit[pair{key[1], key[2]}] = true, true
			}
		}
		v := viewOf(paths)
		index := v.triplets(func([]arc) bool { return true })
		for _, groups := range [][][]triplet{index.after, index.before} {
			all := slices.Concat(groups...)
			if len(all) != len(want) {
				t.Fatalf("got %d triplets, want %d", len(all), len(want))
			}
			for _, got := range all {
				key := [3]topology.ASN{v.ases[v.tail(got.in)].asn, v.ases[v.head(got.in)].asn, v.ases[v.head(got.out)].asn}
				got.in, got.out = 0, 0
				if got != want[key] {
					t.Fatalf("triplet %v is %+v, want %+v", key, got, want[key])
				}
			}
		}
		transitDegree := make(map[topology.ASN]int)
		for p := range transit {
			transitDegree[p[0]]++
		}
		for r, as := range v.ases {
			if as.transitDegree != transitDegree[as.asn] || r > 0 && as.transitDegree > v.ases[r-1].transitDegree {
				t.Fatalf("AS %d has rank %d and transit degree %d, want %d", as.asn, r, as.transitDegree, transitDegree[as.asn])
			}
		}
	})
}
