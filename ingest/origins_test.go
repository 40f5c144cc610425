package ingest_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/topology"
)

func TestOriginsComeFromWholeTablesAlone(t *testing.T) {
	line := func(kind, prefix, path string) string {
		return kind + "|192.0.2.1|7|" + prefix + "|" + path + "|IGP|192.0.2.1|0|0||NAG||\n"
	}
	const entry, update = "TABLE_DUMP2|1|B", "BGP4MP|1|A"
	cut := compress(t, ingest.Gzip, bytes.Repeat([]byte(line(entry, "13.0.0.0/8", "7 9")), 10))
	var files []string
	for i, text := range []string{
		line(entry, "0.0.0.0/0", "7") + line(entry, "11.0.0.0/22", "7 1") + line(entry, "11.0.0.0/24", "7 1 {2,3}"),
		line(entry, "11.0.0.0/22", "8 1 1") + line(update, "12.0.0.0/8", "7 4"),
		string(cut[:len(cut)-4]),
	} {
		files = append(files, filepath.Join(t.TempDir(), fmt.Sprint(i)))
		if err := os.WriteFile(files[i], []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	var origins about.Origins
	if _, _, err := ingest.ReadPaths(t.Context(), files, ingest.Options{Origins: &origins, AllowTruncated: true}); err != nil {
		t.Fatal(err)
	}
	var got string
	for _, as := range origins.IPv4() {
		got += fmt.Sprintf("%d:%g/%d ", as.ASN, *as.Addresses, *as.Prefixes)
	}
	if want := "1:768/1 2:128/1 3:128/1 "; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestIBGPPeers(t *testing.T) {
	entry := func(peer, prefix, path string) string {
		return "TABLE_DUMP2|1|B|192.0.2.1|" + peer + "|" + prefix + "|" + path + "|IGP\n"
	}
	files := []string{write(t, t.TempDir(), "f", entry("7", "11.0.0.0/8", "1 2")+entry("7", "12.0.0.0/8", "")+
		entry("8", "11.0.0.0/8", "8 2")+entry("8", "11.0.0.0/8", "8 1 2")+entry("8", "11.0.0.0/8", "3 2")+entry("9", "11.0.0.0/8", "4 2"))}
	for _, c := range []struct {
		o    ingest.Options
		want string // the paths, the absent peers, and the number of ASes that originate a prefix
	}{
		{ingest.Options{}, "[[1 2] 1 [3 2] 1 [4 2] 1 [8 1 2] 1 [8 2] 1] [7 9] 1"},
		{ingest.Options{IBGPPeers: []topology.ASN{7}, RouteServers: []topology.ASN{9}}, "[[3 2] 1 [4 2] 1 [7] 1 [7 1 2] 1 [8 1 2] 1 [8 2] 1] [] 2"},
	} {
		c.o.Origins = new(about.Origins)
		paths, reports, err := ingest.ReadPaths(t.Context(), files, c.o)
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(listed(paths), reports[0].AbsentPeers, len(c.o.Origins.IPv4())); got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}
