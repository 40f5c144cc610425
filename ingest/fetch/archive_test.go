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
		must(fetch.RouteViews("", "route-views2", 0)),
		must(fetch.RIS("", "rrc00", 16)),
		must(fetch.CAIDA("", "serial-2")),
		must(fetch.CAIDA("https://mirror.example/caida/", "serial-1")),
		must(fetch.Delegations("", "nro")),
		must(fetch.Delegations("", "ripencc")),
		must(fetch.Delegations("", "arin")),
		must(fetch.CAIDA("", "v6-stable")),
		must(fetch.Cones("")),
	} {
		fmt.Println(strings.Join(archive.URLs(time.Date(2025, 9, 14, 0, 0, 0, 0, time.UTC)), "\n"))
	}
	// Output:
	// https://archive.routeviews.org/route-views.linx/bgpdata/2025.09/RIBS/rib.20250914.0200.bz2
	// https://archive.routeviews.org/route-views2/bgpdata/2025.09/RIBS/rib.20250914.0000.bz2
	// https://archive.routeviews.org/bgpdata/2025.09/RIBS/rib.20250914.0000.bz2
	// https://data.ris.ripe.net/rrc00/2025.09/bview.20250914.1600.gz
	// https://publicdata.caida.org/datasets/as-relationships/serial-2/20250901.as-rel2.txt.bz2
	// https://mirror.example/caida/serial-1/20250901.as-rel.txt.bz2
	// https://ftp.ripe.net/pub/stats/ripencc/nro-stats/20250914/nro-delegated-stats
	// https://ftp.ripe.net/pub/stats/ripencc/nro-stats/20250914/combined-stat
	// https://ftp.ripe.net/pub/stats/ripencc/2025/delegated-ripencc-extended-20250914.bz2
	// https://ftp.arin.net/pub/stats/arin/delegated-arin-extended-20250914
	// https://ftp.arin.net/pub/stats/arin/archive/2025/delegated-arin-extended-20250914
	// https://ftp.arin.net/pub/stats/arin/archive/2025/delegated-arin-extended-20250914.gz
	// https://publicdata.caida.org/datasets/as-relationships/serial-1/20250901.as-rel.v6-stable.txt.bz2
	// https://publicdata.caida.org/datasets/as-relationships/serial-1/20250901.ppdc-ases.txt.bz2
}

func TestWrongArchives(t *testing.T) {
	failure := func(_ fetch.Archive, err error) error { return err }
	for want, err := range map[string]error{
		"not the name of a collector, such as route-views2": failure(fetch.RouteViews("", "../x", 0)),
		"not the name of a collector, such as rrc00":        failure(fetch.RIS("", "rrc0", 0)),
		"even hours":           failure(fetch.RouteViews("", "route-views2", 3)),
		"0, 8 and 16":          failure(fetch.RIS("", "rrc00", 2)),
		"serial-1 or serial-2": failure(fetch.CAIDA("", "serial-3")),
		"ipv4 or ipv6":         failure(fetch.Pfx2as("", "both")),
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
		"/route-views2/bgpdata/2024.02/RIBS/rib.20240229.0000.bz2": table(1),
	})
	archive := must(fetch.RouteViews(server.URL, "route-views2", 0))
	client, _ := newClient(t)
	_, err := client.Find(t.Context(), archive, march(3), 2)
	if !errors.Is(err, fetch.ErrNotFound) || !strings.Contains(err.Error(), "from 2024-03-03 back to 2024-03-01:") {
		t.Errorf("got %v", err)
	}
	for _, c := range []struct {
		offline bool
		why     string
	}{{false, "not found (404)"}, {true, "not found (404)"}, {false, "unavailable"}, {true, "unavailable"}} {
		why := c.why
		client.Offline = c.offline
		if why == "unavailable" {
			server.Close()
		}
		f, err := client.Find(t.Context(), archive, march(3), 3)
		wantContent(t, f, err, table(1))
		if !strings.Contains(f.Warning, "the file of 2024-02-29 in place of 2024-03-03") || !strings.Contains(f.Warning, why) ||
			filepath.Base(f.Path) != "route-views2.rib.20240229.0000.bz2" {
			t.Errorf("%s: got %+v", why, f)
		}
	}
}

