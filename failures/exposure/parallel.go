package exposure

import (
	"context"

	"github.com/valleyfree-project/valleyfree/internal/kernel/inorder"
)

// maxWorkers limits memory use, because each worker has its own sums for every arc.
const maxWorkers = 8

// A worker processes batchSize vertices at once, and adds its private sums to the
// shared result after every chunkSize vertices. Tests make both numbers smaller.
var batchSize, chunkSize = lanes, 16 * lanes

// An accumulator holds one worker's private sums.
type accumulator = inorder.Summer[vertex]

// sumAll distributes the vertices among workers. The result is the same for any number of workers.
func sumAll(ctx context.Context, vertices []vertex, workers int, newAccumulator func() accumulator) error {
	return inorder.Sum(ctx, vertices, batchSize, chunkSize, min(workers, maxWorkers), newAccumulator)
}
