package feeds

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"net/netip"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/ingest/mrt"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

type route struct {
	prefix netip.Prefix
	path   []topology.ASN
}

func (r route) origin() topology.ASN { return r.path[len(r.path)-1] }

func read(tb testing.TB, file, text string) *Routes {
	tb.Helper()
	if err := os.WriteFile(file, []byte(text), 0o666); err != nil {
		tb.Fatal(err)
	}
	paths, _, err := ingest.ReadPaths(tb.Context(), []string{file}, ingest.Options{KeepPrefixes: true})
	if err != nil {
		tb.Fatal(err)
	}
	r, err := Read(tb.Context(), paths)
	if err != nil {
		tb.Fatal(err)
	}
	return r
}

func tableText(routes []route) string {
	var text strings.Builder
	for _, r := range routes {
		fmt.Fprintf(&text, "TABLE_DUMP2|1|B|::1|%d|%s|%s|IGP\n", r.path[0], r.prefix, strings.Trim(fmt.Sprint(r.path), "[]"))
	}
	return text.String()
}

// randomRoutes draws routes to prefixes inside 10.0.0.0/28, from up to 25 vantage points.
func randomRoutes(t *rapid.T) []route {
	return rapid.SliceOfN(rapid.Custom(func(t *rapid.T) route {
		address := netip.AddrFrom4([4]byte{10, 0, 0, byte(rapid.IntRange(0, 15).Draw(t, "address"))})
		path := rapid.SliceOfNDistinct(rapid.SampledFrom([]topology.ASN{1, 2, 3, 4}), 1, 4, rapid.ID).Draw(t, "path")
		if vantage := topology.ASN(rapid.IntRange(1, 25).Draw(t, "vantage")); vantage > 4 {
			path = slices.Insert(path, 0, vantage)
		}
		return route{netip.PrefixFrom(address, rapid.IntRange(28, 31).Draw(t, "bits")).Masked(), path}
	}), rapid.IntRange(1, 60).Draw(t, "least"), 80).Draw(t, "routes")
}

// slowWeights looks up the longest match of every address.
func slowWeights(routes []route) map[netip.Prefix]float64 {
	weights := make(map[netip.Prefix]float64)
	for last := range byte(16) {
		var longest netip.Prefix
		for _, r := range routes {
			if r.prefix.Contains(netip.AddrFrom4([4]byte{10, 0, 0, last})) && r.prefix.Bits() > longest.Bits() {
				longest = r.prefix
			}
		}
		weights[longest]++
	}
	return weights
}

// slowHegemony returns the trimmed mean of the vantage points' scores, and their number.
func slowHegemony(routes []route, weights map[netip.Prefix]float64, passes func(route) bool) (float64, int) {
	through, total := make(map[topology.ASN]float64), make(map[topology.ASN]float64)
	for _, r := range routes {
		total[r.path[0]] += weights[r.prefix]
		if passes(r) {
			through[r.path[0]] += weights[r.prefix]
		}
	}
	var scores []float64
	for vantage, weight := range total {
		if weight > 0 {
			scores = append(scores, through[vantage]/weight)
		}
	}
	slices.Sort(scores)
	kept, mean := scores[len(scores)/10:len(scores)-len(scores)/10], 0.0
	for _, score := range kept {
		mean += score / float64(len(kept))
	}
	return mean, len(scores)
}

func where(routes []route, keep func(route) bool) []route {
	return slices.DeleteFunc(slices.Clone(routes), func(r route) bool { return !keep(r) })
}

func distinct[K comparable](routes []route, key func(route) K) int {
	seen := make(map[K]bool)
	for _, r := range routes {
		seen[key(r)] = true
	}
	return len(seen)
}

