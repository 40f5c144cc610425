package converge

import (
	"github.com/valleyfree-project/valleyfree/compute/stamp"
	"github.com/valleyfree-project/valleyfree/topology"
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

// health orders the states of a process, worst first.
type health uint8

const (
	routeless health = iota
	unstable
	stable
)

func healthOf(hasRoute, isUnstable bool) health {
	switch {
	case !hasRoute:
		return routeless
	case isUnstable:
		return unstable
	default:
		return stable
	}
}

// twoColors is STAMP: the announcements of [stamp.Analyzer.Routes], and the
// forwarding of section 5 of the paper.
type twoColors struct {
	*engine
	locks
	// unstable tells, by node and colour, whether a process has changed its
	// route because one was lost. That holds until routing has settled.
	unstable [][2]bool
}

func newSTAMP(e *engine, options Options) *twoColors {
	return &twoColors{engine: e, locks: newLocks(e, options), unstable: make([][2]bool, e.graph.Len())}
}

func (s *twoColors) reset() []*process {
	s.processes[stamp.Blue].originate(lockedTrunk)
	s.processes[stamp.Red].originate(unlocked)
	clear(s.unstable)
	s.survey(s.scenario.Up)
	return s.processes[:]
}

func (s *twoColors) settle() {}

func (s *twoColors) simulate(maxUpdates int) (Result, bool) {
	if !s.converge(s.strike, maxUpdates) {
		return Result{}, false
	}
	first := s.result()
	if s.red != RedDeferred {
		return first, true
	}
	s.forgetInstability()
	if !s.converge(s.relock, maxUpdates) {
		return Result{}, false
	}
	r := s.result()
	r.Relock = Relock{r.Transient - first.Transient, r.Updates - first.Updates, r.Duration - first.Duration}
	return r, true
}

// strike is [engine.strike], and what STAMP does about it at once.
func (s *twoColors) strike() {
	s.engine.strike()
	if s.scenario.Up && s.red == RedImmediate {
		s.relock()
	}
}

// forgetInstability clears the marks of a routing that has settled.
func (s *twoColors) forgetInstability() {
	clear(s.unstable)
	for _, n := range s.members {
		s.refresh(n)
	}
	s.plane.judge(s.queue.now)
}

// relock makes the locked path what section 4.1 asks for on the links that are
// now up, and so withdraws red from it.
func (s *twoColors) relock() {
	s.survey(!s.scenario.Up)
	for _, n := range s.members {
		if s.processes[stamp.Blue].best[n].lock() != unlocked {
			s.announceAll(n, everyone)
		}
	}
}

func (s *twoColors) update(p *process, n topology.Node, on arcID, _ advert, news causes) audience {
	who := p.decide(n, on, 0)
	if who != unchanged && (news != 0 || p.sessions[on].heard == withdrawal) {
		s.unstable[n][p.id] = true
	}
	if p.best[n].lock() != unlocked && s.arcs[on].down {
		return everyone // the lock may have to move
	}
	return who
}

func (s *twoColors) announce(p *process, n topology.Node, who audience) {
	p.announce(n, who)
	if who != everyone {
		return
	}
	if s.followers != nil {
		s.followers.turn++
	}
	// What providers hear of one colour depends on the other.
	for a, end := s.toProviders(n); a < end; a++ {
		s.processes[1-p.id].tell(n, a)
	}
}

func (s *twoColors) offer(p *process, n topology.Node, to arcID) advert {
	offer := p.export(n, to)
	if offer == withdrawal || s.arcs[to].role != topology.Provider {
		return offer
	}
	switch lock := s.lockOn(n, to, s.processes[stamp.Blue].best[n].lock()); {
	case stamp.Color(p.id) == stamp.Red:
		if lock == lockedAlone {
			return withdrawal
		}
	case lock != unlocked:
		return offer.withLock(lock)
	case isExportedToAll(s.processes[stamp.Red].best[n].class()):
		return withdrawal // red has precedence
	}
	return offer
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

func (s *twoColors) modes() mode { return stampModes }

// steer keeps a packet's colour unless the other is in better health. A source
// starts with blue, and its own choice is not the packet's one change.
func (s *twoColors) steer(m mode, h [2]health) (uint8, mode) {
	color, changed := stamp.Blue, false
	if m != fresh {
		color, changed = stamp.Color(m-1)%2, m > colored(stamp.Red, false)
	}
	if other := stamp.Red - color; !changed && h[other] > h[color] {
		color, changed = other, m != fresh
	}
	return uint8(color), colored(color, changed)
}

func (s *twoColors) forward(n topology.Node, m mode) vertex {
	var h [2]health
	for color, p := range s.processes {
		h[color] = healthOf(p.best[n].exists(), s.unstable[n][color])
	}
	color, next := s.steer(m, h)
	return s.along(&s.processes[color].best[n], next)
}
