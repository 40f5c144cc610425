package infer

import (
	"iter"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

type path struct {
	asns   []topology.ASN
	routes int
}

type pair [2]topology.ASN

func unordered(a, b topology.ASN) pair { return pair{min(a, b), max(a, b)} }

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// parsePaths reads paths separated by commas. "x3" gives a path three routes, and
// a last hop "20..29" expands to ten paths, one for each origin.
func parsePaths(text string) (paths []path) {
	for line := range strings.SplitSeq(text, ",") {
		p, more := path{routes: 1}, topology.ASN(0)
		for field := range strings.FieldsSeq(line) {
			if count, ok := strings.CutPrefix(field, "x"); ok {
				p.routes = must(strconv.Atoi(count))
				continue
			}
			first, last, isRange := strings.Cut(field, "..")
			p.asns = append(p.asns, must(topology.ParseASN(first)))
			if isRange {
				more = must(topology.ParseASN(last)) - p.asns[len(p.asns)-1]
			}
		}
		paths = append(paths, p)
		for range more {
			p.asns = slices.Clone(p.asns)
			p.asns[len(p.asns)-1]++
			paths = append(paths, p)
		}
	}
	return paths
}

func viewOf(paths []path) *View { return NewView(sequence(paths)) }

func sequence(paths []path) iter.Seq2[[]topology.ASN, int] {
	return func(yield func([]topology.ASN, int) bool) {
		for _, p := range paths {
			if !yield(p.asns, p.routes) {
				return
			}
		}
	}
}

// checkLabels checks that got contains the links of want, which is written as for graphtest.Parse.
func checkLabels(t *testing.T, got []topology.Link, want string) {
	t.Helper()
	labeled := byPair(got)
	for _, l := range graphtest.Parse(t, want).Links() {
		if found := labeled[pairKey(l.A, l.B)]; found.String() != l.String() {
			t.Errorf("got %v, want %v", found, l)
		}
	}
}

// randomPaths draws loop-free paths that obey no policy.
func randomPaths(t *rapid.T) []path {
	asn := rapid.Map(rapid.IntRange(1, 16), func(n int) topology.ASN { return topology.ASN(n * 7 % 17) })
	return rapid.SliceOfN(rapid.Custom(func(t *rapid.T) path {
		return path{rapid.SliceOfNDistinct(asn, 2, 6, rapid.ID).Draw(t, "path"), rapid.IntRange(1, 2).Draw(t, "routes")}
	}), rapid.IntRange(1, 60).Draw(t, "fewest"), 80).Draw(t, "paths")
}

// census counts the paths on each link and the links of each AS.
func census(paths []path) (support map[pair]uint32, degree map[topology.ASN]int) {
	support, degree = make(map[pair]uint32), make(map[topology.ASN]int)
	for _, p := range paths {
		for i, b := range p.asns[1:] {
			support[unordered(p.asns[i], b)]++
		}
	}
	for p := range support {
		degree[p[0]]++
		degree[p[1]]++
	}
	return support, degree
}

func TestOrderOfPathsDoesNotMatter(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		paths := randomPaths(t)
		a, b := viewOf(paths), viewOf(rapid.Permutation(paths).Draw(t, "order"))
		clique := a.Clique()
		if !slices.Equal(clique, b.Clique()) || !slices.Equal(a.ASRank(clique), b.ASRank(clique)) || !slices.Equal(a.Gao(), b.Gao()) ||
			!slices.Equal(a.Estimate(clique, nil), b.Estimate(clique, nil)) {
			t.Fatal("the results differ")
		}
	})
}

func TestViewWithoutLinks(t *testing.T) {
	v := viewOf(parsePaths("1, , 2 3 3"))
	if n := len(v.Clique()) + len(v.ASRank([]topology.ASN{1})) + len(v.Gao()) + len(v.Learned(nil)); n > 0 {
		t.Errorf("got %d results from no usable path", n)
	}
}
