package converge

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// linkFailure returns the scenario in which the link from a destination to a provider fails.
func linkFailure(t *testing.T, g *topology.Graph, dest, provider topology.ASN, seed uint64) Scenario {
	d := graphtest.Node(t, g, dest)
	return Scenario{Destination: d, Links: [][2]topology.Node{{d, graphtest.Node(t, g, provider)}}, Seed: seed}
}

func TestWorkedNetworks(t *testing.T) {
	for name, c := range map[string]struct {
		links      string
		bgp, noRCI [2]int // the numbers of ASes whose packets loop and whose packets are dropped
	}{
		// AS 1 routes through AS 3, so it has announced no route to AS 3. When 9-3 fails,
		// AS 3 drops its own packets and those of ASes 1 and 5, until AS 1 has switched
		// to its peer and announced that route.
		"black hole": {links: "1-2 1>3 2>4 3>9 4>9 3>5", bgp: [2]int{0, 3}},
		// ASes 1 and 2 both route through AS 3, and have announced those routes to each
		// other. When 9-3 fails, AS 3 drops the packets of all three, unless it has a
		// failover path. When AS 3 withdraws, ASes 1 and 2 each switch to the other,
		// which has a lower ASN than AS 6. Packets then loop until each receives the
		// other's withdrawal. Under R-BGP without root causes the stale routes are not
		// discarded, so AS 3 joins the loop, and then loses its failover paths and stops
		// sending its own packets.
		"loop": {links: "1-2 1-6 2-6 1>3 2>3 6>4 3>9 4>9", bgp: [2]int{2, 3}, noRCI: [2]int{3, 1}},
	} {
		g := graphtest.Parse(t, c.links, 1, 2, 6)
		for seed := range uint64(20) { // vary the delays, and which colour the failed link carries
			options := DefaultOptions()
			options.Stamp.Seed = seed
			s, scenario := newSimulator(t, g, options), linkFailure(t, g, 9, 3, seed)
			for p, want := range map[Protocol][2]int{BGP: c.bgp, RBGPNoRCI: c.noRCI, RBGP: {}, STAMP: {}} {
				if r := run(t, s, scenario, p); [2]int{r.Looped, r.Dropped} != want || r.Transient != max(want[0], want[1]) {
					t.Errorf("%s, seed %d, %v: got %+v, want looped and dropped %v", name, seed, p, r, want)
				}
			}
		}
	}
}

func TestMRAIHoldsAnnouncementsOnly(t *testing.T) {
	// AS 3 sends withdrawals to ASes 1 and 5 at time 0, and AS 1 announces a route to AS 3
	// at 1 s. AS 3 receives it at 2 s, but its MRAI timer delays the announcement to AS 5
	// until 30 s.
	g := graphtest.Parse(t, "1-2 1>3 2>4 3>9 4>9 3>5", 1, 2)
	s := newSimulator(t, g, Options{MinDelay: time.Second, MaxDelay: time.Second, MinMRAI: 30 * time.Second, MaxMRAI: 30 * time.Second})
	// AS 1 also sends a withdrawal to its peer, which makes five updates. The sixth event
	// is the expiry of the timer. ASes 1, 3 and 5 lose packets for 1, 2 and 31 s.
	want := Result{Routed: 5, Transient: 3, Dropped: 3, Updates: 5, Events: 6, Duration: 31 * time.Second, Outage: 1 + 2 + 31, Lost: 34}
	if got := run(t, s, linkFailure(t, g, 9, 3, 1), BGP); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

// The R-BGP paper guarantees that no AS loses packets when a single link fails. This test
// checks that for a provider link of the destination.
func TestRBGPSurvivesOneLink(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := graphtest.Random(t, graphtest.Shape{MaxASes: 30, Mesh: true})
		if scenario, ok := Draw(g, Link, rapid.Uint64().Draw(t, "seed"), 0); ok {
			if r := run(t, newSimulator(t, g, DefaultOptions()), scenario, RBGP); r.Transient > 0 {
				t.Fatalf("link %v: %+v", g.ASNs(scenario.Links[0][:]), r)
			}
		}
	})
}

