package converge

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/compute/stamp"
	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

var allProtocols = []Protocol{BGP, RBGP, RBGPNoRCI, STAMP}

// fataler is what *testing.T and *rapid.T have in common.
type fataler interface {
	Context() context.Context
	Helper()
	Fatalf(format string, args ...any)
}

func newSimulator(t fataler, g *topology.Graph, options Options) *Simulator {
	t.Helper()
	s, err := New(g, options)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return s
}

func run(t fataler, s *Simulator, scenario Scenario, p Protocol) Result {
	t.Helper()
	r, err := s.Run(scenario, p)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return r
}

// randomCase draws a graph with all kinds of relationship, random timers, and a scenario.
// The failures can be anywhere, but are mostly on routes to the destination.
func randomCase(t *rapid.T) (*topology.Graph, Options, Scenario) {
	g := graphtest.Random(t, graphtest.Shape{MaxASes: 24, Siblings: rapid.Bool().Draw(t, "siblings"), Backups: true})
	options := DefaultOptions()
	if rapid.Bool().Draw(t, "odd timers") {
		options.MinDelay, options.MinMRAI = 0, 0
		options.MaxMRAI = time.Duration(rapid.IntRange(0, 50).Draw(t, "mrai")) * time.Millisecond
	}
	options.DelayWithdrawals, options.RunningTimers = rapid.Bool().Draw(t, "delayed withdrawals"), rapid.Bool().Draw(t, "running timers")
	options.DetectionDelay = time.Duration(rapid.IntRange(0, 1).Draw(t, "detection")) * time.Second
	options.Red = Red(rapid.IntRange(0, 2).Draw(t, "red"))
	options.Choice = stamp.Choice(rapid.IntRange(0, 1).Draw(t, "choice"))
	return g, options, randomScenario(t, g)
}

func randomScenario(t *rapid.T, g *topology.Graph) Scenario {
	rng := seed.Rand(rapid.Uint64().Draw(t, "seed"), "test")
	scenario, ok := Draw(g, Kind(rng.IntN(int(CoreLink)+1)), rng.Uint64(), 0)
	if ok && rng.IntN(2) == 0 {
		return scenario
	}
	scenario = Scenario{Destination: topology.Node(rng.IntN(g.Len())), Seed: rng.Uint64(), Up: rng.IntN(4) == 0}
	routes := bgp.Toward(g, scenario.Destination)
	for range 1 + rng.IntN(3) {
		if n := topology.Node(rng.IntN(g.Len())); routes.NextHop(n) == topology.None || rng.IntN(5) == 0 {
			scenario.ASes = append(scenario.ASes, n)
		} else {
			scenario.Links = append(scenario.Links, [2]topology.Node{n, routes.NextHop(n)})
		}
	}
	return scenario
}

// graphs returns the graph before a scenario's event, and after it.
func graphs(g *topology.Graph, s Scenario) (before, after *topology.Graph) {
	if s.Up {
		return without(g, s), g
	}
	return g, without(g, s)
}

func without(g *topology.Graph, s Scenario) *topology.Graph {
	links := slices.Clone(s.Links)
	for _, n := range s.ASes {
		for _, neighbor := range g.Neighbors(n) {
			links = append(links, [2]topology.Node{n, neighbor})
		}
	}
	return g.Without(links...)
}

// coldStart simulates the initial announcement of the destination's route, update by
// update. Run computes the resulting state directly.
func (s *Simulator) coldStart(scenario Scenario, p Protocol) *engine {
	e := s.engineFor(p)
	e.reset(context.Background(), scenario, p)
	e.plane.reset(e.protocol, e.members)
	e.converge(func() { e.announceAll(scenario.Destination, everyone) }, s.maxUpdates)
	return e
}

// prepare sets up the state from which Run starts.
func (s *Simulator) prepare(scenario Scenario, p Protocol) *engine {
	e := s.engineFor(p)
	e.reset(context.Background(), scenario, p)
	_ = e.initialize() // only cancellation causes an error
	return e
}

func (ps paths) nodes(id pathID) (nodes []topology.Node) {
	for ; id != noPath; id = ps[id].rest {
		nodes = append(nodes, ps[id].head)
	}
	return nodes
}

func checkRoutes(t fataler, when string, p *process, want func(topology.Node) []topology.Node) {
	t.Helper()
	for n := range topology.Node(p.graph.Len()) {
		var got []topology.Node
		if p.best[n].exists() {
			got = append([]topology.Node{n}, p.paths.nodes(p.best[n].path())...)
		}
		if !slices.Equal(got, want(n)) {
			t.Fatalf("%s, AS %d has %v, want %v", when, p.graph.ASN(n), p.graph.ASNs(got), p.graph.ASNs(want(n)))
		}
	}
}

