package main

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/valleyfree-project/valleyfree/ingest/caida"
	"github.com/valleyfree-project/valleyfree/internal/nightly"
	"github.com/valleyfree-project/valleyfree/internal/store"
	"github.com/valleyfree-project/valleyfree/internal/synth"
)

// The nights on which something happens. Night 13 is 1 September.
const (
	lateMonthsOut  = 3  // the relationships of June, July and August come out together
	lateTable      = 4  // RIS has not published yet
	emptyTable     = 7  // the RouteViews dump has a peer table but no routes
	smallTable     = 10 // RIS has a few routes
	stalledTable   = 15
	killedFetching = 17 // the run is killed during a download, and repeated at once
	caidaOut       = 19 // September's relationships and organisations come out
	brokenPfx2as   = 21 // the pfx2as server fails, so the newest cached file is used
	killedRunning  = 25 // the run is killed while computing, and repeated only after night 30
	deadCollector  = 27 // RIS publishes no table from now on, and after three nights the last one is too old
)

func nightDate(night int) time.Time { return time.Date(2025, 8, 19+night, 0, 0, 0, 0, time.UTC) }

// Each dump contains one AS that no other dump has, so a night's graph shows which dumps were used.
func routeViewsAS(night int) uint32 { return 400_000 + uint32(night) }
func risAS(night int) uint32        { return 400_100 + uint32(night) }

// archives serves a synthetic world in the publishers' layouts, as they stand at 04:30 of a night.
type archives struct {
	*httptest.Server
	files map[string]published

	resumed atomic.Int32 // counts the requests for a range

	mu    sync.Mutex
	night int
	hang  chan struct{} // if set, the next table stalls halfway, and this channel is then closed
}

type published struct {
	night   int
	content []byte
}

func serveArchives(t *testing.T) *archives {
	t.Helper()
	paths, err := synth.WriteWorld(t.Context(), t.TempDir(), synth.Options{Seed: 1, ASes: 60, Peers: 3, Prefixes: 1})
	if err != nil {
		t.Fatal(err)
	}
	var world [3][]byte
	for i, path := range paths {
		world[i], err = os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
	}
	relationships, dump := world[0], world[2]
	delegations := append(world[1], "arin|US|asn|400000|100|20250101|assigned\n"...) // RIS shows an AS that no registry has
	graph, err := caida.Read(bytes.NewReader(relationships), "", "")
	if err != nil {
		t.Fatal(err)
	}
	as2org := []byte("# format:aut|changed|aut_name|org_id|opaque_id|source\n")
	var pfx2as, pfx2as6 []byte
	for i, link := range graph.Links {
		as2org = fmt.Appendf(as2org, "%d||SYNTHETIC-%[1]d|ORG-%[1]d||ARIN\n", link.B)
		pfx2as = fmt.Appendf(pfx2as, "11.%d.%d.0\t24\t%d\n", i/256, i%256, link.B)
		pfx2as6 = fmt.Appendf(pfx2as6, "2a00:%x::\t32\t%d\n", i, link.B)
	}
	dualStack := inBothFamilies(dump)
	table := func(origin uint32) []byte { // with one more route in each family (RFC 6396, section 4.3.2)
		const record = "\x60\x00\x00\x00\x00\x0d\x00\x02\x00\x00\x00\x1d" + "\x00\x00\x00\x00\x08\x0c\x00\x01" + "\x00\x00time\x00\x0d\x40\x02\x0a\x02\x02"
		path := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, uint32(graph.Clique[0])), origin)
		return slices.Concat(dualStack, inBothFamilies(append([]byte(record), path...)))
	}
	firstRecords := func(n int) []byte {
		end := 0
		for range n {
			end += 12 + int(binary.BigEndian.Uint32(dump[end+8:]))
		}
		return dump[:end]
	}

	a := &archives{files: map[string]published{
		"/caida/as-organizations/20250703.as-org2info.txt.gz": {0, as2org},
		"/caida/as-organizations/20250901.as-org2info.txt.gz": {caidaOut, as2org},
	}}
	for month, night := range map[string]int{"05": 0, "06": lateMonthsOut, "07": lateMonthsOut, "08": lateMonthsOut, "09": caidaOut} {
		a.files["/caida/as-relationships/serial-2/2025"+month+"01.as-rel2.txt.bz2"] = published{night, relationships}
	}
	for month, night := range map[string]int{"08": 0, "09": caidaOut} {
		a.files["/caida/as-relationships/serial-1/2025"+month+"01.as-rel.v6-stable.txt.bz2"] = published{night, relationships}
	}
	for night := -3; night <= 30; night++ {
		day := nightDate(night)
		routeViews, ris := published{night, table(routeViewsAS(night))}, published{night, table(risAS(night))}
		switch night {
		case lateTable:
			ris.night++
		case emptyTable:
			routeViews.content = firstRecords(1)
		case smallTable:
			ris.content = firstRecords(6)
		}
		folder, date := day.Format("2006.01"), day.Format("20060102")
		a.files["/routeviews/route-views2/bgpdata/"+folder+"/RIBS/rib."+date+".0000.bz2"] = routeViews
		a.files["/routeviews/route-views6/bgpdata/"+folder+"/RIBS/rib."+date+".0000.bz2"] = published{night, table(routeViewsAS(night))}
		if night < deadCollector {
			a.files["/ris/rrc00/"+folder+"/bview."+date+".0000.gz"] = ris
		}
		a.files["/delegations/ripencc/nro-stats/"+date+"/nro-delegated-stats"] = published{night + 1, delegations}
		name := fmt.Sprintf("routeviews-rv2-%s-%d00.pfx2as.gz", date, 12+2*((night+3)%3))
		a.files["/caida/routing/routeviews-prefix2as/"+day.Format("2006/01/")+name] = published{night + 2, pfx2as}
		a.files["/caida/routing/routeviews6-prefix2as/"+day.Format("2006/01/")+strings.Replace(name, "rv2", "rv6", 1)] = published{night + 2, pfx2as6}
	}
	a.Server = httptest.NewServer(a)
	t.Cleanup(a.Close)
	return a
}

