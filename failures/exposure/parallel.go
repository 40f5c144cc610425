package exposure

import (
	"context"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/valleyfree-project/valleyfree/internal/kernel/guard"
)

// mostWorkers bounds the memory, since each worker has sums for every arc.
const mostWorkers = 8

// A worker takes batchSize vertices at once, and keeps the sums of chunkSize to
// itself. Tests make them smaller.
var batchSize, chunkSize = lanes, 16 * lanes

// A summer adds up what some vertices contribute to a result.
type summer interface {
	// sum takes up to 64 vertices.
	sum(vertices []vertex) error
	// flush moves the sums to the result. No two summers flush at once.
	flush()
}

// sumAll shares the vertices out to workers. Floating-point addition depends on
// its order, so chunks have a fixed size and are flushed in turn.
func sumAll(ctx context.Context, vertices []vertex, workers int, newSummer func() summer) error {
	chunks := slices.Collect(slices.Chunk(vertices, chunkSize))
	turn := make([]chan struct{}, len(chunks)+1)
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
				if err := s.sum(batch); err != nil {
					return err
				}
			}
			select {
			case <-turn[i]:
			case <-ctx.Done():
				return ctx.Err()
			}
			s.flush()
			close(turn[i+1])
		}
		return nil
	}
	for range min(max(workers, 1), mostWorkers, len(chunks)) {
		group.Go(func() error { return guard.Do(work) })
	}
	return group.Wait()
}