func TestDraw(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := graphtest.Random(t, graphtest.Shape{MaxASes: 12, Siblings: true})
		var isAbove func(n, low topology.Node) bool
		isAbove = func(n, low topology.Node) bool {
			return slices.ContainsFunc(g.Providers(low), func(p topology.Node) bool { return p == n || isAbove(n, p) })
		}
		var all [AS + 1][]string
		for _, dest := range g.Nodes() {
			for _, p := range g.Providers(dest) {
				if len(g.Providers(dest)) < 2 {
					continue
				}
				first := [2]topology.Node{dest, p}
				all[Link] = append(all[Link], fmt.Sprint(dest, [][2]topology.Node{first}, []topology.Node{}))
				all[AS] = append(all[AS], fmt.Sprint(dest, [][2]topology.Node{}, []topology.Node{p}))
				for _, n := range g.Nodes() {
					for _, top := range g.Providers(n) {
						both := fmt.Sprint(dest, [][2]topology.Node{first, {n, top}}, []topology.Node{})
						if n == p {
							all[TwoLinksSameAS] = append(all[TwoLinksSameAS], both)
						} else if top != p && isAbove(n, dest) {
							all[TwoLinksApart] = append(all[TwoLinksApart], both)
						}
					}
				}
			}
		}
		for kind, allowed := range all {
			s, ok := Draw(g, Kind(kind), rapid.Uint64().Draw(t, "seed"), 0)
			if ok != (allowed != nil) || ok && !slices.Contains(allowed, fmt.Sprint(s.Destination, s.Links, s.ASes)) {
				t.Fatalf("%v: drew %+v, %t from %v", Kind(kind), s, ok, allowed)
			}
		}
	})
}

func TestBadArguments(t *testing.T) {
	g := graphtest.Parse(t, "1>2 1>3")
	for _, options := range []Options{{MinDelay: 2, MaxDelay: 1}, {MinMRAI: -1}, {MaxMRAI: 2 * time.Hour}} {
		if _, err := New(g, options); err == nil {
			t.Errorf("%+v is accepted", options)
		}
	}
	s := newSimulator(t, g, Options{})
	for want, scenario := range map[string]Scenario{
		"link 2-3":   {Links: [][2]topology.Node{{1, 2}}},
		"node 3":     {Destination: 3},
		"node -1":    {ASes: []topology.Node{topology.None}},
		"9 failures": {ASes: make([]topology.Node, 9)},
	} {
		if _, err := s.Run(scenario, BGP); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v gives %v, which should name %s", scenario, err, want)
		}
	}
	if _, err := s.Run(Scenario{}, 99); err == nil {
		t.Error("an unknown protocol is accepted")
	}
}

func TestLongExplorationIsGivenUp(t *testing.T) {
	g := graphtest.Parse(t, "1>99 1=2 1=3 1=4 2=3 2=4 3=4") // the siblings explore many stale paths
	s := newSimulator(t, g, Options{MaxDelay: time.Second})
	s.maxUpdates = 6
	if _, err := s.Run(linkFailure(t, g, 99, 1, 1), BGP); !errors.Is(err, ErrUnsettled) {
		t.Errorf("got %v", err)
	}
}

// BenchmarkEvents reports the cost of one simulation, averaged over ten scenarios of each
// of four kinds. It uses the fast engine as a study does, but without STAMP's deferred
// withdrawal of red routes.
func BenchmarkEvents(b *testing.B) {
	for _, date := range []string{"20080701", "20250901"} {
		for _, p := range allProtocols {
			b.Run(date+"/"+p.String(), func(b *testing.B) { benchmarkEvents(b, graphtest.Real(b, date), p) })
		}
	}
}

func benchmarkEvents(b *testing.B, g *topology.Graph, p Protocol) {
	options := DefaultOptions()
	options.Fast = true
	s := newSimulator(b, g, options)
	scenarios := make([]Scenario, 40)
	for i := range scenarios {
		scenarios[i], _ = Draw(g, Kind(i%4), 1, i/4)
	}
	var events int
	graphtest.Cost(b, g, len(scenarios), func() {
		for _, scenario := range scenarios {
			events += run(b, s, scenario, p).Events
		}
	})
	b.ReportMetric(float64(events)/b.Elapsed().Seconds()/1e6, "Mevents/s")
}
