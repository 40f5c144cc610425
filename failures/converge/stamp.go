package converge

import (
	"github.com/valleyfree-project/valleyfree/compute/stamp"
	"github.com/valleyfree-project/valleyfree/topology"
)

// lostRoute marks an update that was caused by the loss of a route; the STAMP paper sets
// the update's ET (event type) attribute to 0. STAMP treats every nonzero causes value in
// this way, including that of a failed link.
const lostRoute causes = 1

// Under STAMP, a packet in transit is red or blue, and may change its colour once. With
// atSource, that makes five modes.
const stampModes = 5

func colored(color stamp.Color, changed bool) mode {
	if changed {
		return 3 + mode(color)
	}
	return 1 + mode(color)
}

// health is the state of one process in an AS. Packets prefer the process with the higher value.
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

// stampProtocol is STAMP. It announces routes by the rules of [stamp.Analyzer.Routes], and
// forwards packets as in section 5 of the STAMP paper.
type stampProtocol struct {
	*engine
	locks
	// unstable records, by node and colour, whether a process has changed its best route
	// because a route was lost. The flag stays set until routing has converged.
	unstable [][2]bool
}

func newSTAMP(e *engine, options Options) *stampProtocol {
	return &stampProtocol{engine: e, locks: newLocks(e, options), unstable: make([][2]bool, e.graph.Len())}
}

func (s *stampProtocol) reset() []*process {
	s.processes[stamp.Blue].originate(lockedWithRed)
	s.processes[stamp.Red].originate(unlocked)
	clear(s.unstable)
	s.resetCandidates(s.scenario.Up)
	return s.processes[:]
}

func (s *stampProtocol) initialize() {}

func (s *stampProtocol) simulate(maxUpdates int) (Result, bool) {
	if !s.converge(s.applyScenario, maxUpdates) {
		return Result{}, false
	}
	first := s.result()
	if first.Transient > 0 && !s.scenario.Up && !s.skipsFollowers() {
		first.DespiteDisjoint = s.harmedDespiteDisjoint()
	}
	if s.red != RedDeferred {
		return first, true
	}
	s.clearInstability()
	if !s.converge(s.relock, maxUpdates) {
		return Result{}, false
	}
	r := s.result()
	r.Relock = Relock{r.Transient - first.Transient, r.Updates - first.Updates, r.Duration - first.Duration, r.Lost - first.Lost}
	r.DespiteDisjoint = first.DespiteDisjoint
	return r, true
}

// harmedDespiteDisjoint counts the ASes that have lost packets so far, although their red
// and blue routes were disjoint before the failure.
func (s *stampProtocol) harmedDespiteDisjoint() (count int) {
	if s.analyzer.Split(s.scenario.Destination) != s.scenario.Destination {
		return 0 // the two routes may share the links below the split AS
	}
	before := s.analyzer.Routes(s.scenario.Destination, s.choice)
	for n := range topology.Node(s.graph.Len()) {
		if h, ok := s.harmOf(n); ok && h.fates&lost != 0 && before.Disjoint(n) {
			count++
		}
	}
	return count
}

// applyScenario calls [engine.applyScenario]. After a repair under RedImmediate, it also
// recomputes the locked path at once.
func (s *stampProtocol) applyScenario() {
	s.engine.applyScenario()
	if s.scenario.Up && s.red == RedImmediate {
		s.relock()
	}
}

// clearInstability marks all processes as stable again, after routing has converged.
func (s *stampProtocol) clearInstability() {
	clear(s.unstable)
	for _, n := range s.members {
		s.refresh(n)
	}
	s.plane.evaluate(s.queue.now)
}

// relock recomputes the locked path for the links that are now up, by the rules of section
// 4.1 of the STAMP paper. As a result, red routes are withdrawn from that path.
func (s *stampProtocol) relock() {
	s.resetCandidates(!s.scenario.Up)
	for _, n := range s.members {
		if s.processes[stamp.Blue].best[n].lock() != unlocked {
			s.announceAll(n, everyone)
		}
	}
}

func (s *stampProtocol) update(p *process, n topology.Node, on arcID, _ advert, failureInfo causes) audience {
	who := p.decide(n, on, 0)
	if who != unchanged && (failureInfo != 0 || p.sessions[on].received == withdrawal) {
		s.unstable[n][p.id] = true
	}
	if p.best[n].lock() != unlocked && s.arcs[on].down {
		return everyone // the locked route may have to move to another provider
	}
	return who
}

func (s *stampProtocol) announce(p *process, n topology.Node, who audience) {
	p.announce(n, who)
	if who != everyone {
		return
	}
	if s.followers != nil {
		s.followers.sequence++
	}
	// What a provider is sent in one colour depends on the route of the other colour, so update both.
	for a, end := s.toProviders(n); a < end; a++ {
		s.processes[1-p.id].updateNeighbor(n, a)
	}
}

func (s *stampProtocol) offer(p *process, n topology.Node, to arcID) advert {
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
		return withdrawal // a provider that gets the red route does not get the blue route
	}
	return offer
}

func (s *stampProtocol) failureInfo(p *process, n topology.Node) causes {
	if s.unstable[n][p.id] {
		return lostRoute
	}
	return 0
}

func (s *stampProtocol) prefetch([]event) int32 { return 0 }

func (s *stampProtocol) modes() mode { return stampModes }

// selectProcess keeps a packet's colour, unless the other colour's process is healthier and
// the packet has not changed colour before. A source prefers blue. If it chooses red, that
// does not count as the packet's one change.
func (s *stampProtocol) selectProcess(m mode, h [2]health) (uint8, mode) {
	color, changed := stamp.Blue, false
	if m != atSource {
		color, changed = stamp.Color(m-1)%2, m > colored(stamp.Red, false)
	}
	if other := stamp.Red - color; !changed && h[other] > h[color] {
		color, changed = other, m != atSource
	}
	return uint8(color), colored(color, changed)
}

func (s *stampProtocol) forward(n topology.Node, m mode) vertex {
	var h [2]health
	for color, p := range s.processes {
		h[color] = healthOf(p.best[n].exists(), s.unstable[n][color])
	}
	color, next := s.selectProcess(m, h)
	return s.along(&s.processes[color].best[n], next)
}
