package ingest_test

import (
	"bytes"
	"io"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/ingest/mrt"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
)

func open(tb testing.TB, path string) *ingest.File {
	tb.Helper()
	f, err := ingest.Open(path)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { f.Close() })
	return f
}

func content(tb testing.TB, path string) []byte {
	tb.Helper()
	data, err := io.ReadAll(open(tb, path))
	if err != nil {
		tb.Fatal(err)
	}
	return data
}

// routeLines returns the routes of a file that must have no bad record.
func routeLines(t *testing.T, path string) []string {
	t.Helper()
	var lines []string
	_, err := open(t, path).EachRoute(t.Context(), ingest.Options{MaxSkipped: -1}, func(r *mrt.Route) error {
		lines = append(lines, r.String())
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return lines
}

// cutFields returns the peer, prefix and path of each route in the text of bgpdump -m.
func cutFields(text []byte) []string {
	var lines []string
	for line := range strings.Lines(string(text)) {
		if f := strings.SplitN(line, "|", 9); f[2] == "A" || f[2] == "B" {
			if strings.HasSuffix(f[0], "_AP") {
				f[6] = f[7]
			}
			lines = append(lines, strings.Join(f[4:7], "|"))
		}
	}
	return lines
}

func sameLines(t *testing.T, name string, got, want []string) {
	t.Helper()
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			t.Fatalf("%s, route %d: got %s, want %s", name, i, got[i], want[i])
		}
	}
	if len(got) != len(want) {
		t.Fatalf("%s: got %d routes, want %d", name, len(got), len(want))
	}
}

func TestBGPDumpsOwnTests(t *testing.T) {
	const suffix = ".expected.txt.gz"
	texts, err := filepath.Glob(filepath.Join(graphtest.Data(t, "data/mrt-tests/bgpdump"), "*"+suffix))
	if err != nil || len(texts) == 0 {
		t.Fatal("no expected texts", err)
	}
	for _, text := range texts {
		want := cutFields(content(t, text))
		dump := strings.TrimSuffix(text, suffix) + ".gz"
		sameLines(t, dump, routeLines(t, dump), want)
		sameLines(t, text, routeLines(t, text), want)
	}
}

func routerSample(t *testing.T, name string) string {
	t.Helper()
	return graphtest.Data(t, "data/mrt-tests/routers/"+name)
}

func TestRouterSamplesAgainstBGPDump(t *testing.T) {
	if _, err := exec.LookPath("bgpdump"); err != nil {
		t.Skip("bgpdump is not installed")
	}
	for _, name := range []string{
		"bird-mrtdump_bgp", "bird-mrtdump_rib", "bird6-mrtdump_rib", "openbgpd_bgp",
		"openbgpd_rib_table", "openbgpd_rib_table-v2", "quagga_rib",
	} {
		text, err := exec.CommandContext(t.Context(), "bgpdump", "-m", "-q", routerSample(t, name)).Output()
		if err != nil {
			t.Fatal(err)
		}
		sameLines(t, name, routeLines(t, routerSample(t, name)), cutFields(text))
	}
}

// In bird_bgp, BIRD writes path identifiers under a plain subtype, and bgpdump misreads them as the
// prefixes 0.0.0.0/0 and 24.0.0.0/2. Another dump from the same lab has the proper subtype, so it
// gives the expected routes.
func TestBGPDumpMisreadsPlainAddPath(t *testing.T) {
	got := slices.DeleteFunc(routeLines(t, routerSample(t, "bird_bgp")), func(route string) bool {
		return route == "65000|192.168.16.0/24|" // the router's own network, which only this dump has
	})
	sameLines(t, "bird_bgp", got, routeLines(t, routerSample(t, "bird-mrtdump_bgp")))
}

// bgpdump does not implement BGP4MP_ENTRY and prints nothing. The expected routes come from a dump of
// the same table in TABLE_DUMP.
func TestBGPDumpLacksTableEntries(t *testing.T) {
	sameLines(t, "openbgpd_rib_table-mp",
		routeLines(t, routerSample(t, "openbgpd_rib_table-mp")), routeLines(t, routerSample(t, "openbgpd_rib_table")))
}

func TestRealDumps(t *testing.T) {
	for name, want := range map[string]int{
		"route-views.jinx.rib.20140530.2200.bz2":     503590,
		"route-views.jinx.updates.20140530.2345.bz2": 1238,
		"rib.20140523.0600_firstMB.bz2":              270005,
		"rib.20080501.0644_firstMB.bz2":              139291,
		"rib6.20151101.0600_firstMB.bz2":             149578,
		"rrc12.updates.20210101.0600.gz":             215573,
		"rrc15.updates.20100227.1600.gz":             52468,
		// bgpdump finds one route here. It reads only one entry per record, and cannot find the second
		// record, because every record's length is 4 bytes short.
		"rrc00.bview.20000111.0032.gz": 452018,
	} {
		files := []string{graphtest.Data(t, "data/mrt/"+name)}
		cut := strings.Contains(name, "firstMB")
		paths, reports, err := ingest.ReadPaths(t.Context(), files, ingest.Options{AllowTruncated: cut, MaxSkipped: -1})
		if err != nil {
			t.Fatal(err)
		}
		accounted := 0
		for _, routes := range paths.All() {
			accounted += routes
		}
		for _, routes := range reports[0].Dropped {
			accounted += routes
		}
		if r := reports[0]; r.Routes != want || accounted != want || r.Truncated != cut {
			t.Errorf("%s: got %+v with %d routes kept or dropped, want %d", name, r, accounted, want)
		}
	}
}

var benchmarkDumps = []string{"route-views.jinx.rib.20140530.2200.bz2", "rib.20140523.0600_firstMB.bz2", "rrc12.updates.20210101.0600.gz"}

// BenchmarkRoutes turns uncompressed MRT in memory into the lines of "pipeline routes".
func BenchmarkRoutes(b *testing.B) {
	for _, name := range benchmarkDumps {
		b.Run(name, func(b *testing.B) {
			data, _ := io.ReadAll(open(b, graphtest.Data(b, "data/mrt/"+name))) // one is cut short
			var line []byte
			routes := 0
			b.SetBytes(int64(len(data)))
			for b.Loop() {
				for s := mrt.NewScanner(bytes.NewReader(data), name); s.Scan(); {
					line = s.Route().AppendTo(line[:0])
					routes++
				}
			}
			b.ReportMetric(float64(routes)/b.Elapsed().Seconds(), "routes/s")
		})
	}
}

// BenchmarkReadPaths goes from the compressed file to the cleaned paths.
func BenchmarkReadPaths(b *testing.B) {
	for _, name := range benchmarkDumps {
		b.Run(name, func(b *testing.B) {
			files := []string{graphtest.Data(b, "data/mrt/"+name)}
			for b.Loop() {
				if _, _, err := ingest.ReadPaths(b.Context(), files, ingest.Options{AllowTruncated: true}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
