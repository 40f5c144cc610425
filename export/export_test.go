package export_test

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/valleyfree-project/valleyfree/export"
	"github.com/valleyfree-project/valleyfree/internal/testkit/parquettest"
	"github.com/valleyfree-project/valleyfree/topology"
)

type row struct {
	ASN  topology.ASN   `parquet:"asn"`
	Sum  int64          `parquet:"sum"`
	Phi  *float64       `parquet:"phi,optional"`
	Name string         `parquet:"name,dict"`
	Path []topology.ASN `parquet:"path,list"`
	OK   bool           `parquet:"ok"`
}

var rows = []row{
	{ASN: 4200000000, Sum: -1 << 40, Phi: new(0.1), Name: "=1+1", Path: []topology.ASN{1, 4200000000}, OK: true},
	{ASN: 2, Name: `a,"b"`, Path: []topology.ASN{}},
	{ASN: 3, Phi: new(0.0), Path: []topology.ASN{7}},
}

func write[Row any](t *testing.T, rows []Row) string {
	t.Helper()
	var file bytes.Buffer
	path := filepath.Join(t.TempDir(), "part.parquet")
	if err := export.WriteParquet(&file, rows); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, file.Bytes(), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func parts(t *testing.T) []string {
	return []string{write(t, rows[:1]), write(t, rows[:0]), write(t, rows[1:])}
}

func TestParquetRoundTrip(t *testing.T) {
	var many []row
	for i := range 3000 {
		many = append(many, rows[i%len(rows)])
	}
	got, err := export.ReadParquet[row](append(parts(t), write(t, many))...)
	if err != nil || !reflect.DeepEqual(got[:3], rows) || !reflect.DeepEqual(got[3:], many) {
		t.Errorf("got %d rows, error %v; the first are %v", len(got), err, got[:min(3, len(got))])
	}
}

func TestEncodingsSuitEveryReader(t *testing.T) {
	type texts struct {
		row
		Text  string   `parquet:"text"`
		Maybe *string  `parquet:"maybe,optional"`
		Words []string `parquet:"words,list"`
	}
	parquettest.WantCommonEncodings(t, write(t, []texts{{rows[0], "a", new("b"), []string{"c"}}, {row: rows[1]}}))
}

func TestPrintText(t *testing.T) {
	const csv = "asn,sum,phi,name,path,ok\n4200000000,-1099511627776,0.1,'=1+1,1 4200000000,true\n2,0,,\"a,\"\"b\"\"\",,false\n3,0,0,,7,false\n"
	for format, want := range map[export.Format]string{
		export.CSV:    csv,
		export.RawCSV: strings.Replace(csv, "'", "", 1),
		export.JSONLines: `{"asn":4200000000,"sum":-1099511627776,"phi":0.1,"name":"=1+1","path":[1,4200000000],"ok":true}
{"asn":2,"sum":0,"phi":null,"name":"a,\"b\"","path":[],"ok":false}
{"asn":3,"sum":0,"phi":0,"name":"","path":[7],"ok":false}
`,
	} {
		var got strings.Builder
		if err := export.Print(&got, format, parts(t)...); err != nil || got.String() != want {
			t.Errorf("format %d: error %v,\n got %s\nwant %s", format, err, got.String(), want)
		}
	}
}

func TestPrintArrow(t *testing.T) {
	var stream bytes.Buffer
	if err := export.Print(&stream, export.Arrow, parts(t)...); err != nil {
		t.Fatal(err)
	}
	in, err := ipc.NewReader(&stream)
	if err != nil || !in.Next() {
		t.Fatalf("no record batch (error %v)", err)
	}
	want, _, err := array.RecordFromJSON(memory.DefaultAllocator, in.Schema(), strings.NewReader(`[
		{"asn":4200000000,"sum":-1099511627776,"phi":0.1,"name":"=1+1","path":[1,4200000000],"ok":true},
		{"asn":2,"sum":0,"phi":null,"name":"a,\"b\"","path":[],"ok":false},
		{"asn":3,"sum":0,"phi":0,"name":"","path":[7],"ok":false}]`))
	if err != nil || !array.RecordEqual(in.Record(), want) {
		t.Errorf("got %v, error %v", in.Record(), err)
	}
}

func TestCorruptOrMismatchedFilesAreErrors(t *testing.T) {
	type other struct {
		X int32 `parquet:"x"`
	}
	good, cut := write(t, rows), write(t, rows)
	if err := os.Truncate(cut, 100); err != nil {
		t.Fatal(err)
	}
	for _, bad := range []string{cut, write(t, []other{{1}})} {
		if err := export.Print(new(bytes.Buffer), export.CSV, good, bad); err == nil || !strings.Contains(err.Error(), bad) {
			t.Errorf("got error %v, want one that names %s", err, bad)
		}
	}
}

func ExamplePrint() {
	type degree struct {
		ASN   uint32 `parquet:"asn"`
		Links int32  `parquet:"links"`
	}
	f, err := os.CreateTemp("", "*.parquet")
	if err != nil {
		panic(err)
	}
	defer os.Remove(f.Name())
	defer f.Close()
	if err := export.WriteParquet(f, []degree{{10, 2}, {20, 1}}); err != nil {
		panic(err)
	}
	if err := export.Print(os.Stdout, export.CSV, f.Name()); err != nil {
		panic(err)
	}
	// Output:
	// asn,links
	// 10,2
	// 20,1
}