func TestWhichFileAndWhetherItWarns(t *testing.T) {
	const (
		delegations = "arin|US|asn|1|1|20010920|assigned\n"
		as2org      = "# format:aut|changed|aut_name|org_id|opaque_id|source\n1||A|B||ARIN\n"
		pfx2as      = "11.0.0.0\t8\t1\n"
	)
	server := mirror(t, map[string]string{
		"/serial-2/20240201.as-rel2.txt.bz2":                                    first,
		"/serial-1/20240201.as-rel.txt.bz2":                                     first,
		"/serial-1/20240401.as-rel.txt.bz2":                                     first,
		"/ripencc/nro-stats/20240301/combined-stat":                             delegations,
		"/ripencc/nro-stats/20240310/nro-delegated-stats":                       delegations,
		"/ripencc/nro-stats/20240311/nro-delegated-stats":                       "<html>",
		"/arin/archive/2024/delegated-arin-extended-20240301.gz":                gzipped(delegations),
		"/20240503.as-org2info.txt.gz":                                          as2org,
		"/20240101.as-org2info.txt.gz":                                          as2org,
		"/routeviews-prefix2as/2024/03/routeviews-rv2-20240301-2000.pfx2as.gz":  pfx2as,
		"/routeviews6-prefix2as/2024/03/routeviews-rv6-20240301-1200.pfx2as.gz": pfx2as,
		"/routeviews6-prefix2as/2024/03/routeviews-rv6-20240302-1200.pfx2as.gz": pfx2as + "12.0.0.0",
	})
	nro, orgs := must(fetch.Delegations(server.URL, "nro")), must(fetch.AS2Org(server.URL))
	for _, c := range []struct {
		archive       fetch.Archive
		day           int
		name, warning string
	}{
		{must(fetch.CAIDA(server.URL, "serial-2")), 20, "20240201.as-rel2.txt.bz2", ""},
		{must(fetch.CAIDA(server.URL, "serial-2")), 21, "20240201.as-rel2.txt.bz2", "the file of 2024-02 in place of 2024-03"},
		{must(fetch.CAIDA(server.URL, "serial-1")), 1, "20240201.as-rel.txt.bz2", "20240301.as-rel.txt.bz2: not found"}, // April's is out
		{nro, 1, "20240301.combined-stat", ""},
		{nro, 2, "20240301.combined-stat", ""},
		{nro, 3, "20240301.combined-stat", "20240302/nro-delegated-stats: not found"},
		{nro, 12, "20240310.nro-delegated-stats", "HTML page"},
		{must(fetch.Delegations(server.URL, "arin")), 1, "delegated-arin-extended-20240301.gz", ""},
		{orgs, 31 + 20, "20240101.as-org2info.txt.gz", ""},
		{orgs, 31 + 30, "20240101.as-org2info.txt.gz", "the file of 2024-01 in place of 2024-04"},
		{orgs, 31 + 30 + 31 + 1, "20240503.as-org2info.txt.gz", ""},
		{must(fetch.Pfx2as(server.URL, "ipv4")), 4, "routeviews-rv2-20240301-2000.pfx2as.gz", ""},
		{must(fetch.Pfx2as(server.URL, "ipv6")), 2, "routeviews-rv6-20240301-1200.pfx2as.gz", "line 2"},
	} {
		client, _ := newClient(t)
		for _, client.Offline = range []bool{false, true} {
			f, err := client.Find(t.Context(), c.archive, march(c.day), 3)
			if err != nil || filepath.Base(f.Path) != c.name || !strings.Contains(f.Warning, c.warning) || c.warning == "" && f.Warning != "" {
				t.Errorf("day %d, offline %t: got %+v, %v; want %s and the warning %q", c.day, client.Offline, f, err, c.name, c.warning)
			}
		}
	}
}

func TestForbiddenFileIsMissing(t *testing.T) {
	server := serve(t, status(403), file(first), status(403))
	archive := must(fetch.CAIDA(server.URL, "serial-1"))
	client, _ := newClient(t)
	for range 2 { // from the server, and then from the cache
		f, err := client.Find(t.Context(), archive, march(31), 1)
		wantContent(t, f, err, first)
		if !strings.Contains(f.Warning, "403 Forbidden") {
			t.Errorf("warning %q", f.Warning)
		}
	}
	for _, client.Offline = range []bool{false, true} {
		if _, err := client.Find(t.Context(), archive, march(31), 0); !errors.Is(err, fetch.ErrNotFound) || !strings.Contains(err.Error(), "403") {
			t.Errorf("offline %t: got %v", client.Offline, err)
		}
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

// Like separate processes, the clients share only the cache folder and its file locks.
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
