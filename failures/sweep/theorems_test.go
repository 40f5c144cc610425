package sweep

import (
	"context"
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// aftermath is the state of a network after all control packets of a failure have been
// delivered. The ASes that have learned of the failure forward by the new topology, and
// the others by the old one.
type aftermath struct {
	g             *topology.Graph
	before, after *dtia.Network
	knows         map[topology.Node]bool
}

// aftermaths returns the aftermath of each failure.
func aftermaths(g *topology.Graph, opts Options, failures []Failure) []aftermath {
	var all []aftermath
	before := dtia.New(g, opts.DTIA)
	for i, flood := range must(New(g, opts).Floods(context.Background(), failures)) {
		all = append(all, aftermath{g, before, dtia.New(g.Without(failedLinks(g, failures[i])...), opts.DTIA), follow(flood)})
	}
	return all
}

// verdict describes one violation of each theorem. A field is empty if its theorem is not
// violated.
type verdict struct {
	unwarned string // theorem 5: an AS has lost a destination and was not notified
	loop     string // theorem 6: a packet loops for ever
	dropped  string // theorem 8: a packet is dropped although a valid path is left
}

// judge checks the three theorems. It also counts the ASes that can lose a packet although
// they have a valid path.
func (a aftermath) judge() (v verdict, blackHoled int) {
	sources := make(map[topology.Node]bool)
	for _, dst := range a.g.Nodes() {
		silent := a.g.Degree(dst) == 1 && len(a.g.Providers(dst)) == 1
		safe := make(map[arrival]bool)
		for _, src := range a.g.Nodes() {
			switch {
			case a.after.Path(src, dst) != nil:
				if !a.forward([]arrival{{from: topology.None, at: src}}, dst, safe, &v) {
					sources[src] = true
				}
			case !silent && !a.knows[src] && a.before.Path(src, dst) != nil:
				v.unwarned = fmt.Sprintf("%d loses %d", a.g.ASN(src), a.g.ASN(dst))
			}
		}
	}
	return v, len(sources)
}

// forward follows a packet along every next hop that its AS may choose, and
// reports whether it always arrives.
func (a aftermath) forward(path []arrival, dst topology.Node, safe map[arrival]bool, v *verdict) bool {
	here := path[len(path)-1]
	if here.at == dst || safe[here] {
		return true
	}
	if slices.Contains(path[:len(path)-1], here) {
		v.loop = a.describe(path, dst)
		return false
	}
	net := a.before
	if a.knows[here.at] {
		net = a.after
	}
	hops := net.NextHopsFrom(here.from, here.at, here.phase, dst)
	if len(hops) == 0 {
		v.dropped = a.describe(path, dst)
		return false
	}
	for _, hop := range hops {
		label, _ := net.Label(here.at, hop)
		phase, _ := here.phase.After(label)
		if !a.forward(append(path, arrival{here.at, hop, phase}), dst, safe, v) {
			return false
		}
	}
	safe[here] = true
	return true
}

func (a aftermath) describe(path []arrival, dst topology.Node) string {
	var ases []topology.ASN
	for _, v := range path {
		ases = append(ases, a.g.ASN(v.at))
	}
	return fmt.Sprintf("%v for %d", ases, a.g.ASN(dst))
}

// checkTheorems fails the test if any failure violates one of the three theorems.
func checkTheorems(t *rapid.T, g *topology.Graph, opts Options) {
	failures := everyFailure(t, g)
	for i, a := range aftermaths(g, opts, failures) {
		if v, _ := a.judge(); v != (verdict{}) {
			t.Fatalf("links %v: %+v", describe(g, failures[i]), v)
		}
	}
}

func TestTheoremsHoldWithProvidersAndPeers(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		checkTheorems(t, graphtest.Random(t, graphtest.Shape{MaxASes: 9}), Options{})
	})
}

func TestTheoremsHoldUnderTheCompleteRule(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		checkTheorems(t, randomGraph(t, 9), Options{DTIA: withMesh, Notify: NotifyComplete})
	})
}

// Theorem 5 assumes that a single link fails, in a region whose ASes can all reach each
// other.
func TestTier1MeshBreaksTheorem8Alone(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := graphtest.Random(t, graphtest.Shape{MaxASes: 9, Mesh: true})
		failures, isRegion := linkFailures(g), reachesAll(g, dtia.New(g, withMesh))
		for i, a := range aftermaths(g, Options{DTIA: withMesh}, failures) {
			if v, _ := a.judge(); v.loop != "" || isRegion && v.unwarned != "" {
				t.Fatalf("link %v: %+v", describe(g, failures[i]), v)
			}
		}
	})
}

// The tier-1 ASes of these graphs form a clique and have no providers.
func TestMeshForPeersRestoresTheorem8(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := graphtest.Random(t, graphtest.Shape{MaxASes: 9, Mesh: true})
		failures := linkFailures(g)
		for i, a := range aftermaths(g, Options{DTIA: meshForPeers}, failures) {
			if v, blackHoled := a.judge(); blackHoled > 0 {
				t.Fatalf("link %v: %+v", describe(g, failures[i]), v)
			}
		}
	})
}

