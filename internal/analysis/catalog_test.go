package analysis

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/store"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
	"github.com/valleyfree-project/valleyfree/topology"
)

func tablesOnly() study.Catalog { return studytest.WithoutFigures(Catalog) }

// optional names the analyses that run only if the inputs have paths, or if a key asks for them.
var optional = []string{"fidelity", "observed", "thesis", "ripe", "adoption", "multihoming"}

func TestEveryAnalysisRunsOnOddGraphs(t *testing.T) {
	for links, tier1 := range map[string][]topology.ASN{
		"1>2":                         {1},
		"1-2":                         nil,
		"1=2 2~3":                     nil,
		"1>2 3>4 5-6":                 {1, 3},
		"1>2 2>3 3>1 3>4":             {4},
		"1-2 1>3 2>3 3>4 4=1 4~2 2>5": {1, 2},
	} {
		t.Run(links, func(t *testing.T) {
			shown := studytest.Run(t, tablesOnly(), "", studytest.GraphFile(t, graphtest.Parse(t, links, tier1...)))
			if want := stats.Where(Catalog.Names(), func(name string) bool { return !slices.Contains(optional, name) }); !slices.Equal(shown.Manifest.Analyses, want) {
				t.Errorf("only %v ran", shown.Manifest.Analyses)
			}
			for _, page := range shown.Pages {
				for _, f := range page.Findings {
					if text := f.Label + f.Display(); strings.Contains(text, "NaN") || strings.Contains(text, "Inf") {
						t.Errorf("%s: %s", f.Name, text)
					}
				}
			}
		})
	}
}

func filesOf(a *study.Analysis, shown *study.Presentation) []store.File {
	return stats.Where(shown.Manifest.Files, func(f store.File) bool {
		return slices.ContainsFunc(a.Tables, func(table study.AnyTable) bool { return table.Name() == f.Table() })
	})
}

func TestNamesAreUniqueAndFiguresExplained(t *testing.T) {
	seen := make(map[string]bool)
	claim := func(kind, name string) {
		if seen[kind+name] || !regexp.MustCompile(`^[a-z][a-z0-9_]*$`).MatchString(name) {
			t.Errorf("%s %q is repeated or ill-formed", kind, name)
		}
		seen[kind+name] = true
	}
	for _, table := range Catalog.Tables() {
		claim("table", table.Name())
	}
	dir := runWorld(t, "", append(slices.Sorted(maps.Values(runnable(t))), wholeWorld)...).Dir
	shown, err := study.Present(Catalog, dir)
	if err != nil {
		t.Fatal(err)
	}
	for _, page := range shown.Pages {
		for _, f := range page.Findings {
			claim("finding of "+page.Analysis.Name, f.Name)
		}
		for _, f := range page.Figures {
			claim("figure", f.Name)
			if f.Title == "" || f.Reading == "" || f.Y.Label == "" {
				t.Errorf("figure %s lacks a title, a reading or a label", f.Name)
			}
			checkSources(t, shown, f.Name, page.Sources[f.Name])
		}
	}
}

// A total over a subset of the ASes must be labelled, so that it is not mistaken for
// the total over the whole graph.
func TestChosenASesAreDeclared(t *testing.T) {
	input := studytest.GraphFile(t, graphtest.Parse(t, "1-2 1>3 2>3 3>4 5>4", 1, 2))
	totals := map[string][]string{"dtia": {"unreachable_pairs", "most_entries"}, "stamp": {"phi_defined", "phi_sampled"}}
	for ases, some := range map[string]bool{"ases=2": true, "ases=[3, 4]": true, "ases=all": false, "ases=9": false} {
		shown := studytest.Run(t, tablesOnly(), "", input, ases, "convergence.scenarios=0", "repair.flows=0")
		for _, page := range shown.Pages {
			name := page.Analysis.Name
			warned := slices.ContainsFunc(page.Warnings, func(w string) bool { return strings.Contains(w, "chooses 2 of the 5 ASes") })
			if want := some && slices.Contains(page.Analysis.Settings, "ases"); warned != want {
				t.Errorf("%s: %s warns %q", ases, name, page.Warnings)
			}
			for _, total := range totals[name] {
				if label := studytest.Finding(t, shown, name, total).Label; strings.Contains(label, "chosen ASes") != some {
					t.Errorf("%s: the label of %s is %q", ases, total, label)
				}
			}
		}
	}
}

func TestOpenVerdictsHaveACause(t *testing.T) {
	for _, a := range Catalog.Analyses {
		for _, c := range a.Claims {
			for _, x := range c.Exceptions {
				if !slices.Contains([]study.Cause{study.OtherMeasure, study.SmallSample, study.PaperIsSilent}, x.Cause) || x.Reason == "" {
					t.Errorf("%s.%s has an exception with the cause %q and the reason %q", a.Name, c.Finding, x.Cause, x.Reason)
				}
			}
		}
	}
}
