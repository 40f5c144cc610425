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
	newWorker := func(ctx context.Context) func(int) (Summer[Item], error) {
		s := newSummer()
		return func(chunk int) (Summer[Item], error) {
			for batch := range slices.Chunk(chunks[chunk], batchSize) {
				if err := ctx.Err(); err != nil {
					return nil, err
				}
				if err := s.Add(batch); err != nil {
					return nil, err
				}
			}
			return s, nil
		}
	}
	return Parts(ctx, len(chunks), workers, newWorker, func(s Summer[Item]) error {
		s.Flush()
		return nil
	})
}

// Parts computes the parts 0 to count-1 on several goroutines, each of which calls
// newWorker once. It passes their results to add, one at a time and in ascending order.
// It fails if ctx ends, or if one of the functions fails or panics.
func Parts[Result any](ctx context.Context, count, workers int, newWorker func(context.Context) func(part int) (Result, error), add func(Result) error) error {
	turn := make([]chan struct{}, count+1) // turn[i] is closed when part i may be added
	for i := range turn {
		turn[i] = make(chan struct{})
	}
	close(turn[0])
	var taken atomic.Int64
	group, ctx := errgroup.WithContext(ctx)
	work := func() error {
		compute := newWorker(ctx)
		for i := int(taken.Add(1)) - 1; i < count; i = int(taken.Add(1)) - 1 {
			result, err := compute(i)
			if err != nil {
				return err
			}
			select {
			case <-turn[i]:
			case <-ctx.Done():
				return ctx.Err()
			}
			if err := add(result); err != nil {
				return err
			}
			close(turn[i+1])
		}
		return nil
	}
	for range min(max(workers, 1), count) {
		group.Go(func() error { return guard.Do(work) })
	}
	return group.Wait()
}
