package main

import (
	"bytes"
	"encoding/binary"
	"fmt"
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

	"github.com/valleyfree-project/valleyfree/ingest/caida"
	"github.com/valleyfree-project/valleyfree/internal/store"
	"github.com/valleyfree-project/valleyfree/internal/synth"
)

// The nights on which something happens. Night 13 is 1 September.
const (
	lateTable      = 4  // RIS has not published yet
	emptyTable     = 7  // the RouteViews dump has a peer table but no routes
	smallTable     = 10 // RIS has a few routes
	stalledTable   = 15
	killedFetching = 17 // the run is killed during a download, and repeated at once
	caidaOut       = 19 // September's relationships and organisations come out
	brokenPfx2as   = 21 // the pfx2as server fails, so the newest cached file is used
	killedRunning  = 25 // the run is killed while computing, and repeated only after night 30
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
	as2org, pfx2as := []byte("# format:aut|changed|aut_name|org_id|opaque_id|source\n"), []byte(nil)
	for i, link := range graph.Links {
		as2org = fmt.Appendf(as2org, "%d||SYNTHETIC-%[1]d|ORG-%[1]d||ARIN\n", link.B)
		pfx2as = fmt.Appendf(pfx2as, "11.%d.%d.0\t24\t%d\n", i/256, i%256, link.B)
	}
	table := func(origin uint32) []byte { // with one more route (RFC 6396, section 4.3.2)
		const record = "\x60\x00\x00\x00\x00\x0d\x00\x02\x00\x00\x00\x1d" + "\x00\x00\x00\x00\x08\x0c\x00\x01" + "\x00\x00time\x00\x0d\x40\x02\x0a\x02\x02"
		path := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, uint32(graph.Clique[0])), origin)
		return slices.Concat(dump, []byte(record), path)
	}
	firstRecords := func(n int) []byte {
		end := 0
		for range n {
			end += 12 + int(binary.BigEndian.Uint32(dump[end+8:]))
		}
		return dump[:end]
	}

	a := &archives{files: map[string]published{
		"/caida/as-relationships/serial-2/20250801.as-rel2.txt.bz2": {0, relationships},
		"/caida/as-relationships/serial-2/20250901.as-rel2.txt.bz2": {caidaOut, relationships},
		"/caida/as-organizations/20250701.as-org2info.txt.gz":       {0, as2org},
		"/caida/as-organizations/20250901.as-org2info.txt.gz":       {caidaOut, as2org},
	}}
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
		a.files["/routeviews/bgpdata/"+folder+"/RIBS/rib."+date+".0000.bz2"] = routeViews
		a.files["/ris/rrc00/"+folder+"/bview."+date+".0000.gz"] = ris
		a.files["/delegations/ripencc/nro-stats/"+date+"/nro-delegated-stats"] = published{night + 1, delegations}
		name := fmt.Sprintf("routeviews-rv2-%s-%d00.pfx2as.gz", date, 12+2*((night+3)%3))
		a.files["/caida/routing/routeviews-prefix2as/"+day.Format("2006/01/")+name] = published{night + 2, pfx2as}
	}
	a.Server = httptest.NewServer(a)
	t.Cleanup(a.Close)
	return a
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

// study returns the command line of the bundled nightly study, with every archive on the server.
func (a *archives) study(t *testing.T, series string) func(night int, more ...string) []string {
	args := []string{
		"run", filepath.Join("..", "..", "configs", "nightly.yaml"), "-o", series, "--quiet", "--workers=1",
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
	study := server.study(t, series)
	folder := func(night int) string { return filepath.Join(series, "date="+nightDate(night).Format(time.DateOnly)) }
	wantLatest := func(night int) {
		t.Helper()
		if got, err := os.Readlink(filepath.Join(series, "latest")); got != filepath.Base(folder(night)) {
			t.Errorf("latest is %s (error %v), not night %d", got, err, night)
		}
	}
	warnings := map[int]string{
		lateTable:         "RIS rrc00: using the file of 2025-08-22 in place of 2025-08-23",
		emptyTable:        "the table has no routes",
		smallTable:        "under the share of 0.5 (fetch.min_share)",
		stalledTable:      "stalled",
		brokenPfx2as:      "CAIDA pfx2as: using the file of 2025-09-06 in place of 2025-09-09: ",
		killedRunning + 1: "the run for 2025-09-13 did not finish",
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
		code, _, stderr := try(t, args...)
		if want := warnings[night]; code != 0 || !strings.Contains(stderr, want) || want == "" && stderr != "" {
			t.Errorf("night %d: exit code %d and %q, want %q", night, code, stderr, want)
		}
		wantLatest(night)
	}

	// With every analysis, a normal night still logs no warning.
	small := []string{"--set=convergence.scenarios=2", "--set=repair.flows=10"}
	if code, _, stderr := try(t, study(killedRunning, small...)...); code != 0 || stderr != "" {
		t.Errorf("the whole study: exit code %d and %q", code, stderr)
	}
	wantLatest(30)

	for night := 1; night <= 30; night++ {
		routeViews, ris := night, night
		switch night {
		case lateTable, smallTable:
			ris--
		case emptyTable:
			routeViews--
		}
		var got []string
		named := 0
		for row := range strings.Lines(pipeline(t, "cat", folder(night), "ases")) {
			if asn, _, _ := strings.Cut(row, ","); len(asn) == 6 && strings.HasPrefix(asn, "400") {
				got = append(got, asn)
			}
			named += strings.Count(row, ",SYNTHETIC-")
		}
		if want := []string{fmt.Sprint(routeViewsAS(routeViews)), fmt.Sprint(risAS(ris))}; !slices.Equal(got, want) || named == 0 {
			t.Errorf("night %d has the ASes %v and %d names, want %v", night, got, named, want)
		}
		month := "\n20250801.as-rel2"
		if night >= caidaOut {
			month = "\n20250901.as-rel2"
		}
		if inputs := pipeline(t, "cat", folder(night), "inputs"); !strings.Contains(inputs, month) || strings.Count(inputs, "\n") != 1+6 {
			t.Errorf("night %d has the inputs\n%s", night, inputs)
		}
	}
	if server.resumed.Load() == 0 {
		t.Error("no download was resumed")
	}
}

// A cluster's last job is offline, and must still warn that an older file was used, and why.
func TestOfflineJobsKeepTheWarnings(t *testing.T) {
	server := serveArchives(t)
	study := server.study(t, t.TempDir())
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
}
