package ingest_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/ingest/mrt"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

func ExampleFile_EachRoute() {
	f, err := ingest.NewFile(strings.NewReader("701 3356 3356 15169\n174 {64500,64501}\n"), "standard input")
	if err != nil {
		fmt.Println(err)
		return
	}
	defer f.Close()
	report, err := f.EachRoute(context.Background(), ingest.Options{}, func(route *mrt.Route) error {
		fmt.Printf("%s\n", route.Path.AppendTo(nil))
		return nil
	})
	fmt.Println(f.Kind, report.Routes, err)
	// Output:
	// 701 3356 3356 15169
	// 174 {64500,64501}
	// paths 2 <nil>
}

func write(t *testing.T, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func listed(paths *ingest.Paths) (list []string) {
	for path, routes := range paths.All() {
		list = append(list, fmt.Sprint(path, routes))
	}
	return list
}

func line(prefix, path string) string { return "BGP4MP|1|A|::1|7|" + prefix + "|" + path + "|IGP\n" }

func TestCleaning(t *testing.T) {
	var long []string
	for asn := range 40 {
		long = append(long, fmt.Sprint(100+asn))
	}
	dir := t.TempDir()
	for _, c := range []struct {
		path        string
		keepPrivate bool
		want        string
	}{
		{"7 7 1 1 1 2", false, "[[7 1 2] 1] map[prepending collapsed:1] map[]"},
		{"(64512 64513) [64514] 7 1", false, "[[7 1] 1] map[confederation segment removed:1] map[]"},
		{"7 1 {2,7} 3", false, "[[7 1] 1] map[cut at an AS_SET:1] map[]"},
		{"7 6695 1 137767", false, "[[7 1 137767] 1] map[route server spliced out:1] map[]"}, // the last AS has the same low 16 bits as the route server
		{"7 64999 1", false, "[[7 1] 1] map[route server spliced out:1] map[]"},
		{"7 64495 131072 4199999999", false, "[[7 64495 131072 4199999999] 1] map[] map[]"},
		{"", false, "[] map[] map[empty path:1]"},
		{"{1,2}", false, "[] map[] map[empty path:1]"},
		{"7 1 1 7", false, "[] map[] map[loop:1]"},
		{strings.Join(long, " ") + " 105", false, "[] map[] map[loop:1]"},
		{"7 64512", false, "[] map[] map[private AS:1]"},
		{"7 4200000000", false, "[] map[] map[private AS:1]"},
		{"7 64496", false, "[] map[] map[reserved AS:1]"},
		{"7 131071", false, "[] map[] map[reserved AS:1]"},
		{"7 64496 65534 4200000000", true, "[[7 64496 65534 4200000000] 1] map[] map[]"},
		{"7 23456", true, "[] map[] map[reserved AS:1]"},
		{"7 0", true, "[] map[] map[reserved AS:1]"},
	} {
		o := ingest.Options{KeepPrivate: c.keepPrivate, RouteServers: []topology.ASN{6695, 64999}}
		paths, reports, err := ingest.ReadPaths(t.Context(), []string{write(t, dir, "f", line("::/0", c.path))}, o)
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(listed(paths), reports[0].Cleaned, reports[0].Dropped); got != c.want {
			t.Errorf("%s: got %s, want %s", c.path, got, c.want)
		}
	}
}

func TestFamilies(t *testing.T) {
	dir := t.TempDir()
	files := []string{write(t, dir, "dump", line("10.0.0.0/8", "7 4")+line("::/0", "7 6")), write(t, dir, "list", "7 1\n")}
	for family, want := range map[ingest.Family]string{
		ingest.BothFamilies: "[[7 1] 1 [7 4] 1 [7 6] 1]", ingest.IPv4: "[[7 1] 1 [7 4] 1]", ingest.IPv6: "[[7 1] 1 [7 6] 1]",
	} {
		paths, reports, err := ingest.ReadPaths(t.Context(), files, ingest.Options{Family: family})
		if err != nil || fmt.Sprint(listed(paths)) != want || reports[0].Routes != 2 {
			t.Errorf("%s: got %v, %v", family, reports, err)
		}
	}
}

func TestShareOfBadRecords(t *testing.T) {
	dir := t.TempDir()
	for _, c := range []struct {
		good    int
		allowed float64
		ok      bool
	}{{99, 0, true}, {98, 0, false}, {98, 0.02, true}, {999, -1, false}} {
		file := write(t, dir, "f", strings.Repeat("7 1\n", c.good)+"7 x\n")
		_, _, err := ingest.ReadPaths(t.Context(), []string{file}, ingest.Options{MaxSkipped: c.allowed})
		want := fmt.Sprintf("line %d: malformed AS path; 1 of %d records are bad", c.good+1, c.good+1)
		if c.ok == errors.Is(err, ingest.ErrBadRecords) || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

func TestBadEntriesCountInPart(t *testing.T) {
	const (
		peers = "\x60\x00\x00\x00\x00\x0d\x00\x01\x00\x00\x00\x13" + "\x00\x00\x00\x00\x00\x00\x00\x01" + "\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x07"
		rib   = "\x60\x00\x00\x00\x00\x0d\x00\x02\x00\x00\x00\x17" + "\x00\x00\x00\x00\x00\x00\x02" +
			"\x00\x00\x00\x00\x00\x00\x00\x00" + "\x00\x09\x00\x00\x00\x00\x00\x00" // the second entry has no peer
	)
	files := []string{write(t, t.TempDir(), "f", peers+rib)}
	for allowed, ok := range map[float64]bool{0.25: true, 0.24: false} { // one of the two records loses half of its entries
		if _, _, err := ingest.ReadPaths(t.Context(), files, ingest.Options{MaxSkipped: allowed}); (err == nil) != ok {
			t.Errorf("a share of %g: got %v", allowed, err)
		}
	}
}

func TestSetAgainstAMap(t *testing.T) {
	dir := t.TempDir()
	graphtest.Check(t, func(rt *rapid.T) {
		// Paths that share long beginnings, spread over the files in any way.
		path := rapid.Map(rapid.SliceOfNDistinct(rapid.IntRange(1, 4), 1, 3, rapid.ID), func(tail []int) string {
			return "5 6 7 8 " + strings.Trim(fmt.Sprint(tail), "[]")
		})
		counts := make(map[string]int)
		var files []string
		var size int64
		for i, lines := range rapid.SliceOfN(rapid.SliceOfN(path, 1, 20), 0, 4).Draw(rt, "files") {
			text := "# paths\n" + strings.Join(lines, "\n")
			files, size = append(files, write(t, dir, fmt.Sprint(i), text)), size+int64(len(text))
			for _, l := range lines {
				counts[l]++
			}
		}
		var want []string
		for _, l := range slices.Sorted(maps.Keys(counts)) {
			want = append(want, fmt.Sprintf("[%s] %d", l, counts[l]))
		}
		var read atomic.Int64
		o := ingest.Options{Workers: rapid.IntRange(0, 4).Draw(rt, "workers"), Progress: func(n int64) { read.Add(n) }}
		paths, _, err := ingest.ReadPaths(t.Context(), files, o)
		if err != nil {
			rt.Fatal(err)
		}
		if got := listed(paths); !slices.Equal(got, want) || paths.Len() != len(want) || read.Load() != size {
			rt.Fatalf("got %q after %d bytes, want %q after %d", got, read.Load(), want, size)
		}
	})
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	const lines = 500_000
	f, err := ingest.NewFile(bytes.NewReader(compress(t, ingest.Gzip, bytes.Repeat([]byte("7 1 2 3\n"), lines))), "f")
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	report, err := f.EachRoute(ctx, ingest.Options{}, func(*mrt.Route) error { cancel(); return nil })
	if !errors.Is(err, context.Canceled) || report.Routes > lines/10 {
		t.Errorf("got %v after %d routes", err, report.Routes)
	}
}

func TestKnownPathsCostNoAllocation(t *testing.T) {
	var dump []byte
	for _, name := range []string{"mrt-tests/bgpdump/bview.ipv4_unicast_add_path.gz", "mrt-tests/bgpdump/updates.20100722.2015.gz",
		"mrt-tests/routers/openbgpd_rib_table", "mrt-tests/routers/quagga_rib", "mrt-tests/routers/bird_bgp"} {
		dump = append(dump, content(t, graphtest.Data(t, "data/"+name))...)
	}
	allocations := func(copies int) float64 {
		files := []string{write(t, t.TempDir(), "dump", strings.Repeat(string(dump), copies))}
		return testing.AllocsPerRun(3, func() {
			if _, _, err := ingest.ReadPaths(t.Context(), files, ingest.Options{KeepPrivate: true}); err != nil {
				t.Fatal(err)
			}
		})
	}
	// Each copy has over 5,000 routes, and the runtime itself allocates now and then.
	if few, many := allocations(2), allocations(22); many > few+10 {
		t.Errorf("%v allocations for 2 copies of a dump, but %v for 22", few, many)
	}
}

func TestCutText(t *testing.T) {
	stream := compress(t, ingest.Gzip, []byte("7 1\n7 2\n7 335"))
	files := []string{write(t, t.TempDir(), "f", string(stream[:len(stream)-4]))}
	if _, _, err := ingest.ReadPaths(t.Context(), files, ingest.Options{}); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("got %v", err)
	}
	paths, reports, err := ingest.ReadPaths(t.Context(), files, ingest.Options{AllowTruncated: true})
	if err != nil || !reports[0].Truncated || fmt.Sprint(listed(paths)) != "[[7 1] 1 [7 2] 1]" {
		t.Errorf("got %+v, %v", reports, err)
	}
}

func TestCancellationWhileSorting(t *testing.T) {
	text := []byte("# paths\n")
	for i := range 50_000 {
		text = fmt.Appendln(text, 1+i*7919%60_000, 200_000+i)
	}
	ctx := graphtest.CancelledAt(t.Context(), 3) // reading checks a context derived from this one, so only sorting counts
	if _, _, err := ingest.ReadPaths(ctx, []string{write(t, t.TempDir(), "f", string(text))}, ingest.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestPanicWhileReadingIsAnError(t *testing.T) {
	o := ingest.Options{Progress: func(int64) { panic("in a worker") }}
	if _, _, err := ingest.ReadPaths(t.Context(), []string{write(t, t.TempDir(), "f", "7 1\n")}, o); err == nil {
		t.Error("got no error")
	}
}
