package converge

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/stamp"
	"github.com/valleyfree-project/valleyfree/topology"
)

// lock is the Lock attribute of a blue route, which obliges the receiver to pass the route
// on to one of its providers. The value also says whether the link carries the red route
// too.
type lock uint8

const (
	unlocked        lock = iota
	lockedAlone          // the link carries only the blue route
	lockedWithRed        // the link is below the first multi-homed AS, so it carries both colours
	lockedAfterMove      // the locked route has moved here after a failure, and red is not withdrawn yet
)

// locks decides to which provider each AS passes STAMP's locked route.
//
// Each AS has an ordered list of candidate providers, and chooses the first whose link is
// up. The lists only change when resetCandidates is called, because no update informs an AS
// of whether a provider still reaches tier 1.
type locks struct {
	e        *engine
	analyzer *stamp.Analyzer
	choice   stamp.Choice
	red      Red

	isCut      bool                      // the lists are for the graph without the scenario's links
	candidates map[topology.Node][]arcID // a cache of each AS's candidates, in order of preference
	usable     map[topology.Node]bool    // a cache of the results of isUsable
}

func newLocks(e *engine, options Options) locks {
	l := locks{
		e: e, analyzer: stamp.New(e.graph, options.Stamp), choice: options.Choice, red: options.Red,
		candidates: make(map[topology.Node][]arcID), usable: make(map[topology.Node]bool),
	}
	if options.Recolor {
		l.red = RedImmediate
	}
	return l
}

// resetCandidates invalidates the cached candidate lists. New lists are computed without
// the scenario's links if isCut is true, and with them otherwise.
func (l *locks) resetCandidates(isCut bool) {
	l.isCut = isCut
	clear(l.candidates)
	clear(l.usable)
}

// lockOn returns the Lock attribute that n sends to the provider on an arc, given the
// attribute of n's own blue route.
func (l *locks) lockOn(n topology.Node, to arcID, held lock) lock {
	if held == unlocked {
		return unlocked
	}
	candidates, atOnce := l.candidatesOf(n), l.red == RedImmediate
	isUp := func(a arcID) bool { return !l.e.arcs[a].down }
	switch i := slices.IndexFunc(candidates, isUp); {
	case i < 0 || candidates[i] != to:
		return unlocked
	case held == lockedAfterMove || i > 0 && !atOnce:
		return lockedAfterMove
	case held == lockedWithRed && (len(candidates) == 1 || atOnce && !slices.ContainsFunc(candidates[i+1:], isUp)):
		return lockedWithRed
	default:
		return lockedAlone
	}
}

func (l *locks) candidatesOf(n topology.Node) []arcID {
	arcs, ok := l.candidates[n]
	if !ok {
		first, _ := l.e.toProviders(n)
		for _, provider := range l.blueProviders(n) {
			i, _ := slices.BinarySearch(l.e.graph.Providers(n), provider)
			arcs = append(arcs, first+arcID(i))
		}
		l.candidates[n] = arcs
	}
	return arcs
}

// blueProviders is like [stamp.Analyzer.BlueProviders], but omits the scenario's links if
// isCut is set. It orders the providers so that the locked route only moves when it has to.
func (l *locks) blueProviders(n topology.Node) []topology.Node {
	s := &l.e.scenario
	intact := l.analyzer.BlueProviders(s.Destination, n, l.choice)
	if !l.isCut && !s.Up || l.e.graph.IsTier1(n) {
		return intact
	}
	cut := slices.DeleteFunc(union(intact, l.e.graph.Providers(n)), func(p topology.Node) bool {
		return s.causesOf(n, p) != 0 || l.isUsable(n) && !l.isUsable(p)
	})
	if l.isCut {
		return cut
	}
	return union(slices.DeleteFunc(cut, func(p topology.Node) bool { return !slices.Contains(intact, p) }), intact)
}

// isUsable reports whether n has a chain of providers to tier 1 that avoids the scenario's links.
func (l *locks) isUsable(n topology.Node) bool {
	usable, ok := l.usable[n]
	if !ok {
		usable = l.e.graph.IsTier1(n) || slices.ContainsFunc(l.e.graph.Providers(n), func(p topology.Node) bool {
			return l.e.scenario.causesOf(n, p) == 0 && l.isUsable(p)
		})
		l.usable[n] = usable
	}
	return usable
}

// union returns a new list with the ASes of a, followed by the ASes of b that are not in a.
func union(a, b []topology.Node) []topology.Node {
	all := slices.Clone(a)
	for _, n := range b {
		if !slices.Contains(a, n) {
			all = append(all, n)
		}
	}
	return all
}
