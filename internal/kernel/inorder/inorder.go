// Package inorder adds up floating-point sums on several goroutines, with a result
// that does not depend on their number.
package inorder

import (
	"context"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/valleyfree-project/valleyfree/internal/kernel/guard"
)

// A Summer adds up what some items contribute to a result. Each goroutine has its own.
type Summer[Item any] interface {
	// Add adds a batch of items to the summer's partial sums.
	Add(batch []Item) error
	// Flush moves the partial sums to the result. No two summers flush at once.
	Flush()
}

// Sum divides the items into chunks, and those into batches. Floating-point addition
// depends on its order, so the chunks have a fixed size and are flushed in order.
// It fails if ctx ends, or if a summer fails or panics.
func Sum[Item any](ctx context.Context, items []Item, batchSize, chunkSize, workers int, newSummer func() Summer[Item]) error {
	chunks := slices.Collect(slices.Chunk(items, chunkSize))
	turn := make([]chan struct{}, len(chunks)+1) // turn[i] is closed when chunk i may be flushed
	for i := range turn {
		turn[i] = make(chan struct{})
	}
	close(turn[0])
	var taken atomic.Int64
	group, ctx := errgroup.WithContext(ctx)
	work := func() error {
		s := newSummer()
		for i := taken.Add(1) - 1; i < int64(len(chunks)); i = taken.Add(1) - 1 {
			for batch := range slices.Chunk(chunks[i], batchSize) {
				if err := ctx.Err(); err != nil {
					return err
				}
				if err := s.Add(batch); err != nil {
					return err
				}
			}
			select {
			case <-turn[i]:
			case <-ctx.Done():
				return ctx.Err()
			}
			s.Flush()
			close(turn[i+1])
		}
		return nil
	}
	for range min(max(workers, 1), len(chunks)) {
		group.Go(func() error { return guard.Do(work) })
	}
	return group.Wait()
}
