package load

import (
	"testing"

	"github.com/valleyfree-project/valleyfree/ingest"
)

var datedHeads = []struct {
	kind       ingest.Kind
	head, want string
}{
	{ingest.Relationships, "# input clique: 1 2\n# source:topology|BGP|20240101|ripe|rrc00\n# source:topology|BGP|20240102|ripe|rrc00\n1|2|0\n", "2024-01-01"},
	{ingest.Relationships, "# Directed graph: as-caida20071105.txt\r\n", "2007-11-05"},
	{ingest.Relationships, "# source:topology|BGP|20241301|ripe|rrc00\n", ""},
	{ingest.Relationships, "20240101|20240102|0\n", ""},
	{ingest.BGPDump, "TABLE_DUMP2|1401487200|B|10.0.0.1|1|1.0.0.0/24|1 2|IGP|10.0.0.1|0|0||NAG||\n", "2014-05-30"},
	{ingest.BGPDump, "TABLE_DUMP2|0|B|10.0.0.1|1|1.0.0.0/24|1 2|IGP|10.0.0.1|0|0||NAG||\n", ""},
	{ingest.PathList, "# paths\n1 2 3\n", ""},
}

func TestContentDate(t *testing.T) {
	for _, c := range datedHeads {
		if got := contentDate(t.Context(), c.kind, []byte(c.head)); got != c.want {
			t.Errorf("%q has the date %q, want %q", c.head, got, c.want)
		}
	}
}

func FuzzContentDate(f *testing.F) {
	for _, c := range datedHeads {
		f.Add(c.kind.HasRoutes(), []byte(c.head))
	}
	f.Fuzz(func(t *testing.T, hasRoutes bool, head []byte) {
		kind := map[bool]ingest.Kind{true: ingest.MRT, false: ingest.Relationships}[hasRoutes]
		if got := contentDate(t.Context(), kind, head); got != "" && (len(got) != len("2006-01-02") || got < "1990") {
			t.Errorf("got the date %q", got)
		}
	})
}
