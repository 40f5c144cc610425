package exposure

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/internal/analysis/observed"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/synth"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/synthtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

var withObserved = studytest.WithoutFigures(topo.Catalog(observed.Analysis, Analysis))

// A trueWorld is a synthetic Internet with policies that its graph does not show.
type trueWorld struct {
	g *topology.Graph
	// partial holds the links, as provider and customer, whose routes the provider gives only to its customers.
	partial map[[2]topology.Node]bool
}

// prepends returns how often an origin repeats itself toward a neighbour. Every
// third multi-homed AS does so toward its first provider.
func (w trueWorld) prepends(origin, neighbor topology.Node) int {
	if providers := w.g.Providers(origin); origin%3 == 0 && len(providers) > 1 && providers[0] == neighbor {
		return 3
	}
	return 0
}

// paths runs BGP toward one origin until nothing changes, and returns each node's path.
func (w trueWorld) paths(origin topology.Node) [][]topology.Node {
	type route struct {
		class        bgp.Class
		length, next int
	}
	routes, paths := make([]route, w.g.Len()), make([][]topology.Node, w.g.Len())
	paths[origin] = []topology.Node{origin}
	for changed := true; changed; {
		changed = false
		for _, n := range w.g.Nodes() {
			best, via := route{class: bgp.NoRoute}, topology.None
			for _, role := range []topology.Role{topology.Customer, topology.Peer, topology.Provider} {
				for _, next := range w.g.ByRole(n, role) {
					offer := route{routes[next].class.Export(role.Reverse()), routes[next].length + 1, int(w.g.ASN(next))}
					if n == origin || paths[next] == nil || offer.class == bgp.NoRoute || slices.Contains(paths[next], n) {
						continue
					}
					if w.partial[[2]topology.Node{n, next}] {
						offer.class = bgp.ViaPeer
					}
					if next == origin {
						offer.length += w.prepends(origin, n)
					}
					if cmp.Or(int(offer.class)-int(best.class), offer.length-best.length, offer.next-best.next) < 0 {
						best, via = offer, next
					}
				}
			}
			if via != topology.None && (len(paths[n]) == 0 || !slices.Equal(paths[n][1:], paths[via]) || routes[n] != best) {
				routes[n], paths[n], changed = best, append([]topology.Node{n}, paths[via]...), true
			}
		}
	}
	return paths
}

func TestCalibratedLoadsRecoverTheTrueOnes(t *testing.T) {
	base := synthtest.Graph(t, 300)
	// Small transit ASes sell partial transit to the largest ASes below tier 1, which peer less than the synthetic ones.
	links := slices.DeleteFunc(slices.Clone(base.Links()), func(l topology.Link) bool {
		a, _ := base.Node(l.A)
		return l.Rel == topology.P2P && !base.IsTier1(a) && (l.A+l.B)%8 != 0
	})
	cones := base.ConeSizes()
	transit := slices.DeleteFunc(slices.Clone(base.Nodes()), func(n topology.Node) bool { return base.IsTier1(n) || int(n) >= base.Core() })
	slices.SortStableFunc(transit, func(a, b topology.Node) int { return cones[b] - cones[a] })
	var added []topology.Link
	for i, large := range transit[:3] {
		small := slices.IndexFunc(transit[10+5*i:], func(n topology.Node) bool {
			_, linked := base.Role(n, large)
			return !linked && !slices.ContainsFunc(base.Providers(n), func(p topology.Node) bool { return !base.IsTier1(p) })
		})
		added = append(added, topology.Link{A: base.ASN(transit[10+5*i+small]), B: base.ASN(large)})
	}
	g, err := topology.New(slices.Concat(links, added), base.ASNs(base.Tier1()))
	if err != nil {
		t.Fatal(err)
	}
	w := trueWorld{g, make(map[[2]topology.Node]bool)}
	for _, l := range added {
		w.partial[[2]topology.Node{graphtest.Node(t, g, l.A), graphtest.Node(t, g, l.B)}] = true
	}

	var dump strings.Builder
	vantages, truth := synth.VantagePoints(g, 1, 20), make(map[[2]topology.ASN]float64)
	ends := func(a, b topology.ASN) [2]topology.ASN { return [2]topology.ASN{min(a, b), max(a, b)} }
	for _, origin := range g.Nodes() {
		for n, nodes := range w.paths(origin) {
			path := g.ASNs(nodes)
			for i := 1; i < len(path); i++ {
				truth[ends(path[i-1], path[i])]++
			}
			if len(path) > 1 && slices.Contains(vantages, topology.Node(n)) {
				path = append(path, slices.Repeat(path[len(path)-1:], w.prepends(origin, nodes[len(nodes)-2]))...)
				fmt.Fprintf(&dump, "TABLE_DUMP2|1|B|::1|%d|10.%d.%d.0/24|%s|IGP\n", path[0], origin>>8, origin&255, strings.Trim(fmt.Sprint(path), "[]"))
			}
		}
	}

	inputs := []string{studytest.GraphFile(t, g), studytest.File(t, "synthetic-rib.txt", dump.String()), "infer.method=asrank"}
	errorsOf := func(model string) (all, partial float64) {
		var allLoad, partialLoad float64
		for _, l := range studytest.Rows(t, studytest.Run(t, withObserved, "exposure", append(inputs, "routing.model="+model)...), LinkTable) {
			want := truth[ends(l.A, l.B)]
			all, allLoad = all+math.Abs(l.Load-want), allLoad+want
			if slices.Contains(added, topology.Link{A: l.A, B: l.B}) {
				partial, partialLoad = partial+math.Abs(l.Load-want), partialLoad+want
			}
		}
		t.Logf("%s: the loads are off by %.1f%% on all links, and by %.1f%% on the partial-transit links", model, 100*all/allLoad, 100*partial/partialLoad)
		return all / allLoad, partial / partialLoad
	}
	textbook, textbookPartial := errorsOf("textbook")
	calibrated, calibratedPartial := errorsOf("auto")
	// Some error remains because a true AS breaks ties by the lowest ASN, and the model splits them.
	if calibrated > 0.6*textbook || calibratedPartial > textbookPartial/3 {
		t.Error("the calibrated loads are not much closer to the true ones than the textbook's")
	}
}

