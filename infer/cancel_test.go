package infer

import (
	"context"
	"slices"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

func errorOf[T any](_ T, err error) error { return err }

func TestEveryStepStopsWhenCancelled(t *testing.T) {
	paths := parsePaths(wellSeen + "100 1 3 300..349, 200 2 3 300..349, 300 3 1 2 4 400..449")
	v, clique := viewOf(paths), []topology.ASN{1, 2}
	known, estimates := v.ASRank(clique), v.Estimate(clique, nil)
	if len(known) < fewestKnown {
		t.Fatalf("%d known links are too few to train the network", len(known))
	}
	for name, work := range map[string]func(context.Context) error{
		"NewView":  func(ctx context.Context) error { return errorOf(NewViewContext(ctx, sequence(paths))) },
		"Clique":   func(ctx context.Context) error { return errorOf(v.CliqueContext(ctx)) },
		"ASRank":   func(ctx context.Context) error { return errorOf(v.ASRankContext(ctx, clique)) },
		"Gao":      func(ctx context.Context) error { return errorOf(v.GaoContext(ctx)) },
		"Estimate": func(ctx context.Context) error { return errorOf(v.EstimateContext(ctx, clique, known)) },
		"Decide":   func(ctx context.Context) error { return errorOf(DecideContext(ctx, estimates, nil, clique)) },
	} {
		t.Run(name, func(t *testing.T) { graphtest.CheckCancellation(t, len(paths), work) })
	}
}

func TestViewDoesNotKeepAContext(t *testing.T) {
	paths := parsePaths(wellSeen + "100 1 3 300..319")
	ctx, cancel := context.WithCancel(t.Context())
	v := must(NewViewContext(ctx, sequence(paths)))
	before := must(v.GaoContext(ctx))
	cancel()
	if want := viewOf(paths).Gao(); !slices.Equal(before, want) || !slices.Equal(v.Gao(), want) {
		t.Errorf("got %v before the cancellation and %v after it, want %v", before, v.Gao(), want)
	}
}

func TestOtherPanicsAreNotTakenForCancellation(t *testing.T) {
	defer func() {
		if cause := recover(); cause != "bug" {
			t.Errorf("got the panic %v", cause)
		}
	}()
	_, _ = NewViewContext(t.Context(), func(func([]topology.ASN, int) bool) { panic("bug") })
}
