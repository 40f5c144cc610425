package routers_test

import (
	"fmt"
	"io"
	"log"
	"os"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/ingest/routers"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology/router"
)

func ExampleReadTable() {
	const table = `as_a,router_a,as_b,router_b,cost,delay_ms
64500,core,64500,edge,2.5,0.4
64500,edge,64501,edge,20,`
	links, err := routers.ReadTable(strings.NewReader(table), "routers.csv")
	if err != nil {
		log.Fatal(err)
	}
	for _, l := range links {
		fmt.Println(l.A, l.B, l.Cost, l.Delay)
	}
	// Output:
	// 64500:core 64500:edge 2.5 400µs
	// 64500:edge 64501:edge 20 1ms
}

type reader func(io.Reader, string) ([]router.Link, error)

func readRocketfuel(r io.Reader, name string) ([]router.Link, error) {
	return routers.ReadRocketfuel(r, name, 7)
}

func readGraphML(r io.Reader, name string) ([]router.Link, error) {
	return routers.ReadGraphML(r, name, 7)
}

func readGML(r io.Reader, name string) ([]router.Link, error) { return routers.ReadGML(r, name, 7) }

// An example is a file's text and the expected result: its links as describe formats them, or a part
// of the error.
type example struct{ name, text, want string }

const header = "as_a,router_a,as_b,router_b,cost\n"

var tables = []example{
	{"spreadsheet", "\ufeffOur network\r\n\r\nCost;Router B;AS B;Router A;AS A;Delay (ms);City A\r\n2,5;b;AS1;a;1;0,5;Köln\r\n", "1:a@Köln 1:b@ 2.5 500µs;"},
	{"both directions", header + "1,a,2,b,3\n2,b,1,a,3\n", "1:a@ 2:b@ 3 1ms;"},
	{"parallel", header + "1,a,2,b,3\n1,a,2,b,4\n2,b,1,a,4\n", "1:a@ 2:b@ 3 1ms;1:a@ 2:b@ 4 1ms;"},
	{"normal forms", header + "1,K\u00f6ln,2,b,3\n2,b,1,Ko\u0308ln,3\n", "1:Köln@ 2:b@ 3 1ms;"},
	{"directions differ", header + "1,a,2,b,3\n2,b,1,a,4\n", "other direction on line 2"},
	{"zero cost", header + "1,a,2,b,0\n", "line 2: the link from 1:a to 2:b costs 0, but a cost must be positive"},
	{"negative cost", header + "1,a,2,b,-1\n", "costs -1"},
	{"no cost", header + "1,a,2,b\n", "line 2"},
	{"no router", header + "1,,2,b,1\n", "line 2"},
	{"spreadsheet error", header + "1,a,2,b,1\n#DIV/0!,a,2,c,1\n", "line 3"},
	{"loop", header + "1,a,1,a,1\n", "1:a to itself"},
	{"huge delay", "as_a,router_a,as_b,router_b,cost,delay_ms\n1,a,2,b,1,1e30\n", "must be from 0 to 3600000 ms"},
	{"missing column", "as_a,router_a,as_b,router_b\n1,a,2,b\n", "cost"},
	{"no rows", header, "has no links"},
}

var rocketfuel = []example{
	{"both directions", "San+Jose,+CA1 Paris22 2.5\nParis22 San+Jose,+CA1 2.5\n", "7:San+Jose,+CA1@San Jose, CA 7:Paris22@Paris 2.5 1ms;"},
	{"cut short", "a1 b2 1\nb2 a1", "line 2: want two routers and a number"},
	{"no number", "a1 b2 x\n", "line 1"},
}

func graphML(keys, edgeDefault, body string) string {
	return `<graphml><key id="l" for="node" attr.name="label"/>` + keys + "\n" + `<graph edgedefault="` + edgeDefault + `">
<node id="0"><data key="l">Oslo</data></node><node id="1"/>
` + body + "</graph></graphml>"
}

const (
	edge      = `<edge source="0" target="1"/>`
	backEdge  = `<edge source="1" target="0"/>`
	weightKey = `<key id="w" for="edge" attr.name="Weight"/>`
	heavyEdge = `<edge source="0" target="1"><data key="w">4</data></edge>`
)

