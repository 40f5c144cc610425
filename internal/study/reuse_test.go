package study_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/store"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
)

func (y *toy) manifest() *store.Manifest {
	y.Helper()
	m, err := store.ReadManifest(y.Dir)
	y.must(err)
	return m
}

// rewrite replaces what a pattern matches in a file of the folder.
func (y *toy) rewrite(name, pattern, with string) {
	y.Helper()
	text, err := os.ReadFile(filepath.Join(y.Dir, name))
	y.must(err)
	edited := regexp.MustCompile(pattern).ReplaceAllString(string(text), with)
	if edited == string(text) {
		y.Fatalf("no %s in %s", pattern, name)
	}
	y.write(name, edited)
}

func (y *toy) addInput(name, text string) {
	y.Settings.Inputs = append(y.Settings.Inputs, settings.Pattern(studytest.File(y, name, text)))
}

// asFromAnotherBuild makes the folder look like the output of another release. It
// edits the manifest, and changes the cache keys to ones that this build never computes.
func (y *toy) asFromAnotherBuild(pattern, with string) {
	y.Helper()
	y.must(os.RemoveAll(filepath.Join(y.Dir, store.StateDir)))
	y.rewrite("manifest.json", `"key": "`, `"key": "other`)
	y.rewrite("manifest.json", pattern, with)
}

func TestKeyThatTheFolderLacksIsAtItsDefault(t *testing.T) {
	for assignment, computed := range map[string]int64{"ingest.max_skipped=0.01": 0, "ingest.max_skipped=0.02": items} {
		y := newToy(t)
		y.numbers.Settings = []string{"ases", "ingest"}
		y.finish(items)
		y.asFromAnotherBuild(`"max_skipped": 0.01,`, "")
		y.must(y.Settings.Set(assignment))
		y.finish(computed)
	}
}

func TestDefaultThatHasChangedIsAChange(t *testing.T) {
	y := newToy(t)
	y.numbers.Settings = []string{"ases", "ingest"}
	y.finish(items)
	y.asFromAnotherBuild(`"max_skipped": 0.01`, `"max_skipped": 0.5`)
	y.finish(items)
	y.must(y.Settings.Set("ingest.max_skipped=0.5"))
	y.finish(0)
}

func TestEachResultNamesItsBuild(t *testing.T) {
	y := newToy(t)
	y.finish(items)
	y.asFromAnotherBuild(`"`+regexp.QuoteMeta(study.CodeVersion())+`"`, `"v0.1"`)
	y.finish(0)
	y.wantLog("another build", "v0.1")
	if m := y.manifest(); !slices.Equal(m.MadeBy("numbers"), []string{"v0.1"}) || !slices.Equal(m.MadeBy(store.Report), []string{study.CodeVersion()}) {
		t.Errorf("the results are %+v", m.Results)
	}
	y.write("numbers/part-00001.parquet", "rot")
	y.finish(12)
	if got := y.manifest().MadeBy("numbers"); len(got) != 2 {
		t.Errorf("a table of two builds is credited to %v", got)
	}
}

func TestFilesOfKeysCountByContent(t *testing.T) {
	y := newToy(t)
	y.numbers.Settings = []string{"ases", "routers.maps"}
	bind := func(one, two string) {
		y.must(y.Settings.Set("routers.maps=[{asn: 1, file: " + one + "}, {asn: 2, file: " + two + "}]"))
	}
	file := func(folder, text string) string { return studytest.File(t, folder+"/map.txt", text) }
	bind(file("a", "1\n"), file("b", "2\n"))
	y.finish(items)
	bind(file("a", "1\n"), file("b", "2\n")) // the study has moved
	y.finish(0)
	bind(file("b", "2\n"), file("a", "1\n"))
	y.finish(items)
	bind(file("b", "3\n"), file("a", "1\n"))
	y.finish(items)
}

func TestAnInputInvalidatesOnlyTheAnalysesThatReadIt(t *testing.T) {
	y := newToy(t)
	var seen *study.World
	y.numbers.Plan = func(ctx context.Context, w *study.World) ([]study.Job, error) {
		seen = w
		return y.plan(ctx, w)
	}
	y.numbers.Reads = reads(ingest.RegionTable)
	y.finish(items)
	y.addInput("same graph.txt", "# a copy\n1|2|-1\n")
	y.addInput("names.csv", "asn,name\n1,One\n")
	y.finish(0)
	y.addInput("regions.csv", "asn,region\n1,north\n")
	y.finish(items)
	if len(seen.Inputs) != 1 || seen.Inputs[0].Name != "regions.csv" || seen.About != nil {
		t.Errorf("the analysis saw %v and %v", seen.Inputs, seen.About)
	}

	y.numbers.About = study.Always
	y.addInput("more names.csv", "asn,name\n2,Two\n")
	y.finish(items)
	if got := seen.About.AS(2).Name; got != "Two" {
		t.Errorf("AS 2 is named %q", got)
	}
	y.addInput("strangers.csv", "asn,name\n9,Nine\n")
	y.finish(0)
	y.addInput("users.csv", "asn,users\n2,100\n")
	y.finish(items)
}

