package analysis

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
)

// assignments maps a key to "key=value". A key that is absent has its default.
type assignments map[string]string

// keyValues has values for the keys whose description does not suggest one. The ASes
// and links are those of testdata/world. Values have no spaces, for runWorld's sake.
var keyValues = map[string]string{
	"routers.maps":         `[{"file":"absent.gml","asn":6}]`,
	"failures.sets":        `[{"name":"cut","links":[[6,7]],"ases":[16],"orgs":["org5"],"countries":["XA"]}]`,
	"edits.links":          `[[6,7,"backup"]]`,
	"regions.homes":        `[{"region":"west","ases":[18,6]},{"region":"east","ases":[32,7]}]`,
	"regions.bgp_paths":    "[3]",
	"repair.flows":         "25",
	"repair.timeline_flow": `["6:a","7:b"]`,
	"repair.timeline_link": `["6:a","6:b"]`,
	// Sampled pairs reach more of these analyses' code than one listed pair does.
	"disjoint.pairs": "25",
	"regions.pairs":  "25",
}

// candidates returns values that the key might accept. For a selection, it returns
// an explicit list if lists is true, and otherwise a sample size.
func candidates(key settings.Key, lists bool) []string {
	_, choices, isChoice := strings.Cut(key.Takes, "one of ")
	switch {
	case keyValues[key.Name] != "":
		return []string{keyValues[key.Name]}
	case isChoice:
		return strings.Split(choices, ", ")
	case strings.Contains(key.Takes, "a sample size") && !lists:
		return []string{"25"}
	case strings.HasSuffix(key.Takes, "[ASN, ASN]"):
		return []string{"[[6,7],[6,16]]"}
	case strings.HasSuffix(key.Takes, "each item an ASN"):
		return []string{"[6,7,16]"}
	case strings.HasSuffix(key.Takes, "text") || strings.Contains(key.Takes, "a path"):
		return []string{"absent"}
	default:
		return []string{"true", "false", "2", "3", "0.5", "0.25", "15ms"}
	}
}

// everyKey gives every key a value other than its default.
func everyKey(t *testing.T, lists bool) assignments {
	changed := make(assignments)
	for _, key := range settings.Keys() {
		values := candidates(key, lists)
		i := slices.IndexFunc(values, func(value string) bool {
			s := settings.Default()
			return s.Set(key.Name+"="+value) == nil && s.Fingerprint(key.Name) != settings.Default().Fingerprint(key.Name)
		})
		if i < 0 {
			t.Fatalf("none of %q changes %s; add a value to keyValues", values, key.Name)
		}
		changed[key.Name] = key.Name + "=" + values[i]
	}
	return changed
}

// runnable changes as many keys as a real run on wholeWorld allows without changing
// the graph. It leaves out keys that conflict with others or need further inputs.
func runnable(t *testing.T) assignments {
	unusable := []string{"regions.file", "regions.method", "repair.timeline_flow", "repair.timeline_link"}
	changed := everyKey(t, true)
	maps.DeleteFunc(changed, func(key, _ string) bool {
		return !anyDeclares(key) || covers(Catalog.Analyses[0].Settings, key) || covers(unusable, key)
	})
	return changed
}

// covers reports whether key is one of the names, or is in a section that is.
func covers(names []string, key string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(key+".", name+".") })
}

func anyDeclares(key string) bool {
	return slices.ContainsFunc(Catalog.Analyses, func(a *study.Analysis) bool { return covers(a.Settings, key) || covers(a.Listed, key) })
}

// withUndeclared returns a copy of an analysis whose Plan sees different settings
// than the run: declared keys as in actual, and all other keys as in other. The
// runner still loads the inputs with the actual settings, so other can hold any
// value, even one that would change the graph or start a download.
func withUndeclared(a *study.Analysis, actual, other assignments) *study.Analysis {
	changed := *a
	changed.Plan = func(ctx context.Context, w *study.World) ([]study.Job, error) {
		declared := a.Keys(w.Settings)
		if a.Name != Catalog.Analyses[0].Name {
			declared = append(declared, "seed")
		}
		seen := *w
		seen.Settings = settings.Default()
		for _, key := range settings.Keys() {
			assignment := other[key.Name]
			if covers(declared, key.Name) {
				assignment = actual[key.Name]
			}
			if err := seen.Settings.Set(strings.Fields(assignment)...); err != nil {
				return nil, err
			}
		}
		return a.Plan(ctx, &seen)
	}
	return &changed
}

// Stored rows are reused unless a declared key changes, so no other key may affect them.
func TestAnalysesDeclareTheirSettings(t *testing.T) {
	quick := assignments{"convergence.scenarios": "convergence.scenarios=3", "repair.flows": "repair.flows=10", "regions.pairs": "regions.pairs=100"}
	for _, optIn := range []string{"thesis.chapter5=true", "thesis.ripe=true", "thesis.adoption=true", "thesis.multihoming=true", "thesis.links=20", "thesis.simulations=3", "thesis.pairs=50"} {
		key, _, _ := strings.Cut(optIn, "=")
		quick[key] = optIn
	}
	// regions.file chooses among the tables of regions, so it matters only if there is one.
	regionTable := studytest.File(t, "regions.csv", "asn,region\n18,north\n32,south\n")
	var graphTables []string
	for _, c := range []struct{ actual, other assignments }{
		{quick, everyKey(t, false)}, // undeclared keys change from their defaults
		{runnable(t), nil},          // undeclared keys change back to their defaults
	} {
		args := append(worldArgs(append(slices.Sorted(maps.Values(c.actual)), wholeWorld)...), regionTable)
		changed := tablesOnly().WithDocument(nil) // only the tables matter
		for i, a := range changed.Analyses {
			changed.Analyses[i] = withUndeclared(a, c.actual, c.other)
			changed.Analyses[i].Present, changed.Analyses[i].Claims = func(*study.Page) {}, nil
		}
		want, o := studytest.Run(t, tablesOnly(), "", args...), studytest.Options(t, changed, "", args...)
		for _, a := range Catalog.Analyses {
			// Each analysis has its own run, so that it cannot get a value through
			// study.Shared that another analysis built with other settings.
			o.Only = []string{a.Name}
			got, err := study.Run(t.Context(), o)
			if err != nil {
				t.Fatalf("%s, with its undeclared keys changed: %v", a.Name, err)
			}
			if len(filesOf(a, want)) == 0 || !slices.Equal(filesOf(a, got), filesOf(a, want)) {
				t.Errorf("the tables of %s depend on a key that is not among %v", a.Name, a.Keys(want.Settings))
			}
		}
		graphTables = append(graphTables, fmt.Sprint(filesOf(Catalog.Analyses[0], want)))
	}
	if graphTables[0] != graphTables[1] {
		t.Error("loading the graph depends on a key that the topology does not declare")
	}
}

func TestEveryKeyIsDeclared(t *testing.T) {
	// Every analysis depends on the seed. The other keys only choose inputs or the output folder.
	exempt := []string{"seed", "inputs", "synthetic", "fetch", "output"}
	for _, key := range settings.Keys() {
		if !covers(exempt, key.Name) && !anyDeclares(key.Name) {
			t.Errorf("no analysis depends on %s, so changing it would recompute nothing", key.Name)
		}
	}
}
