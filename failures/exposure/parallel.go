package exposure

import (
	"context"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/valleyfree-project/valleyfree/internal/kernel/guard"
)

// maxWorkers limits memory use, because each worker has its own sums for every arc.
const maxWorkers = 8

// A worker processes batchSize vertices at once, and adds its private sums to the
// shared result after every chunkSize vertices. Tests make both numbers smaller.
var batchSize, chunkSize = lanes, 16 * lanes

// An accumulator holds one worker's private sums.
type accumulator interface {
	// sum adds the contribution of up to 64 vertices to the private sums.
	sum(vertices []vertex) error
	// flush adds the private sums to the shared result and resets them. Calls to flush
	// never overlap, even on different accumulators.
	flush()
}

// sumAll distributes the vertices among workers. Floating-point sums depend on the
// order of addition, so the chunks have a fixed size and are flushed in order. The
// result is then the same for any number of workers.
func sumAll(ctx context.Context, vertices []vertex, workers int, newAccumulator func() accumulator) error {
	chunks := slices.Collect(slices.Chunk(vertices, chunkSize))
	turn := make([]chan struct{}, len(chunks)+1)
	for i := range turn {
		turn[i] = make(chan struct{})
	}
	close(turn[0])
	var taken atomic.Int64
	group, ctx := errgroup.WithContext(ctx)
	work := func() error {
		s := newAccumulator()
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
	for range min(max(workers, 1), maxWorkers, len(chunks)) {
		group.Go(func() error { return guard.Do(work) })
	}
	return group.Wait()
}
