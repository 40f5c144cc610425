package converge

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/compute/stamp"
	"github.com/valleyfree-project/valleyfree/topology"
)

// lock is the Lock attribute of a blue route. It also tells whether red shares the link.
type lock uint8

const (
	unlocked    lock = iota
	lockedAlone      // the link carries blue only
	lockedTrunk      // the colours have yet to part
	lockedAnew       // the path replaces a failed one, and leaves red in place
)

// lostRoute is the news of an update whose ET attribute is 0. Any other news,
// such as that of a failed link, means the same.
const lostRoute causes = 1

// A packet in transit under STAMP has a colour, which it may change once.
const stampModes = 5

func colored(color stamp.Color, changed bool) mode {
	if changed {
		return 3 + mode(color)
	}
	return 1 + mode(color)
}

// twoColors is STAMP: the announcements of [stamp.Analyzer.Routes], and the
// forwarding of section 5 of the paper.
type twoColors struct {
	*engine
	analyzer *stamp.Analyzer
	choice   stamp.Choice
	recolor  bool
	// unstable tells, by node and colour, whether a process has changed its
	// route because one was lost. That holds until the simulation ends.
	unstable [][2]bool
	lockable map[topology.Node][]arcID // the arcs to an AS's blue providers, in order
}

func newSTAMP(e *engine, options Options) *twoColors {
	return &twoColors{
		engine:   e,
		analyzer: stamp.New(e.graph, options.Stamp),
		choice:   options.Choice,
		recolor:  options.Recolor,
		unstable: make([][2]bool, e.graph.Len()),
		lockable: make(map[topology.Node][]arcID),
	}
}

func (s *twoColors) reset() []*process {
	s.processes[stamp.Blue].originate(lockedTrunk)
	s.processes[stamp.Red].originate(unlocked)
	clear(s.unstable)
	clear(s.lockable)
	return s.processes[:]
}

func (s *twoColors) settle() {
	routes := s.analyzer.Routes(s.scenario.Destination, s.choice)
	blue, red := s.processes[stamp.Blue], s.processes[stamp.Red]
	blue.install(func(n topology.Node) topology.Node { return routes.NextHop(stamp.Blue, n) })
	// Red needs the locks, and then takes providers away from unlocked blue.
	for _, n := range red.install(func(n topology.Node) topology.Node { return routes.NextHop(stamp.Red, n) }) {
		if red.best[n].class() <= bgp.ViaCustomer {
			for i := range s.graph.Providers(n) {
				blue.publish(n, s.first[n]+arcID(i))
			}
		}
	}
}

func (s *twoColors) update(p *process, n topology.Node, on arcID, _ advert, news causes) audience {
	who := p.decide(n, on, 0)
	if who != unchanged && (news != 0 || p.heard[on] == withdrawal) {
		s.unstable[n][p.id] = true
	}
	if p.best[n].lock() != unlocked && s.arcs[on].down {
		return everyone // the lock may have to move
	}
	return who
}

func (s *twoColors) announce(p *process, n topology.Node, who audience) {
	p.announce(n, who)
	if who == everyone { // what providers hear of one colour depends on the other
		for i := range s.graph.Providers(n) {
			s.processes[1-p.id].tell(n, s.first[n]+arcID(i))
		}
	}
}

func (s *twoColors) offer(p *process, n topology.Node, to arcID) advert {
	offer := p.export(n, to)
	if offer == withdrawal || s.arcs[to].role != topology.Provider {
		return offer
	}
	switch lock := s.lockOn(n, to); {
	case stamp.Color(p.id) == stamp.Red:
		if lock == lockedAlone {
			return withdrawal
		}
	case lock != unlocked:
		return offer.withLock(lock)
	case s.processes[stamp.Red].best[n].class() <= bgp.ViaCustomer:
		return withdrawal // red has precedence
	}
	return offer
}

// lockOn returns the lock that n passes to one of its providers.
func (s *twoColors) lockOn(n topology.Node, to arcID) lock {
	held := s.processes[stamp.Blue].best[n].lock()
	if held == unlocked {
		return unlocked
	}
	candidates := s.blueProviders(n)
	isUp := func(a arcID) bool { return !s.arcs[a].down }
	switch i := slices.IndexFunc(candidates, isUp); {
	case i < 0 || candidates[i] != to:
		return unlocked
	case held == lockedAnew || i > 0 && !s.recolor:
		return lockedAnew
	case held == lockedTrunk && (len(candidates) == 1 || s.recolor && !slices.ContainsFunc(candidates[i+1:], isUp)):
		return lockedTrunk
	default:
		return lockedAlone
	}
}

func (s *twoColors) blueProviders(n topology.Node) []arcID {
	arcs, ok := s.lockable[n]
	if !ok {
		for _, provider := range s.analyzer.BlueProviders(s.scenario.Destination, n, s.choice) {
			i, _ := slices.BinarySearch(s.graph.Providers(n), provider)
			arcs = append(arcs, s.first[n]+arcID(i))
		}
		s.lockable[n] = arcs
	}
	return arcs
}

func (s *twoColors) news(p *process, n topology.Node) causes {
	if s.unstable[n][p.id] {
		return lostRoute
	}
	return 0
}

func (s *twoColors) fetch(batch []event) (sum int32) {
	for i := range batch {
		sum += int32(s.processes[1-batch[i].process].best[batch[i].node].arc)
	}
	return sum
}

// Nothing passes through a stub.
func (s *twoColors) layout() layout { return layout{core: stampModes, stub: 1} }

// forward keeps a packet's colour unless the other is in better health. A
// source starts with blue, and its own choice is not the packet's one change.
func (s *twoColors) forward(n topology.Node, m mode) place {
	color, changed := stamp.Blue, false
	if m != fresh {
		color, changed = stamp.Color(m-1)%2, m > colored(stamp.Red, false)
	}
	if other := stamp.Red - color; !changed && s.health(n, other) > s.health(n, color) {
		color, changed = other, m != fresh
	}
	return s.along(&s.processes[color].best[n], colored(color, changed))
}

// health is 0 without a route, 1 with an unstable one, and 2 with a stable one.
func (s *twoColors) health(n topology.Node, color stamp.Color) int {
	switch {
	case !s.processes[color].best[n].exists():
		return 0
	case s.unstable[n][color]:
		return 1
	default:
		return 2
	}
}
