package converge

import (
	"math"
	"testing"
	"time"

	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

func fixedTimers() Options {
	return Options{MinDelay: time.Second, MaxDelay: time.Second, MinMRAI: 30 * time.Second, MaxMRAI: 30 * time.Second}
}

func TestDelayedWithdrawalsWaitForTheMRAI(t *testing.T) {
	// AS 1 loses its route at 0 s, and announces the stale route of its peer to AS 5. It
	// learns at 1 s that this route is gone too, and withdraws it then or at 30 s.
	g := graphtest.Parse(t, "1-2 1>9 2>9 1>5", 1, 2)
	scenario, _ := Draw(g, PrefixDown, 1, 0)
	for delayed, want := range map[bool]time.Duration{false: 2 * time.Second, true: 31 * time.Second} {
		options := fixedTimers()
		options.DelayWithdrawals = delayed
		if got := run(t, newSimulator(t, g, options), scenario, BGP); got.Duration != want || got.Updates != 4 || got.Routed != 0 {
			t.Errorf("delayed %t: got %+v, want 4 updates in %v", delayed, got, want)
		}
	}
}

func TestRunningTimersDelayTheFirstUpdateByHalfAnMRAI(t *testing.T) {
	// The only update is the announcement from AS 1 to AS 5 of the route through AS 2.
	g := graphtest.Parse(t, "1>9 2>9 2>1 1>5", 2)
	options := fixedTimers()
	options.RunningTimers = true
	s := newSimulator(t, g, options)
	const runs = 2000
	var mean float64
	for seed := range uint64(runs) {
		took := run(t, s, linkFailure(t, g, 9, 1, seed), BGP).Duration.Seconds()
		if mean += took / runs; took < 1 || took >= 31 {
			t.Fatalf("convergence takes %g s", took)
		}
	}
	if math.Abs(mean-16) > 0.6 { // three standard errors
		t.Errorf("convergence takes %g s on average, want 16", mean)
	}
}

func TestPacketsAreLostUntilAFailureIsDetected(t *testing.T) {
	// ASes 1 and 5 use the failed link, and AS 1 has an alternative route.
	g := graphtest.Parse(t, "1>9 2>9 1-2 1>5", 1, 2)
	options := fixedTimers()
	options.DetectionDelay = 5 * time.Second
	for _, p := range []Protocol{BGP, RBGP, DTIA} {
		if r := run(t, newSimulator(t, g, options), linkFailure(t, g, 9, 1, 1), p); r.Dropped != 2 || r.Lost != 10 || r.Duration < 6*time.Second {
			t.Errorf("%v: got %+v", p, r)
		}
	}
}

// When AS 5 withdraws its route, ASes 1 to 3 each switch to the stale route of the next
// one. If a sibling link closes that chain, AS 4 switches to the stale route of AS 1. Packets
// then loop until the AS paths reveal the loop, for which an update may have to await the MRAI.
func TestSiblingsThatCloseAProviderCycleProlongALoop(t *testing.T) {
	for last, isCycle := range map[string]bool{"1=4": true, "1-4": false} {
		g := graphtest.Parse(t, "1>2 2>3 3>4 1>5 2>5 3>5 4>5 5>9 8>1 8>9 "+last, 8)
		s, longest := newSimulator(t, g, DefaultOptions()), instant(0)
		for seed := range uint64(20) {
			longest = max(longest, s.timeInLoop(linkFailure(t, g, 9, 5, seed), graphtest.Node(t, g, 1)))
		}
		if isLong := longest.duration() > time.Second; isLong != isCycle {
			t.Errorf("with %s, the packets of AS 1 loop for up to %v", last, longest.duration())
		}
	}
}

// timeInLoop returns the time for which the packets of n loop under BGP.
func (s *Simulator) timeInLoop(scenario Scenario, n topology.Node) (total instant) {
	e := s.prepare(scenario, BGP)
	e.queue.now += e.mrai.high
	e.applyScenario()
	for more := true; more; {
		f, since := e.slowFate(n), e.queue.now
		if more = e.step(); f == looped {
			total += e.queue.now - since
		}
	}
	return total
}
