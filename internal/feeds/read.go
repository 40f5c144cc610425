package feeds

import (
	"context"
	"iter"
	"net/netip"
	"slices"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// shortestPrefix excludes default routes, which would own all unannounced addresses.
const shortestPrefix = 8

// Routes is the routes of one address family.
type Routes struct {
	*Set
	IPv6        bool
	FromUpdates bool       // there was no table dump or path list
	Feeds       []Feed     // in the order of [Set.Vantages]
	Prefixes    []Announce // by prefix and origin
}

// Feed describes what one vantage point shows.
type Feed struct {
	Prefixes int // each path of a list counts as one
	Origins  int
	Full     bool // it has at least 75% of the prefixes of the largest feed
}

// Announce says that some vantage points show a prefix with an origin.
type Announce struct {
	Prefix   netip.Prefix
	Origin   topology.ASN
	Vantages int32
	Origins  int32 // of the prefix
}

// Read weighs the routes of paths, which must have been read with their prefixes. It
// takes those of IPv4, or of IPv6 if there are none. It fails only if ctx ends.
func Read(ctx context.Context, paths *ingest.Paths) (*Routes, error) {
	r := &Routes{FromUpdates: paths.FromUpdates()}
	var prefixes []netip.Prefix
	for prefix := range paths.ByPrefix() {
		if !prefix.IsValid() || prefix.Bits() >= shortestPrefix {
			prefixes = append(prefixes, prefix)
		}
	}
	r.IPv6 = !slices.ContainsFunc(prefixes, func(p netip.Prefix) bool { return p.Addr().Is4() }) &&
		slices.ContainsFunc(prefixes, func(p netip.Prefix) bool { return p.Addr().Is6() })
	prefixes = slices.DeleteFunc(prefixes, func(p netip.Prefix) bool { return p.Addr().Is6() && !r.IPv6 })

	t := newTally(paths)
	weights := weigh(prefixes)
	for prefix, routes := range paths.ByPrefix() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if len(prefixes) > 0 && prefixes[0] == prefix {
			r.Prefixes = t.add(r.Prefixes, prefix, weights[0], routes)
			prefixes, weights = prefixes[1:], weights[1:]
		}
	}
	set, err := NewSet(ctx, t.weighed(paths))
	if err != nil {
		return nil, err
	}
	r.Set = set
	if r.Feeds, err = set.feeds(ctx, t); err != nil {
		return nil, err
	}
	return r, nil
}

// weigh returns the weight of each prefix of a sorted list.
func weigh(prefixes []netip.Prefix) []float64 {
	weights := make([]float64, len(prefixes))
	var covering []int // the prefixes that contain the current one, shortest first
	for i, prefix := range prefixes {
		weights[i] = 1
		if !prefix.Addr().Is4() {
			continue
		}
		for len(covering) > 0 && !prefixes[covering[len(covering)-1]].Contains(prefix.Addr()) {
			covering = covering[:len(covering)-1]
		}
		weights[i] = float64(uint64(1) << (32 - prefix.Bits()))
		if len(covering) > 0 {
			weights[covering[len(covering)-1]] -= weights[i]
		}
		covering = append(covering, i)
	}
	return weights
}

// A tally adds up routes, one prefix at a time.
type tally struct {
	paths    []pathTally
	vantages []topology.ASN // ascending
	prefixes []int          // by vantage point

	seen []sighting // the routes of the current prefix
	last []int      // by vantage point: the number of the last prefix that it showed
	done int        // prefixes
}

type pathTally struct {
	sighting
	routes uint32
	weight float64
}

// sighting is an origin in its upper half, and the index of a vantage point in its lower.
type sighting uint64

func (s sighting) origin() topology.ASN { return topology.ASN(s >> 32) }
func (s sighting) vantage() int         { return int(uint32(s)) }

func newTally(paths *ingest.Paths) *tally {
	t := &tally{paths: make([]pathTally, 0, paths.Len())}
	for path := range paths.All() { // sorted, and so grouped by vantage point
		if len(t.vantages) == 0 || t.vantages[len(t.vantages)-1] != path[0] {
			t.vantages = append(t.vantages, path[0])
		}
		t.paths = append(t.paths, pathTally{sighting: sighting(path[len(path)-1])<<32 | sighting(len(t.vantages)-1)})
	}
	t.prefixes, t.last = make([]int, len(t.vantages)), make([]int, len(t.vantages))
	return t
}

// add counts the routes of a prefix, and appends its origins to announced.
func (t *tally) add(announced []Announce, prefix netip.Prefix, weight float64, routes []uint32) []Announce {
	t.done++
	t.seen = t.seen[:0]
	oneOrigin, vantages := true, int32(0)
	for _, i := range routes {
		p := &t.paths[i]
		p.routes++
		p.weight += weight
		if v := p.vantage(); t.last[v] != t.done || !prefix.IsValid() {
			t.last[v] = t.done
			t.prefixes[v]++
			vantages++
		}
		t.seen = append(t.seen, p.sighting)
		oneOrigin = oneOrigin && p.origin() == t.seen[0].origin()
	}
	switch {
	case !prefix.IsValid():
		return announced
	case oneOrigin:
		return append(announced, Announce{prefix, t.seen[0].origin(), vantages, 1})
	}
	slices.Sort(t.seen)
	first := len(announced)
	for _, s := range slices.Compact(t.seen) {
		if len(announced) == first || announced[len(announced)-1].Origin != s.origin() {
			announced = append(announced, Announce{Prefix: prefix, Origin: s.origin()})
		}
		announced[len(announced)-1].Vantages++
	}
	for i := first; i < len(announced); i++ {
		announced[i].Origins = int32(len(announced) - first)
	}
	return announced
}

// weighed yields the paths that have a counted route.
func (t *tally) weighed(paths *ingest.Paths) iter.Seq[Path] {
	return func(yield func(Path) bool) {
		i := 0
		for ases := range paths.All() {
			if p := t.paths[i]; p.routes > 0 && !yield(Path{ases, int(p.routes), p.weight}) {
				return
			}
			i++
		}
	}
}

func (s *Set) feeds(ctx context.Context, t *tally) ([]Feed, error) {
	feeds := make([]Feed, len(s.vantages))
	largest := slices.Max(append(t.prefixes, 0))
	for i, asn := range s.vantages {
		at, _ := slices.BinarySearch(t.vantages, asn)
		feeds[i] = Feed{Prefixes: t.prefixes[at], Full: 4*t.prefixes[at] >= 3*largest}
	}
	last := make([]topology.ASN, len(feeds)) // the last origin that was counted
	err := s.eachOrigin(ctx, func(origin topology.ASN, paths []Path) {
		for _, p := range paths {
			if i := s.VantageIndex(p.Vantage()); last[i] != origin {
				last[i] = origin
				feeds[i].Origins++
			}
		}
	})
	return feeds, err
}
