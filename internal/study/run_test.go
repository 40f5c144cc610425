package study_test

import (
	"context"
	"crypto/rand"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/progress"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/store"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
	"github.com/valleyfree-project/valleyfree/topology"
)

type number struct {
	N int64 `parquet:"n"`
}

const items = 50

var (
	baseTable   = study.NewTable[number]("base", "")
	numberTable = study.NewTable[number]("numbers", "")
)

// toy is a study with an empty topology and one analysis, numbers. That analysis has
// 50 items in batches of 4 and parts of 12. Its row for item i is i times the key ases.
type toy struct {
	*testing.T
	study.Options
	numbers  *study.Analysis
	computed atomic.Int64
	log      strings.Builder // the log of the last run
	onBatch  func(*study.Batch) error
}

func newToy(t *testing.T) *toy {
	y := &toy{T: t, onBatch: func(*study.Batch) error { return nil }}
	base := &study.Analysis{
		Name: store.Topology, Tables: []study.AnyTable{baseTable}, Present: func(*study.Page) {},
		Plan: func(context.Context, *study.World) ([]study.Job, error) {
			return []study.Job{{Tables: []study.AnyTable{baseTable}}}, nil
		},
	}
	y.numbers = &study.Analysis{
		Name: "numbers", Settings: []string{"ases"}, Tables: []study.AnyTable{numberTable}, Present: func(*study.Page) {}, Plan: y.plan,
	}
	catalog := study.Catalog{
		Analyses:  []*study.Analysis{base, y.numbers},
		ReadGraph: func(*study.Results) (*topology.Graph, error) { return topology.New(nil, nil) },
	}
	y.Options = studytest.Options(t, catalog, "", studytest.File(t, "rel.txt", "1|2|-1\n"), "ases=1")
	y.Reporter = progress.New(&y.log, false, false)
	return y
}

func (y *toy) plan(_ context.Context, w *study.World) ([]study.Job, error) {
	if w.Settings.ASes.All {
		return nil, settings.Errorf("ases", "not all")
	}
	work := func(_ context.Context, b *study.Batch) error {
		for i := b.From; i < b.To; i++ {
			y.computed.Add(1)
			numberTable.Add(b, number{int64(i * w.Settings.ASes.Sample)})
		}
		return y.onBatch(b)
	}
	return []study.Job{{Tables: []study.AnyTable{numberTable}, Items: items, Batch: 4, Part: 10, Worker: func() study.Work { return work }}}, nil
}

func (y *toy) try() error {
	y.computed.Store(0)
	y.log.Reset()
	_, err := study.Run(y.Context(), y.Options)
	return err
}

// finish runs the study to its end. It checks the rows, and that the run computed
// exactly the given number of items and reused the others.
func (y *toy) finish(computed int64) {
	y.Helper()
	y.computed.Store(0)
	y.log.Reset()
	shown, err := study.Run(y.Context(), y.Options)
	if err != nil {
		y.Fatal(err)
	}
	var want []number
	for i := range items {
		want = append(want, number{int64(i * y.Settings.ASes.Sample)})
	}
	if got := studytest.Rows(y, shown, numberTable); !slices.Equal(got, want) || y.computed.Load() != computed {
		y.Errorf("computed %d items, want %d; rows %v", y.computed.Load(), computed, got)
	}
	if _, err := store.Verify(y.Dir); err != nil {
		y.Error(err)
	}
}

func (y *toy) must(err error) {
	y.Helper()
	if err != nil {
		y.Fatal(err)
	}
}

func (y *toy) write(name, text string) {
	y.Helper()
	path := filepath.Join(y.Dir, name)
	y.must(errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(text), 0o666)))
}

func (y *toy) holds(name, text string) bool {
	got, err := os.ReadFile(filepath.Join(y.Dir, name))
	return err == nil && string(got) == text
}

func (y *toy) wantUnverified(cause string) {
	y.Helper()
	if _, err := store.Verify(y.Dir); err == nil || !strings.Contains(err.Error(), cause) {
		y.Errorf("verify gave %v, want %q", err, cause)
	}
}

func TestOnlyStaleWorkIsRedone(t *testing.T) {
	y := newToy(t)
	y.finish(items)
	y.finish(0)
	y.must(y.Settings.Set("routers.join_cost=7"))
	y.finish(0)
	for _, change := range []func(){
		func() { y.must(y.Settings.Set("ases=2")) },
		func() { y.must(y.Settings.Set("seed=2")) },
		func() { y.numbers.Version++ },
		func() { y.must(os.WriteFile(string(y.Settings.Inputs[0]), []byte("1|3|-1\n"), 0o666)) },
	} {
		change()
		y.finish(items)
	}
}

