package fetch_test

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/valleyfree-project/valleyfree/ingest/fetch"
)

// cacheOfFormat1 builds a cache of layout v1 without using the package's code, because every later release must read that layout.
func cacheOfFormat1(t *testing.T, url, name, content string) *fetch.Client {
	t.Helper()
	client, cache := newClient(t)
	sum := fmt.Sprintf("%x", sha256.Sum256([]byte(content)))
	slot := filepath.Join(cache, "v1", fmt.Sprintf("%.16x", sha256.Sum256([]byte(url+"\n"+name))))
	for path, content := range map[string]string{
		filepath.Join(slot, sum[:16], name): content,
		filepath.Join(slot, "entry.json"):   fmt.Sprintf(`{"etag": "\"a\"", "url": %q, "sha256": %q, "fetched": "2025-09-01T04:30:00Z"}`, url, sum),
	} {
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(content), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	client.Offline = true
	return client
}

func TestCacheOfFormat1Opens(t *testing.T) {
	const name = "1221/weights.intra"
	url := serve(t, status(500)).URL + "/" + name
	f, err := cacheOfFormat1(t, url, name, first).Get(t.Context(), url)
	wantContent(t, f, err, first)
}

func TestTablesOfFormat1NeedRoutes(t *testing.T) {
	archive := must(fetch.RIS(serve(t, file(table(2))).URL, "rrc00", 0))
	url, name := archive.URLs(march(1))[0], "rrc00.bview.20240301.0000.gz"
	f, err := cacheOfFormat1(t, url, name, table(1)).Find(t.Context(), archive, march(1), 0)
	wantContent(t, f, err, table(1))

	client := cacheOfFormat1(t, url, name, table(0))
	if f, err := client.Find(t.Context(), archive, march(1), 0); err == nil {
		t.Errorf("got the empty table %+v", f)
	}
	client.Offline = false
	f, err = client.Find(t.Context(), archive, march(1), 0)
	wantContent(t, f, err, table(2))
}

func TestTablesCachedFromTheOldAddressOfRouteViews2AreUsed(t *testing.T) {
	server := serve(t, status(500))
	client := cacheOfFormat1(t, server.URL+"/bgpdata/2024.03/RIBS/rib.20240301.0000.bz2", "route-views2.rib.20240301.0000.bz2", table(1))
	client.Offline = false
	f, err := client.Find(t.Context(), must(fetch.RouteViews(server.URL, "route-views2", 0)), march(1), 0)
	wantContent(t, f, err, table(1))
}