func TestMeasuresEqualTheirDefinitions(t *testing.T) {
	file := filepath.Join(t.TempDir(), "rib")
	prefixOf, vantageOf := func(r route) netip.Prefix { return r.prefix }, func(r route) topology.ASN { return r.path[0] }
	graphtest.Check(t, func(rt *rapid.T) {
		routes := randomRoutes(rt)
		ignored := []route{{netip.MustParsePrefix("0.0.0.0/0"), []topology.ASN{77, 1}}, {netip.MustParsePrefix("2001:db8::/32"), []topology.ASN{78, 1}}}
		got, weights := read(t, file, tableText(slices.Concat(routes, ignored))), slowWeights(routes)

		var feeds []Feed
		largest := 0
		for _, vantage := range got.Vantages() {
			own := where(routes, func(r route) bool { return r.path[0] == vantage })
			feeds = append(feeds, Feed{Prefixes: distinct(own, prefixOf), Origins: distinct(own, route.origin)})
			largest = max(largest, distinct(own, prefixOf))
		}
		for i := range feeds {
			feeds[i].Full = float64(feeds[i].Prefixes) >= 0.75*float64(largest)
		}
		if !slices.Equal(got.Feeds, feeds) || len(feeds) != distinct(routes, vantageOf) {
			rt.Fatalf("got the feeds %v, want %v", got.Feeds, feeds)
		}

		for _, a := range got.Prefixes {
			all := where(routes, func(r route) bool { return r.prefix == a.Prefix })
			own := where(all, func(r route) bool { return r.origin() == a.Origin })
			if int(a.Vantages) != distinct(own, vantageOf) || int(a.Origins) != distinct(all, route.origin) {
				rt.Fatalf("wrong counts in %v", a)
			}
		}
		if want := distinct(routes, func(r route) string { return fmt.Sprint(r.prefix, r.origin()) }); len(got.Prefixes) != want {
			rt.Fatalf("got %d prefixes with origins, want %d", len(got.Prefixes), want)
		}

		global, err := got.Hegemony(t.Context())
		full := where(routes, func(r route) bool { return feeds[got.VantageIndex(r.path[0])].Full })
		for asn := range topology.ASN(26) {
			want, _ := slowHegemony(full, weights, func(r route) bool { return slices.Contains(r.path[1:], asn) || r.origin() == asn })
			if err != nil || math.Abs(global[asn]-want) > 1e-12 {
				rt.Fatalf("AS %d has the global hegemony %v, want %v (error %v)", asn, global[asn], want, err)
			}
			for _, origin := range got.Origins() {
				dependences, vantages := Dependences(got.Toward(nil, origin))
				want, wantVantages := slowHegemony(where(routes, func(r route) bool { return r.origin() == origin }), weights,
					func(r route) bool { return slices.Contains(r.path[1:], asn) && asn != origin })
				i := slices.IndexFunc(dependences, func(d Dependence) bool { return d.AS == asn })
				if vantages != wantVantages || (i >= 0) != (want > 0) || i >= 0 && math.Abs(dependences[i].Hegemony-want) > 1e-12 {
					rt.Fatalf("origin %d: got %v from %d, want %v for AS %d from %d", origin, dependences, vantages, want, asn, wantVantages)
				}
			}
		}
	})
}

func TestFamiliesAndLists(t *testing.T) {
	file := filepath.Join(t.TempDir(), "rib")
	for text, want := range map[string]Path{
		"TABLE_DUMP2|1|B|::1|1|2001:db8::/32|1 2|IGP\nTABLE_DUMP2|1|B|::1|1|2001:db8::/48|1 2|IGP\n": {Routes: 2, Weight: 2},
		"# paths\n1 2\n1 1 2\n1 2\n": {Routes: 3, Weight: 3},
	} {
		r := read(t, file, text)
		want.ASes = []topology.ASN{1, 2}
		if got := r.Toward(nil, 2); !reflect.DeepEqual(got, []Path{want}) || r.IPv6 != (want.Routes == 2) || r.Feeds[0].Prefixes != want.Routes || r.FromUpdates {
			t.Errorf("%q: got %v and %+v", text, got, r)
		}
	}
}

