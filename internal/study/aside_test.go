package study_test

import (
	"context"
	"errors"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/store"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

func (y *toy) wantLog(texts ...string) {
	y.Helper()
	for _, text := range texts {
		if !strings.Contains(y.log.String(), text) {
			y.Errorf("no %q in the log:\n%s", text, &y.log)
		}
	}
}

// finishWith changes one setting and then calls finish.
func (y *toy) finishWith(assignment string, computed int64) {
	y.Helper()
	y.must(y.Settings.Set(assignment))
	y.finish(computed)
}

// failWith changes one setting and runs the study, making it fail after 24 items.
func (y *toy) failWith(assignment string) {
	y.Helper()
	y.must(y.Settings.Set(assignment))
	y.Workers = 1
	y.onBatch = func(b *study.Batch) error {
		if b.From == 24 {
			return errors.New("boom")
		}
		return nil
	}
	if y.try() == nil {
		y.Fatal("the run did not fail")
	}
	y.onBatch = func(*study.Batch) error { return nil }
}

func (y *toy) state(path string) string { return filepath.Join(y.Dir, store.StateDir, path) }

func TestSupersededResultsComeBack(t *testing.T) {
	y := newToy(t)
	y.finish(items)
	y.finishWith("ases=2", items)
	y.wantLog("level=WARN", "set aside", "numbers-1,report-1", y.state("superseded"))
	aside, err := study.Open(y.state("superseded/numbers-1"))
	y.must(err)
	if rows, err := numberTable.Read(aside); err != nil || rows[7].N != 7 || aside.Settings.ASes.Sample != 1 {
		t.Errorf("what is set aside has rows %v and error %v", rows, err)
	}
	y.finishWith("ases=1", 0)
	y.wantLog("restored")
	y.must(os.Remove(filepath.Join(y.Dir, "manifest.json")))
	y.finish(0)
	y.finishWith("ases=2", 0)
}

func TestMissingTablesAreErrors(t *testing.T) {
	y := newToy(t)
	y.finish(items)
	y.Only = []string{store.Topology}
	y.must(errors.Join(y.Settings.Set("ases=2"), y.try()))
	current, err := study.Open(y.Dir)
	y.must(err)
	aside, err := study.Open(y.state("superseded/numbers-1"))
	y.must(err)

	_, errGraph := baseTable.Read(aside)
	_, errSetAside := current.Parts("numbers")
	_, errNeverRun := current.Parts("other")
	for want, err := range map[string]error{
		"one result that was set aside, and has only the tables numbers": errGraph,
		"set aside in " + aside.Dir:                                      errSetAside,
		`no table "other"; it has base, cdf, figures, summary`:           errNeverRun,
	} {
		if !errors.Is(err, load.ErrUnusable) || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want %q", err, want)
		}
	}
}

func TestOneGenerationIsKept(t *testing.T) {
	y := newToy(t)
	y.finish(items)
	y.finishWith("ases=2", items)
	y.finishWith("ases=3", items)
	y.wantLog("dropped", "results=numbers-1")
	if left, _ := os.ReadDir(y.state("superseded")); len(left) != 2 {
		t.Errorf("set aside are %v", left)
	}
	y.finishWith("ases=2", 0)
	y.finishWith("ases=1", items)
}

func TestUnfinishedRunsDisplaceNothing(t *testing.T) {
	y := newToy(t)
	y.finish(items)
	y.failWith("ases=2")
	y.Shard = study.Shard{Index: 0, Count: 1} // computes every table, but does not end the run
	y.must(y.Settings.Set("ases=3"))
	y.must(y.try())
	y.Shard = study.Shard{}
	y.finishWith("ases=4", items)
	y.finishWith("ases=1", 0)
}

func TestUnfinishedWorkComesBackToo(t *testing.T) {
	y := newToy(t)
	y.failWith("ases=2")
	y.finishWith("ases=1", items)
	y.finishWith("ases=2", items-24)
}

func TestWholeAnalysesOfAnUnfinishedRunOpen(t *testing.T) {
	y := newToy(t)
	y.finish(items)
	y.failWith("ases=2")
	y.must(os.RemoveAll(y.state("receipts")))
	so, err := study.OpenSoFar(y.Dir)
	y.must(err)
	if got := so.Tables(); !slices.Equal(got, []string{"base"}) || so.Manifest.Complete {
		t.Errorf("the tables are %v", got)
	}
}

