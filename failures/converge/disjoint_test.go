package converge

import (
	"math"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/compute/suurballe"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// disjointByRounds passes every message in rounds of one second, the first of which is at
// 1 s. In each second, every source sends a packet along the path that its news so far selects.
func disjointByRounds(g *topology.Graph, s Scenario, underBGP func(topology.Node) (harm, bool)) (r Result) {
	type message struct {
		from, to topology.Node
		about    causes
	}
	var inFlight []message
	for i, link := range s.Links {
		inFlight = append(inFlight, message{topology.None, link[0], 1 << i}, message{topology.None, link[1], 1 << i})
	}
	for i, as := range s.ASes {
		for _, n := range g.Neighbors(as) {
			inFlight = append(inFlight, message{topology.None, n, 1 << (len(s.Links) + i)})
		}
	}
	known := [][]causes{make([]causes, g.Len())} // by second, then by node
	for ; len(inFlight) > 0; r.Events = r.Updates {
		now, arriving := slices.Clone(known[len(known)-1]), inFlight
		inFlight, known = nil, append(known, now)
		for _, m := range arriving {
			for _, n := range g.Neighbors(m.to) {
				if now[m.to]&m.about == 0 && n != m.from && (s.Up || s.causesOf(m.to, n) == 0) {
					inFlight = append(inFlight, message{m.to, n, m.about})
					r.Updates, r.Duration = r.Updates+1, time.Duration(len(known))*time.Second
				}
			}
			now[m.to] |= m.about
		}
	}
	for source, pair := range suurballe.NewSolver(g).Table(s.Destination) {
		bgp, isRouted := underBGP(source)
		if !isRouted {
			continue
		}
		seconds, isLost := 0, false
		for _, news := range known {
			path := pair.Primary
			if s.failuresOn(path)&news[source] != 0 {
				path = pair.Backup
			}
			if isLost = path == nil || s.failuresOn(path) != 0; isLost {
				seconds++
			}
		}
		r.Routed++
		if isLost {
			r.Unrecovered++
			continue
		}
		r.BGPOutage += bgp.outage.duration().Seconds()
		if seconds > 0 {
			r.Transient, r.Dropped, r.Outage, r.Lost = r.Transient+1, r.Dropped+1, r.Outage+float64(seconds), r.Lost+float64(seconds)
		}
	}
	return r
}

func TestDisjointEqualsPassingEveryMessage(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := graphtest.Random(t, graphtest.Shape{MaxASes: 14, Siblings: true, Backups: true})
		s := Scenario{Destination: rapid.SampledFrom(g.Nodes()).Draw(t, "destination"), Up: rapid.IntRange(0, 5).Draw(t, "up") == 3}
		for range rapid.IntRange(1, 2).Draw(t, "failures") {
			n := rapid.SampledFrom(g.Nodes()).Draw(t, "end")
			if rapid.IntRange(0, 3).Draw(t, "whole AS") == 2 && n != s.Destination {
				s.ASes = append(s.ASes, n)
			} else {
				s.Links = append(s.Links, [2]topology.Node{n, rapid.SampledFrom(g.Neighbors(n)).Draw(t, "other end")})
			}
		}
		options := Options{MinDelay: time.Second, MaxDelay: time.Second, DetectionDelay: time.Second, MinMRAI: time.Minute, MaxMRAI: time.Minute}
		plain, _ := New(g, options)
		options.Fast = true
		fast, _ := New(g, options)
		bgp, err := plain.Run(s, BGP)
		if err != nil {
			t.Fatal(err)
		}
		got, err := fast.Run(s, Disjoint)
		want := disjointByRounds(g, s, plain.engineFor(BGP).harmOf)
		if err != nil || got != want || got.Routed != bgp.Routed || got.Unrecovered == 0 && math.Abs(got.BGPOutage-bgp.Outage) > 1e-9 {
			t.Fatalf("%+v: %v\ngot  %+v\nwant %+v\nBGP  %+v", s, err, got, want, bgp)
		}
	})
}

// AS 9 loses its link to AS 3. AS 3 switches at once, and its customer AS 5 after one delay.
// AS 6 has a single link, so it has no backup.
func TestDisjointCountsSourcesWithoutABackupApart(t *testing.T) {
	g := graphtest.Parse(t, "1>3 1>4 3>9 4>9 3>5 1>5 3>6", 1)
	dst := graphtest.Node(t, g, 9)
	s, _ := New(g, Options{MinDelay: time.Second, MaxDelay: time.Second})
	r, err := s.Run(Scenario{Destination: dst, Links: [][2]topology.Node{{dst, graphtest.Node(t, g, 3)}}}, Disjoint)
	if err != nil || r.Routed != 5 || r.Unrecovered != 1 || r.Transient < 1 || r.Outage != float64(r.Transient) {
		t.Errorf("got %+v and %v", r, err)
	}
}