var graphs = []example{
	{"parallel", graphML("", "undirected", edge+backEdge), "7:Oslo@Oslo 7:1@ 1 1ms;7:1@ 7:Oslo@Oslo 1 1ms;"},
	{"directed", graphML("", "directed", edge+backEdge), "7:Oslo@Oslo 7:1@ 1 1ms;"},
	{"default", graphML(`<key id="w" for="edge" attr.name="cost"><default>9</default></key>`, "undirected", heavyEdge+edge), "1@ 4 1ms;7:Oslo@Oslo 7:1@ 9 1ms;"},
	{"same label", graphML("", "undirected", `<node id="2"><data key="l">Oslo</data></node><edge source="0" target="2"/>`), "7:Oslo#0@Oslo 7:Oslo#2@Oslo 1 1ms;"},
	{"a quarter of the equator", graphML("", "undirected", `<node id="a"><data key="lat">0</data><data key="lon">0</data></node>
		<node id="b"><data key="lat">0</data><data key="lon">90</data></node><edge source="a" target="b"/>`), "7:a@ 7:b@ 1 50.037717ms;"},
	{"external", graphML("", "undirected", `<node id="x"><data key="Internal">0</data></node><edge source="0" target="x"/>`), "has no links"},
	{"external, from Python", graphML("", "undirected", `<node id="x"><data key="Internal">False</data></node><edge source="0" target="x"/>`), "has no links"},
	{"internal or not", graphML("", "undirected", `<node id="x"><data key="Internal">maybe</data></node>`), `line 4: Internal is "maybe"`},
	{"directed edges", graphML("", "undirected", `<edge source="0" target="1" directed="1"/><edge source="1" target="0" directed="True"/>`), "7:Oslo@Oslo 7:1@ 1 1ms;"},
	{"Latin-1", `<?xml version="1.0" encoding="ISO-8859-1"?>` + strings.Replace(graphML("", "undirected", edge), "Oslo", "K\xf6ln", 1), "7:Köln@Köln"},
	{"some costs", graphML(weightKey, "undirected", heavyEdge+edge), "line 4: an edge has no cost"},
	{"unknown node", graphML("", "undirected", `<edge source="0" target="9"/>`), `line 4: an edge names the node "9"`},
	{"repeated node", graphML("", "undirected", `<node id="1"/>`), `line 4: node "1"`},
	{"nested", graphML("", "undirected", `<node id="2"><graph/></node>`), "nested"},
	{"cut short", strings.TrimSuffix(graphML("", "undirected", edge), "</graph></graphml>"), "line 4: the XML is damaged or cut short"},
}

const gmlNodes = `Creator "a [test]" # comment ]
graph [ label "Net"
  node [ id 0 label "K&#246;ln" Latitude 0 Longitude 0.0 graphics [ id 9 Line [ x 1 ] ] ]
  node [ id 1 label "Bod` + "\xf8" + `" Internal 1 Latitude 0 Longitude 90 ]
`

var gml = []example{
	{"parallel", gmlNodes + `edge[source 0 target 1 id "e0"]edge[source 1 target 0]]`, "7:Köln@Köln 7:Bodø@Bodø 1 50.037717ms;7:Bodø@Bodø 7:Köln@Köln 1 50.037717ms;"},
	{"directed", gmlNodes + `edge [ source 0 target 1 weight 2 delay 3 ] edge [ source 1 target 0 weight 2 delay 3 ] directed 1 ]`, "7:Köln@Köln 7:Bodø@Bodø 2 3ms;"},
	{"external", gmlNodes + `node [ id 2 Internal 0 ] edge [ source 0 target 2 ] ]`, "has no links"},
	{"unknown node", gmlNodes + `edge [ source 0 target 9 ] ]`, `line 5: an edge names the node "9"`},
	{"cut short", gmlNodes + `edge [ source 0 target 1 ]`, "line 5: the GML is cut short"},
	{"open quote", gmlNodes + `node [ label "a ] ]`, "line 5: a quote is never closed"},
	{"no value", gmlNodes + `node [ id ] ]`, `line 5: want a key and its value, but found "id" and "]"`},
	{"two graphs", gmlNodes + `] graph [ ]`, "second graph"},
	{"deep", strings.Repeat("a [ ", 200), "nested more than 100 deep"},
}