func TestRunWithNothingToDoLeavesTheFolderComplete(t *testing.T) {
	y := newToy(t)
	y.finish(items)
	y.Shard = study.Shard{Index: 0, Count: 2}
	y.must(y.try())
	y.Shard, y.numbers.Present = study.Shard{}, func(*study.Page) { panic("boom") }
	if y.try() == nil {
		t.Error("the run did not fail")
	}
	_, err := store.Verify(y.Dir)
	y.must(err)
}

func TestAnalysisStaysOnlyWithWhatItNeeds(t *testing.T) {
	y := newToy(t)
	table := study.NewTable[number]("needy", "")
	plans := 0
	y.Catalog.Analyses = append(y.Catalog.Analyses, &study.Analysis{
		Name: "needy", Needs: []string{"numbers"}, Tables: []study.AnyTable{table}, Present: func(*study.Page) {},
		Plan: func(context.Context, *study.World) ([]study.Job, error) {
			plans++
			return []study.Job{{Tables: []study.AnyTable{table}}}, nil
		},
	})
	y.finish(items)
	y.Only = []string{store.Topology}
	y.must(y.Settings.Set("ases=2"))
	y.must(y.try())
	y.wantLog("analysis=needy needs=numbers")
	if m, err := store.Verify(y.Dir); err != nil || !slices.Equal(m.Analyses, []string{store.Topology}) {
		t.Errorf("got error %v, and the analyses %v", err, m.Analyses)
	}
	y.Only = []string{"numbers"}
	y.finish(items)
	if !slices.Contains(y.manifest().Analyses, "needy") || plans != 1 {
		t.Errorf("after %d plans, the analyses are %v", plans, y.manifest().Analyses)
	}
}

func (y *toy) draws(name string) {
	y.numbers.Present = func(p *study.Page) {
		p.Draw(figure.Figure{Name: name, Series: []figure.Series{figure.Distribution("all", []float64{1, 2})}})
	}
}

func TestEditedFilesAreKept(t *testing.T) {
	y := newToy(t)
	y.draws("one")
	y.finish(items)
	redraw := func() {
		y.log.Reset()
		y.must(study.Redraw(t.Context(), y.Catalog, y.Dir, 1, slog.New(slog.NewTextHandler(&y.log, nil))))
	}
	for _, c := range []struct {
		file, kept string
		then       func()
	}{
		{"figures/one.svg", "figures/one.svg", redraw},
		{"figures/one.svg", "figures/one-2.svg", func() { y.finish(0) }},
		{"numbers/part-00004.parquet", "numbers/part-00004.parquet", func() { y.finish(2) }},
		{"report.html", "report.html", func() { y.finishWith("ases=2", items) }},
		{"figures/one.pdf", "figures/one.pdf", func() { y.draws("two"); redraw() }},
	} {
		y.write(c.file, "my "+c.kept)
		c.then()
		y.wantLog("level=WARN", y.state("changed/"+c.kept))
		if _, err := store.Verify(y.Dir); err != nil || !y.holds(store.StateDir+"/changed/"+c.kept, "my "+c.kept) {
			t.Errorf("%s is lost, or else: %v", c.kept, err)
		}
	}
	if left, _ := os.ReadDir(filepath.Join(y.Dir, "figures")); len(left) != 3 { // two images and the table
		t.Errorf("the figures are %v", left)
	}
	y.write("figures/three.svg", "mine")
	y.draws("three")
	if err := y.try(); !errors.Is(err, store.ErrForeign) || !y.holds("figures/three.svg", "mine") {
		t.Errorf("a figure of the user's gave error %v", err)
	}
}

// Results of an older algorithm are never pruned, because this build cannot recompute them.
func TestResultsOfAnOlderAlgorithmOutlastGenerations(t *testing.T) {
	y := newToy(t)
	y.finish(items)
	y.numbers.Version++
	y.finish(items)
	y.finishWith("ases=2", items)
	y.finishWith("ases=3", items)
	left, _ := fs.Glob(os.DirFS(y.state("superseded")), "*")
	if want := []string{"numbers-1", "numbers-3", "report-1", "report-3"}; !slices.Equal(left, want) {
		t.Errorf("set aside are %v, want %v", left, want)
	}
}