func TestRealDependence(t *testing.T) {
	f, err := ingest.Open(graphtest.Data(t, "data/mrt/rib.20080501.0644_firstMB.bz2"))
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	var routes []route
	_, err = f.EachRoute(t.Context(), ingest.Options{AllowTruncated: true}, func(r *mrt.Route) error {
		if len(r.Path) == 1 && r.Path[0].Type == mrt.Sequence { // the expected rows leave out AS_SETs
			routes = append(routes, route{r.Prefix, slices.Clone(r.Path[0].ASNs)})
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	r := read(t, filepath.Join(t.TempDir(), "rib"), tableText(routes))
	want := make(map[string]map[string]float64)
	for _, row := range graphtest.Expected(t, "20080501.dependence.csv") {
		if want[row["origin"]] == nil {
			want[row["origin"]] = make(map[string]float64)
		}
		want[row["origin"]][row["asn"]], _ = strconv.ParseFloat(row["hegemony"], 64)
	}
	for origin, expected := range want {
		asn, _ := topology.ParseASN(origin)
		dependences, _ := Dependences(r.Toward(nil, asn))
		got := make(map[string]float64)
		for _, d := range dependences {
			got[fmt.Sprint(d.AS)] = d.Hegemony
		}
		if !maps.EqualFunc(got, expected, func(a, b float64) bool { return math.Abs(a-b) < 0.00006 }) {
			t.Errorf("origin %s: got %v, want %v", origin, got, expected)
		}
	}
}

func TestConesOfPaths(t *testing.T) {
	// AS 3 is a provider of AS 4, but gives its routes only to its customer AS 5.
	g := graphtest.Parse(t, "1-2 2>3 3>4 3>5 3>6 6>7 1=8")
	r := read(t, filepath.Join(t.TempDir(), "paths"), "# paths\n8 1 2 3 6 7\n5 3 4\n")
	cones, err := r.Cones(t.Context(), g)
	if want := (map[topology.ASN]int{1: 1, 2: 4, 3: 3, 4: 1, 5: 1, 6: 2, 7: 1, 8: 1}); err != nil || !maps.Equal(cones.Sizes(), want) {
		t.Errorf("got %v (error %v), want %v", cones.Sizes(), err, want)
	}
}

func TestReadCones(t *testing.T) {
	var c Cones
	count, err := c.Read(t.Context(), strings.NewReader("# total size: 3\r\n1 3 2 1\r\n\r\n2\t3 # no 2\r\n"), "cones")
	if want := (map[topology.ASN]int{1: 3, 2: 2}); err != nil || count != 2 || !maps.Equal(c.Sizes(), want) || !slices.Equal(c.Owners(nil, 3), []topology.ASN{1, 2}) {
		t.Errorf("got %d cones of the sizes %v (error %v)", count, c.Sizes(), err)
	}
	if _, err := c.Read(t.Context(), strings.NewReader("1 2\n2 x\n"), "cones"); err == nil || !strings.HasPrefix(err.Error(), "cones:2: ") {
		t.Errorf("got %v", err)
	}
}

func FuzzReadCones(f *testing.F) {
	f.Add("# c\n1 1 2 3\n2 2\n")
	f.Fuzz(func(t *testing.T, text string) {
		var c Cones
		if count, err := c.Read(t.Context(), strings.NewReader(text), "cones"); err == nil {
			for owner := range c.Sizes() {
				if count < len(c.Sizes()) || !slices.Contains(c.Owners(nil, owner), owner) {
					t.Fatalf("%d lines gave the cones %v", count, c.memberships)
				}
			}
		}
	})
}

func TestNewSetStopsInEitherPassWhenCancelled(t *testing.T) {
	const size = 20_000
	for _, cancelAt := range []int{1, size + 1} {
		ctx, cancel := context.WithCancel(t.Context())
		read := 0
		_, err := NewSet(ctx, func(yield func(Path) bool) {
			for i := range topology.ASN(size) {
				if read++; read == cancelAt+1 {
					cancel()
				}
				if !yield(Path{ASes: []topology.ASN{i + 1}, Routes: 1}) {
					return
				}
			}
		})
		cancel()
		if !errors.Is(err, context.Canceled) || read > cancelAt+size/2 {
			t.Errorf("cancelled after %d paths: error %v after %d", cancelAt, err, read)
		}
	}
}