// inBothFamilies follows each RIB_IPV4_UNICAST record of a table with a RIB_IPV6_UNICAST record
// of the same routes. Its prefix has the same bytes after a first byte of 2a (RFC 6396, section 4.3.2).
func inBothFamilies(table []byte) []byte {
	var both []byte
	for len(table) > 0 {
		length := binary.BigEndian.Uint32(table[8:])
		record := table[:12+length]
		both, table = append(both, record...), table[len(record):]
		if record[7] == 2 {
			ipv6 := slices.Concat(record[:16], []byte{record[16] + 8, 0x2a}, record[17:])
			ipv6[7] = 4
			binary.BigEndian.PutUint32(ipv6[8:], length+1)
			both = append(both, ipv6...)
		}
	}
	return both
}

func (a *archives) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	file, known := a.files[r.URL.Path]
	a.mu.Lock()
	night, hang := a.night, a.hang
	if strings.HasPrefix(r.URL.Path, "/ris/") && r.Method == http.MethodGet {
		a.hang = nil
	} else {
		hang = nil
	}
	if r.Header.Get("Range") != "" {
		a.resumed.Add(1)
	}
	a.mu.Unlock()
	w.Header().Set("ETag", `"1"`)
	switch missing := !known || file.night > night; {
	case night == brokenPfx2as && strings.Contains(r.URL.Path, "pfx2as"):
		w.WriteHeader(http.StatusBadGateway)
	case missing && strings.HasPrefix(r.URL.Path, "/ris/"):
		w.WriteHeader(http.StatusForbidden)
	case missing:
		w.WriteHeader(http.StatusNotFound)
	case hang != nil:
		w.Header().Set("Content-Length", fmt.Sprint(len(file.content)))
		_, _ = w.Write(file.content[:len(file.content)/2])
		w.(http.Flusher).Flush()
		close(hang)
		<-r.Context().Done()
	default:
		http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(file.content))
	}
}

