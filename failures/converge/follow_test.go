package converge

import (
	"math"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// bothEngines returns one simulator without Options.Fast and one with it.
func bothEngines(t fataler, g *topology.Graph, options Options) (plain, fast *Simulator) {
	plain = newSimulator(t, g, options)
	options.Fast = true
	return plain, newSimulator(t, g, options)
}

func checkEqual(t fataler, plain, fast *Simulator, scenario Scenario) {
	t.Helper()
	for _, p := range allProtocols {
		if got, want := run(t, fast, scenario, p), run(t, plain, scenario, p); got != want {
			t.Fatalf("%v, %+v: got %+v, want %+v", p, scenario, got, want)
		}
	}
}

func TestFastEqualsPlainWithFixedTimers(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g, options, _ := randomCase(t)
		if rapid.Bool().Draw(t, "mostly followers") {
			g = graphtest.Random(t, graphtest.Shape{MaxASes: 60, Mesh: true})
		}
		// If the MRAI is a small multiple of the delay, timers expire at the same instant
		// as updates arrive, which tests the order of simultaneous events.
		delay := time.Duration(rapid.IntRange(0, 2).Draw(t, "delay")) * time.Second
		mrai := time.Duration(rapid.IntRange(0, 7).Draw(t, "mrai")) * time.Second
		options.MinDelay, options.MaxDelay, options.MinMRAI, options.MaxMRAI = delay, delay, mrai, mrai
		plain, fast := bothEngines(t, g, options)
		for range 3 {
			checkEqual(t, plain, fast, randomScenario(t, g))
		}
	})
}

func TestFastEqualsPlainOnARealGraph(t *testing.T) {
	g := graphtest.Real(t, "20000101")
	plain, fast := bothEngines(t, g, Options{MinDelay: time.Second, MaxDelay: time.Second, MinMRAI: 3 * time.Second, MaxMRAI: 3 * time.Second, Red: RedDeferred})
	for i := range 12 {
		scenario, _ := Draw(g, Kind(i%6), 1, i)
		checkEqual(t, plain, fast, scenario)
	}
}

// In this graph the results depend strongly on the random delays, also for the followers, ASes 10 to 14.
func TestFastEqualsPlainInDistribution(t *testing.T) {
	g := graphtest.Parse(t, "1-2 1-6 2-6 1>3 2>3 6>4 3>9 4>9 3>5 1>5 3>7 2>7 5>10 7>10 5>11 7>11 10>12 11>12 3-12 4>13 11>13 12>14 2>14", 1, 2, 6)
	options := Options{MinDelay: time.Second, MaxDelay: 9 * time.Second, MinMRAI: 2 * time.Second, MaxMRAI: 12 * time.Second, Red: RedImmediate}
	plain, fast := bothEngines(t, g, options)
	const runs = 5000
	for _, p := range []Protocol{BGP, STAMP} {
		var sum, squares [5]float64 // of the differences
		for i := range uint64(runs) {
			a, b := run(t, plain, linkFailure(t, g, 9, 3, i), p), run(t, fast, linkFailure(t, g, 9, 3, runs+i), p)
			for j, d := range []float64{
				float64(a.Looped - b.Looped), float64(a.Updates - b.Updates), float64(a.Events - b.Events), a.Outage - b.Outage, (a.Duration - b.Duration).Seconds(),
			} {
				sum[j], squares[j] = sum[j]+d, squares[j]+d*d
			}
		}
		for j, name := range []string{"loops", "updates", "events", "outage", "duration"} {
			if math.Abs(sum[j]) > 4*math.Sqrt(squares[j]) || squares[j] == 0 && p == BGP {
				t.Errorf("%v: the differences in %s sum to %g, and their squares to %g", p, name, sum[j], squares[j])
			}
		}
	}
}
