package study

import (
	"context"
	"io"
	"slices"
	"sync"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/progress"
)

func TestBatchesTogether(t *testing.T) {
	type row struct {
		Item int32 `parquet:"item" doc:"The item."`
	}
	for _, c := range []struct {
		workers, most int
		want          []int // the number of batches in each call, sorted
	}{{1, 4, []int{2, 4, 4}}, {2, 100, []int{5, 5}}, {10, 4, slices.Repeat([]int{1}, 10)}} {
		var mu sync.Mutex
		var calls, stored []int
		job := Job{Tables: []AnyTable{NewTable[row]("rows", "Rows.")}, Items: 59, Batch: 3, Part: 3, Most: c.most}
		job.Together = func(_ context.Context, batches []*Batch) error {
			mu.Lock()
			defer mu.Unlock()
			calls = append(calls, len(batches))
			return nil
		}
		p := pool{reporter: progress.New(io.Discard, true, false), store: func(done *part) error {
			mu.Lock()
			defer mu.Unlock()
			stored = append(stored, done.index)
			return nil
		}}
		p.queue = slices.DeleteFunc(divide([]Job{job}), func(p *part) bool { return p.index%2 == 1 }) // every second part, as in a shard
		if err := p.run(t.Context(), c.workers); err != nil {
			t.Fatal(err)
		}
		slices.Sort(calls)
		slices.Sort(stored)
		if !slices.Equal(calls, c.want) || !slices.Equal(stored, []int{0, 2, 4, 6, 8, 10, 12, 14, 16, 18}) {
			t.Errorf("%d workers, at most %d: calls with %v batches stored the parts %v", c.workers, c.most, calls, stored)
		}
	}
}
