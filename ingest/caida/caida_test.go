package caida_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/ingest/caida"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

func Example() {
	const table = "Our lab\n\nAS_A;AS_B;Relationship\nAS64500;3356;C2P\n3356;174;p2p\n"
	file, err := caida.Read(strings.NewReader(table), "lab.csv", "")
	if err == nil {
		err = caida.Write(os.Stdout, file.Links, []topology.ASN{174, 3356})
	}
	if err != nil {
		fmt.Println(err)
	}
	// Output:
	// # <provider>|<customer>|-1 or <peer>|<peer>|0
	// # input clique: 174 3356
	// 3356|64500|-1
	// 174|3356|0
}

var forms = []struct {
	name, text string
	minusOne   caida.Direction
	want       string
}{
	{"serial-1", "1|2|-1\n3|2|0\n", "", "[1-2 p2c 2-3 p2p]"},
	{"serial-2", "1|2|-1|bgp\n3|2|0|bgp,mlp", "", "[1-2 p2c 2-3 p2p]"},
	{"serial-1 with tabs", "# input clique: 1\n1\t2\t-1\n", "", "[1-2 p2c]"},
	{"repeats", "1|2|0\n2|1|0\n1|2|0 # again\n", "", "[1-2 p2p]"},
	{"old", "1 2 -1\n2\t1  1\n2 3 2\n3 2 2\n", "", "[2-1 p2c 2-3 s2s]"},
	{"header over setting", "  -1 (<FromNodeId> is a customer of <ToNodeId>)\r\n1\t2\t-1\r\n", caida.Provider, "[2-1 p2c]"},
	{"old header", "# -1 if AS1 is a customer of AS2\n1 2 -1\n", "", "[2-1 p2c]"},
	{"told provider", "1 2 -1\n3 2 1\n", caida.Provider, "[1-2 p2c 2-3 p2c]"},
	{"setting over layout", "1|2|-1\n", caida.Customer, "[2-1 p2c]"},
	{"ProbLink", "1|2|0\n2|3|1\n1|4|-1\n5|3|-1\n2|6|-1\n", "", "[1-2 p2p 2-3 s2s 1-4 p2c 5-3 p2c 2-6 p2c]"},
	{"ProbLink, told provider", "2|3|1\n1|4|-1\n5|3|-1\n2|6|-1\n", caida.Provider, "[2-3 s2s 1-4 p2c 5-3 p2c 2-6 p2c]"},
	{"siblings by the header", "# <sibling-as>|<sibling-as>|1\n1|2|1\n1|3|-1\n", "", "[1-2 s2s 1-3 p2c]"},
	{"no direction needed", "1 2 0\n", "", "[1-2 p2p]"},
	{"names", "as_a,as_b,relationship\n1,2,P2C\n1,3,c2p\n1,4,p2patt\n1,5,p2pbkp\n6,1,backup\n", "",
		"[1-2 p2c 3-1 p2c 1-4 s2s 1-5 backup 1-6 backup]"},
	{"first row of two lines", "1|2|0|\"a\nb\"\n2|3|0\n", "", "[1-2 p2p 2-3 p2p]"},
	{"no header", "Links of 2024\nas1;1.10;p2p\n", "", "[1-65546 p2p]"},
	{"other columns", "#,Relationship,note,AS B,AS A\n1,p2c,\"two\nlines\",2,1\n,,,,\n", "", "[1-2 p2c]"},
}