// checkStatic checks the simulated routes against those of package bgp at three points:
// after the initial convergence, after the failure, and after Run.
func checkStatic(t fataler, s *Simulator, scenario Scenario, protocols ...Protocol) {
	t.Helper()
	first, second := graphs(s.graph, scenario)
	before, later := bgp.Toward(first, scenario.Destination), bgp.Toward(second, scenario.Destination)
	for _, p := range protocols {
		e := s.coldStart(scenario, p)
		checkRoutes(t, p.String()+" before the failure", e.processes[0], before.Path)
		e.converge(e.applyScenario, s.maxUpdates)
		checkRoutes(t, p.String()+" after the failure", e.processes[0], later.Path)
		run(t, s, scenario, p)
		checkRoutes(t, p.String()+" after Run", e.processes[0], later.Path)
	}
}

func TestEndsInTheStaticRoutes(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g, options, scenario := randomCase(t)
		checkStatic(t, newSimulator(t, g, options), scenario, BGP, RBGP, RBGPNoRCI)
	})
}

func TestEndsInTheStaticRoutesOf2008(t *testing.T) {
	g := graphtest.Real(t, "20080701")
	s := newSimulator(t, g, DefaultOptions())
	for kind := range CoreLink + 1 {
		scenario, _ := Draw(g, kind, 1, 0)
		checkStatic(t, s, scenario, BGP, RBGP+Protocol(kind%2))
	}
}

// A table lists the last advert received on every session.
type table []struct {
	advert
	nodes string
}

func (e *engine) table() table {
	var tb table
	for _, p := range e.running {
		for _, session := range p.sessions {
			received := session.received
			var nodes []rune
			for _, n := range e.paths.nodes(received.path()) {
				nodes = append(nodes, rune('A'+n))
			}
			received %= 1 << pathShift
			tb = append(tb, table{{received, string(nodes)}}...)
		}
	}
	return tb
}

// The stable state that Run computes directly must equal the state that simulating every update reaches.
func TestSettledStateEqualsColdStart(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g, options, scenario := randomCase(t)
		s := newSimulator(t, g, options)
		for _, p := range allProtocols {
			want := s.coldStart(scenario, p).table()
			if got := s.prepare(scenario, p).table(); !slices.Equal(got, want) {
				t.Fatalf("%v settles in\n%v, but converges to\n%v", p, got, want)
			}
		}
	})
}

// slowFate follows a packet hop by hop with protocol.forward, without the data plane's cached fates.
func (e *engine) slowFate(n topology.Node) fate {
	seen := make(map[vertex]bool)
	for m := atSource; n != e.scenario.Destination; {
		at := e.protocol.forward(n, m)
		switch {
		case at == arrived:
			return delivered
		case at == discarded:
			return dropped
		case seen[at]:
			return looped
		}
		seen[at] = true
		n, m = e.plane.locate(at)
	}
	return delivered
}

// crossesFailure reports whether n's packets use a link that is about to fail.
func (e *engine) crossesFailure(n topology.Node) bool {
	for m := atSource; n != e.scenario.Destination && !e.scenario.Up; {
		at := e.protocol.forward(n, m)
		if at < firstVertex {
			return at == arrived && e.scenario.causesOf(n, e.scenario.Destination) != 0
		}
		from := n
		if n, m = e.plane.locate(at); e.scenario.causesOf(from, n) != 0 {
			return true
		}
	}
	return false
}

// slowHarm simulates one convergence phase, and follows every AS's packet hop by hop after every event.
func (e *engine) slowHarm(disturb func(), harms []harm) {
	e.queue.now += e.mrai.high
	e.start = e.queue.now
	disturb()
	for more := true; more; {
		fates, since := make([]fate, len(harms)), e.queue.now
		for _, n := range e.members {
			fates[n] = e.slowFate(n)
		}
		more = e.step()
		for n, f := range fates {
			harms[n].fates |= f
			if f != delivered {
				harms[n].outage += e.queue.now - since
			}
		}
	}
}

