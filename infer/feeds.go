package infer

import (
	"cmp"
	"slices"
)

// A feed is the paths of one vantage point.
type feed struct {
	vantage rank
	paths   int
	runs    []run // there is only one if the view's paths are sorted
}

// feeds returns the feeds, those with the most paths first.
func (v *View) feeds() []feed {
	byRank := make([]feed, len(v.ases))
	for rest := v.run; len(rest.sizes) > 0; {
		v.cancel.check()
		vantage, paths, hops := v.tail(rest.hops[0]), 0, 0
		for ; paths < len(rest.sizes) && v.tail(rest.hops[hops]) == vantage; paths++ {
			hops += int(rest.sizes[paths].hops)
		}
		f := &byRank[vantage]
		*f = feed{vantage, f.paths + paths, append(f.runs, run{rest.hops[:hops], rest.sizes[:paths]})}
		rest = run{rest.hops[hops:], rest.sizes[paths:]}
	}
	feeds := slices.DeleteFunc(byRank, func(f feed) bool { return f.paths == 0 })
	slices.SortStableFunc(feeds, func(a, b feed) int { return cmp.Compare(b.paths, a.paths) })
	return feeds
}

// comparedFeeds limits how many of the largest feeds are searched for the links that they
// do not contain. That search takes time proportional to the graph, however small the feed.
const comparedFeeds = 200

// visibility records which feeds contain each arc and each AS. An AS exports customer routes
// to everyone, but peer and provider routes only to its customers. So if a feed takes a
// longer path instead of an arc, the arc probably does not lead to a customer.
type visibility struct {
	arcs    []arcVisibility
	ases    []asVisibility
	origins int // the largest number of origins in one feed
}

type arcVisibility struct {
	feeds int32  // the number of feeds that contain the arc
	set   uint64 // a hash of the set of those feeds
	// These count the feeds that reach both ends of the arc without containing it, by
	// whether the arc would give them a shorter, an equally long or a longer path to its head.
	shorter, equal, longer int32
	// The fan-out of the tail is the number of its outgoing arcs in one feed. These are its
	// sum, minimum and maximum over the feeds that contain the arc.
	fanSum, fanLeast, fanMost int32
	smallestFeed              int32   // the fewest origins in a feed that contains the arc
	mostPaths                 int32   // the most paths of one feed that cross the arc
	largestShare              float32 // the largest share of one feed's paths that cross the arc
}

type asVisibility struct {
	reachedBy, crossedBy int32 // the number of feeds that reach the AS, and that continue from it
	fanSum               int32 // the number of its outgoing arcs, summed over the feeds
	origins              int32 // the number of origins in its own feed, if it is a vantage point
}

func (v *View) visibility() *visibility {
	vis := &visibility{arcs: make([]arcVisibility, len(v.heads)), ases: make([]asVisibility, len(v.ases))}
	t := &feedTree{
		View: v, crossings: make([]int32, len(v.heads)),
		depth: make([]int32, len(v.ases)), fan: make([]int32, len(v.ases)), isOrigin: make([]bool, len(v.ases)),
	}
	for i, f := range v.feeds() {
		t.read(f)
		vis.addShown(t, f)
		if i < comparedFeeds {
			vis.addHidden(t)
		}
	}
	return vis
}

// A feedTree holds the arcs and ASes of one feed. Its memory is reused for the next feed.
type feedTree struct {
	*View
	shown     []arc
	reached   []rank
	origins   int32
	crossings []int32 // per arc: the number of paths that cross it
	depth     []int32 // per AS: 1 + its fewest hops from the vantage point, or 0 if it is not reached
	fan       []int32 // per AS: the number of its outgoing arcs
	isOrigin  []bool
}

func (t *feedTree) read(f feed) {
	for _, a := range t.shown {
		t.crossings[a] = 0
	}
	for _, r := range t.reached {
		t.depth[r], t.fan[r], t.isOrigin[r] = 0, 0, false
	}
	t.shown, t.reached, t.origins = t.shown[:0], append(t.reached[:0], f.vantage), 0
	t.depth[f.vantage] = 1
	for path := range t.pathsOf(f.runs...) {
		for i, a := range path {
			if t.crossings[a] == 0 {
				t.shown = append(t.shown, a)
				t.fan[t.tail(a)]++
			}
			t.crossings[a]++
			head, depth := t.head(a), int32(i+2)
			if t.depth[head] == 0 {
				t.reached = append(t.reached, head)
				t.depth[head] = depth
			}
			t.depth[head] = min(t.depth[head], depth)
		}
		if origin := t.head(path[len(path)-1]); !t.isOrigin[origin] {
			t.isOrigin[origin] = true
			t.origins++
		}
	}
}

func (vis *visibility) addShown(t *feedTree, f feed) {
	vis.origins = max(vis.origins, int(t.origins))
	vis.ases[f.vantage].origins = t.origins
	for _, r := range t.reached {
		as := &vis.ases[r]
		as.reachedBy++
		as.crossedBy += min(t.fan[r], 1)
		as.fanSum += t.fan[r]
	}
	for _, a := range t.shown {
		s, fan := &vis.arcs[a], t.fan[t.tail(a)]
		if s.feeds == 0 {
			s.fanLeast, s.smallestFeed = fan, t.origins
		}
		s.feeds++
		s.set = (s.set ^ s.set>>32 ^ uint64(f.vantage+1)) * 0x9e3779b97f4a7c15
		s.fanSum, s.fanLeast, s.fanMost = s.fanSum+fan, min(s.fanLeast, fan), max(s.fanMost, fan)
		s.smallestFeed = min(s.smallestFeed, t.origins)
		s.mostPaths = max(s.mostPaths, t.crossings[a])
		s.largestShare = max(s.largestShare, float32(t.crossings[a])/float32(f.paths))
	}
}

func (vis *visibility) addHidden(t *feedTree) {
	for _, r := range t.reached {
		for _, a := range t.ases[r].arcs {
			switch s, depth := &vis.arcs[a], t.depth[t.head(a)]; {
			case depth == 0 || t.crossings[a] > 0:
			case depth > t.depth[r]+1:
				s.shorter++
			case depth == t.depth[r]+1:
				s.equal++
			default:
				s.longer++
			}
		}
	}
}