// begin moves the archives to a night. If hangs, the channel is closed once a table has stalled.
func (a *archives) begin(night int, hangs bool) <-chan struct{} {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.night = night
	if hangs {
		a.hang = make(chan struct{})
	}
	return a.hang
}

// study returns the command line of a bundled nightly study, with every archive on the server.
func (a *archives) study(t *testing.T, name, series string) func(night int, more ...string) []string {
	args := []string{
		"run", filepath.Join("..", "..", "configs", name+".yaml"), "-o", series, "--quiet", "--workers=1",
		"--set=fetch.cache=" + t.TempDir(), "--set=fetch.backoff=1ms",
	}
	for key, folder := range map[string]string{
		"caida": "caida/as-relationships", "as2org": "caida/as-organizations", "pfx2as": "caida/routing",
		"delegations": "delegations", "routeviews": "routeviews", "ris": "ris",
	} {
		args = append(args, "--set=fetch.mirrors."+key+"="+a.URL+"/"+folder)
	}
	return func(night int, more ...string) []string {
		return slices.Concat(args, []string{"--date=" + nightDate(night).Format(time.DateOnly)}, more)
	}
}

// killWhen starts the pipeline as a process, and kills it as soon as ready returns true.
func killWhen(t *testing.T, args []string, ready func() bool) {
	t.Helper()
	cmd := process(t, args...)
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	for deadline := time.Now().Add(time.Minute); !ready() && time.Now().Before(deadline); {
		time.Sleep(time.Millisecond)
	}
	if err := cmd.Process.Kill(); err != nil || cmd.Wait() == nil {
		t.Fatalf("the run was not killed (error %v)", err)
	}
}