func TestCountsEqualWalkingEveryPacket(t *testing.T) {
	var loops, drops int
	graphtest.Check(t, func(t *rapid.T) {
		g, options, scenario := randomCase(t)
		s := newSimulator(t, g, options)
		first, second := graphs(g, scenario)
		before, later := bgp.Toward(first, scenario.Destination), bgp.Toward(second, scenario.Destination)
		for _, p := range allProtocols {
			got := run(t, s, scenario, p)
			e, harms := s.prepare(scenario, p), make([]harm, g.Len())
			for _, n := range e.members {
				if e.detection > 0 && e.crossesFailure(n) {
					harms[n] = harm{outage: e.detection, fates: dropped}
				}
			}
			despiteDisjoint := 0
			if colors, ok := e.protocol.(*stampProtocol); ok {
				e.slowHarm(colors.applyScenario, harms)
				analyzer := stamp.New(g, options.Stamp)
				routes, splits := analyzer.Routes(scenario.Destination, options.Choice), analyzer.Split(scenario.Destination) == scenario.Destination
				for _, n := range e.members {
					if splits && !scenario.Up && harms[n].fates&lost != 0 && later.Hops(n) > 0 && routes.Disjoint(n) {
						despiteDisjoint++
					}
				}
				if options.Red == RedDeferred {
					clear(colors.unstable)
					e.slowHarm(colors.relock, harms)
				}
			} else {
				e.slowHarm(e.applyScenario, harms)
			}
			want := Result{Updates: e.updates, Events: e.events, Duration: got.Duration, Relock: got.Relock, DespiteDisjoint: despiteDisjoint}
			for _, n := range e.members {
				if before.Hops(n) <= 0 || later.Hops(n) <= 0 {
					continue
				}
				if e.slowFate(n) != delivered {
					t.Fatalf("%v ends without delivering the packets of AS %d", p, g.ASN(n))
				}
				want.count(harms[n])
			}
			if got != want {
				t.Fatalf("%v: got %+v, want %+v", p, got, want)
			}
			loops, drops = loops+got.Looped, drops+got.Dropped
		}
	})
	if loops == 0 || drops == 0 {
		t.Errorf("the cases hold %d loops and %d drops", loops, drops)
	}
}

func TestResultsDependOnTheScenarioAlone(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g, options, scenario := randomCase(t)
		options.Fast = rapid.Bool().Draw(t, "fast")
		used := newSimulator(t, g, options)
		for _, p := range allProtocols {
			// Leave a run unfinished, as ErrUnsettled does.
			other, _ := Draw(g, AS, 7, int(p))
			used.prepare(other, STAMP-p).protocol.simulate(rapid.IntRange(0, 40).Draw(t, "updates"))
			if got, want := run(t, used, scenario, p), run(t, newSimulator(t, g, options), scenario, p); got != want {
				t.Fatalf("%v: %+v after other runs, but %+v alone", p, got, want)
			}
		}
	})
}

// Programs that use Draw and Run may rely on getting the same results for the same seed in every release.
func TestSeedsKeepTheirResults(t *testing.T) {
	g := graphtest.Real(t, "20000101")
	for _, want := range []struct {
		Protocol
		recolor bool
		sums    [7]int
	}{
		{BGP, false, [7]int{76616, 4462, 4181, 283, 86857, 106441, 609581299}},
		{RBGP, false, [7]int{76616, 2, 0, 2, 123610, 147536, 770944591}},
		{RBGPNoRCI, false, [7]int{76616, 4191, 4188, 3, 140710, 170914, 931670048}},
		{STAMP, false, [7]int{76616, 1053, 0, 1053, 253978, 339001, 694369604}},
		{STAMP, true, [7]int{76616, 1058, 0, 1058, 321113, 451153, 955734897}},
	} {
		options := DefaultOptions()
		options.Recolor = want.recolor
		s := newSimulator(t, g, options)
		var sums [7]int
		for i := range 12 {
			scenario, _ := Draw(g, Kind(i%4), 1, i/4)
			r := run(t, s, scenario, want.Protocol)
			for j, x := range []int{r.Routed, r.Transient, r.Looped, r.Dropped, r.Updates, r.Events, int(r.Duration.Microseconds())} {
				sums[j] += x
			}
		}
		if sums != want.sums {
			t.Errorf("got %v for %+v", sums, want)
		}
	}
}

func TestQueueEqualsStableSort(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	q := queue{span: 1000}
	var slow []event
	for i := range 20000 {
		if rng.IntN(2) == 0 {
			ev := event{at: q.now + instant(rng.Int64N(1<<rng.IntN(34))), arc: arcID(i)}
			q.push(&ev)
			slow = append(slow, ev)
			continue
		}
		slices.SortStableFunc(slow, func(a, b event) int { return cmp.Compare(a.at, b.at) })
		got, ok := q.pop()
		if !ok {
			q.refill()
			got, ok = q.pop()
		}
		switch {
		case !ok && len(slow) == 0:
		case !ok || len(slow) == 0 || got != slow[0]:
			t.Fatalf("step %d: got %v from %v", i, got, slow)
		default:
			slow = slow[1:]
		}
	}
}

// The STAMP paper claims that STAMP sends less than twice as many updates as BGP. That
// holds when a prefix is first announced, though not after a failure.
func TestFirstConvergenceOf2008(t *testing.T) {
	g := graphtest.Real(t, "20080701")
	s := newSimulator(t, g, DefaultOptions())
	updates := make(map[Protocol]float64)
	for i := range 10 {
		scenario, _ := Draw(g, Link, 1, i)
		for _, p := range []Protocol{BGP, STAMP} {
			updates[p] += float64(s.coldStart(scenario, p).updates)
		}
	}
	ratio := updates[STAMP] / updates[BGP]
	t.Logf("STAMP sends %.2f times BGP's updates", ratio)
	if ratio <= 1 || ratio >= 2 {
		t.Error("the ratio should be between 1 and 2")
	}
}