func TestStaleTablesGoEvenIfTheyAreNotRun(t *testing.T) {
	y := newToy(t)
	y.finish(items)
	y.Only = []string{store.Topology}
	y.must(y.try())
	if m, err := store.Verify(y.Dir); err != nil || !slices.Contains(m.Analyses, "numbers") {
		t.Errorf("a table that is still right was dropped (error %v)", err)
	}
	y.must(y.Settings.Set("ases=2"))
	y.must(y.try())
	if _, err := os.Stat(filepath.Join(y.Dir, "numbers")); err == nil {
		t.Error("a table of other settings is still there")
	}
}

func TestDamageIsFoundAndRepaired(t *testing.T) {
	y := newToy(t)
	y.finish(items)
	y.write("numbers/part-00001.parquet", "rot")
	y.wantUnverified("part-00001.parquet is damaged")
	y.finish(12)
	y.must(os.Remove(filepath.Join(y.Dir, "numbers/part-00004.parquet")))
	y.wantUnverified("part-00004.parquet")
	y.finish(2)
	y.write("manifest.json", "{")
	y.wantUnverified("manifest")
	y.finish(0)
	y.write(store.StateDir+"/receipts/numbers-00004.json", "{")
	y.finish(0)
	y.must(os.RemoveAll(filepath.Join(y.Dir, store.StateDir)))
	y.finish(0)
	y.write("numbers/part-00001.parquet", "rot")
	y.finish(12)
}

func TestFailureKeepsWholePartsOnly(t *testing.T) {
	for cause, fail := range map[string]func() error{"boom": func() error { return errors.New("boom") }, "internal error": func() error { panic("boom") }} {
		y := newToy(t)
		y.Workers = 1
		y.onBatch = func(b *study.Batch) error {
			if b.From == 28 {
				return fail()
			}
			return nil
		}
		if err := y.try(); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got error %v, want %q", err, cause)
		}
		y.wantUnverified("not complete")
		if _, err := study.Open(y.Dir); err == nil {
			t.Error("an unfinished run opens")
		}
		y.onBatch = func(*study.Batch) error { return nil }
		y.finish(items - 24)
	}
}

func TestWrongSettingTouchesNothing(t *testing.T) {
	y := newToy(t)
	y.must(y.Settings.Set("ases=all"))
	if err := y.try(); !settings.IsError(err) {
		t.Fatalf("got error %v", err)
	}
	if _, err := os.Stat(y.Dir); err == nil {
		t.Error("a refused run left a folder")
	}
	y.must(y.Settings.Set("ases=1"))
	y.finish(items)
	y.must(y.Settings.Set("ases=all"))
	if err := y.try(); !settings.IsError(err) {
		t.Errorf("got error %v", err)
	}
	if _, err := store.Verify(y.Dir); err != nil {
		t.Errorf("the earlier run no longer verifies: %v", err)
	}
	y.must(y.Settings.Set("ases=1"))
	y.finish(0)
}

func TestUsersFilesAreNeverLost(t *testing.T) {
	for _, name := range []string{"manifest.json", "report.html", "numbers/part-00002.parquet", "numbers/part-00009.parquet"} {
		y := newToy(t)
		y.write(name, "mine")
		if err := y.try(); !errors.Is(err, store.ErrForeign) || !y.holds(name, "mine") {
			t.Errorf("%s: got error %v", name, err)
		}
	}
	y := newToy(t)
	y.write("numbers/notes.txt", "mine")
	y.finish(items)
	y.write("numbers/mine.parquet", "mine")
	y.wantUnverified("mine.parquet is not in the manifest")
	y.must(y.Settings.Set("ases=2"))
	if err := y.try(); !errors.Is(err, store.ErrForeign) {
		t.Errorf("a file that would pass for a part gave error %v", err)
	}
	y.must(os.Rename(filepath.Join(y.Dir, "numbers/mine.parquet"), filepath.Join(y.Dir, "mine.parquet")))
	y.finish(items)
	if !y.holds("numbers/notes.txt", "mine") || !y.holds("mine.parquet", "mine") {
		t.Error("a user's file went with the stale parts")
	}
}

