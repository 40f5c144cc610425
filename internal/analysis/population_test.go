package analysis_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/internal/analysis"
	"github.com/valleyfree-project/valleyfree/internal/present/diff"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
)

func diffOf(t *testing.T, before, after *study.Presentation) *diff.Diff {
	t.Helper()
	d, err := diff.Runs(viewOf(t, before), viewOf(t, after), 1)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// Two runs on the same graph that only choose different items must never appear to show
// a change. A list must not be compared with anything else. A sample may be compared
// through its estimates, but its totals and maxima must not pass for exact values.
func TestOtherItemsAreNotAChange(t *testing.T) {
	input := studytest.GraphFile(t, graphtest.Parse(t,
		"1-2 1-3 2-3 1>4 2>4 2>5 3>5 3>6 4-5 4>7 5>7 5>8 6>8 6>9 4>10 7>11 8>11 8>12 9>13 1>13 14>15 14-6", 1, 2, 3))
	base := []string{input, "regions={method: auto, count: 2}", "convergence.scenarios=4", "repair.flows=30",
		"failures.sets=[{name: a, ases: [4]}]", "failures.traced_links=all"}
	variants := map[string][]string{
		"ases":                     {"[7, 15]", "5"},
		"stamp.destinations":       {"[11]", "3"},
		"disjoint.pairs":           {"[[7, 8], [11, 4]]", "20"},
		"regions.pairs":            {"[[7, 13], [10, 9], [12, 1]]", "20"},
		"regions.bgp_destinations": {"[7]", "3"},
		"failures.links":           {"[[4, 10], [2, 5]]", "6"},
		"failures.traced_links":    {"[[4, 10], [2, 5]]", "6"},
		"failures.ases":            {"[8]", "3"},
		"failures.sets":            {"[{name: a, ases: [5]}]"},
		"healing.ases":             {"[8]", "3"},
		"repair.flows":             {"5"},
		"repair.through_transit":   {"true"},
		"convergence.events":       {"[link]"},
		"ingest.subgraph":          {"[1, 2, 3, 4, 5, 7]"},
	}
	for _, key := range settings.Keys() {
		if strings.Contains(key.Takes, "a sample size") && variants[key.Name] == nil {
			t.Errorf("the key %s selects items; give it variants here", key.Name)
		}
	}
	catalog := studytest.WithoutFigures(analysis.Catalog).WithDocument(nil)
	whole := studytest.Run(t, catalog, "", base...)
	wholeCDFs := cdfsOf(t, whole)
	for key, values := range variants {
		for _, value := range values {
			t.Run(key+"="+value, func(t *testing.T) {
				t.Parallel()
				only, _, _ := strings.Cut(key, ".")
				if only == "failures" {
					only += " exposure" // which also reads these keys
				} else if !slices.Contains(catalog.Names(), only) {
					only = ""
				}
				variant := studytest.Run(t, catalog, only, append(slices.Clone(base), key+"="+value)...)
				d := diffOf(t, whole, variant)
				if len(d.SettingsChanged) != 1 || d.SettingsChanged[0].Key != key {
					t.Errorf("the settings that changed are %v", d.SettingsChanged)
				}
				isSample := value[0] <= '9'
				for _, c := range d.Findings {
					if !isSample || c.Noise == diff.Exact {
						t.Errorf("%s.%s: %v -> %v (%s)", c.Analysis, c.Name, c.Old, c.New, c.Noise)
					}
				}
				if isSample {
					if len(d.Findings) == 0 {
						t.Errorf("no estimate from the sample is compared; these are not: %v", d.NotCompared)
					}
					return
				}
				old, now := diff.Summary{Choices: diff.ChoicesOf(whole.Settings)}, diff.Summary{Choices: diff.ChoicesOf(variant.Settings)}
				for id, curves := range cdfsOf(t, variant) {
					if wholeCDFs[id] != nil && old.DifferingKey(now, id.analysis, id.name) == "" && !reflect.DeepEqual(wholeCDFs[id], curves) {
						t.Errorf("the figure %s describes other items, but a comparison would overlay it", id.name)
					}
				}
			})
		}
	}
}

type figureID struct {
	analysis *study.Analysis
	name     string
}

// cdfsOf returns the curves of each CDF of a run.
func cdfsOf(t *testing.T, run *study.Presentation) map[figureID][]figure.Series {
	t.Helper()
	shown, err := study.Present(analysis.Catalog, run.Dir)
	if err != nil {
		t.Fatal(err)
	}
	cdfs := make(map[figureID][]figure.Series)
	for _, page := range shown.Pages {
		for _, f := range page.Figures {
			if f.Kind == figure.CDF {
				cdfs[figureID{page.Analysis, f.Name}] = f.Series
			}
		}
	}
	return cdfs
}

func TestTheSameItemsAreCompared(t *testing.T) {
	run := func(links string, args ...string) *study.Presentation {
		input := studytest.GraphFile(t, graphtest.Parse(t, "1-2 1>3 2>3 3>4 4>5 2>6 "+links, 1, 2))
		return studytest.Run(t, studytest.WithoutFigures(analysis.Catalog).WithDocument(nil), "exposure dtia", append(args, input)...)
	}
	for _, c := range []struct {
		before, after, finding string
		want                   diff.Noise
	}{
		{"ases=[4, 5]", "ases=[5, 4]", "dtia.mean_entries", diff.Exact},
		{"ases=all", "ases=99", "dtia.mean_entries", diff.Exact}, // the sample includes every AS
		{"ases=all", "ases=[4]", "exposure.behind_one_link", diff.Exact},
		{"ases=5", "ases=5", "dtia.most_entries", diff.UnknownNoise},
		{"ases=all", "ases=1", "dtia.mean_entries", diff.UnknownNoise},
	} {
		d := diffOf(t, run("", c.before), run("1>5 1>4 1>6 3>6", c.after))
		i := slices.IndexFunc(d.Findings, func(f diff.FindingChange) bool { return f.Analysis+"."+f.Name == c.finding })
		if i < 0 || d.Findings[i].Noise != c.want {
			t.Errorf("%s against %s: want a change of %s that is %q; got %+v", c.before, c.after, c.finding, c.want, d.Findings)
		}
	}
}
