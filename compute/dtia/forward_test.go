package dtia_test

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

type forwarder interface {
	Label(from, to topology.Node) (dtia.Label, bool)
	NextHops(at topology.Node, p dtia.Phase, dst topology.Node) []topology.Node
	NextHopsFrom(from, at topology.Node, p dtia.Phase, dst topology.Node) []topology.Node
	Trip(src, dst topology.Node) dtia.Trip
}

// everyPath follows every choice of next hops. It returns the paths that arrive and the
// number of paths that are dropped. It fails the test on a loop, a valley or a U-turn,
// or if the trip's Arrivals do not match these paths.
func everyPath(t rapid.TB, n forwarder, o oracle, src, dst topology.Node) (arrived [][]topology.Node, dropped int) {
	var (
		arrivals       []float64
		all, totalHops float64
		follow         func(path []topology.Node, p dtia.Phase, share float64)
	)
	follow = func(path []topology.Node, p dtia.Phase, share float64) {
		at := path[len(path)-1]
		if localRules.signature(o.word(path)) == "Invalid" {
			t.Fatalf("toward AS %d, path %v is not valid", o.g.ASN(dst), o.g.ASNs(path))
		}
		for i := 1; i < len(path)-1; i++ {
			if path[i] == at && path[i-1] == path[len(path)-2] {
				t.Fatalf("toward AS %d, path %v loops", o.g.ASN(dst), o.g.ASNs(path))
			}
		}
		hops := n.NextHops(at, p, dst)
		if len(path) > 1 && slices.Contains(hops, path[len(path)-2]) {
			t.Fatalf("toward AS %d, path %v turns back", o.g.ASN(dst), o.g.ASNs(path))
		}
		if at == dst {
			arrived = append(arrived, slices.Clone(path))
			for len(arrivals) < len(path) {
				arrivals = append(arrivals, 0)
			}
			arrivals[len(path)-1] += share
			all += share
			totalHops += share * float64(len(path)-1)
		} else if len(hops) == 0 {
			dropped++
		}
		for _, hop := range hops {
			l, _ := n.Label(at, hop)
			next, _ := p.After(l)
			follow(append(path, hop), next, share/float64(len(hops)))
		}
	}
	follow([]topology.Node{src}, dtia.Climbing, 1)
	near := func(a, b float64) bool { return math.Abs(a-b) < 1e-9 }
	trip := n.Trip(src, dst)
	if !slices.EqualFunc(trip.Arrivals, arrivals, near) || !near(trip.Delivered(), all) || all > 0 && !near(trip.MeanHops(), totalHops/all) {
		t.Fatalf("from AS %d, arrivals %v with the mean %v, want %v", o.g.ASN(src), trip.Arrivals, trip.MeanHops(), arrivals)
	}
	return arrived, dropped
}

func shortest(paths [][]topology.Node) []topology.Node {
	if len(paths) == 0 {
		return nil
	}
	return slices.MinFunc(paths, func(a, b []topology.Node) int { return len(a) - len(b) })
}

func TestForwardingDeliversWithoutLoops(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		n, o := randomNetwork(t, 14)
		dst := rapid.SampledFrom(o.g.Nodes()).Draw(t, "destination")
		for _, src := range o.g.Nodes() {
			arrived, dropped := everyPath(t, n, o, src, dst)
			hasEntry := src == dst || len(n.Routes(src, dst)) > 0
			if hasEntry != (len(arrived) > 0) || hasEntry && dropped > 0 {
				t.Fatalf("from AS %d (entry: %v), %d paths arrive and %d do not", o.g.ASN(src), hasEntry, len(arrived), dropped)
			}
			if got, want := n.Path(src, dst), shortest(arrived); !slices.Equal(got, want) {
				t.Fatalf("path %v, want %v", o.g.ASNs(got), o.g.ASNs(want))
			}
		}
	})
}

// tableHops implements the thesis's forwarding: it selects among the entries whose link
// may follow the incoming link (table 4.9). from is None at the source.
func tableHops(n *dtia.Network, o oracle, from, at, dst topology.Node) []topology.Node {
	var permitted []slowHop
	for _, r := range n.Routes(at, dst) {
		if from == topology.None || r.FirstHop != from && linksFit(o.word([]topology.Node{from, at, r.FirstHop})) {
			permitted = append(permitted, slow(r.Hop))
		}
	}
	var hops []topology.Node
	for _, h := range localRules.selection(permitted) {
		if h.selected {
			hops = append(hops, h.hop)
		}
	}
	return hops
}

// hasCycle reports whether sibling links close a cycle in the hierarchy.
func (o oracle) hasCycle() bool {
	for _, top := range o.g.Nodes() {
		var below []topology.Node
		add := func(from topology.Node, kinds ...byte) {
			for _, v := range o.g.Neighbors(from) {
				if slices.Contains(kinds, o.letter(from, v)) && !slices.Contains(below, v) {
					below = append(below, v)
				}
			}
		}
		add(top, 'd')
		for i := 0; i < len(below); i++ { //nolint:intrange // below grows
			add(below[i], 'd', 'a')
		}
		if slices.Contains(below, top) {
			return true
		}
	}
	return false
}

