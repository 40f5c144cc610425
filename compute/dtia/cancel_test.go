package dtia_test

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
)

// Whenever the context is cancelled, a call returns either the error or the full result.
// Later calls reuse the buffers of the cancelled ones, and must not be affected.
func TestCancellationAtEveryCheck(t *testing.T) {
	g := graphtest.Parse(t, "1=2 2=3 3=4 4=5 5>6 7>1 7-8")
	n, src := dtia.New(g, mesh), graphtest.Node(t, g, 1)
	cancelAtEveryCheck(t, n.Count(g.Nodes()), func(ctx context.Context) ([]dtia.Counts, error) { return n.CountContext(ctx, g.Nodes()) })
	cancelAtEveryCheck(t, n.Table(src), func(ctx context.Context) ([]dtia.Entry, error) { return n.TableContext(ctx, src) })
}

func cancelAtEveryCheck[T comparable](t *testing.T, want []T, call func(context.Context) ([]T, error)) {
	t.Helper()
	for checks := 0; ; checks++ {
		got, err := call(graphtest.CancelledAt(t.Context(), checks+1))
		if errors.Is(err, context.Canceled) {
			continue
		}
		if err != nil || !slices.Equal(got, want) || checks < 5 {
			t.Errorf("after %d checks of the context: got %v, %v; want %v after at least 5", checks, got, err, want)
		}
		return
	}
}
