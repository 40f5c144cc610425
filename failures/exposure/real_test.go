package exposure_test

import (
	"flag"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"testing"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/failures/exposure"
	"github.com/valleyfree-project/valleyfree/failures/sweep"
	"github.com/valleyfree-project/valleyfree/internal/kernel/edit"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

var fullSweep = flag.Bool("full-sweep", false, "compare every link and AS of 20000101 and 20080701 with the sweep")

func nodeOf(t *testing.T, g *topology.Graph, cell string) node {
	asn, err := topology.ParseASN(cell)
	if err != nil {
		t.Fatal(err)
	}
	return graphtest.Node(t, g, asn)
}

// madeUp returns synthetic weights and countries, as uneven as the real ones.
func syntheticOptions(g *topology.Graph) exposure.Options {
	opts := exposure.Options{Destinations: make([]float64, g.Len()), Countries: make([]exposure.Country, 5)}
	for c := range opts.Countries {
		opts.Countries[c].Destinations = make(map[node]float64)
	}
	for i, n := range g.Nodes() {
		opts.Destinations[n] = float64(i%7) / 3
		country := &opts.Countries[i*i%11%5]
		country.ASes = append(country.ASes, n)
		country.Destinations[n] = opts.Destinations[n]
	}
	return opts
}

func TestLoadOf2000(t *testing.T) {
	g := graphtest.Real(t, "20000101")
	opts := syntheticOptions(g)
	r := analyze(t, g, opts)
	check := func(got float64, row map[string]string) {
		if want, err := strconv.ParseFloat(row["load"], 64); err != nil || math.Abs(got-want) > 0.00006 {
			t.Errorf("load %.4f, want %v", got, row)
		}
	}
	for _, row := range graphtest.Expected(t, "20000101.link-load.csv") {
		check(r.Links[linkIndex(g, nodeOf(t, g, row["as_low"]), nodeOf(t, g, row["as_high"]))].Load, row)
	}
	for _, row := range graphtest.Expected(t, "20000101.as-load.csv") {
		check(r.ASes[nodeOf(t, g, row["asn"])].Load, row)
	}
	checkHopsSum(t, g, r)

	opts.Workers = 3
	other := analyze(t, g, opts)
	if !reflect.DeepEqual([]any{r.Links, r.ASes, r.Exposure, r.Transit}, []any{other.Links, other.ASes, other.Exposure, other.Transit}) {
		t.Error("three workers give another result than one")
	}
}

func checkHopsSum(t *testing.T, g *topology.Graph, r *exposure.Result) {
	var load, hops float64
	for _, link := range r.Links {
		load += link.Load
	}
	for _, counts := range bgp.NewCounter(g).Count(g.Nodes()) {
		hops += float64(counts.Hops)
	}
	if math.Abs(load-hops) > 0.01 {
		t.Errorf("the loads sum to %.3f, and the routes have %.0f hops", load, hops)
	}
}

func TestExposureOf2008(t *testing.T) {
	g := graphtest.Real(t, "20080701")
	r, uplinks := analyze(t, g, exposure.Options{}), exposure.NewUplinks(g)
	for _, row := range graphtest.Expected(t, "20080701.exposure.csv") {
		n := nodeOf(t, g, row["asn"])
		e, cut := r.Exposure[n], ""
		if !g.IsTier1(n) {
			cut = strconv.Itoa(uplinks.Cut(n))
		}
		for column, got := range map[string]any{
			"reachable": e.Reachable, "link_fragile": e.LinkFragile, "as_fragile": e.ASFragile,
			"worst_link_loss": e.WorstLinkLoss.ASes, "worst_as_loss": e.WorstASLoss.ASes, "uplink_cut": cut,
		} {
			if fmt.Sprint(got) != row[column] {
				t.Errorf("AS %s: %s is %v, want %s", row["asn"], column, got, row[column])
			}
		}
	}
}

func TestAgainstFullSweep(t *testing.T) {
	if !*fullSweep {
		t.Skip("slow; use -full-sweep")
	}
	for _, date := range []string{"20000101", "20080701"} {
		g := graphtest.Real(t, date)
		r := analyze(t, g, exposure.Options{})
		checkHopsSum(t, g, r)
		var failures []sweep.Failure
		for _, l := range g.Links() {
			failures = append(failures, sweep.Link(graphtest.Node(t, g, l.A), graphtest.Node(t, g, l.B)))
		}
		for n := range node(g.Len()) {
			failures = append(failures, sweep.AS(n))
		}
		pairs, err := sweep.Disconnected(t.Context(), g, failures)
		if err != nil {
			t.Fatal(err)
		}
		for i, got := range append(r.Links, r.ASes...) {
			if got.DisconnectedPairs != pairs[i] {
				t.Errorf("%s, nodes %v: %d pairs, and %d by the sweep", date, failures[i], got.DisconnectedPairs, pairs[i])
			}
		}
		t.Logf("%s: compared %d links and %d ASes", date, len(g.Links()), g.Len())
	}
}

// BenchmarkAllASes measures everything that the exposure analysis computes.
func BenchmarkAllASes(b *testing.B) {
	g := graphtest.Real(b, "20250901")
	b.ReportAllocs()
	graphtest.Cost(b, g, g.Len(), func() {
		analyze(b, g, exposure.Options{})
		uplinks := exposure.NewUplinks(g)
		for _, n := range g.Nodes() {
			uplinks.Cut(n)
		}
	})
}

// The cost is per AS of the graph, as in BenchmarkAllASes.
func BenchmarkCompare(b *testing.B) {
	g := graphtest.Real(b, "20250901")
	opts := exposure.CompareOptions{LinkLoad: make([]float64, len(g.Links())), ASLoad: make([]float64, g.Len())} // the values do not affect the time
	for name, asn := range map[string]topology.ASN{"stub": 15457, "tier1": 3356} {
		after := edit.Fail(g, nil, []topology.Node{graphtest.Node(b, g, asn)})
		b.Run(name, func(b *testing.B) {
			graphtest.Cost(b, g, g.Len(), func() {
				if _, err := exposure.Compare(b.Context(), g, after, opts); err != nil {
					b.Fatal(err)
				}
			})
		})
	}
}
