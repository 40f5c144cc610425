package study_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/store"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// summingToy is a toy whose job first needs a sum of seven terms. Term i is the byte i.
type summingToy struct {
	*toy
	terms  atomic.Int64 // computed by the last run
	added  []byte
	failAt int // the term that fails, or -1
}

func newSummingToy(t *testing.T) *summingToy {
	y := &summingToy{toy: newToy(t), failAt: -1}
	term := func(i int) ([]byte, error) {
		if i == y.failAt {
			return nil, errors.New("boom")
		}
		y.terms.Add(1)
		return []byte{byte(i)}, nil
	}
	y.numbers.Plan = func(ctx context.Context, w *study.World) ([]study.Job, error) {
		y.terms.Store(0)
		y.added = nil
		jobs, err := y.plan(ctx, w)
		jobs[0].Sum = &study.Sum{
			Name: "numbers", Terms: 7, MostWorkers: 1,
			Prepare: func(context.Context) (func() study.Term, error) { return func() study.Term { return term }, nil },
			Add:     func(data []byte) error { y.added = append(y.added, data...); return nil },
		}
		return jobs, err
	}
	return y
}

func (y *summingToy) stored() []string {
	files, _ := filepath.Glob(filepath.Join(y.Dir, store.StateDir, "sums", "*", "*"))
	return files
}

// runShard checks that the shard computes the given number of terms, and no row.
func (y *summingToy) runShard(index, count int, terms int64) {
	y.Helper()
	y.Shard = study.Shard{Index: index, Count: count}
	if err := y.try(); err != nil || y.terms.Load() != terms || y.computed.Load() > 0 || y.added != nil {
		y.Fatalf("computed %d terms and %d rows, and added %v; error %v", y.terms.Load(), y.computed.Load(), y.added, err)
	}
	y.Shard = study.Shard{}
}

func (y *summingToy) finishWith(terms int64) {
	y.Helper()
	y.finish(items)
	if y.terms.Load() != terms || !slices.Equal(y.added, []byte{0, 1, 2, 3, 4, 5, 6}) || len(y.stored()) > 0 {
		y.Fatalf("computed %d terms, added %v, and left %v", y.terms.Load(), y.added, y.stored())
	}
}

func TestShardsDivideASum(t *testing.T) {
	y := newSummingToy(t)
	y.runShard(2, 3, 2)
	y.runShard(0, 3, 3)
	y.runShard(0, 2, 1) // only term 4 is new
	y.Only = []string{store.Topology}
	if err := y.try(); err != nil || len(y.stored()) != 6 {
		t.Fatalf("a run of another analysis left %v; error %v", y.stored(), err)
	}
	y.Only = nil
	y.finishWith(1)
}

func TestASumResumes(t *testing.T) {
	y := newSummingToy(t)
	y.failAt = 4
	if err := y.try(); err == nil {
		t.Fatal("the run succeeded")
	}
	y.failAt = -1
	for i, damage := range []string{"", "as long as 13"} {
		if err := os.WriteFile(y.stored()[i], []byte(damage), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	y.finishWith(5)
	if !strings.Contains(y.log.String(), "numbers-00001 is damaged") {
		t.Errorf("the log is %s", &y.log)
	}
}

func TestTermsOfOtherSettingsAreDropped(t *testing.T) {
	y := newSummingToy(t)
	y.runShard(0, 1, 7)
	y.Settings.ASes.Sample = 2
	y.finishWith(7)
}