func TestForms(t *testing.T) {
	for _, form := range forms {
		file, err := caida.Read(strings.NewReader(form.text), "f", form.minusOne)
		if err != nil {
			t.Errorf("%s: %v", form.name, err)
		} else if got := fmt.Sprint(file.Links); got != form.want {
			t.Errorf("%s: got %s, want %s", form.name, got, form.want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"1|2|-1\n\n2|1|-1\n":                    "f, line 3: link 2-1 p2c contradicts link 1-2 p2c of f, line 1",
		"1|2|0\n1|2|-1\n":                       "f, line 2: link 1-2 p2c contradicts link 1-2 p2p of f, line 1",
		"about 1|2|0\n2|3|0\n":                  `line 1: "about 1|2|0" is not a link`,
		"1|2|0\n#N/A|3|0\n":                     `line 2: "#N/A" is not an AS number`,
		"1,2,0\n#REF!,3,0\n":                    `line 2: "#REF!" is not an AS number`,
		"1,2,0\n#####,3,0\n":                    `line 2: "#####" is not an AS number`,
		"1|2|0|\"a\n2|3|0\n":                    "line 1: a quote is never closed",
		"1|1|0\n":                               "line 1: AS 1 is linked to itself",
		"1|x|-1\n2|3|0\n":                       `line 1: "1|x|-1" is not a link`,
		"1|2|7\n2|3|0\n":                        `line 1: "1|2|7" is not a link`,
		"1|2|0\n2|3":                            `line 2: "2|3" is not a link`,
		"1|2|0\n2|3|friend\n":                   `line 2: "friend" is not a relationship`,
		"1|2|0\n4294967296|3|0\n":               `line 2: "4294967296" is not an AS number`,
		"0,1,2,p2c\n":                           "is not a link",
		"# input clique: 1 x\n1|2|0\n":          `line 1: "x" is not an AS number`,
		"as_a,as_b,rel\n1.33E+04,1,p2p":         "line 2: 1.33E+04 is a number that a spreadsheet may have rounded",
		"as_a,as_b\n1,2\n":                      "lacks the column relationship",
		"as_a,as_b,relationship\n":              "has no links",
		"as_a,as_b,relationship\n3356.0,1,p2p":  "line 2: 3356.0 may be AS 3356",
		"as_a;as_b;relationship\n3.356;1;p2p\n": "line 2: 3.356 may be AS 3356, or AS 196964",
	} {
		if _, err := caida.Read(strings.NewReader(text), "f", ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestDirectionIsNeverGuessed(t *testing.T) {
	for _, text := range []string{"1 2 -1\n", "1,2,-1\n", "1 2 1\n", "1 2 -1\n3 4 1\n", "1|2|-1\n2|1|1\n", "as_a,as_b,rel\n1,2,-1\n",
		"1|2|-1\n1|3|-1\n1|4|-1\n2|5|1\n", "2|1|-1\n3|4|1\n", "2|1|-1\n1|3|-1\n1|4|-1\n2|5|1\n6|7|2\n"} {
		_, err := caida.Read(strings.NewReader(text), "f", "")
		if !errors.Is(err, caida.ErrDirection) {
			t.Errorf("%q: got %v", text, err)
		}
	}
}

func TestOptions(t *testing.T) {
	const text = "2|3|1\n1|4|-1\n5|3|-1\n2|6|-1\n"
	for options, want := range map[caida.Options]string{
		{}:                       "2-3 s2s, 1 by layout",
		{PlusOne: caida.Sibling}: "2-3 s2s, 0 by layout",
		{PlusOne: caida.Opposite, MinusOne: caida.Provider}: "3-2 p2c, 0 by layout",
		{MinusOne: caida.Customer}:                          "2-3 p2c, 0 by layout",
		{PlusOne: caida.Opposite}:                           "f, line 1: " + caida.ErrDirection.Error(),
		{MaxASes: 6}:                                        "2-3 s2s, 1 by layout",
		{MaxASes: 4}:                                        "f, line 3: the file has more than the limit of 4 ASes",
	} {
		file, err := options.Read(strings.NewReader(text), "f")
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprintf("%v, %d by layout", file.Links[0], file.SiblingsByLayout)
		}
		if got != want {
			t.Errorf("%+v: got %s, want %s", options, got, want)
		}
	}
}

func TestMergeNamesBothFiles(t *testing.T) {
	read := func(name, text string) *caida.File {
		file, err := caida.Read(strings.NewReader(text), name, "")
		if err != nil {
			t.Fatal(err)
		}
		return file
	}
	a := read("a", "1|2|0\n1|2|0\n1|3|-1\n")
	if all, err := caida.Merge(a, read("b", "# inferred clique: 1\n2|1|0\n4|1|0\n")); err != nil ||
		fmt.Sprint(all.Links, all.Clique, all.Rows) != "[1-2 p2p 1-3 p2c 1-4 p2p] [1] 5" {
		t.Errorf("got %+v, %v", all, err)
	}
	const want = "c, line 1: link 1-3 p2p contradicts link 1-3 p2c of a, line 3"
	if _, err := caida.Merge(a, read("c", "3|1|0\n")); err == nil || err.Error() != want {
		t.Errorf("got %v, want %s", err, want)
	}
}

func realText(tb testing.TB, name string) []byte {
	tb.Helper()
	f, err := ingest.Open(graphtest.Data(tb, "data/as-rel/"+name))
	if err != nil {
		tb.Fatal(err)
	}
	defer f.Close()
	text, err := io.ReadAll(f)
	if err != nil || f.Kind != ingest.Relationships {
		tb.Fatal(f.Kind, err)
	}
	return text
}

func TestRealFiles(t *testing.T) {
	for name, want := range map[string]struct{ rows, links, clique, servers int }{
		"20000101.as-rel.txt.bz2":       {12741, 12741, 10, 25},
		"20080701.as-rel.txt.bz2":       {80126, 80126, 14, 25},
		"20140701.as-rel.txt.bz2":       {168750, 168748, 14, 25},
		"20250901.as-rel2.txt.bz2":      {570696, 570696, 19, 28},
		"20220601.as-rel.v6-stable.txt": {83468, 83468, 0, 0},
		"as-caida20071105.txt.gz":       {106762, 53381, 0, 0},
	} {
		f, err := caida.Read(bytes.NewReader(realText(t, name)), name, "")
		if err != nil {
			t.Fatal(err)
		}
		if f.Rows != want.rows || len(f.Links) != want.links || len(f.Clique) != want.clique || len(f.RouteServers) != want.servers {
			t.Errorf("%s: %d rows, %d links, clique %v, route servers %v; want %+v",
				name, f.Rows, len(f.Links), f.Clique, f.RouteServers, want)
		}
	}
}

func TestSNAPIsTheRightWayUp(t *testing.T) {
	text := realText(t, "as-caida20071105.txt.gz")
	_, bare, _ := bytes.Cut(text, []byte("ToNodeId\tRelationship"))
	for _, text := range [][]byte{text, bare} {
		f, err := caida.Read(bytes.NewReader(text), "snap", "")
		if err != nil {
			t.Fatal(err)
		}
		g, err := topology.New(f.Links, nil)
		if err != nil {
			t.Fatal(err)
		}
		n := graphtest.Node(t, g, 701)
		if g.Len() != 26475 || len(g.Providers(n)) != 0 || len(g.Customers(n)) != 2606 {
			t.Errorf("%d ASes; AS 701 has %d providers and %d customers", g.Len(), len(g.Providers(n)), len(g.Customers(n)))
		}
	}
}

// FuzzRead checks that whatever is accepted makes a graph and survives writing.
func FuzzRead(f *testing.F) {
	for _, form := range forms {
		f.Add(form.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		file, err := caida.Read(strings.NewReader(text), "f", "")
		if err != nil {
			return
		}
		if _, err := topology.New(file.Links, file.Clique); err != nil {
			t.Fatal(err)
		}
		var out bytes.Buffer
		if err := caida.Write(&out, file.Links, file.Clique); err != nil {
			t.Fatal(err)
		}
		again, err := caida.Read(&out, "f", "")
		if err != nil {
			t.Fatal(err)
		}
		for i, l := range file.Links {
			file.Links[i].Rel = min(l.Rel, topology.P2P)
		}
		if !slices.Equal(again.Links, file.Links) || !slices.Equal(again.Clique, file.Clique) {
			t.Errorf("wrote %+v, read %+v", file, again)
		}
	})
}

func BenchmarkRead(b *testing.B) {
	text := realText(b, "20250901.as-rel2.txt.bz2")
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		if _, err := caida.Read(bytes.NewReader(text), "f", ""); err != nil {
			b.Fatal(err)
		}
	}
}

func TestOneMakesTheFirstASTheProvider(t *testing.T) {
	const text = "7 1 1\n7 2 0\n"
	if _, err := caida.Read(strings.NewReader(text), "f", ""); !errors.Is(err, caida.ErrPlusOne) || strings.Contains(err.Error(), "-1") {
		t.Errorf("without the option: got %v", err)
	}
	o := caida.Options{PlusOne: caida.FirstIsProvider}
	if file, err := o.Read(strings.NewReader(text+"3 7 -1\n"), "f"); err != nil || fmt.Sprint(file.Links) != "[7-1 p2c 2-7 p2p 7-3 p2c]" {
		t.Errorf("got %v, %v", file, err)
	}
	o.MinusOne = caida.Provider
	if _, err := o.Read(strings.NewReader(text+"3 7 -1\n"), "f"); err == nil {
		t.Error("both codes made the first AS the provider")
	}
}
