package query

import (
	"encoding/xml"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/store"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

func newRun(g *topology.Graph, names ...about.AS) *Run {
	return &Run{View: &study.View{Results: &study.Results{Manifest: new(store.Manifest)}, Graph: g, About: about.NewDirectory(names)}, SearchLimit: 1000}
}

// example returns a run in which AS 5 has one link, to AS 3. AS 3 has two providers, and
// AS 9 does not reach tier 1.
func example(t *testing.T) *Run {
	return newRun(graphtest.Parse(t, "1-2 1>3 2>3 2>4 3>5 8>9", 1, 2),
		about.AS{ASN: 1, Name: "One"}, about.AS{ASN: 2, Name: "One Two"}, about.AS{ASN: 3, Name: "<b>&"},
		about.AS{ASN: 4, Name: "Télé", OrgName: "Four Holding"}, about.AS{ASN: 5, Name: "Five", OrgName: "Five Holding"})
}

// written returns what write writes, with each run of white space as one blank.
func written(t *testing.T, write func(io.Writer) error) string {
	t.Helper()
	var text strings.Builder
	if err := write(&text); err != nil {
		t.Fatal(err)
	}
	return strings.Join(strings.Fields(text.String()), " ")
}

func wantAll(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("%q is not in: %s", want, text)
		}
	}
}

func TestFind(t *testing.T) {
	r := example(t)
	for typed, want := range map[string]topology.ASN{
		"AS4": 4, "77": 77, "one": 1, " two": 2, "TELE": 4, "four hold": 4, "<b>": 3,
		"AS-4": 4, "asn 4": 4, "AS 2 (One Two)": 2, "two one": 2,
	} {
		if got, err := r.Find(typed); got != want || err != nil {
			t.Errorf("%q gives AS %d, error %v; want AS %d", typed, got, err, want)
		}
	}
	for typed, want := range map[string]string{"on": "AS 2 (One Two), AS 1 (One)", "holding": "matches several", "six": "nor a part of any name", "": "not an AS number"} {
		if _, err := r.Find(typed); !settings.IsError(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives the error %v, want %q", typed, err, want)
		}
	}
}

func TestPair(t *testing.T) {
	r := example(t)
	p, err := r.Pair(t.Context(), 5, 4)
	if err != nil {
		t.Fatal(err)
	}
	if want := []FirstHop{{3, "C2P", true, Path{5, 3, 2, 4}}}; !slices.Equal(p.BGP.Path, want[0].Path) || !reflect.DeepEqual(p.DTIA, want) {
		t.Errorf("got %+v", p)
	}
	describe := func(w io.Writer) error { return r.DescribePair(w, p) }
	wantAll(t, written(t, describe), "From AS 5 (Five) to AS 4 (Télé)", "from a provider. The real route may differ. No two", "BGP 5 3 2 4 DTIA, 1 of 1 selected 5 3 2 4", "On the way: AS 3 (<b>&), AS 2 (One Two)")
	if d := parse(t, func(w io.Writer) error { return r.DrawPair(w, p) }); len(d.Boxes) < 4 ||
		!(d.Boxes[0].Rect.Y > d.Boxes[1].Rect.Y && d.Boxes[1].Rect.Y > d.Boxes[2].Rect.Y && d.Boxes[3].Rect.Y == d.Boxes[1].Rect.Y) || d.Boxes[1].Title != "AS 3 (<b>&)" {
		t.Errorf("the route is not drawn as two steps up and one down: %+v", d.Boxes)
	}
	p, _ = r.Pair(t.Context(), 3, 2)
	wantAll(t, written(t, describe), "share no link", "primary 3 2 Disjoint pair, backup 3 1 2")
	p, _ = r.Pair(t.Context(), 5, 9)
	wantAll(t, written(t, describe), "In the model, BGP has no route. A real one may exist", "No valley-free path", "a model of a public AS graph")
}

