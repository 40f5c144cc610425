package ingest_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"github.com/valleyfree-project/valleyfree/ingest"
)

// kinds maps a file's content to its expected kind, or to a part of the expected error.
var kinds = map[string]string{
	"\x60\x00\x00\x00\x00\x0d\x00\x01\x00\x00\x00\x08": "mrt",
	"BZh9\x00\x10\x00\x01\x00\x00\x00\x08":             "mrt", // written on 11 April 2005
	"P*M\x18\x00\x10\x00\x01\x00\x00\x00\x08":          "mrt", // and on 14 August 2012

	"BGP4MP|1|STATE|::1|7|1|2\n":       "bgpdump",
	"701 3356 15169\n174\n":            "paths",
	"AS701|3356|{1,2}\n":               "paths",
	"701 3356 1\n701 174 2\n701 174\n": "paths",
	"174\n701\n701 174\n":              "paths",
	"1|2|0\n1|3|(1)\n2|3|(1)\n":        "relationships",
	"1|2|-1\n":                         "relationships",
	"1 2 0\n1 3 0\n1 3 7\n":            "relationships",
	"1|2|-1\n2|3\n":                    "relationships",
	"2|3\n1|2|-1\n":                    "relationships",
	"1|2|7\n3|4|7\n1|5|-1\n":           "relationships",
	"\xff\xfe#\x00\r\x00\n\x001\x00|\x002\x00|\x000\x00":   "relationships",
	"Our links\n\nAS_A;AS_B;Relationship\n":                "relationships",
	"as_a,as_b\n1,2\n":                                     "relationships",
	"2.3|arin|1|9|1970|2014|-0400\narin|*|asn|*|1|summary": "delegations",
	`<?xml version="1.0"?><registry id="as-numbers">`:      "iana",
	"registry,asn\narin,1\n":                               "regions",
	"AS1;North America\n2;Europe\n":                        "regions",
	"asn\n6695\nAS1200 # AMS-IX\n":                         "asns",
	"as_a,router_a,as_b,router_b,cost\n":                   "routers",
	"Perth,+Australia1 Perth,+Australia2 2.5\n":            "rocketfuel",
	`<?xml version="1.0"?><graphml>`:                       "graphml",

	"\x38\x00\x00\x00\x00\x05\x00\x01\x00\x00\x00\x08":                   "mrt",
	"BGP|1|STATE|::1|7|1|2\n":                                            "bgpdump",
	"# Elem format:\nR|B|1|ris|rrc00\n":                                  "bgpreader",
	"W|1.5|::1|7|::/0|||\n":                                              "bgpkit",
	"type|timestamp|peer_ip|peer_asn|prefix|as_path|origin_asns\n":       "bgpkit",
	"routeviews/route-views.sg|5 7|1 ::/0 i ::1\n":                       "all-paths",
	"r>sh ip bgp\r\n   Network  Next Hop  Metric LocPrf Weight Path\r\n": "show-ip-bgp",
	"701 3356 1 i\n701 ?\n":                                              "paths",
	"701 174 # seen twice\n":                                             "paths",
	"1 1 2 3\n2 2\n":                                                     "cones",
	"Creator \"yFiles\"\nVersion 2.2\ngraph\n[\n":                        "gml",

	"3356 2001 174 3356\n174 2001 174\n2001 2001\n":          "cones",
	"701 701 3356 15169\n7018 7018 174 13335\n":              "paths",
	"701 174 2001\n209 174 2002\n286 3356 2003\n3 9 2004\n":  "paths",
	"3356 6012 48001\n174 6410 36002\n9 7 300\n2914 15 99\n": "too little in common",
	"routeviews/isc|5 7|1\n":                                 "all-paths",
	"7|1 10.0.0.0/8 i\n":                                     "all-paths",
	"701 10.0.0.0/8 11.0.0.0/8\n":                            "no known kind",
	"2001:200::/32\t2500\n2001:218::/32\t2914\n":             "pfx2as",
	"::ffff:0.0.0.0\t96\t2500\n":                             "pfx2as",

	"# name: AS Org\n# format:org_id|changed|org_name|country|source\n": "as2org",
	`{"asn":"1","organizationId":"A","type":"ASN"}`:                     "as2org",
	"1.0.0.0\t24\t13335_1,2\r\n":                                        "pfx2as",
	"2001:200::\t32\t2500":                                              "pfx2as",
	"#Report\n#Rank,AS,\"AS Name\",CC,\"Users (est.)\"\n":               "aspop",
	`[["Rank", "ASN", "CC", "Users (est.)"],`:                           "aspop",
	"{\n \"Data\": [{\"AS\": 1, \"CC\": \"PT\", \"Users\": 2}]}":        "aspop",
	"AS,Users (est.),CC\nAS1,2,PT\n":                                    "aspop",
	"#AS;Users (est.);CC\nAS1;2;PT\n":                                   "aspop",
	"# asn name\n1 One\n":                                               "about",
	"; IP-ASN32-DAT file\n;\n192.0.2.0/24\t64496\n":                     "pfx2as",
	"# format: as|source|type\n1|CAIDA_class|Content\n":                 "as2types",
	"1 ONE, US\n2 TWO Two, Inc., PT\n":                                  "asnames",
	"1\tAustin, TX\n2\tAustin, TX\n":                                    "regions",
	"1,a\n2,b\n3,c\n4,d\n5,e\n6,f\n":                                    "may be names or regions",
	"Network  Next-hop  Metric LocPrf Weight Path\n":                    "show-ip-bgp",
	"Weights\nASN;Weight\n1;2\n":                                        "about",
	"asn,cc,users\n1,PT,2\n":                                            "about",
	"asn,name,region\n1,a,b\n":                                          "regions",

	"":                                      "f: the file is empty",
	"\ufeff \r\n":                           "f: the file is empty",
	"# source: none\n":                      "empty but for comments",
	"\n<!DOCTYPE HTML><title>404</title>":   `f: the file is an HTML page ("404")`,
	"<Error><Code>NoSuchKey</Code></Error>": "XML, but neither",
	"Not Found\n":                           `no known kind: line 1 reads "Not Found"`,
	"404 page not found\n":                  "no known kind",
	"404 Not Found\n":                       "no known kind",
	"Report\n1,2,10\n":                      `line 1 reads "Report"; the kinds that are read are MRT dumps, the text of bgpdump -m, `,
	"asn,hege\n1,0.25\n2,1e-5\n3,0.125\n":   `no known kind: line 1 reads "asn,hege"`,
	"      1 701 174\n      1 701 3356 1\n": "each starts with a count",
	"{\n \"a\": 1}":                         `JSON of no known kind: it starts with "{"; the kinds`,
	"asn,region\n1,a\x00b\n":                "line 2 has a zero byte",
	"Error 404\n":                           "no known kind",
	"1,2,10\n":                              "no known kind",
	"\x00\x01\x02\x03":                      "binary, but not MRT; it starts with 00 01 02 03",
	"PK\x03\x04":                            "zip archive",
	"version https://git-lfs.github.com":    "Git LFS pointer",
	"BZh91AY&SY\x01\x02":                    "bzip2 data is cut short",
}

