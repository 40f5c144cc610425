package fetch_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/ingest/fetch"
)

// table returns a TABLE_DUMP_V2 file with one peer and the given number of routes (RFC 6396, section 4.3).
func table(routes int) string {
	record := func(subtype byte, body string) string {
		return "\x60\x00\x00\x00\x00\x0d\x00" + string([]byte{subtype, 0, 0, 0, byte(len(body))}) + body
	}
	peers := record(1, "coll\x00\x00\x00\x01"+"\x02peerpeer\x00\x00\x00\x07")
	route := record(2, "\x00\x00\x00\x00\x08\x0b\x00\x01"+"\x00\x00time\x00\x09"+"\x40\x02\x06\x02\x01\x00\x00\x00\x07")
	return peers + strings.Repeat(route, routes)
}

func TestSmallTablesAreUnusable(t *testing.T) {
	files := make(map[string]string)
	for i, routes := range []int{100, 0, 49, 50, 400, 100, 10, 10, 10} {
		files[fmt.Sprintf("/rrc00/2024.03/bview.202403%02d.0000.gz", i+1)] = table(routes)
	}
	archive := must(fetch.RIS(mirror(t, files).URL, "rrc00", 0))
	client, _ := newClient(t)
	for i, night := range []struct {
		minShare float64
		routes   int
		warning  string
	}{
		{0.5, 100, ""},
		{0, 100, "the table has no routes"},
		{0.5, 100, "the table has 49 routes, and earlier tables have 100"},
		{0.5, 50, ""},
		{0.5, 400, ""},
		{0.5, 100, ""}, // one large table does not raise the threshold
		{0.5, 100, "the table has 10 routes"},
		{0, 10, ""},
		{0.5, 10, ""}, // one accepted small table lowers the threshold
	} {
		client.MinShare = night.minShare
		f, err := client.Find(t.Context(), archive, march(i+1), 2)
		wantContent(t, f, err, table(night.routes))
		if !strings.Contains(f.Warning, night.warning) || night.warning == "" && f.Warning != "" {
			t.Errorf("day %d: got the warning %q, want %q", i+1, f.Warning, night.warning)
		}
	}

	// A new cache has no route counts, so the file sizes on the server are compared instead.
	client, _ = newClient(t)
	if _, err := client.Find(t.Context(), archive, march(8), 0); !errors.Is(err, fetch.ErrBadContent) || !strings.Contains(err.Error(), "bytes") {
		t.Errorf("with a new cache: got %v", err)
	}
}
