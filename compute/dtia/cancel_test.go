package dtia_test

import (
	"context"
	"slices"
	"testing"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
)

// Whenever the context is cancelled, a call returns the error.
// Later calls reuse the buffers of the cancelled ones, and must not be affected.
func TestCancellationAtEveryCheck(t *testing.T) {
	g := graphtest.Parse(t, "1=2 2=3 3=4 4=5 5>6 7>1 7-8")
	n, src := dtia.New(g, mesh), graphtest.Node(t, g, 1)
	cancelAtEveryCheck(t, n.Count(g.Nodes()), func(ctx context.Context) ([]dtia.Counts, error) { return n.CountContext(ctx, g.Nodes()) })
	cancelAtEveryCheck(t, n.Table(src), func(ctx context.Context) ([]dtia.Entry, error) { return n.TableContext(ctx, src) })
}

func cancelAtEveryCheck[T comparable](t *testing.T, want []T, call func(context.Context) ([]T, error)) {
	t.Helper()
	graphtest.CancelAtEveryCheck(t, 5, func(ctx context.Context) error {
		got, err := call(ctx)
		if err == nil && !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
		return err
	})
}
