package suurballe_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/compute/suurballe"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/routertest"
	"github.com/valleyfree-project/valleyfree/topology"
	"github.com/valleyfree-project/valleyfree/topology/router"
)

func aggregate(t rapid.TB, net *router.Network) *suurballe.Domains {
	d, err := suurballe.Aggregate(net)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestPaperExample(t *testing.T) {
	net := routertest.Parse(t, routertest.FourDomains)
	d := aggregate(t, net)
	for as, want := range map[topology.ASN][][]float64{
		1: {{0, 2}, {2, 0}},
		2: {{0, 2, 3, 3}, {2, 0, 3, 3}, {3, 3, 0, 2}, {3, 3, 2, 0}},
		3: {{0, 3, 3, 3}, {3, 0, 2, 4}, {3, 2, 0, 4}, {3, 4, 4, 0}}, // R10 sorts before R7
		4: {{0, 2}, {2, 0}},
	} {
		if got := d.Matrix(as); !reflect.DeepEqual(got, want) {
			t.Errorf("matrix %d is %v, want %v", as, got, want)
		}
	}
	if got := d.Links(); got != 6+1+6+6+1 {
		t.Errorf("equation 1 gives %d links, want 20", got)
	}
	var table []string
	for _, as := range net.ASes() {
		for _, r := range d.Routes(routertest.ID(t, net, "2:R1"), as) {
			table = append(table, fmt.Sprintf("AS %d: %d hops cost %v", as, len(r.Hops), r.Cost))
		}
	}
	want := []string{
		"AS 1: 1 hops cost 20", "AS 1: 2 hops cost 22", "AS 3: 2 hops cost 23",
		"AS 3: 2 hops cost 23", "AS 4: 4 hops cost 46", "AS 4: 4 hops cost 47",
	}
	if !slices.Equal(table, want) {
		t.Errorf("R1 has %q, want %q", table, want)
	}
}

// The oracle works on the routers themselves, without any aggregation.
func TestRoutesEqualMinCostFlow(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		net := routertest.Random(t)
		d := aggregate(t, net)
		to := rapid.SampledFrom(net.ASes()).Draw(t, "to")
		for _, as := range net.ASes() {
			for _, from := range net.Borders(as) {
				var want []float64
				if as != to {
					want = routerFlow(net, to).costs(int(from), net.Len())
				}
				routes := d.Routes(from, to)
				if total := checkRoutes(t, net, from, to, routes); len(routes) != len(want) || len(want) > 0 && total != want[len(want)-1] {
					t.Fatalf("from %v to %d: %v, want totals %v", net.Router(from), to, routes, want)
				}
			}
		}
	})
}

func routerFlow(net *router.Network, to topology.ASN) flowNetwork {
	var f flowNetwork
	for id := range router.ID(net.Len()) {
		for _, a := range net.Arcs(id) {
			room := 2
			if net.IsInterDomain(a) {
				room = 1
			}
			f.add(int(a.From), int(a.To), room, net.Links()[a.Link].Cost)
		}
		if net.Router(id).AS == to {
			f.add(int(id), net.Len(), 2, 0)
		}
	}
	return f
}

// checkRoutes follows the routes link by link, and returns their total cost.
func checkRoutes(t *rapid.T, net *router.Network, from router.ID, to topology.ASN, routes []suurballe.Route) (total float64) {
	used := make(map[int32]bool)
	for _, r := range routes {
		path, ok := r.Expand(net, r.Hops[len(r.Hops)-1].To, nil)
		if !ok || net.Cost(path) != r.Cost || r.Cost < routes[0].Cost {
			t.Fatalf("%v expands to %v of cost %v", r, path, net.Cost(path))
		}
		at := from
		for i, a := range path {
			if !slices.Contains(net.Arcs(at), a) || used[a.Link] || (net.Router(a.To).AS == to) != (i == len(path)-1) {
				t.Fatalf("arc %d of %v is wrong in %v", i, path, routes)
			}
			at, used[a.Link] = a.To, net.IsInterDomain(a)
		}
		total += r.Cost
	}
	return total
}

func TestRoutes(t *testing.T) {
	for _, c := range []struct {
		name, links string
		want        []float64
	}{
		{"parallel links", "1:a 9:z 5, 1:a 9:z 5", []float64{5, 5}},
		{"a shared virtual link", "1:a 2:x 1, 1:a 1:b 0.1, 1:b 9:y 0.2, 1:b 9:z 0.7", []float64{0.3, 0.8}},
		{"one link", "1:a 9:z 5", []float64{5}},
		{"no transit through a disconnected AS", "1:a 2:x 1, 2:y 9:z 1", nil},
		{"through it twice", "1:a 2:x 1, 2:x 3:m 1, 3:m 2:y 1, 2:y 9:z 1", []float64{4}},
		{"not a border router", "1:a 1:b 1, 1:b 9:z 1", nil},
		{"an unknown AS", "1:a 2:x 1", nil},
	} {
		net := routertest.Parse(t, c.links)
		var got []float64
		for _, r := range aggregate(t, net).Routes(routertest.ID(t, net, "1:a"), 9) {
			got = append(got, r.Cost)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: costs %v, want %v", c.name, got, c.want)
		}
	}
}

func TestMatrixOfDisconnectedAS(t *testing.T) {
	got := aggregate(t, routertest.Parse(t, "1:a 2:x 1, 2:y 9:z 1")).Matrix(2)
	if want := [][]float64{{0, math.Inf(1)}, {math.Inf(1), 0}}; !reflect.DeepEqual(got, want) {
		t.Errorf("matrix %v, want %v", got, want)
	}
}

func TestAggregateRefusesTooManyBorders(t *testing.T) {
	var links []string
	for i := range 5000 {
		links = append(links, fmt.Sprintf("1:r%d 2:x 1", i))
	}
	if _, err := suurballe.Aggregate(routertest.Parse(t, strings.Join(links, ","))); err == nil || !strings.Contains(err.Error(), "limit") {
		t.Errorf("error %v, want the limit", err)
	}
}

func TestAggregateStopsWhenCancelled(t *testing.T) {
	if _, err := suurballe.AggregateContext(graphtest.CancelledAt(t.Context(), 4), routertest.Parse(t, routertest.FourDomains)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want context.Canceled", err)
	}
}