// Where sibling links close a cycle of providers, two unusual things can happen. A detour
// may lead to an AS whose best next hop is the AS that the packet came from, and a failure
// may change sibling hop counts by breaking the cycle.
func TestBlackHolesOnCycles(t *testing.T) {
	for _, links := range []string{
		"1=2 1>4 1-7 2>3 2=5 4>5 4>7 5=6 6>7",
		"1=2 1=4 2=6 3=5 3=6 4>5 5>6",
		"1-4 1>5 1=6 1=7 2=4 2>6 2=7 3>4 3=5 4-5 5-6 5>7",
	} {
		g := graphtest.Parse(t, links)
		failures := linkFailures(g)
		audits := must(New(g, Options{}).Audit(t.Context(), failures))
		for i, a := range aftermaths(g, Options{}, failures) {
			if _, want := a.judge(); audits[i].BlackHoled != want {
				t.Errorf("%s, link %v: %d black-holed, want %d", links, describe(g, failures[i]), audits[i].BlackHoled, want)
			}
		}
	}
}

func TestBlackHolesEqualForwardingEveryPacket(t *testing.T) {
	holes, saved := 0, 0
	graphtest.Check(t, func(t *rapid.T) {
		g, opts := randomGraph(t, 10), Options{DTIA: withMesh}
		s, failures := New(g, opts), everyFailure(t, g)
		complete := New(g, Options{DTIA: withMesh, Notify: NotifyComplete})
		audits, mended := must(s.Audit(t.Context(), failures)), must(complete.Audit(t.Context(), failures))
		warned, more := must(s.DTIA(t.Context(), failures)), must(complete.DTIA(t.Context(), failures))
		lenient := Options{DTIA: meshForPeers}
		lenientAudits, lenientAftermaths := must(New(g, lenient).Audit(t.Context(), failures)), aftermaths(g, lenient, failures)
		for i, a := range aftermaths(g, opts, failures) {
			_, blackHoled := a.judge()
			_, despiteMesh := lenientAftermaths[i].judge()
			holes, saved = holes+despiteMesh, saved+blackHoled-despiteMesh
			want := Audit{Warned: warned[i], WarnedComplete: more[i], BlackHoled: despiteMesh, BlackHoledMeshForPeers: despiteMesh}
			if lenientAudits[i] != want {
				t.Fatalf("links %v: %+v with MeshForPeers, want %+v", describe(g, failures[i]), lenientAudits[i], want)
			}
			want.BlackHoled = blackHoled
			if audits[i] != want {
				t.Fatalf("links %v: %+v, want %+v", describe(g, failures[i]), audits[i], want)
			}
			if blackHoled > 0 && must(s.Audit(t.Context(), failures[i:i+1]))[0] != want { // with a single failure, more twins are merged
				t.Fatalf("links %v: on its own it is not %+v", describe(g, failures[i]), want)
			}
			if mended[i] != (Audit{Warned: more[i], WarnedComplete: more[i]}) {
				t.Fatalf("links %v: %+v under the complete rule", describe(g, failures[i]), mended[i])
			}
		}
	})
	if holes == 0 || saved == 0 {
		t.Errorf("MeshForPeers leaves %d black holes and removes %d, want some of each", holes, saved)
	}
}

// In each case an AS keeps its best rank and so sends no notification, but some ASes that
// route through it may not use its new path. Each graph meets the thesis's premises: every
// AS has a valid path to every other, and no AS is its own indirect provider, even if
// peers and siblings are merged into one AS.
func TestCounterexamplesToTheTheorems(t *testing.T) {
	for _, c := range []struct {
		name, links string
		tier1       []topology.ASN
		failed      [2]topology.ASN
		want        verdict
		blackHoled  int
	}{
		{"8, tier-1 mesh", "1-2 1>3 2>3 1-4 2-4", []topology.ASN{1, 2}, [2]topology.ASN{1, 3}, verdict{dropped: "[4 1] for 3"}, 1},
		{"8, with twins behind", "1-2 1>3 2>3 1-4 2-4 4>6 4>7", []topology.ASN{1, 2}, [2]topology.ASN{1, 3}, verdict{dropped: "[7 4 1] for 3"}, 3},
		{"8, siblings", "1=2 2=3 1>4 3>4", nil, [2]topology.ASN{1, 4}, verdict{dropped: "[2 1] for 4"}, 1},
		{"5, siblings", "1>2 1>3 2-3 3=4", nil, [2]topology.ASN{1, 2}, verdict{unwarned: "4 loses 2"}, 0},
		{"5, backup links", "1>2 1>3 2-3 3~4", nil, [2]topology.ASN{1, 2}, verdict{unwarned: "4 loses 2"}, 0},
		// This case depends on our rule that an AS which may not send a packet back uses its next
		// best hop.
		{"6, a ring of siblings", "1=2 2=3 1=3 2=4 1>5 4>5", nil, [2]topology.ASN{1, 5}, verdict{loop: "[2 1 3 2 1] for 5"}, 1},
	} {
		g := graphtest.Parse(t, c.links, c.tier1...)
		failed := []Failure{Link(graphtest.Node(t, g, c.failed[0]), graphtest.Node(t, g, c.failed[1]))}
		a := aftermaths(g, Options{DTIA: withMesh}, failed)[0]
		if !reachesAll(g, a.before) {
			t.Errorf("theorem %s: some AS has no path to another", c.name)
		}
		if got, _ := a.judge(); got != c.want {
			t.Errorf("theorem %s: %+v, want %+v", c.name, got, c.want)
		}
		if got := must(New(g, Options{DTIA: withMesh}).Audit(t.Context(), failed))[0].BlackHoled; got != c.blackHoled {
			t.Errorf("theorem %s: %d black-holed, want %d", c.name, got, c.blackHoled)
		}
	}
}