func describe(links []router.Link, err error) string {
	if err != nil {
		return err.Error()
	}
	var b strings.Builder
	for _, l := range links {
		fmt.Fprintf(&b, "%v@%s %v@%s %v %v;", l.A, l.A.City, l.B, l.B.City, l.Cost, l.Delay)
	}
	return b.String()
}

func check(t *testing.T, read reader, examples []example) {
	for _, e := range examples {
		got := describe(read(strings.NewReader(e.text), "file"))
		if !strings.Contains(got, e.want) || strings.HasSuffix(e.want, "s;") && strings.Count(got, ";") != strings.Count(e.want, ";") {
			t.Errorf("%s: got %q, want %q", e.name, got, e.want)
		}
	}
}

func TestReadTable(t *testing.T)      { check(t, routers.ReadTable, tables) }
func TestReadRocketfuel(t *testing.T) { check(t, readRocketfuel, rocketfuel) }
func TestReadGraphML(t *testing.T)    { check(t, readGraphML, graphs) }
func TestReadGML(t *testing.T)        { check(t, readGML, gml) }

func TestWithLatencies(t *testing.T) {
	read := func(text string) []router.Link {
		links, err := readRocketfuel(strings.NewReader(text), "file")
		if err != nil {
			t.Fatal(err)
		}
		return links
	}
	for latencies, want := range map[string]string{
		"b2 a1 30":         "7:a1@a 7:b2@b 2 30ms;",
		"a1 c3 30":         "the link from 7:a1 to 7:b2 has a weight but no latency",
		"a1 b2 1\nb2 c3 1": "the link from 7:b2 to 7:c3 has a latency but no weight",
	} {
		if got := describe(routers.WithLatencies(read("a1 b2 2"), read(latencies))); got != want {
			t.Errorf("%q: got %q, want %q", latencies, got, want)
		}
	}
}

func TestRealMaps(t *testing.T) {
	for _, c := range []struct {
		file           string
		read           reader
		routers, links int
	}{
		{"rocketfuel/1239/weights.intra", readRocketfuel, 315, 972},
		{"rocketfuel/1755/latencies.intra", readRocketfuel, 87, 161},
		{"zoo/Abilene.graphml", readGraphML, 11, 14},
		{"zoo/AttMpls.graphml", readGraphML, 25, 57},
		{"zoo/Cogentco.graphml", readGraphML, 197, 245},
		{"zoo/Geant2012.graphml", readGraphML, 40, 61},
	} {
		text, err := os.ReadFile(graphtest.Data(t, "data/routers/"+c.file))
		if err != nil {
			t.Fatal(err)
		}
		links, err := c.read(strings.NewReader(string(text)), c.file)
		if err != nil {
			t.Fatal(err)
		}
		if net, err := router.New(links); err != nil || net.Len() != c.routers || len(links) != c.links {
			t.Errorf("%s: %d routers and %d links (error %v), want %d and %d", c.file, net.Len(), len(links), err, c.routers, c.links)
		}
	}
}

// fuzz checks that a reader names the file in its errors, and that whatever it
// accepts makes a network.
func fuzz(f *testing.F, read reader, examples []example) {
	for _, e := range examples {
		f.Add(e.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		links, err := read(strings.NewReader(text), "file")
		if err != nil {
			if !strings.HasPrefix(err.Error(), "file") {
				t.Errorf("error %q does not name the file", err)
			}
			return
		}
		if net, err := router.New(links); err != nil || net.Len() < 2 {
			t.Errorf("links %v make no network: %v", links, err)
		}
	})
}

func FuzzReadTable(f *testing.F)      { fuzz(f, routers.ReadTable, tables) }
func FuzzReadRocketfuel(f *testing.F) { fuzz(f, readRocketfuel, rocketfuel) }
func FuzzReadGraphML(f *testing.F)    { fuzz(f, readGraphML, graphs) }
func FuzzReadGML(f *testing.F)        { fuzz(f, readGML, gml) }
