package valleyfree_test

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/valleyfree-project/valleyfree"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
	"github.com/valleyfree-project/valleyfree/topology"
)

const links = "testdata/synthetic.as-rel.txt"

func TestLoadGraphIsTheStudysGraph(t *testing.T) {
	paths := studytest.File(t, "paths.txt", "10 1 2 20 200\n20 2 1 10 101\n30 3 1 10 102\n")
	for name, inputs := range map[string][]string{
		"no header":  {links},
		"paths":      {paths},
		"both":       {links, paths},
		"study file": {links, studytest.File(t, "study.yaml", "tier1: [1, 2]")},
	} {
		got, err := valleyfree.LoadGraph(t.Context(), inputs...)
		if err != nil {
			t.Fatal(err)
		}
		results, err := valleyfree.Run(t.Context(), t.TempDir(), valleyfree.Study{Inputs: inputs, Only: []string{"topology"}})
		if err != nil {
			t.Fatal(err)
		}
		want, err := results.Graph()
		if err != nil {
			t.Fatal(err)
		}
		same := slices.EqualFunc(got.Links(), want.Links(), func(a, b topology.Link) bool { return a.A == b.A && a.B == b.B && a.Rel == b.Rel })
		if !same || len(got.Tier1()) == 0 || !slices.Equal(got.ASNs(got.Tier1()), want.ASNs(want.Tier1())) {
			t.Errorf("%s: got %v under %v, want %v under %v", name, got.Links(), got.ASNs(got.Tier1()), want.Links(), want.ASNs(want.Tier1()))
		}
	}
}

func TestRunASeriesAndOpenIt(t *testing.T) {
	dir := t.TempDir()
	_, err := valleyfree.Run(t.Context(), dir, valleyfree.Study{
		Inputs: []string{links}, Only: []string{"bgp"}, Set: []string{"output.dated=true", "ases=5"},
		Date: time.Date(2025, 9, 1, 23, 0, 0, 0, time.FixedZone("west", -5*3600)),
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"date=2025-09-01", "latest"} {
		results, err := valleyfree.Open(filepath.Join(dir, name))
		if err != nil {
			t.Fatal(err)
		}
		findings, err := results.Findings()
		byName := make(map[string]valleyfree.Finding)
		for _, f := range findings {
			byName[f.Name] = f
		}
		if exact, sampled := byName["ases"], byName["mean_hops"]; exact.Value != 9 || !math.IsNaN(exact.Low) || !(sampled.Low < sampled.Value && sampled.Value < sampled.High) {
			t.Errorf("findings %+v and %+v, error %v", exact, sampled, err)
		}
		if _, err := results.Files("stamp"); err == nil || !slices.Contains(results.Tables(), "bgp") || len(results.Warnings()) == 0 {
			t.Errorf("tables %v, warnings %q, error for an absent table %v", results.Tables(), results.Warnings(), err)
		}
	}
}

// describe returns everything that the methods of r report, as text.
func describe(t *testing.T, r *valleyfree.Results) string {
	t.Helper()
	findings, errFindings := r.Findings()
	g, errGraph := r.Graph()
	if err := errors.Join(errFindings, errGraph); err != nil || len(findings) == 0 {
		t.Fatalf("got %d findings and error %v", len(findings), err)
	}
	text := fmt.Sprintln(r.Dir(), r.Synthetic(), r.Warnings(), r.Tables(), findings, g.Links())
	for _, table := range append(r.Tables(), "summary", "cdf") {
		files, err := r.Files(table)
		if err != nil {
			t.Fatal(err)
		}
		text += fmt.Sprintln(files)
	}
	return text
}

func TestRunReturnsWhatOpenReturns(t *testing.T) {
	dir := t.TempDir()
	for _, ases := range []string{"ases=all", "ases=all", "ases=5", "ases=all"} { // computed, reused, replaced, restored
		ran, err := valleyfree.Run(t.Context(), dir, valleyfree.Study{Inputs: []string{links}, Only: []string{"bgp"}, Set: []string{ases}})
		if err != nil {
			t.Fatal(err)
		}
		opened, err := valleyfree.Open(dir)
		if err != nil {
			t.Fatal(err)
		}
		if got, want := describe(t, ran), describe(t, opened); got != want {
			t.Errorf("%s: Run returned\n%s\nbut Open returned\n%s", ases, got, want)
		}
	}

	aside, err := valleyfree.Open(filepath.Join(dir, ".valleyfree", "superseded", "bgp-2"))
	if err != nil {
		t.Fatal(err)
	}
	_, errGraph := aside.Graph()
	_, errFindings := aside.Findings()
	if !errors.Is(errGraph, valleyfree.ErrUnusable) || !errors.Is(errFindings, valleyfree.ErrUnusable) {
		t.Errorf("a set-aside result has no graph or findings, but the errors are %v and %v", errGraph, errFindings)
	}
}

func TestErrors(t *testing.T) {
	if _, err := valleyfree.LoadGraph(t.Context(), studytest.File(t, "page.txt", "<html>")); !errors.Is(err, valleyfree.ErrUnusable) {
		t.Errorf("a web page gives %v", err)
	}
	if _, err := valleyfree.Open(t.TempDir()); !errors.Is(err, valleyfree.ErrUnusable) {
		t.Errorf("an empty folder gives %v", err)
	}
	inputs := []string{links}
	for want, s := range map[string]valleyfree.Study{
		"no input":                {},
		"Study.Workers":           {Inputs: inputs, Workers: -1},
		`unknown key "sede"`:      {Inputs: inputs, Set: []string{"sede=1"}},
		"want key=value":          {Inputs: inputs, Set: []string{"seed"}},
		"seed: not valid YAML":    {Inputs: inputs, Set: []string{"seed=["}},
		`unknown analysis "ospf"`: {Inputs: inputs, Only: []string{"ospf"}},
		"is in the way":           {Inputs: inputs},
	} {
		dir := filepath.Dir(studytest.File(t, "report.html", "the user's own"))
		_, err := valleyfree.Run(t.Context(), dir, s)
		if text := fmt.Sprint(err); !strings.Contains(text, want) || regexp.MustCompile(`(^|\s)--?[a-z]`).MatchString(text) {
			t.Errorf("got error %v, want %q and no command-line flag", err, want)
		}
	}
}