func TestKinds(t *testing.T) {
	for text, want := range kinds {
		f, err := ingest.NewFile(strings.NewReader(text), "f")
		if err != nil {
			if !strings.Contains(want, " ") || !strings.Contains(err.Error(), want) {
				t.Errorf("%q: got %v, want %s", text, err, want)
			}
		} else if string(f.Kind) != want {
			t.Errorf("%q: got %s, want %s", text, f.Kind, want)
		}
	}
}

func compress(tb testing.TB, c ingest.Compression, data []byte) []byte {
	tb.Helper()
	var out bytes.Buffer
	var w io.WriteCloser
	var err error
	switch c {
	case ingest.XZ:
		w, err = xz.WriterConfig{DictCap: 1 << 16}.NewWriter(&out)
	case ingest.Zstd:
		w, err = zstd.NewWriter(&out)
	default:
		w = gzip.NewWriter(&out)
	}
	if err != nil {
		tb.Fatal(err)
	}
	if _, err := w.Write(data); errors.Join(err, w.Close()) != nil {
		tb.Fatal(err)
	}
	return out.Bytes()
}

func readAll(data []byte) ([]byte, error) {
	f, err := ingest.NewFile(bytes.NewReader(data), "f")
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return io.ReadAll(f)
}

var compressions = []ingest.Compression{ingest.Gzip, ingest.XZ, ingest.Zstd} // bzip2 has its own package

