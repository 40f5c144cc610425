package main

import (
	"encoding/csv"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/valleyfree-project/valleyfree/export"
	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
)

func TestRoutesInEachFormat(t *testing.T) {
	const dump = "TABLE_DUMP2|1|B|::1|7|10.0.0.0/8|7 {1,2}|IGP|::1|0|0|7:1|NAG||\nBGP4MP_ET|2.5|W|::1|4200000000|::/0\n"
	for format, want := range map[string]string{
		"csv": "time,type,peer_ip,peer_asn,prefix,path,origin,communities\n" +
			"1970-01-01T00:00:01.000000Z,table,::1,7,10.0.0.0/8,\"7 {1,2}\",IGP,7:1\n1970-01-01T00:00:02.500000Z,withdraw,::1,4200000000,::/0,,,\n",
		"jsonl": `{"time":"1970-01-01T00:00:01.000000Z","type":"table","peer_ip":"::1","peer_asn":7,"prefix":"10.0.0.0/8","path":"7 {1,2}","origin":"IGP","communities":"7:1"}
{"time":"1970-01-01T00:00:02.500000Z","type":"withdraw","peer_ip":"::1","peer_asn":4200000000,"prefix":"::/0","path":null,"origin":null,"communities":null}
`} {
		if got := runWithInput(t, dump, "routes", "-", "--format", format); got != (commandResult{0, want, ""}) {
			t.Errorf("%s: got %+v", format, got)
		}
	}
	wantFailure(t, exitUsage, "csv, jsonl or parquet", "routes", "-", "--format=xml")

	type row struct {
		Time    int64   `parquet:"time,optional,timestamp(microsecond)"`
		Type    string  `parquet:"type,optional"`
		PeerASN int64   `parquet:"peer_asn,optional"`
		Path    *string `parquet:"path,optional"`
	}
	read := func(text string) (int, []row, error) {
		got, file := runWithInput(t, text, "routes", "-", "--format=parquet"), filepath.Join(t.TempDir(), "routes.parquet")
		if err := os.WriteFile(file, []byte(got.stdout), 0o666); err != nil {
			t.Fatal(err)
		}
		rows, err := export.ReadParquet[row](file)
		return got.code, rows, err
	}
	const repeats = 700 // more than one batch
	want := slices.Repeat([]row{{1e6, "table", 7, new("7 {1,2}")}, {2.5e6, "withdraw", 4200000000, nil}}, repeats)
	if code, rows, err := read(strings.Repeat(dump, repeats)); code != 0 || err != nil || !reflect.DeepEqual(rows, want) {
		t.Errorf("got the exit code %d, %d rows, and the error %v", code, len(rows), err)
	}
	if code, _, err := read(strings.Repeat(dump, repeats) + dump[:30]); code != exitInput || err == nil {
		t.Errorf("a truncated dump gives the exit code %d, and reading the output gives the error %v", code, err)
	}
}

func TestRouteTableEqualsBGPDump(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join(graphtest.Data(t, "data/mrt-tests/bgpdump"), "*.expected.txt.gz"))
	for _, file := range files {
		f, err := ingest.Open(file)
		if err != nil {
			t.Fatal(err)
		}
		defer f.Close()
		text, err := io.ReadAll(f)
		if err != nil {
			t.Fatal(err)
		}
		got, err := csv.NewReader(strings.NewReader(pipeline(t, "routes", strings.Replace(file, ".expected.txt", "", 1), "--format=csv"))).ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		got = got[1:]
		for line := range strings.Lines(string(text)) {
			f := append(strings.Split(strings.TrimSpace(line), "|"), make([]string, 8)...)
			if f[2] == "STATE" {
				continue
			}
			if strings.HasSuffix(f[0], "_AP") {
				f = slices.Delete(f, 6, 7)
			}
			var seconds, microseconds int64
			_, _ = fmt.Sscanf(f[1], "%d.%d", &seconds, &microseconds) // the fraction is optional
			want := []string{time.Unix(seconds, 1000*microseconds).UTC().Format("2006-01-02T15:04:05.000000Z"),
				map[string]string{"A": "announce", "B": "table", "W": "withdraw"}[f[2]], f[3], f[4], f[5], f[6], f[7], f[11]}
			if len(got) == 0 || !slices.Equal(got[0], want) {
				t.Fatalf("%s: got %q, want %q", file, got[:min(1, len(got))], want)
			}
			got = got[1:]
		}
		if len(got) > 0 {
			t.Errorf("%s: %d rows too many", file, len(got))
		}
	}
}
