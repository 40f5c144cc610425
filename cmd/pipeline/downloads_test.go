package main

import (
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/synth"
)

// serveArchives serves a synthetic world under the archives' names for
// 2 September 2025, when CAIDA's newest file is still that of August.
func serveArchives(t *testing.T) *httptest.Server {
	t.Helper()
	o := synth.Defaults()
	o.ASes, o.Gzip = 200, true
	files, err := synth.WriteWorld(t.Context(), t.TempDir(), o)
	if err != nil {
		t.Fatal(err)
	}
	relationships, delegations, dump := files[0], files[1], files[2]
	mux := http.NewServeMux()
	for path, file := range map[string]string{
		"/caida/serial-2/20250801.as-rel2.txt.bz2":                    relationships,
		"/delegations/ripencc/nro-stats/20250902/nro-delegated-stats": delegations,
		"/routeviews/bgpdata/2025.09/RIBS/rib.20250902.0000.bz2":      dump,
		"/ris/rrc00/2025.09/bview.20250902.0000.gz":                   dump,
	} {
		mux.HandleFunc(path, func(w http.ResponseWriter, r *http.Request) { http.ServeFile(w, r, file) })
	}
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	return server
}

func TestNightlyStudy(t *testing.T) {
	server, out := serveArchives(t), t.TempDir()
	args := []string{"run", filepath.Join("..", "..", "configs", "nightly.yaml"), "--only", "topology", "-o", out,
		"--set", "fetch.cache=" + t.TempDir()}
	for _, archive := range []string{"caida", "delegations", "routeviews", "ris"} {
		args = append(args, "--set", "fetch.mirrors."+archive+"="+server.URL+"/"+archive)
	}
	night := func(more ...string) commandResult { return runWithInput(t, "", slices.Concat(args, more)...) }

	const stepBack = "using the file of 2025-08 in place of 2025-09"
	if got := night("--date", "2025-09-02"); got.code != 0 || !strings.Contains(got.stderr, stepBack) {
		t.Fatalf("got %+v", got)
	}
	if got := night("--date", "2025-09-06"); got.code != exitInput || !strings.Contains(got.stderr, "fetch.days_back") {
		t.Errorf("past the bound: got %+v", got)
	}
	server.Close()
	if got := night("--date", "2025-09-03", "--set", "fetch.offline=true"); got.code != 0 {
		t.Fatalf("offline: got %+v", got)
	}
	first := runWithInput(t, "", "cat", filepath.Join(out, "date=2025-09-02"), "inputs").stdout
	for _, name := range []string{
		"20250801.as-rel2.txt.bz2,relationships", "20250902.nro-delegated-stats,delegations",
		"route-views2.rib.20250902.0000.bz2,mrt", "rrc00.bview.20250902.0000.gz,mrt",
	} {
		if !strings.Contains(first, "\n"+name) {
			t.Errorf("%s is not among the inputs:\n%s", name, first)
		}
	}
	if second := runWithInput(t, "", "cat", filepath.Join(out, "date=2025-09-03"), "inputs").stdout; second != first {
		t.Errorf("the cache gave\n%s\nand the server\n%s", second, first)
	}
}

func TestURLsAsInputs(t *testing.T) {
	server := serveArchives(t)
	host := strings.TrimPrefix(server.URL, "http://")
	for argument, want := range map[string]commandResult{
		server.URL + "/caida/serial-2/20250801.as-rel2.txt.bz2": {code: 0, stdout: "200"},
		server.URL + "/absent":            {code: exitInput, stderr: "not found (404)"},
		"ftp://" + host + "/rib":          {code: exitUsage, stderr: "not an http or https URL"},
		"--set=fetch.ris=[rrc0]":          {code: exitUsage, stderr: "fetch.ris"},
		"--set=fetch.mirrors.ris=" + host: {code: exitUsage, stderr: "fetch.mirrors.ris"},
	} {
		got := runWithInput(t, "", "run", argument, "--only", "topology", "-o", t.TempDir(), "--set", "fetch.cache="+t.TempDir())
		if got.code != want.code || !strings.Contains(got.stdout, want.stdout) || !strings.Contains(got.stderr, want.stderr) {
			t.Errorf("%s: got %+v, want %+v", argument, got, want)
		}
	}
}