func TestEveryChangeOfTheGraphInvalidatesAllAnalyses(t *testing.T) {
	y := newToy(t)
	y.Catalog.Analyses[0].Settings = []string{"tier1"}
	for _, text := range []string{"1|2|-1\n", "2|1|-1\n", "1|2|0\n", "1|3|0\n", "# input clique: 3\n1|3|0\n", "# input clique: 3\n1|3|-1\n"} {
		y.must(os.WriteFile(string(y.Settings.Inputs[0]), []byte(text), 0o666))
		y.finish(items)
	}
	y.Catalog.Analyses[0].Version++ // the new version makes the same graph, so numbers is reused
	y.finish(0)
}

func TestResultWithDifferentPartsIsNotReused(t *testing.T) {
	y := newToy(t)
	y.finish(items)
	y.must(os.Remove(filepath.Join(y.Dir, "numbers/part-00004.parquet")))
	y.numbers.Plan = func(ctx context.Context, w *study.World) ([]study.Job, error) {
		jobs, err := y.plan(ctx, w)
		jobs[0].Part = 4
		return jobs, err
	}
	y.finish(items)
	y.finish(0)
}

func TestAnalysisWithoutJobsIsDone(t *testing.T) {
	y := newToy(t)
	y.numbers.Plan = func(context.Context, *study.World) ([]study.Job, error) { return nil, nil }
	y.must(y.try())
	y.must(y.try())
	y.wantLog("every table is up to date")
	if m, err := store.Verify(y.Dir); err != nil || slices.Contains(m.Analyses, "numbers") {
		t.Errorf("got error %v, and the analyses %v", err, m.Analyses)
	}
}

func TestWarningFromLoadingStays(t *testing.T) {
	y := newToy(t)
	y.Settings.Inputs = nil
	y.addInput("routers.csv", "as_a,router_a,as_b,router_b,cost\n1,a,2,b,1\n")
	for _, step := range []struct {
		ases     string
		computed int64
	}{{"ases=1", items}, {"ases=1", 0}, {"ases=2", items}} {
		y.must(y.Settings.Set(step.ases))
		y.finish(step.computed)
		if got := y.manifest().Warnings; len(got) != 1 || !strings.Contains(got[0], "every link counts as p2p") {
			t.Errorf("%+v: the warnings are %q", step, got)
		}
	}
}

func TestInputThatChangesWhileItIsReadStopsTheRun(t *testing.T) {
	const before, after = "1|2|-1\n", "1|3|-1\n"
	changes := map[string]func(path string) error{
		"rewritten": func(path string) error { return os.WriteFile(path, []byte(after+after), 0o666) },
		"replaced":  func(path string) error { return os.Rename(studytest.File(t, "new", after), path) },
		"rewritten with its old time": func(path string) error {
			info, err := os.Stat(path)
			return errors.Join(err, os.WriteFile(path, []byte(after), 0o666), os.Chtimes(path, info.ModTime(), info.ModTime()))
		},
	}
	for name, change := range changes {
		for _, late := range []bool{false, true} {
			if late && strings.Contains(name, "old time") {
				continue // while jobs run, only sizes and modification times are checked
			}
			y := newToy(t)
			y.Workers, y.numbers.Reads = 1, reads(ingest.Relationships)
			path := string(y.Settings.Inputs[0])
			y.onBatch = func(*study.Batch) error { return change(path) }
			y.numbers.Plan = func(ctx context.Context, w *study.World) ([]study.Job, error) {
				if !late {
					y.must(change(path))
				}
				return y.plan(ctx, w)
			}
			if err := y.try(); !errors.Is(err, load.ErrUnusable) || !strings.Contains(err.Error(), "rel.txt changed while") || !late && y.computed.Load() > 0 {
				t.Errorf("%s, late %v: got error %v after %d items", name, late, err, y.computed.Load())
			}
			y.must(os.WriteFile(path, []byte(before), 0o666))
			y.numbers.Plan, y.onBatch = y.plan, func(*study.Batch) error { return nil }
			y.finish(items)
		}
	}
}

// reads returns an Analysis.Reads function that selects one kind of input.
func reads(wanted ingest.Kind) func(*settings.Settings, ingest.Kind) bool {
	return func(_ *settings.Settings, kind ingest.Kind) bool { return kind == wanted }
}
