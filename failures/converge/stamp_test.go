package converge

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/compute/stamp"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// lockedPath returns the ASes that hold the locked route, from the destination up.
func (e *engine) lockedPath() []topology.Node {
	blue := e.processes[stamp.Blue]
	locked := slices.DeleteFunc(slices.Clone(e.members), func(n topology.Node) bool { return blue.best[n].lock() == unlocked })
	slices.Reverse(locked)
	return locked
}

// checkColors compares the simulated red and blue routes with those that package stamp
// computes for g. It searches for a seed with which that package chooses the same locked
// path.
func checkColors(t fataler, when string, e *engine, g *topology.Graph) {
	t.Helper()
	dest, locked := e.scenario.Destination, e.lockedPath()
	for seed := range uint64(5000) {
		if analyzer := stamp.New(g, stamp.Options{Seed: seed}); slices.Equal(analyzer.LockedPath(dest, stamp.Random), locked) {
			static := analyzer.Routes(dest, stamp.Random)
			for color, p := range e.processes {
				checkRoutes(t, when, p, func(n topology.Node) []topology.Node { return static.Path(stamp.Color(color), n) })
			}
			return
		}
	}
	t.Fatalf("%s, STAMP locks %v, which it never would from the start", when, g.ASNs(locked))
}

func TestSTAMPStartsAndEndsInTheStaticRoutes(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g, options, scenario := randomCase(t)
		options.Red = RedDeferred
		s := newSimulator(t, g, options)
		before, after := graphs(g, scenario)
		e := s.prepare(scenario, STAMP)
		if want := stamp.New(g, options.Stamp).LockedPath(scenario.Destination, options.Choice); !scenario.Up && !slices.Equal(e.lockedPath(), want) {
			t.Fatalf("STAMP locks %v, want %v", g.ASNs(e.lockedPath()), g.ASNs(want))
		}
		checkColors(t, "before the event", e, before)
		run(t, s, scenario, STAMP)
		checkColors(t, "after the event", e, after)
	})
}

// When the link with the locked blue route fails, that route moves to a link that carries
// red. If red is withdrawn from that link at once, packets that have already changed to red
// are lost, since they cannot change colour again.
func TestWhenRedIsWithdrawn(t *testing.T) {
	g := graphtest.Parse(t, "1-2 1>3 2>4 3>9 4>9 2>6 6>9", 1, 2)
	options := DefaultOptions()
	dest := graphtest.Node(t, g, 9)
	blue := stamp.New(g, options.Stamp).LockedPath(dest, stamp.Random)[1]
	for _, options.Red = range []Red{RedKeep, RedImmediate, RedDeferred} {
		s := newSimulator(t, g, options)
		r := run(t, s, linkFailure(t, g, 9, g.ASN(blue), 1), STAMP)
		e := s.engineFor(STAMP)
		red := e.paths.nodes(e.processes[stamp.Red].best[e.lockedPath()[1]].path())
		hasBoth := slices.Equal(red, []topology.Node{dest})
		if (r.Transient > 0) != (options.Red == RedImmediate) || hasBoth != (options.Red == RedKeep) || (r.Relock.Updates > 0) != (options.Red == RedDeferred) {
			t.Errorf("with Red %d: %+v; the new locked link carries red: %t", options.Red, r, hasBoth)
		}
	}
}

// Lemma 3.1 of the STAMP paper says that adding a route causes no packet loss. It assumes a
// single BGP process and no sibling links.
func TestLinkUpHarmsNoOne(t *testing.T) {
	var updates int
	graphtest.Check(t, func(t *rapid.T) {
		g := graphtest.Random(t, graphtest.Shape{MaxASes: 30})
		link := rapid.SampledFrom(g.Links()).Draw(t, "link")
		a, _ := g.Node(link.A)
		b, _ := g.Node(link.B)
		s := newSimulator(t, g, DefaultOptions())
		for _, dest := range g.Nodes() {
			r := run(t, s, Scenario{Destination: dest, Links: [][2]topology.Node{{a, b}}, Up: true, Seed: uint64(dest)}, BGP)
			if r.Transient > 0 {
				t.Fatalf("toward AS %d: %+v", g.ASN(dest), r)
			}
			updates += r.Updates
		}
	})
	if updates == 0 {
		t.Error("no link has changed a route")
	}
}

// Lemma 3.2 of the STAMP paper says that a withdrawal in the uphill part of a path causes
// no packet loss. It holds unless the AS that used the failed link is left without a route.
func TestCoreLinkHarmsOnlyBehindAnASWithoutRoute(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := graphtest.Random(t, graphtest.Shape{MaxASes: 30, Mesh: true})
		s := newSimulator(t, g, DefaultOptions())
		if scenario, ok := Draw(g, CoreLink, rapid.Uint64().Draw(t, "seed"), 0); ok {
			if r := run(t, s, scenario, BGP); r.Looped > 0 || r.Dropped > 0 && s.engineFor(BGP).routed(scenario.Links[0][0]) {
				t.Fatalf("link %v: %+v", g.ASNs(scenario.Links[0][:]), r)
			}
		}
	})
	// The only provider of AS 3 is AS 1. AS 4 keeps sending to AS 3 until the withdrawal
	// arrives, one delay after the failure.
	g := graphtest.Parse(t, "1-2 1>3 3>4 2>5 5>4 1>9 2>9", 1, 2)
	scenario := Scenario{Destination: graphtest.Node(t, g, 9), Links: [][2]topology.Node{{graphtest.Node(t, g, 3), graphtest.Node(t, g, 1)}}}
	if r := run(t, newSimulator(t, g, DefaultOptions()), scenario, BGP); r.Dropped != 1 || r.Outage > 0.02 {
		t.Errorf("got %+v", r)
	}
}
