package ingest_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
)

func TestByPrefixListsEveryRoute(t *testing.T) {
	dir := t.TempDir()
	graphtest.Check(t, func(t *rapid.T) {
		prefix := rapid.SampledFrom([]string{"10.0.0.0/8", "10.0.0.0/9", "9.1.0.0/16", "2001:db8::/32"})
		path := rapid.SampledFrom([]string{"1 2 3", "1 3", "4 2 3", "4 5", "6"})
		var files []string
		routes := make(map[bool][]string) // by whether they are in a table
		for i := range rapid.IntRange(1, 3).Draw(t, "files") {
			var text strings.Builder
			for range rapid.IntRange(1, 12).Draw(t, "routes") {
				prefix, path, inTable := prefix.Draw(t, "prefix"), path.Draw(t, "path"), rapid.IntRange(0, 5).Draw(t, "table") > 3
				format := map[bool]string{true: "TABLE_DUMP2|1|B|::1|1|%s|%s|IGP\n", false: "BGP4MP|1|A|::1|1|%s|%s|IGP\n"}[inTable]
				fmt.Fprintf(&text, format, prefix, path)
				routes[inTable] = append(routes[inTable], prefix+" ["+path+"]")
			}
			files = append(files, filepath.Join(dir, fmt.Sprint(i)))
			if err := os.WriteFile(files[i], []byte(text.String()), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		paths, _, err := ingest.ReadPaths(t.Context(), files, ingest.Options{KeepPrefixes: true, Workers: rapid.IntRange(1, 3).Draw(t, "workers")})
		if err != nil {
			t.Fatal(err)
		}
		var all, got []string
		for path := range paths.All() {
			all = append(all, fmt.Sprint(path))
		}
		for prefix, routes := range paths.ByPrefix() {
			for _, i := range routes {
				got = append(got, prefix.String()+" "+all[i])
			}
		}
		hasTable := len(routes[true]) > 0
		want := slices.Sorted(slices.Values(routes[hasTable]))
		if slices.Sort(got); !slices.Equal(got, want) || paths.FromUpdates() == hasTable {
			t.Fatalf("got %v (from updates: %v), want %v", got, paths.FromUpdates(), want)
		}
	})
}
