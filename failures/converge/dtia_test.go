package converge

import (
	"math"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/failures/sweep"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

func randomDTIACase(tb testing.TB, t *rapid.T) (*topology.Graph, Options, Scenario) {
	sideways := rapid.Bool().Draw(t, "siblings and backups")
	g := graphtest.Random(t, graphtest.Shape{MaxASes: 14, Siblings: sideways, Backups: sideways, Mesh: !sideways})
	options := DefaultOptions()
	options.MinDelay = time.Duration(rapid.IntRange(0, 2).Draw(t, "least delay")) * 10 * time.Millisecond
	options.DetectionDelay = time.Duration(rapid.IntRange(0, 1).Draw(t, "detection")) * 30 * time.Millisecond
	options.DTIA.DTIA.Tier1Mesh = rapid.Bool().Draw(t, "mesh")
	options.DTIA.Notify = rapid.SampledFrom([]sweep.Notify{sweep.NotifyThesis, sweep.NotifyThesis, sweep.NotifyComplete}).Draw(t, "notify")
	if rapid.IntRange(0, 9).Draw(t, "silent") == 5 { // in random graphs it is rare for an affected AS to get no control packet
		g = graphtest.Parse(tb, "1-2 1>3 2>3 1-4 2>5 5>4 4>6 5>6 3>7 5>7 1-8 5>8 4=9", 1, 2)
		options.DTIA = sweep.Options{DTIA: dtia.Options{Tier1Mesh: true}}
	}
	return g, options, randomScenario(t, g)
}

// slowLosses follows a packet along every choice of next hops, with each AS using its own
// map, and returns the ways in which it is lost. down names the links that drop packets.
func slowLosses(mapOf func(topology.Node) *dtia.Network, down *Scenario, dest topology.Node, trail []position) (losses fate) {
	p := trail[len(trail)-1]
	if p.from != topology.None && down.causesOf(p.from, p.at) != 0 {
		return dropped
	}
	if p.at == dest {
		return 0
	}
	if slices.Contains(trail[:len(trail)-1], p) {
		return looped
	}
	hops := mapOf(p.at).NextHopsFrom(p.from, p.at, p.phase, dest)
	if len(hops) == 0 {
		return dropped
	}
	for _, hop := range hops {
		label, _ := mapOf(p.at).Label(p.at, hop)
		phase, _ := p.phase.After(label)
		losses |= slowLosses(mapOf, down, dest, append(trail, position{p.at, hop, phase}))
	}
	return losses
}

// slowShare splits n's traffic equally at each hop, and returns the share that has not
// arrived after many hops.
func slowShare(mapOf func(topology.Node) *dtia.Network, down *Scenario, dest, n topology.Node) float64 {
	missing, underway := 1.0, map[position]float64{{from: topology.None, at: n}: 1}
	for lap := 0; lap < 500 && len(underway) > 0; lap++ {
		next := make(map[position]float64)
		for p, share := range underway {
			if p.at == dest {
				missing -= share
				continue
			}
			hops := mapOf(p.at).NextHopsFrom(p.from, p.at, p.phase, dest)
			for _, hop := range hops {
				label, _ := mapOf(p.at).Label(p.at, hop)
				if phase, _ := p.phase.After(label); down.causesOf(p.at, hop) == 0 {
					next[position{p.at, hop, phase}] += share / float64(len(hops))
				}
			}
		}
		underway = next
	}
	return missing
}

func TestDTIAEqualsWalkingEveryPacket(tb *testing.T) {
	var all Result
	graphtest.Check(tb, func(t *rapid.T) {
		g, options, scenario := randomDTIACase(tb, t)
		s := newSimulator(t, g, options)
		got, notifiedAt := run(t, s, scenario, DTIA), s.flooding.notifiedAt
		intact, cut := dtia.New(g, options.DTIA.DTIA), dtia.New(without(g, scenario), options.DTIA.DTIA)
		moments := append(slices.DeleteFunc(slices.Clone(notifiedAt), func(m moment) bool { return m == never }), moment{at: -1e9})
		if options.DetectionDelay > 0 {
			moments = append(moments, moment{at: -s.timers.detection})
		}
		slices.SortFunc(moments, compareMoments)

		want := Result{Updates: got.Updates, Events: got.Updates, Duration: got.Duration}
		for n := range topology.Node(g.Len()) {
			var (
				h              harm
				share, traffic float64
			)
			losses := make([]fate, len(moments))
			for i, now := range moments {
				down := &Scenario{}
				if i > 0 && !scenario.Up {
					down = &scenario
				}
				mapOf := func(n topology.Node) *dtia.Network {
					if hasLearnt := compareMoments(notifiedAt[n], now) <= 0; notifiedAt[n] != never && hasLearnt != scenario.Up {
						return cut
					}
					return intact
				}
				losses[i] = slowLosses(mapOf, down, scenario.Destination, []position{{from: topology.None, at: n}})
				if i > 0 && losses[i-1] != 0 {
					h.fates, h.outage = h.fates|losses[i-1], h.outage+now.at-moments[i-1].at
					traffic += share * float64(now.at-moments[i-1].at)
				}
				if losses[i] != 0 {
					share = slowShare(mapOf, down, scenario.Destination, n)
				}
			}
			switch {
			case len(cut.NextHops(n, dtia.Climbing, scenario.Destination)) == 0 || losses[0] != 0:
			case losses[len(losses)-1] != 0:
				want.Routed++
				want.Unrecovered++
			default:
				want.countPartial(h, traffic)
			}
		}
		if math.Abs(got.Lost-want.Lost) < 1e-9 {
			want.Lost = got.Lost
		}
		if got != want {
			t.Fatalf("%+v: got %+v, want %+v", scenario, got, want)
		}
		all.Dropped, all.Unrecovered = all.Dropped+got.Dropped, all.Unrecovered+got.Unrecovered
	})
	if all.Dropped == 0 || all.Unrecovered == 0 {
		tb.Errorf("the cases hold only %+v", all)
	}
}

func TestDTIAEndsInTheStateOfTheSweep(tb *testing.T) {
	graphtest.Check(tb, func(t *rapid.T) {
		g, options, scenario := randomDTIACase(tb, t)
		scenario.Up = false
		audits, err := sweep.New(g, options.DTIA).Audit(t.Context(), []sweep.Failure{{Links: scenario.Links, ASes: scenario.ASes}})
		floods, floodErr := Floods(t.Context(), g, options, []Scenario{scenario})
		if err != nil || floodErr != nil {
			t.Fatal(err, floodErr)
		}
		s := newSimulator(t, g, options)
		blackHoled := make(map[topology.Node]bool)
		for _, scenario.Destination = range g.Nodes() {
			if _, err := s.RunDTIA(scenario, floods[0]); err != nil {
				t.Fatal(err)
			}
			for n := range topology.Node(g.Len()) {
				own, r := s.multipath.climbing[n], Result{}
				if !s.multipath.leaders.isMember[n] {
					own = lossHistory{}
					s.multipath.follow(n, &own)
				}
				own.count(&r)
				if r.Unrecovered > 0 {
					blackHoled[n] = true
				}
			}
		}
		warned := slices.DeleteFunc(slices.Clone(s.flooding.notifiedAt), func(m moment) bool { return m == never || m == moment{} })
		if len(warned) != audits[0].Warned || len(blackHoled) != audits[0].BlackHoled {
			t.Fatalf("%+v: %d ASes are warned and %d lose packets, but the sweep has %+v", scenario, len(warned), len(blackHoled), audits[0])
		}
	})
}

func TestDTIAOnWorkedNetworks(t *testing.T) {
	options := Options{MinDelay: time.Second, MaxDelay: time.Second, DTIA: sweep.Options{DTIA: dtia.Options{Tier1Mesh: true}}}
	for name, c := range map[string]struct {
		links          string
		dest, provider topology.ASN
		want           Result
	}{
		// Until AS 1 receives the control packet from AS 3, ASes 1 and 5 lose every
		// second packet. The packets of AS 3 are delivered, because AS 1 may not send
		// them back to AS 3.
		"stale map": {"1>3 1>4 3>9 4>9 1>5", 9, 3, Result{Routed: 4, Transient: 2, Dropped: 2, Outage: 2, Lost: 1}},
		// AS 1 has an equally good path through AS 2, so it sends no control packet. But
		// its peer, AS 4, is not allowed to use that path.
		"unwarned": {"1-2 1>3 2>3 1-4 2>5 5>4", 3, 1, Result{Routed: 4, Unrecovered: 1}},
	} {
		g := graphtest.Parse(t, c.links, 1, 2)
		got := run(t, newSimulator(t, g, options), linkFailure(t, g, c.dest, c.provider, 1), DTIA)
		got.Updates, got.Events, got.Duration = 0, 0, 0
		if got != c.want {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}
