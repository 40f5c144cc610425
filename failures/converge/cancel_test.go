package converge

import (
	"context"
	"errors"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
)

func TestSimulatorIsUsableAfterCancellation(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g, options, scenario := randomCase(t)
		options.Fast = rapid.Bool().Draw(t, "fast")
		p := Protocol(rapid.IntRange(0, int(DTIA)).Draw(t, "protocol"))
		want, s := run(t, newSimulator(t, g, options), scenario, p), newSimulator(t, g, options)
		floods, err := Floods(t.Context(), g, options, []Scenario{scenario})
		if err != nil {
			t.Fatal(err)
		}
		var got Result
		ctx := graphtest.CancelledAt(t.Context(), rapid.IntRange(1, 31).Draw(t, "check"))
		if p == DTIA {
			got, err = s.RunDTIAContext(ctx, scenario, floods[0])
		} else {
			got, err = s.RunContext(ctx, scenario, p)
		}
		if cancelled := ctx.Cancelled(); errors.Is(err, context.Canceled) != cancelled || !cancelled && got != want {
			t.Fatalf("%v, cancelled: %t; got %+v and %v, want %+v", p, cancelled, got, err, want)
		}
		if got := run(t, s, scenario, p); got != want {
			t.Fatalf("%v: the next run gives %+v, want %+v", p, got, want)
		}
	})
}

func TestCancellationStopsPathExploration(t *testing.T) {
	// The siblings try one stale path after another.
	g := graphtest.Parse(t, "1>99 1=2 1=3 1=4 1=5 1=6 1=7 2=3 2=4 2=5 2=6 2=7 3=4 3=5 3=6 3=7 4=5 4=6 4=7 5=6 5=7 6=7")
	options := DefaultOptions()
	options.MinMRAI, options.MaxMRAI = 0, 0
	s, scenario := newSimulator(t, g, options), linkFailure(t, g, 99, 1, 1)
	all := run(t, s, scenario, BGP).Events
	e := s.prepare(scenario, BGP)
	e.ctx = graphtest.CancelledAt(t.Context(), 1)
	if _, finished := e.protocol.simulate(s.maxUpdates); finished || e.events >= all {
		t.Errorf("the cancelled simulation handled %d of %d events", e.events, all)
	}
}

// The graph allows no CoreLink event, so a draw tries every destination.
func TestCancellationStopsADraw(t *testing.T) {
	g := graphtest.Parse(t, "1>3 2>3 1>4 2>4 1>5 2>5")
	if _, err := Sample(graphtest.CancelledAt(t.Context(), 2), g, CoreLink, 1, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("Sample returned %v", err)
	}
}

func TestSampleSTAMPStopsWhenCancelled(t *testing.T) {
	s := newSimulator(t, graphtest.Parse(t, "1-2 1>3 2>4 3>9 4>9", 1, 2), DefaultOptions())
	for calls := range 40 {
		if _, err := s.SampleSTAMP(graphtest.CancelledAt(t.Context(), calls+1), Link, 1, 20, 1); !errors.Is(err, context.Canceled) {
			t.Errorf("after %d checks: %v", calls, err)
		}
	}
}
