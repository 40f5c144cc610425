package analysis

import (
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/valleyfree-project/valleyfree/export"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
)

var update = flag.Bool("update", false, "pin the rows of new studies, and of analyses whose Version has been raised")

// pins is the content of testdata/rows/ANALYSIS.yaml.
type pins struct {
	Version int
	// Studies maps each study to the row count and hash of each table. A study is
	// written as names of files in testdata/world and key=value assignments,
	// separated by spaces.
	Studies map[string]map[string]string
}

// wholeWorld lists the synthetic files in testdata/world that give every analysis
// something to do. The files are committed, so that a change to the generator does
// not change the pinned hashes.
const wholeWorld = "graph.txt rib.mrt.gz about.csv"

// Stored rows are reused as long as the analysis's Version is the same, so the rows
// must not change unless the Version is raised.
func TestRowsArePinnedToTheVersion(t *testing.T) {
	for _, a := range Catalog.Analyses {
		t.Run(a.Name, func(t *testing.T) {
			file := filepath.Join("testdata", "rows", a.Name+".yaml")
			pinned, got := readPins(t, file), pins{Version: a.Version, Studies: make(map[string]map[string]string)}
			for args, want := range pinned.Studies {
				got.Studies[args] = describeTables(t, a, args)
				if a.Version == pinned.Version && len(want) > 0 && !maps.Equal(got.Studies[args], want) {
					t.Fatalf("%s gives other rows or parts than before; raise its Version, and then use -update\ngot  %v\nwant %v", args, got.Studies[args], want)
				}
			}
			switch {
			case a.Version < pinned.Version:
				t.Errorf("the Version has fallen from %d", pinned.Version)
			case a.Version == pinned.Version && maps.EqualFunc(got.Studies, pinned.Studies, maps.Equal):
			case !*update:
				t.Errorf("run go test ./internal/analysis -run Pinned/%s -update", a.Name)
			default:
				text, err := yaml.Marshal(got)
				if err := errors.Join(err, os.WriteFile(file, text, 0o666)); err != nil {
					t.Fatal(err)
				}
			}
		})
	}
}

func readPins(t *testing.T, file string) (p pins) {
	text, err := os.ReadFile(file)
	if errors.Is(err, fs.ErrNotExist) {
		return pins{Studies: map[string]map[string]string{wholeWorld: nil, "siblings.csv": nil}}
	}
	if err := errors.Join(err, yaml.Unmarshal(text, &p)); err != nil || len(p.Studies) == 0 {
		t.Fatalf("%s has no studies (error %v)", file, err)
	}
	return p
}

// runWorld runs the named analyses, or all if only is "", on a study that is
// written as in [pins].
func runWorld(t *testing.T, only string, args ...string) *study.Presentation {
	t.Helper()
	return studytest.Run(t, tablesOnly(), only, worldArgs(args...)...)
}

// worldArgs converts a study that is written as in [pins] to arguments for studytest.
func worldArgs(args ...string) []string {
	args = strings.Fields(strings.Join(args, " "))
	for i, arg := range args {
		if !strings.Contains(arg, "=") {
			args[i], _ = filepath.Abs(filepath.Join("testdata", "world", arg))
		}
	}
	return args
}

func describeTables(t *testing.T, a *study.Analysis, args string) map[string]string {
	shown, tables := runWorld(t, a.Name, args), make(map[string]string)
	for _, table := range a.Tables {
		if !shown.Has(table.Name()) {
			continue
		}
		parts, err := shown.Parts(table.Name())
		hash, rows := sha256.New(), 0
		for _, part := range parts {
			var text strings.Builder
			err = errors.Join(err, export.Print(&text, export.JSONLines, part))
			fmt.Fprintln(hash, withRoundedNumbers(text.String()))
			rows += strings.Count(text.String(), "\n")
		}
		if err != nil {
			t.Fatal(err)
		}
		for _, c := range table.Columns() {
			fmt.Fprintln(hash, c.Name, c.Type)
		}
		tables[table.Name()] = fmt.Sprintf("rows %d, parts %d, hash %x", rows, len(parts), hash.Sum(nil)[:8])
	}
	return tables
}

var fraction = regexp.MustCompile(`-?\d+(\.\d+(e[-+]\d+)?|e[-+]\d+)`)

// withRoundedNumbers keeps nine digits of each fraction, and rounds values below
// 1e-9 to 0. The last bits differ on processors that fuse multiplication and addition.
func withRoundedNumbers(text string) string {
	return fraction.ReplaceAllStringFunc(text, func(number string) string {
		x, _ := strconv.ParseFloat(number, 64)
		if math.Abs(x) < 1e-9 {
			return "0"
		}
		x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', 8, 64), 64)
		return strconv.FormatFloat(x, 'f', -1, 64)
	})
}

func TestRoundingHidesTheLastBitsOnly(t *testing.T) {
	got := withRoundedNumbers(`[0.30000000000000004,0.9999999999999999,-2.7e-17,0.123456789,12345678901]`)
	if want := `[0.3,1,0,0.123456789,12345678901]`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