func TestForwardingIsTheSelectionWithoutCyclesAndBackups(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		o := oracle{graphtest.Random(t, graphtest.Shape{MaxASes: 12, Siblings: true}), rapid.Bool().Draw(t, "mesh")}
		if o.hasCycle() {
			t.Skip("the hierarchy has a cycle")
		}
		n := dtia.New(o.g, dtia.Options{Tier1Mesh: o.mesh})
		dst := rapid.SampledFrom(o.g.Nodes()).Draw(t, "destination")
		var follow func(from, at topology.Node, p dtia.Phase)
		follow = func(from, at topology.Node, p dtia.Phase) {
			got, want := n.NextHops(at, p, dst), tableHops(n, o, from, at, dst)
			slices.Sort(got)
			slices.Sort(want)
			if !slices.Equal(got, want) {
				t.Fatalf("AS %d forwards to %v, want %v", o.g.ASN(at), o.g.ASNs(got), o.g.ASNs(want))
			}
			for _, hop := range got {
				l, _ := n.Label(at, hop)
				next, _ := p.After(l)
				follow(at, hop, next)
			}
		}
		for _, src := range o.g.Nodes() {
			follow(topology.None, src, dtia.Climbing)
		}
	})
}

// A neighbour with an outdated graph may forward any packet that the link permits.
func TestNextHopsFromObeyTable4_9(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		o := oracle{graphtest.Random(t, graphtest.Shape{MaxASes: 10, Siblings: true}), rapid.Bool().Draw(t, "mesh")}
		if o.hasCycle() {
			t.Skip("the hierarchy has a cycle")
		}
		n := dtia.New(o.g, dtia.Options{Tier1Mesh: o.mesh})
		dst := rapid.SampledFrom(o.g.Nodes()).Draw(t, "destination")
		for _, from := range o.g.Nodes() {
			for _, at := range o.g.Neighbors(from) {
				l, _ := n.Label(from, at)
				p, _ := dtia.Climbing.After(l)
				got, want := n.NextHopsFrom(from, at, p, dst), tableHops(n, o, from, at, dst)
				if routes := n.Routes(at, dst); len(routes) > 0 && p == dtia.Descending && routes[0].Signature.Rank() > 1 {
					want = nil // table 4.9 looks at only two links, so it cannot detect that the path over a sibling climbs again
				}
				slices.Sort(got)
				slices.Sort(want)
				if !slices.Equal(got, want) {
					t.Fatalf("from AS %d, AS %d forwards to %v, want %v", o.g.ASN(from), o.g.ASN(at), o.g.ASNs(got), o.g.ASNs(want))
				}
			}
		}
	})
}

// In each case, table 4.9 alone forces a packet from AS 1 to AS 9 into a loop, a valley
// or a dead end.
func TestWhereTheSelectionAloneFails(t *testing.T) {
	for _, c := range []struct {
		name, links   string
		byTable, want []topology.ASN
	}{
		{
			name:    "a sibling link closes a cycle and the packet loops",
			links:   "1>2 2=3 3>1 1=4 4>9 2=5 5=6 6>9",
			byTable: []topology.ASN{1, 2, 3, 1, 2, 3, 1, 2},
			want:    []topology.ASN{1, 4, 9},
		},
		{
			name:    "a descending packet climbs again after a backup link",
			links:   "1>2 2~3 3~4 4=9 5>3 5>9",
			byTable: []topology.ASN{1, 2, 3, 5, 9},
			want:    []topology.ASN{1, 2, 3, 4, 9},
		},
		{
			name:    "the only valid path passes an AS twice and the packet is dropped",
			links:   "1=2 3>2 3=4 2>4 2-9",
			byTable: []topology.ASN{1, 2},
			want:    []topology.ASN{1, 2, 3, 4, 2, 9},
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			o := oracle{g: graphtest.Parse(t, c.links)}
			n := dtia.New(o.g, dtia.Options{})
			src, dst := graphtest.Node(t, o.g, 1), graphtest.Node(t, o.g, 9)
			path := []topology.Node{src}
			for from, at := topology.None, src; len(path) < 8; {
				hops := tableHops(n, o, from, at, dst)
				if len(hops) != 1 {
					break
				}
				from, at = at, hops[0]
				path = append(path, at)
			}
			if got := o.g.ASNs(path); !slices.Equal(got, c.byTable) {
				t.Errorf("by the table the packet takes %v, want %v", got, c.byTable)
			}
			if got := o.g.ASNs(n.Path(src, dst)); !slices.Equal(got, c.want) {
				t.Errorf("path %v, want %v", got, c.want)
			}
		})
	}
}
