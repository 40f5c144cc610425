package fetch_test

import (
	"errors"
	"fmt"
	"net/http"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/valleyfree-project/valleyfree/ingest/fetch"
)

func must(a fetch.Archive, err error) fetch.Archive {
	if err != nil {
		panic(err)
	}
	return a
}

func ExampleArchive_URLs() {
	for _, archive := range []fetch.Archive{
		must(fetch.RouteViews("", "route-views.linx", 2)),
		must(fetch.RIS("", "rrc00", 16)),
		must(fetch.CAIDA("", "serial-2")),
		must(fetch.CAIDA("https://mirror.example/caida/", "serial-1")),
		must(fetch.Delegations("", "nro")),
		must(fetch.Delegations("", "ripencc")),
		must(fetch.Delegations("", "arin")),
	} {
		fmt.Println(strings.Join(archive.URLs(time.Date(2025, 9, 14, 0, 0, 0, 0, time.UTC)), "\n"))
	}
	// Output:
	// https://archive.routeviews.org/route-views.linx/bgpdata/2025.09/RIBS/rib.20250914.0200.bz2
	// https://data.ris.ripe.net/rrc00/2025.09/bview.20250914.1600.gz
	// https://publicdata.caida.org/datasets/as-relationships/serial-2/20250901.as-rel2.txt.bz2
	// https://mirror.example/caida/serial-1/20250901.as-rel.txt.bz2
	// https://ftp.ripe.net/pub/stats/ripencc/nro-stats/20250914/nro-delegated-stats
	// https://ftp.ripe.net/pub/stats/ripencc/2025/delegated-ripencc-extended-20250914.bz2
	// https://ftp.arin.net/pub/stats/arin/delegated-arin-extended-20250914
	// https://ftp.arin.net/pub/stats/arin/archive/2025/delegated-arin-extended-20250914
}

func TestWrongArchives(t *testing.T) {
	failure := func(_ fetch.Archive, err error) error { return err }
	for want, err := range map[string]error{
		"not the name of a collector, such as route-views2": failure(fetch.RouteViews("", "../x", 0)),
		"not the name of a collector, such as rrc00":        failure(fetch.RIS("", "rrc0", 0)),
		"even hours":           failure(fetch.RouteViews("", "route-views2", 3)),
		"0, 8 and 16":          failure(fetch.RIS("", "rrc00", 2)),
		"serial-1 or serial-2": failure(fetch.CAIDA("", "serial-3")),
		`not "iana"`:           failure(fetch.Delegations("", "iana")),
		"not an http or https": failure(fetch.CAIDA("/srv/mirror", "serial-1")),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// mirror serves files by path.
func mirror(t *testing.T, files map[string]string) *script {
	t.Helper()
	return serve(t, func(w http.ResponseWriter, r *http.Request) {
		if content, ok := files[r.URL.Path]; ok {
			file(content)(w, r)
		} else {
			http.NotFound(w, r)
		}
	})
}

func march(day int) time.Time { return time.Date(2024, 3, day, 0, 0, 0, 0, time.UTC) }

func TestStepBackByDays(t *testing.T) {
	server := mirror(t, map[string]string{
		"/bgpdata/2024.03/RIBS/rib.20240302.0000.bz2":              dump[:20], // still being written
		"/bgpdata/2024.03/RIBS/rib.20240301.0000.bz2":              first,     // not a dump
		"/route-views2/bgpdata/2024.02/RIBS/rib.20240229.0000.bz2": dump,
	})
	archive := must(fetch.RouteViews(server.URL, "route-views2", 0))
	client, _ := newClient(t)
	_, err := client.Find(t.Context(), archive, march(3), 2)
	if !errors.Is(err, fetch.ErrNotFound) || !strings.Contains(err.Error(), "from 2024-03-03 back to 2024-03-01 (fetch.days_back)") {
		t.Errorf("got %v", err)
	}
	for _, why := range []string{"not found (404)", "unavailable", "fetch.offline"} {
		if client.Offline = why == "fetch.offline"; why == "unavailable" {
			server.Close()
		}
		f, err := client.Find(t.Context(), archive, march(3), 3)
		wantContent(t, f, err, dump)
		if !strings.Contains(f.Warning, "the file of 2024-02-29 in place of 2024-03-03") || !strings.Contains(f.Warning, why) ||
			filepath.Base(f.Path) != "route-views2.rib.20240229.0000.bz2" {
			t.Errorf("%s: got %+v", why, f)
		}
	}
}

func TestStepBackByMonths(t *testing.T) {
	server := mirror(t, map[string]string{"/serial-2/20240201.as-rel2.txt.bz2": first})
	client, _ := newClient(t)
	f, err := client.Find(t.Context(), must(fetch.CAIDA(server.URL, "serial-2")), march(31), 1)
	wantContent(t, f, err, first)
	if !strings.Contains(f.Warning, "the file of 2024-02 in place of 2024-03") {
		t.Errorf("warning %q", f.Warning)
	}
}

func TestFailingServerIsNotAMissingFile(t *testing.T) {
	server := serve(t, status(500))
	client, _ := newClient(t)
	_, err := client.Find(t.Context(), must(fetch.RIS(server.URL, "rrc00", 0)), march(3), 3)
	if err == nil || errors.Is(err, fetch.ErrNotFound) || len(server.requests()) != 1+client.Retries {
		t.Errorf("got %v after %d requests", err, len(server.requests()))
	}
}

// The clients share nothing but the folder and its file locks, as processes would.
func TestManyClientsDownloadOnce(t *testing.T) {
	server := serve(t, func(w http.ResponseWriter, r *http.Request) {
		time.Sleep(50 * time.Millisecond)
		file(first)(w, r)
	})
	archive, cache := must(fetch.CAIDA(server.URL, "serial-1")), t.TempDir()
	files, errs := make([]fetch.File, 6), make([]error, 6)
	var clients sync.WaitGroup
	for i := range files {
		clients.Go(func() { files[i], errs[i] = fetch.NewClient(cache).Find(t.Context(), archive, march(1), 0) })
	}
	clients.Wait()
	for i, f := range files {
		wantContent(t, f, errs[i], first)
	}
	if n := len(server.requests()); n != 1 {
		t.Errorf("%d requests", n)
	}
}