func TestTheEvidenceChoosesTheModel(t *testing.T) {
	// AS 4 reaches AS 3 through AS 1 or AS 2. All evidence is for AS 2.
	links := studytest.GraphFile(t, graphtest.Parse(t, "1-2 1>3 2>3 1>4 2>4 1>5", 1, 2))
	table := studytest.File(t, "rib", "TABLE_DUMP2|1|B|::1|4|10.0.0.0/8|4 2 3|IGP\n")
	updates := studytest.File(t, "updates", "BGP4MP|1|A|::1|4|10.0.0.0/8|4 2 3|IGP\n")
	cones := studytest.File(t, "ppdc-ases", "1 1 4 5\n2 2 3 4\n3 3\n4 4\n5 5\n")
	textbook := studytest.Run(t, withObserved, "exposure", links)
	if warnings := textbook.Warnings(); len(warnings) != 1 {
		t.Errorf("want one warning, about the textbook policy; got %q", warnings)
	}
	for _, c := range []struct {
		args                     []string
		model, evidence, warning string
	}{
		{nil, "textbook", "none", "add a table dump"},
		{[]string{table}, "observed", "tables", "only 20% of the ASes"},
		{[]string{table, "routing.model=textbook"}, "textbook", "none", "Set routing.model"},
		{[]string{updates}, "textbook", "none", "add a table dump"},
		{[]string{updates, "routing.model=observed"}, "observed", "updates", "come from updates"},
		{[]string{cones}, "observed", "cones", "cones alone"},
	} {
		shown := studytest.Run(t, withObserved, "exposure", append(c.args, links)...)
		totals := studytest.Rows(t, shown, TotalsTable)[0]
		if totals.Model != c.model || totals.Evidence != c.evidence || !strings.Contains(strings.Join(shown.Warnings(), " "), c.warning) {
			t.Errorf("%v: got %+v and the warnings %q", c.args, totals, shown.Warnings())
		}
		if studytest.Finding(t, shown, "exposure", "busiest_links").Headline != (c.model == "observed") {
			t.Errorf("%v: the ranking of loads is a headline without evidence, or none with it", c.args)
		}
		rows := studytest.Rows(t, shown, LinkTable)
		for i, want := range studytest.Rows(t, textbook, LinkTable) {
			if got := rows[i]; got.DisconnectedPairs != want.DisconnectedPairs || c.model == "textbook" && got.Load != want.Load {
				t.Errorf("%v: got %+v, but the textbook has %+v", c.args, got, want)
			}
		}
	}
	if _, err := studytest.Try(t, withObserved, "exposure", links, "routing.model=observed"); err == nil || !strings.Contains(err.Error(), "routing.model") {
		t.Errorf("without evidence, got %v", err)
	}
}

func TestLoadShiftsFollowTheCalibratedModel(t *testing.T) {
	links := studytest.GraphFile(t, graphtest.Parse(t, "1>3 2>3 1>4 2>4", 1, 2))
	paths := studytest.File(t, "paths", "# paths\n4 2 3\n3 2 4\n")
	shown := studytest.Run(t, withObserved, "exposure", links, paths, "failures.links=[[2, 3]]")
	var got []string
	for _, s := range studytest.Rows(t, shown, asShiftTable) {
		got = append(got, fmt.Sprint(s.ASN, s.shift))
	}
	if want := []string{"1 {0 2}", "2 {2 0}"}; !slices.Equal(got, want) { // the textbook has {1 2} and {1 0}
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAGraphFromUpdatesHasNoHeadline(t *testing.T) {
	shown := studytest.Run(t, withObserved, "exposure", studytest.File(t, "updates", "BGP4MP|1|A|::1|4|10.0.0.0/8|4 2 1 3|IGP\n"))
	findings := shown.Pages[len(shown.Pages)-1].Findings
	if slices.ContainsFunc(findings, func(f study.Finding) bool { return f.Headline || !strings.Contains(f.Label, "fragment") }) ||
		!strings.Contains(strings.Join(shown.Warnings(), " "), "only a fragment of the Internet") {
		t.Errorf("got the findings %v and the warnings %q", findings, shown.Warnings())
	}
}