func TestAuditLimit(t *testing.T) {
	g := graphtest.Parse(t, "1-2 1>3 2>3 1-4 2-4 3>5 3>6 1>7 2>7", 1, 2)
	link := func(a, b topology.ASN) Failure { return Link(graphtest.Node(t, g, a), graphtest.Node(t, g, b)) }
	failures := []Failure{link(1, 3), link(1, 7)} // the first affects three destinations: AS 3 and its two customers
	for _, c := range []struct {
		limit int
		rule  Notify
		want  []Audit
	}{
		{3, NotifyThesis, []Audit{{0, 2, 1, 0, false}, {0, 2, 1, 0, false}}},
		{2, NotifyThesis, []Audit{{0, 0, 0, 0, true}, {0, 2, 1, 0, false}}},
		{2, NotifyComplete, []Audit{{2, 0, 0, 0, true}, {2, 2, 0, 0, false}}},
	} {
		s := New(g, Options{DTIA: withMesh, Notify: c.rule, AuditLimit: c.limit})
		if got := must(s.Audit(t.Context(), failures)); !slices.Equal(got, c.want) {
			t.Errorf("limit %d, rule %d: %+v, want %+v", c.limit, c.rule, got, c.want)
		}
	}
}

func TestAuditLimitCountsWork(t *testing.T) {
	for _, c := range []struct {
		name   string
		g      *topology.Graph
		weight int
	}{
		{"the tier-1 mesh alone", chain(t, ">", 3), 1},
		{"a chain of customers", chain(t, ">", 30), 1},
		{"a chain of siblings", chain(t, "=", 30), 24}, // 56 of the 60 arcs start in the chain, whose depth is 26
		{"a chain of backup links", chain(t, "~", 30), 24},
	} {
		if got := New(c.g, Options{DTIA: withMesh}).dtia().destinationWeight(); got != c.weight {
			t.Errorf("%s: a destination has the weight %d, want %d", c.name, got, c.weight)
		}
	}

	// A failure inside the chain affects the 28 destinations in the chain.
	g := chain(t, "=", 30)
	failed := []Failure{Link(graphtest.Node(t, g, 10), graphtest.Node(t, g, 11))}
	audit := func(limit int) Audit {
		return must(New(g, Options{DTIA: withMesh, AuditLimit: limit}).Audit(t.Context(), failed))[0]
	}
	unlimited := audit(0)
	if got := audit(28 * 24); got != unlimited || got.Skipped {
		t.Errorf("within the limit: %+v, want %+v", got, unlimited)
	}
	if got, want := audit(28*24-1), (Audit{Warned: unlimited.Warned, Skipped: true}); got != want {
		t.Errorf("over the limit: %+v, want %+v", got, want)
	}
}

// reachesAll reports whether every AS has a valid path to every other, which is the first
// condition of section 3.4.1.
func reachesAll(g *topology.Graph, net *dtia.Network) bool {
	for _, src := range g.Nodes() {
		if slices.ContainsFunc(g.Nodes(), func(dst topology.Node) bool { return net.Path(src, dst) == nil }) {
			return false
		}
	}
	return true
}

// In figure 3.3 of the thesis, B keeps a backup path to A through C. Unless C is warned,
// it keeps sending its packets for A to B.
func TestFigure3_3(t *testing.T) {
	g := graphtest.Parse(t, "2>1 2~3 4>3 4>1") // A, B, C and D are 1 to 4
	a, b, c := graphtest.Node(t, g, 1), graphtest.Node(t, g, 2), graphtest.Node(t, g, 3)
	after := aftermaths(g, Options{}, []Failure{Link(a, b)})[0]
	if !after.knows[c] {
		t.Error("C is not warned")
	}
	if v, _ := after.judge(); v != (verdict{}) {
		t.Errorf("with C warned: %+v", v)
	}
	after.knows = map[topology.Node]bool{a: true, b: true}
	if v, _ := after.judge(); v.dropped == "" {
		t.Error("no packet is lost even though C is not warned")
	}
}