func TestThirtyNights(t *testing.T) {
	server, series := serveArchives(t), t.TempDir()
	series6 := t.TempDir()
	study, study6 := server.study(t, "nightly", series), server.study(t, "nightly-ipv6", series6)
	folder := func(night int) string { return nightly.Folder(series, nightDate(night)) }
	wantLatest := func(night int) {
		t.Helper()
		if got, err := os.Readlink(filepath.Join(series, "latest")); got != filepath.Base(folder(night)) {
			t.Errorf("latest is %s (error %v), not night %d", got, err, night)
		}
	}
	warnings := map[int]string{
		1:                 "CAIDA serial-2: using the file of 2025-05 in place of 2025-08",
		2:                 "CAIDA serial-2: using the file of 2025-05 in place of 2025-08",
		lateTable:         "RIS rrc00: using the file of 2025-08-22 in place of 2025-08-23",
		emptyTable:        "the table has no routes",
		smallTable:        "under the share of 0.5 (fetch.min_share)",
		stalledTable:      "stalled",
		brokenPfx2as:      "CAIDA pfx2as: using the file of 2025-09-06 in place of 2025-09-09: ",
		killedRunning + 1: "the run for 2025-09-13 did not finish",
		deadCollector:     "RIS rrc00: using the file of 2025-09-14 in place of 2025-09-15",
		deadCollector + 1: "RIS rrc00: using the file of 2025-09-14 in place of 2025-09-16",
		deadCollector + 2: "RIS rrc00: using the file of 2025-09-14 in place of 2025-09-17",
		deadCollector + 3: "the collector may be retired (if so, remove it from fetch.ris)",
	}
	wantWarning := func(night int, want string, args []string) {
		t.Helper()
		code, _, stderr := try(t, args...)
		if code != 0 || !strings.Contains(stderr, want) || want == "" && stderr != "" {
			t.Errorf("night %d of %s: exit code %d and %q, want %q", night, args[1], code, stderr, want)
		}
	}
	for night := 1; night <= 30; night++ {
		hung := server.begin(night, night == stalledTable || night == killedFetching)
		args := study(night, "--only=topology")
		switch night {
		case stalledTable:
			args = append(args, "--set=fetch.stall=1s")
		case killedFetching:
			killWhen(t, args, func() bool {
				select {
				case <-hung:
					return true
				default:
					return false
				}
			})
		case killedRunning:
			killWhen(t, study(night), func() bool { _, err := store.ReadManifest(folder(night)); return err == nil })
			wantLatest(night - 1)
			continue
		}
		wantWarning(night, warnings[night], args)
		wantLatest(night)
		// The IPv6 series has the nights on which a new month comes out, and those of the dead collector.
		if night == caidaOut-1 || night == caidaOut || night >= deadCollector {
			wantWarning(night, warnings[night], study6(night, "--only=topology"))
		}
	}

	// With every analysis, a normal night still logs no warning.
	small := []string{"--set=convergence.scenarios=2", "--set=repair.flows=10"}
	wantWarning(killedRunning, "", study(killedRunning, small...))
	metrics := filepath.Join(t.TempDir(), "v.prom")
	wantWarning(killedRunning, "", study6(killedRunning, append(small, "--metrics", metrics)...))
	wantText(t, readFile(t, metrics), `valleyfree_fallbacks{study="nightly-ipv6"} 0`, `valleyfree_finding{study="nightly-ipv6",analysis="bgp",`)
	wantText(t, pipeline(t, "cat", filepath.Join(series6, "latest"), "inputs"), "\n20250901.as-rel.v6-stable.txt", "\nroute-views6.rib.20250918", "\nrouteviews-rv6-")
	wantLatest(30)

	for night := 1; night <= 30; night++ {
		routeViews, ris := night, night
		switch night {
		case lateTable, smallTable:
			ris--
		case emptyTable:
			routeViews--
		}
		want := []string{fmt.Sprint(routeViewsAS(routeViews)), fmt.Sprint(risAS(min(ris, deadCollector-1)))}
		if night == deadCollector+3 {
			want = want[:1]
		}
		var got []string
		named := 0
		for row := range strings.Lines(pipeline(t, "cat", folder(night), "ases")) {
			if asn, _, _ := strings.Cut(row, ","); len(asn) == 6 && strings.HasPrefix(asn, "400") {
				got = append(got, asn)
			}
			named += strings.Count(row, ",SYNTHETIC-")
		}
		if !slices.Equal(got, want) || named == 0 {
			t.Errorf("night %d has the ASes %v and %d names, want %v", night, got, named, want)
		}
		month := "\n20250801.as-rel2"
		if night < lateMonthsOut {
			month = "\n20250501.as-rel2"
		} else if night >= caidaOut {
			month = "\n20250901.as-rel2"
		}
		if inputs := pipeline(t, "cat", folder(night), "inputs"); !strings.Contains(inputs, month) || strings.Count(inputs, "\n") != 1+4+len(want) {
			t.Errorf("night %d has the inputs\n%s", night, inputs)
		}
	}
	if server.resumed.Load() == 0 {
		t.Error("no download was resumed")
	}

	wantText(t, pipeline(t, "diff", folder(26), folder(30)), "had older or missing inputs (without RIS rrc00)")

	// Once the late month is out, a rerun uses it, and the night is no longer marked.
	wantWarning(2, "set aside", study(2, "--only=topology"))
	wantText(t, pipeline(t, "cat", folder(2), "inputs"), "\n20250801.as-rel2")
	wantMarkedNights(t, series, map[int]string{
		1:                 "with 20250501.as-rel2.txt.bz2",
		lateTable:         "with rrc00.bview.20250822.0000.gz",
		emptyTable:        "with route-views2.rib.20250825.0000.bz2",
		smallTable:        "with rrc00.bview.20250828.0000.gz",
		brokenPfx2as:      "with routeviews-rv2-20250906-1200.pfx2as.gz",
		deadCollector:     "with rrc00.bview.20250914.0000.gz",
		deadCollector + 1: "with rrc00.bview.20250914.0000.gz",
		deadCollector + 2: "with rrc00.bview.20250914.0000.gz",
		deadCollector + 3: "without RIS rrc00",
	})
}