func TestSeveralStreams(t *testing.T) {
	small, large := []byte("1|2|0\n"), bytes.Repeat([]byte("701|3356|-1\n"), 300_000)
	for _, c := range compressions {
		got, err := readAll(append(compress(t, c, small), compress(t, c, large)...))
		if err != nil || !bytes.Equal(got, append(small, large...)) {
			t.Errorf("%s: got %d bytes, %v", c, len(got), err)
		}
		if _, err := readAll(compress(t, ingest.Gzip, compress(t, c, small))); err == nil || !strings.Contains(err.Error(), "compressed twice") {
			t.Errorf("%s inside gzip: got %v", c, err)
		}
	}
	if got, err := readAll(append([]byte("P*M\x18\x04\x00\x00\x00size"), compress(t, ingest.Zstd, small)...)); !bytes.Equal(got, small) {
		t.Errorf("zstd after a skippable frame: got %q, %v", got, err)
	}
}

func TestCutOrDamagedStreamsNeverPassForWhole(t *testing.T) {
	text := bytes.Repeat([]byte("701|3356|-1\n"), 20)
	for _, c := range compressions {
		stream := compress(t, c, text)
		two := append(bytes.Clone(stream), stream...)
		for size := 6; size < len(two); size++ {
			got, err := readAll(two[:size])
			if size != len(stream) && !errors.Is(err, io.ErrUnexpectedEOF) || size > len(stream) && len(got) < len(text) {
				t.Errorf("%s cut at %d of twice %d: got %d bytes, %v", c, size, len(stream), len(got), err)
			}
		}
		stream[len(stream)/2] ^= 0x55
		if got, err := readAll(stream); err == nil {
			t.Errorf("%s with damage: got %q", c, got)
		}
	}
}

// FuzzNewFile checks that a file can still be read in full after its kind has been recognised.
func FuzzNewFile(f *testing.F) {
	for text := range kinds {
		f.Add([]byte(text))
	}
	for _, c := range compressions {
		f.Add(compress(f, c, []byte("1|2|0\n")))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := ingest.NewFile(bytes.NewReader(data), "f")
		if err != nil {
			return
		}
		defer file.Close()
		got, err := io.ReadAll(io.LimitReader(file, 4<<20))
		if file.Kind == "" || file.Compression == ingest.Uncompressed && (err != nil || !bytes.Equal(got, data)) {
			t.Errorf("got %q of the kind %q, %v", got, file.Kind, err)
		}
	})
}

func TestCreditsGoByKindAndName(t *testing.T) {
	for _, c := range []struct {
		kind       ingest.Kind
		name, want string
	}{
		{ingest.MRT, "RRC00.bview.gz", "RIPE RIS"},
		{ingest.BGPDump, "dump.txt", "RouteViews, RIPE RIS"},
		{ingest.Relationships, "links.csv", "CAIDA"},
		{ingest.RegionTable, "caida.csv", ""},
		{"of a later release", "rrc00", ""},
	} {
		var sources []string
		for _, credit := range c.kind.Credits(c.name) {
			sources = append(sources, credit.Source)
		}
		if got := strings.Join(sources, ", "); got != c.want {
			t.Errorf("%s of the kind %s: got %q, want %q", c.name, c.kind, got, c.want)
		}
	}
}

func TestEachDatasetHasItsOwnCredit(t *testing.T) {
	datasets := make(map[string]bool)
	for _, kind := range []ingest.Kind{ingest.Relationships, ingest.AllPaths, ingest.Organisations, ingest.PrefixOrigins, ingest.ASTypes} {
		datasets[kind.Credits("f")[0].Dataset] = true
	}
	if len(datasets) != 4 { // all-paths belongs to the relationships
		t.Errorf("got %v", datasets)
	}
}
