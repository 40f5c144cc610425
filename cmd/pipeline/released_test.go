package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/valleyfree-project/valleyfree/internal/analysis"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
)

var release = flag.Bool("release", false, "record this build's names, and a folder of its format if there is none, as released")

// A schema is the part of a JSON Schema that names keys and their values.
type schema struct {
	Properties map[string]schema
	Items      *schema
	Enum       []any
	AnyOf      []schema
	OneOf      []schema
}

func (s schema) names(key string) []string {
	var names []string
	for name, child := range s.Properties {
		name = strings.TrimPrefix(key+"."+name, ".")
		names = append(append(names, "key "+name), child.names(name)...)
	}
	for _, value := range s.Enum {
		names = append(names, fmt.Sprintf("key %s = %v", key, value))
	}
	for _, choice := range slices.Concat(s.AnyOf, s.OneOf) {
		names = append(names, choice.names(key)...)
	}
	if s.Items != nil {
		names = append(names, s.Items.names(key)...)
	}
	return names
}

// findingNames returns the names of the findings of a few synthetic studies. Which
// findings a run has depends on its data, so the studies are chosen to cover them.
func findingNames(t *testing.T) []string {
	star := "1|2|-1\n2|3|-1\n3|1|-1\n" // a provider cycle, and an AS with over 180 neighbours
	for customer := 10; customer < 200; customer++ {
		star += fmt.Sprintf("1|%d|-1\n", customer)
	}
	const oddRoutes = "BGP4MP|1|A|::1|3|11.0.0.0/8|3 1 2 4|IGP\n" +
		"BGP4MP|1|A|::1|3|2a00::/16|3 1 5|IGP\n" + // a link that only IPv6 shows
		"BGP4MP|1|A|::1|3|12.0.0.0/8|3 1 2 1|IGP\n" + // a loop, which is dropped
		"BGP4MP|1|A|::1|3|13.0.0.0/8|3 x|IGP\n" // a bad record, which is skipped
	// A BGP4MP record that is too short to hold a route, which is tolerated.
	const stubRecord = "\x60\x00\x00\x00" + "\x00\x10\x00\x01" + "\x00\x00\x00\x04" + "\x00\x01\x00\x02"
	const small = " convergence.scenarios=8 repair.flows=30 regions.pairs=300 disjoint.pairs=100"
	var names []string
	for _, c := range []struct{ only, args, input string }{
		{"", `graph.txt rib.mrt.gz about.csv delegated.txt failures.sets=[{"name":"cut","ases":[6]}]` + small, ""},
		{"healing exposure", "siblings.csv healing.tunnel_transit=true healing.aggregating_share=0.3 healing.ssld_share=0.3 failures.ases=[6,7]", ""},
		{"convergence", "siblings.csv convergence.events=[link] convergence.scenarios=100 convergence.red=immediate", ""},
		{"topology", "rib.mrt.gz about.csv ingest.org_siblings=true", ""},
		{"topology", "ingest.max_skipped=1", oddRoutes},
		{"topology", "infer.method=gao", readFile(t, world(), "synthetic.rib.mrt") + stubRecord},
		{"dtia", "", star},
		{"exposure", `graph.txt about.csv ingest.aspa=add ingest.mlp=false edits.links=[[6,7,"backup"]]`, `{"aspas": [{"customer_asid": 18, "providers": [6, 7, 16]}]}`},
	} {
		args := strings.Fields(c.args)
		for i, arg := range args {
			if !strings.Contains(arg, "=") {
				args[i], _ = filepath.Abs(filepath.Join("..", "..", "internal", "analysis", "testdata", "world", arg))
			}
		}
		if c.input != "" {
			args = append(args, studytest.File(t, "input.txt", c.input))
		}
		shown := studytest.Run(t, studytest.WithoutFigures(analysis.Catalog), c.only, args...)
		for _, row := range studytest.Rows(t, shown, study.SummaryTable) {
			names = append(names, fmt.Sprintf("finding %s.%s", row.Analysis, row.Name))
		}
	}
	return names
}

// publicNames returns, sorted, every name that scripts and study files can rely on.
func publicNames(t *testing.T) []string {
	var keys schema
	if err := json.Unmarshal([]byte(pipeline(t, "config", "schema")), &keys); err != nil {
		t.Fatal(err)
	}
	names := slices.Concat(keys.names(""), findingNames(t))
	for _, cmd := range rootCommand().Commands() {
		names = append(names, "command "+cmd.Name())
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			names = append(names, fmt.Sprintf("flag %s --%s %s", cmd.Name(), f.Name, f.Value.Type()))
			if f.Shorthand != "" {
				names = append(names, fmt.Sprintf("flag %s -%s = --%s", cmd.Name(), f.Shorthand, f.Name))
			}
		})
	}
	for _, name := range analysis.Catalog.Names() {
		names = append(names, "analysis "+name)
	}
	for _, table := range analysis.Catalog.Tables() {
		for _, c := range table.Columns() {
			names = append(names, fmt.Sprintf("column %s.%s %s", table.Name(), c.Name, c.Type))
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// testdata/released.txt lists the names of the last release. This test writes that
// file when it is run with -release.
func TestReleasedNamesAreStillThere(t *testing.T) {
	list, names := filepath.Join("testdata", "released.txt"), publicNames(t)
	for line := range strings.Lines(readFile(t, list)) {
		if name := strings.TrimSpace(line); !slices.Contains(names, name) {
			t.Errorf("gone or changed: %s", name)
		}
	}
	if *release && !t.Failed() {
		if err := os.WriteFile(list, []byte(strings.Join(names, "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}