// wantMarkedNights checks which nights the comparison of a series marks as having older or missing inputs.
func wantMarkedNights(t *testing.T, series string, want map[int]string) {
	t.Helper()
	nights, _ := filepath.Glob(filepath.Join(series, "date=*"))
	out := t.TempDir()
	pipeline(t, append([]string{"report", "-o", out}, nights...)...)
	wantText(t, readFile(t, out, "figures", "trend_topology_ases.svg"), "Older or missing inputs")
	wantText(t, readFile(t, out, "report.html"), "may not be a change of the Internet: 2025-08-20 (synthetic) "+want[1])
	type row struct {
		Run       string  `parquet:"run"`
		Fallbacks *string `parquet:"fallbacks,optional"`
	}
	rows, err := parquet.ReadFile[row](filepath.Join(out, store.PartPath("summary", 0)))
	got, byName := make(map[string]string), make(map[string]string)
	for _, row := range rows {
		if row.Fallbacks != nil {
			got[row.Run] = *row.Fallbacks
		}
	}
	for night, fallbacks := range want {
		byName[nightDate(night).Format(time.DateOnly)] = fallbacks
	}
	if err != nil || !maps.Equal(got, byName) {
		t.Errorf("the summary marks %v (error %v), want %v", got, err, byName)
	}
}

func TestWhenANightMayNotGoOn(t *testing.T) {
	server, series := serveArchives(t), t.TempDir()
	study := server.study(t, "nightly", series)
	server.begin(1, false)
	wantFailure(t, exitInput, "see fetch.months_back", study(1, "--set=fetch.months_back=2")...)
	server.begin(30, false)
	wantFailure(t, exitInput, "the collector may be retired", study(30, "--set=fetch.collectors=all")...)
	wantFailure(t, exitInput, "no collector has a usable table", study(30, "--set=fetch.routeviews=[route-views3]")...)

	// A rerun during an outage must not replace a finished night by one with fewer collectors.
	pipeline(t, study(5, "--only=topology")...)
	down := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusBadGateway) }))
	defer down.Close()
	outage := []string{"--only=topology", "--set=fetch.mirrors.ris=" + down.URL}
	wantFailure(t, exitFailed, "so it is kept", study(5, outage...)...)
	pipeline(t, "verify", nightly.Folder(series, nightDate(5)))
	pipeline(t, study(6, outage...)...)
}

func TestLabelsOfTheOtherFamilyCauseAWarning(t *testing.T) {
	server := serveArchives(t)
	server.begin(5, false)
	for name, c := range map[string]struct{ series, warning string }{
		"nightly":      {"v6-stable", "describes IPv6, but the study has IPv4 routes"},
		"nightly-ipv6": {"serial-2", "describes IPv4, but all routes are IPv6"},
	} {
		_, _, stderr := try(t, server.study(t, name, t.TempDir())(5, "--only=topology", "--set=fetch.caida="+c.series)...)
		wantText(t, stderr, c.warning)
	}
}

// A cluster's last job is offline, and must still warn that an older file was used, and why.
func TestOfflineJobsKeepTheWarnings(t *testing.T) {
	server := serveArchives(t)
	study := server.study(t, "nightly", t.TempDir())
	server.begin(lateTable, false)
	args := study(lateTable, "--only=topology", "--set=fetch.mirrors.as2org="+server.URL+"/nothing")
	pipeline(t, append(args, "--prepare")...)
	code, _, stderr := try(t, append(args, "--set=fetch.offline=true")...)
	lines := strings.Split(strings.TrimSpace(stderr), "\n")
	if code != 0 || len(lines) != 2 || !strings.Contains(lines[0], "403 Forbidden") ||
		!strings.Contains(lines[1], "not found (404); the study goes on without it") {
		t.Errorf("exit code %d and %s", code, stderr)
	}
	wantFailure(t, exitInput, "fetch.days_back", study(lateTable+5, "--only=topology")...)

	server.begin(30, false)
	pipeline(t, study(30, "--prepare")...)
	_, _, stderr = try(t, study(30, "--only=topology", "--set=fetch.offline=true")...)
	wantText(t, stderr, "goes on without one of its collectors", "403 Forbidden")
}