func TestPartsOfUnknownSettingsStopTheRun(t *testing.T) {
	y := newToy(t)
	y.Shard = study.Shard{Index: 0, Count: 1}
	y.must(y.try())
	y.must(os.RemoveAll(filepath.Join(y.Dir, store.StateDir)))
	y.must(os.RemoveAll(filepath.Join(y.Dir, "base")))
	y.must(y.Settings.Set("ases=2"))
	y.Shard, y.Only = study.Shard{}, []string{store.Topology}
	if err := y.try(); !errors.Is(err, store.ErrForeign) {
		t.Errorf("got error %v, with a whole table of other settings in the folder", err)
	}
}

func TestLinkToAFolderStays(t *testing.T) {
	y := newToy(t)
	link := filepath.Join(y.Dir, "numbers")
	if err := errors.Join(os.MkdirAll(y.Dir, 0o777), os.Symlink(t.TempDir(), link)); err != nil {
		t.Skip("no symbolic links here:", err)
	}
	y.finish(items)
	y.must(y.Settings.Set("ases=2"))
	y.finish(items)
	if _, err := os.Readlink(link); err != nil {
		t.Error(err)
	}
}

// Users link a large table to another disk, where files cannot be moved by renaming.
func TestTableOnAnotherFileSystem(t *testing.T) {
	y := newToy(t)
	elsewhere, err := os.MkdirTemp("/dev/shm", "table")
	if err != nil {
		t.Skip("no second file system:", err)
	}
	t.Cleanup(func() { y.must(os.RemoveAll(elsewhere)) })
	y.must(errors.Join(os.MkdirAll(y.Dir, 0o777), os.Symlink(elsewhere, filepath.Join(y.Dir, "numbers"))))
	y.finish(items)
	y.finishWith("ases=2", items)
	y.write("numbers/.tmp-"+rand.Text(), "a copy that was interrupted")
	y.finishWith("ases=1", 0)
	y.write("numbers/part-00001.parquet", "edited")
	y.finish(12)
	if left, _ := os.ReadDir(elsewhere); len(left) != 5 || !y.holds(store.StateDir+"/changed/numbers/part-00001.parquet", "edited") {
		t.Errorf("the edited file is lost, or the table does not have exactly its five parts: %v", left)
	}
}

func TestWhoMayJoinALiveRun(t *testing.T) {
	whole, first, second := study.Shard{}, study.Shard{Index: 0, Count: 2}, study.Shard{Index: 1, Count: 2}
	for _, c := range []struct {
		live, joining study.Shard
		ases          int
		admitted      bool
	}{
		{whole, whole, 1, false}, {whole, first, 1, false}, {first, whole, 1, false},
		{first, first, 1, false}, {first, second, 2, false}, {first, second, 1, true},
	} {
		y := newToy(t)
		y.Shard, y.Workers = c.live, 1
		other, s := y.Options, *y.Settings
		other.Shard, other.Settings, s.ASes.Sample = c.joining, &s, c.ases
		var tried atomic.Bool
		y.onBatch = func(*study.Batch) error {
			if !tried.Swap(true) {
				if _, err := study.Run(t.Context(), other); (err == nil) != c.admitted || err != nil && !errors.Is(err, store.ErrBusy) {
					t.Errorf("%+v: got error %v", c, err)
				}
			}
			return nil
		}
		y.must(y.try())
		y.Shard = whole
		if !tried.Load() {
			t.Errorf("%+v: the live run had no work", c)
		} else if c.admitted {
			y.finish(0)
		}
	}
}

func TestPreparationLeavesTheRunIncomplete(t *testing.T) {
	y := newToy(t)
	y.Shard = study.Preparation
	y.must(y.try())
	y.wantUnverified("not complete")
	y.Shard = study.Shard{}
	y.finish(items)
}

func TestCancelledWorkIsNotStored(t *testing.T) {
	y := newToy(t)
	ctx, cancel := context.WithCancel(t.Context())
	y.Workers = 1
	y.onBatch = func(b *study.Batch) error {
		if b.To == 24 { // the last batch of the second part, which a real job might have left unfinished
			cancel()
		}
		return nil
	}
	if _, err := study.Run(ctx, y.Options); !errors.Is(err, context.Canceled) {
		t.Errorf("got error %v", err)
	}
	y.finish(items - 12)
}

func TestFindingsAreFinite(t *testing.T) {
	var p study.Page
	for _, value := range []float64{math.NaN(), math.Inf(1), math.Inf(-1), 0} {
		p.Find(study.Finding{Value: value})
	}
	if len(p.Findings) != 1 {
		t.Errorf("got %+v", p.Findings)
	}
}
