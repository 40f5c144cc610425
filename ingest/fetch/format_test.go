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

// The layout is spelt out here, apart from the code, because every later release must read it.
func TestCacheOfFormat1Opens(t *testing.T) {
	const name = "1221/weights.intra"
	url := serve(t, status(500)).URL + "/" + name
	cache := t.TempDir()
	sum := fmt.Sprintf("%x", sha256.Sum256([]byte(first)))
	slot := filepath.Join(cache, "v1", fmt.Sprintf("%.16x", sha256.Sum256([]byte(url+"\n"+name))))
	for path, content := range map[string]string{
		filepath.Join(slot, sum[:16], name): first,
		filepath.Join(slot, "entry.json"):   fmt.Sprintf(`{"etag": "\"a\"", "url": %q, "sha256": %q, "fetched": "2025-09-01T04:30:00Z"}`, url, sum),
	} {
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(content), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	client := fetch.NewClient(cache)
	client.Offline = true
	f, err := client.Get(t.Context(), url)
	wantContent(t, f, err, first)
}