type drawing struct {
	Boxes []struct {
		Class string `xml:"class,attr"`
		Title string `xml:"title"`
		Rect  struct {
			X float64 `xml:"x,attr"`
			Y float64 `xml:"y,attr"`
		} `xml:"rect"`
	} `xml:"g"`
	Lines []struct {
		Class look `xml:"class,attr"`
	} `xml:"path"`
}

func parse(t rapid.TB, draw func(io.Writer) error) (d drawing) {
	var svg strings.Builder
	if err := draw(&svg); err != nil {
		t.Fatal(err)
	}
	if err := xml.Unmarshal([]byte(svg.String()), &d); err != nil || strings.Contains(svg.String(), "NaN") {
		t.Fatalf("%v in\n%s", err, svg.String())
	}
	return d
}

// XML cannot hold most control characters, U+FFFE, U+FFFF or invalid UTF-8, even escaped.
func TestAnyNameGivesWellFormedSVG(t *testing.T) {
	g := graphtest.Parse(t, "1>2", 1)
	graphtest.Check(t, func(t *rapid.T) {
		odd := rapid.SampledFrom([]string{"\ufffe", "\uffff", "\x00", "\x1b", "\xff", "]]>", "<", "&", "é"})
		name := strings.Join(rapid.SliceOf(rapid.OneOf(odd, rapid.String())).Draw(t, "name"), "")
		r := newRun(g, about.AS{ASN: 1, OrgName: name}, about.AS{ASN: 2, Name: name})
		p, err := r.Pair(t.Context(), 2, 1)
		if err != nil {
			t.Fatal(err)
		}
		parse(t, func(w io.Writer) error { return r.DrawAS(w, 2) })
		parse(t, func(w io.Writer) error { return r.DrawPair(w, p) })
	})
}

// climbs reports whether n has a chain to tier 1 whose every step is allowed.
func climbs(g *topology.Graph, n topology.Node, allowed func(from, to topology.Node) bool) bool {
	reached := []topology.Node{n}
	for i := 0; i < len(reached); i++ { //nolint:intrange // the list grows
		for _, to := range slices.Concat(g.Providers(reached[i]), g.ByRole(reached[i], topology.Sibling)) {
			if allowed(reached[i], to) && !slices.Contains(reached, to) {
				reached = append(reached, to)
			}
		}
	}
	return slices.ContainsFunc(reached, g.IsTier1)
}

func TestDrawingMarksWhatCutsTheASOff(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := graphtest.Random(t, graphtest.Shape{MaxASes: 12, Siblings: true, Backups: true})
		n := rapid.SampledFrom(g.Nodes()).Draw(t, "AS")
		r := newRun(g)
		d := parse(t, func(w io.Writer) error { return r.DrawAS(w, g.ASN(n)) })

		var wantASes, gotASes []string
		surplus := 0 // the marked links minus the links that should be marked
		if climbs(g, n, func(_, _ topology.Node) bool { return true }) {
			for _, a := range g.Nodes() {
				if !climbs(g, n, func(_, to topology.Node) bool { return to != a }) {
					wantASes = append(wantASes, fmt.Sprint("AS ", g.ASN(a)))
				}
				for _, b := range g.Neighbors(a) {
					if !climbs(g, n, func(from, to topology.Node) bool { return from != a || to != b }) {
						surplus--
					}
				}
			}
		}
		for i, box := range d.Boxes {
			if strings.Contains(box.Class, string(critical)) {
				gotASes = append(gotASes, box.Title)
			}
			for _, other := range d.Boxes[:i] {
				if box.Rect.X < 0 || box.Rect.Y == other.Rect.Y && max(box.Rect.X-other.Rect.X, other.Rect.X-box.Rect.X) < boxWidth {
					t.Fatalf("%s is hidden: %+v", box.Title, d.Boxes)
				}
			}
		}
		for _, line := range d.Lines {
			if line.Class == critical {
				surplus++
			}
		}
		slices.Sort(gotASes)
		slices.Sort(wantASes)
		if surplus != 0 || !slices.Equal(gotASes, wantASes) {
			t.Fatalf("%d links too many are marked, and %v, want %v", surplus, gotASes, wantASes)
		}
	})
}
