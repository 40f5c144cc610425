package routing

import (
	"fmt"
	"io"
	"math"
	"slices"
	"testing"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/internal/feeds"
	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/progress"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// A dataSet names real files. Its graph is that of a study of all but the cones.
type dataSet struct {
	name  string
	files []string
	cones string
}

var (
	oregon2008 = dataSet{"2008", []string{"as-rel/20080701.as-rel.txt.bz2", "mrt/rib.20080501.0644_firstMB.bz2"}, "about/20080701.ppdc-ases.txt.bz2"}
	oregon2014 = dataSet{"2014", []string{"as-rel/20140701.as-rel.txt.bz2", "mrt/rib.20140523.0600_firstMB.bz2"}, "about/20140701.ppdc-ases.txt.bz2"}
	otherSets  = []dataSet{
		{name: "2000", files: []string{"as-rel/20000101.as-rel.txt.bz2", "mrt/rrc00.bview.20000111.0032.gz"}},
		{name: "2014 Johannesburg", files: []string{"as-rel/20140701.as-rel.txt.bz2", "mrt/route-views.jinx.rib.20140530.2200.bz2"}},
		{name: "2015 IPv6", files: []string{"mrt/rib6.20151101.0600_firstMB.bz2"}},
		{name: "2020 updates", files: []string{"paths/ris-20201010.ipv4.txt.xz"}},
	}
)

type loaded struct {
	model  *Model
	routes *feeds.Routes
	cones  *feeds.Cones
}

func (d dataSet) load(tb testing.TB) loaded {
	tb.Helper()
	check := func(err error) {
		if err != nil {
			tb.Fatal(err)
		}
	}
	s := settings.Default()
	s.Ingest.AllowTruncated = true
	for _, name := range d.files {
		s.Inputs = append(s.Inputs, settings.Pattern(graphtest.Data(tb, "data/"+name)))
	}
	loader := &load.Loader{Settings: s, Workers: 2, Reporter: progress.New(io.Discard, true, false)}
	defer loader.Close()
	inputs, err := loader.Inputs(tb.Context())
	check(err)
	result, err := loader.Graph(tb.Context(), inputs)
	check(err)
	l := loaded{cones: new(feeds.Cones)}
	l.routes, err = feeds.Read(tb.Context(), result.Paths)
	check(err)
	l.model = New(result.Graph, Evidence{Paths: l.routes.Set})
	if d.cones != "" {
		f, err := ingest.Open(graphtest.Data(tb, "data/"+d.cones))
		check(err)
		defer f.Close()
		_, err = l.cones.Read(tb.Context(), f, d.cones)
		check(err)
	}
	return l
}

// origins returns the paths to the origins whose ASN has the given remainder.
func (l loaded) origins(tb testing.TB, remainder, divisor topology.ASN) *feeds.Set {
	var paths []feeds.Path
	for _, origin := range l.routes.Origins() {
		if origin%divisor == remainder {
			paths = l.routes.Toward(paths, origin)
		}
	}
	return setOf(tb, paths)
}

// A split says which vantage points are left out.
type split = func(topology.ASN) bool

func (l loaded) thirds() (splits []split) {
	for third := range 3 {
		splits = append(splits, func(asn topology.ASN) bool { return l.routes.VantageIndex(asn)%3 == third })
	}
	return splits
}

// singleFeeds returns splits that each keep one full feed: every step-th of them.
func (l loaded) singleFeeds(step int) (splits []split) {
	full := 0
	for i, kept := range l.routes.Vantages() {
		if !l.routes.Feeds[i].Full {
			continue
		}
		if full%step == 0 {
			splits = append(splits, func(asn topology.ASN) bool { return asn != kept })
		}
		full++
	}
	return splits
}

var noFeeds = []split{func(topology.ASN) bool { return true }}

// accuracy holds the scores of the left-out vantage points, and the distance of their
// predicted hegemony from their measured one, for the model and for the textbook.
type accuracy struct {
	model, textbook            Score
	distance, textbookDistance float64
}

func exact(s Score) float64   { return 100 * float64(s.Exact) / float64(s.Pairs) }
func phantom(s Score) float64 { return 100 * float64(s.PhantomHops) / float64(s.TransitHops) }

func (a accuracy) String() string {
	return fmt.Sprintf("%7d pairs, exact %.1f%% (textbook %.1f%%), same length %.1f%% (%.1f%%), phantom hops %.1f%% (%.1f%%), hegemony distance %.2f of the textbook's",
		a.model.Pairs, exact(a.model), exact(a.textbook), 100*float64(a.model.SameLength)/float64(a.model.Pairs),
		100*float64(a.textbook.SameLength)/float64(a.model.Pairs), phantom(a.model), phantom(a.textbook), a.distance/a.textbookDistance)
}

func measure(tb testing.TB, m *Model, judged *feeds.Set, splits []split) (a accuracy) {
	net := m.current
	textbook := bgp.Toward(net.g, 0)
	for _, isLeftOut := range splits {
		err := m.predict(tb.Context(), judged, isLeftOut, func(p *prediction) {
			if len(p.real) == 0 {
				return
			}
			dst, isKnown := net.nodes[p.real[0].Origin()]
			textbook.Reset(dst)
			var byModel, byTextbook []feeds.Path
			for i, real := range p.real {
				var path []topology.ASN
				if n, ok := net.nodes[real.Vantage()]; ok && isKnown {
					path = net.g.ASNs(textbook.Path(n))
				}
				a.model.add(real.ASes, p.predicted[i], p.isSeen)
				a.textbook.add(real.ASes, path, p.isSeen)
				if len(path) > 0 {
					byModel = append(byModel, feeds.Path{ASes: p.predicted[i], Weight: 1})
					byTextbook = append(byTextbook, feeds.Path{ASes: path, Weight: 1})
				}
			}
			measured := slices.DeleteFunc(slices.Clone(p.all), func(p feeds.Path) bool { return !isLeftOut(p.Vantage()) })
			a.distance += hegemonyDistance(byModel, measured)
			a.textbookDistance += hegemonyDistance(byTextbook, measured)
		})
		if err != nil {
			tb.Fatal(err)
		}
	}
	return a
}

func hegemonyDistance(a, b []feeds.Path) (sum float64) {
	differences := make(map[topology.ASN]float64)
	for sign, paths := range map[float64][]feeds.Path{1: a, -1: b} {
		dependences, _ := feeds.Dependences(paths)
		for _, d := range dependences {
			differences[d.AS] += sign * d.Hegemony
		}
	}
	for _, d := range differences {
		sum += math.Abs(d)
	}
	return sum
}

// The costs were fitted to the origins with even ASNs, so the others are scored.
func TestRealAccuracy(t *testing.T) {
	for _, d := range []dataSet{oregon2008, oregon2014} {
		t.Run(d.name, func(t *testing.T) {
			t.Parallel()
			l := d.load(t)
			a := measure(t, l.model, l.origins(t, 1, 2), l.thirds())
			t.Log(a)
			if exact(a.model) < 66 || phantom(a.model) >= 5 || a.distance > a.textbookDistance/2 {
				t.Errorf("want at least 66%% exact, under 5%% phantom hops and at most half the distance; got %v", a)
			}
		})
	}
}

// BenchmarkAccuracy prints the table of docs/routing.md. It times nothing of interest.
func BenchmarkAccuracy(b *testing.B) {
	for _, d := range append([]dataSet{oregon2008, oregon2014}, otherSets...) {
		l := d.load(b)
		judged := l.routes.Set
		if d.cones != "" {
			judged = l.origins(b, 1, 2)
			fmt.Printf("%-18s cones alone  %v\n", d.name, measure(b, New(l.model.intact.g, Evidence{Cones: l.cones}), judged, noFeeds))
			fmt.Printf("%-18s no evidence  %v\n", d.name, measure(b, l.model, judged, noFeeds))
			fmt.Printf("%-18s one feed     %v\n", d.name, measure(b, l.model, judged, l.singleFeeds(3)))
		}
		fmt.Printf("%-18s two thirds   %v\n", d.name, measure(b, l.model, judged, l.thirds()))
	}
}

func setOf(tb testing.TB, paths []feeds.Path) *feeds.Set {
	set, err := feeds.NewSet(tb.Context(), slices.Values(paths))
	if err != nil {
		tb.Fatal(err)
	}
	return set
}
