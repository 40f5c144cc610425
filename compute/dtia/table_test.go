package dtia_test

import (
	"slices"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

var mesh = dtia.Options{Tier1Mesh: true}

// randomGraph draws a graph with any mix of the five labels. Links may be
// turned into sibling links afterwards, so that cycles are common.
func randomGraph(t *rapid.T, maxASes int) *topology.Graph {
	g := graphtest.Random(t, graphtest.Shape{
		MaxASes:  maxASes,
		Siblings: rapid.Bool().Draw(t, "siblings"),
		Backups:  rapid.Bool().Draw(t, "backups"),
	})
	links := slices.Clone(g.Links())
	for _, i := range rapid.SliceOfN(rapid.IntRange(0, len(links)-1), 0, 3).Draw(t, "made siblings") {
		links[i].Rel = topology.S2S
	}
	g, err := topology.New(links, g.ASNs(g.Tier1()))
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func randomNetwork(t *rapid.T, maxASes int) (*dtia.Network, oracle) {
	o := oracle{randomGraph(t, maxASes), rapid.Bool().Draw(t, "mesh")}
	return dtia.New(o.g, dtia.Options{Tier1Mesh: o.mesh}), o
}

func hopsByDestination(g *topology.Graph, table []dtia.Entry) [][]slowHop {
	hops := make([][]slowHop, g.Len())
	for _, e := range table {
		hops[e.Destination] = append(hops[e.Destination], slow(e.Hop))
	}
	return hops
}

func TestTableEqualsBruteForce(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		n, o := randomNetwork(t, 7)
		for _, src := range o.g.Nodes() {
			table := n.Table(src)
			if !slices.IsSortedFunc(table, func(a, b dtia.Entry) int { return int(o.g.ASN(a.Destination)) - int(o.g.ASN(b.Destination)) }) {
				t.Fatalf("the table of AS %d is not sorted", o.g.ASN(src))
			}
			got := hopsByDestination(o.g, table)
			for dst, want := range o.table(src) {
				if !slices.Equal(got[dst], want) {
					t.Fatalf("AS %d to AS %d: %v, want %v", o.g.ASN(src), o.g.ASN(topology.Node(dst)), got[dst], want)
				}
			}
		}
	})
}

// Table searches forward and Routes searches backward. The two are independent, so they
// can check each other on graphs that are too large for brute force.
func TestRoutesAgreeWithTable(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		n, o := randomNetwork(t, 24)
		for _, src := range o.g.Nodes() {
			for dst, want := range hopsByDestination(o.g, n.Table(src)) {
				checkRoutes(t, n, o, src, topology.Node(dst), want)
			}
		}
	})
}

func checkRoutes(t rapid.TB, n *dtia.Network, o oracle, src, dst topology.Node, want []slowHop) {
	routes := n.Routes(src, dst)
	if len(routes) != len(want) {
		t.Fatalf("AS %d to AS %d: %v, want %v", o.g.ASN(src), o.g.ASN(dst), routes, want)
	}
	for i, r := range routes {
		word := o.word(r.Path)
		switch {
		case !slices.Contains(want, slow(r.Hop)):
			t.Fatalf("AS %d to AS %d: %v is not among %v", o.g.ASN(src), o.g.ASN(dst), r.Hop, want)
		case r.Path[0] != src || r.Path[1] != r.FirstHop || r.Path[len(word)] != dst || slices.Contains(r.Path[1:], src),
			localRules.signature(word) != r.Signature.String() || lead(word) != int(r.Lead):
			t.Fatalf("path %v (%s) does not fit %v", o.g.ASNs(r.Path), word, r.Hop)
		case i > 0 && r.Selected && !routes[i-1].Selected:
			t.Fatalf("selected routes do not come first: %v", routes)
		}
	}
}

func TestRoutesHaveShortestPaths(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		n, o := randomNetwork(t, 6)
		src := rapid.SampledFrom(o.g.Nodes()).Draw(t, "source")
		o.walks(src, func(path []topology.Node, word string) bool {
			for _, r := range n.Routes(src, path[len(word)]) {
				same := r.FirstHop == path[1] && r.Signature.String() == localRules.signature(word) && int(r.Lead) == lead(word)
				if same && len(path) < len(r.Path) {
					t.Fatalf("%v is shorter than %v", o.g.ASNs(path), o.g.ASNs(r.Path))
				}
			}
			return true
		})
	})
}

func countTable(table []dtia.Entry) dtia.Counts {
	c := dtia.Counts{Entries: len(table)}
	best := make(map[topology.Node]dtia.Signature)
	for _, e := range table {
		if e.Selected {
			c.Selected++
		}
		if e.Signature == dtia.C2P || e.Signature == dtia.P2Patt {
			c.Ascending++
		}
		if old, ok := best[e.Destination]; !ok || e.Signature < old {
			best[e.Destination] = e.Signature
		}
	}
	c.Reachable = len(best)
	bySignature := map[dtia.Signature]*int{
		dtia.P2Patt: &c.ByP2Patt, dtia.P2C: &c.ByP2C, dtia.P2P: &c.ByP2P, dtia.P2Pbkp: &c.ByP2Pbkp, dtia.C2P: &c.ByC2P,
		dtia.Backup(1): &c.ByBackup,
	}
	for _, s := range best {
		*bySignature[min(s, dtia.Backup(1))]++
	}
	return c
}

func TestCountSumsUpTable(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		n, o := randomNetwork(t, 80)
		sources := append(slices.Clone(o.g.Nodes()), o.g.Nodes()[0], o.g.Nodes()[0])
		for i, got := range n.Count(sources) {
			if want := countTable(n.Table(sources[i])); got != want {
				t.Fatalf("AS %d: %+v, want %+v", o.g.ASN(sources[i]), got, want)
			}
		}
	})
}

func TestExpectedRows(t *testing.T) {
	for _, c := range []struct {
		date, file string
		opts       dtia.Options
	}{
		{"20080701", "dtia", dtia.Options{}},
		{"20080701", "dtia-mesh", mesh},
		{"20250901", "dtia-mesh", mesh},
	} {
		t.Run(c.date+"."+c.file, func(t *testing.T) {
			rows := graphtest.Expected(t, c.date+"."+c.file+".csv")
			g := graphtest.Real(t, c.date)
			var sources []topology.Node
			for _, row := range rows {
				asn, err := topology.ParseASN(row["asn"])
				if err != nil {
					t.Fatal(err)
				}
				sources = append(sources, graphtest.Node(t, g, asn))
			}
			n := dtia.New(g, c.opts)
			counts := n.Count(sources)
			for i, row := range rows {
				got := counts[i]
				for column, value := range map[string]int{"reachable": got.Reachable, "entries": got.Entries, "best_entries": got.Selected} {
					if strconv.Itoa(value) != row[column] {
						t.Errorf("AS %s: %s is %d, want %s", row["asn"], column, value, row[column])
					}
				}
			}
			last := len(rows) - 1
			if got := countTable(n.Table(sources[last])); got != counts[last] {
				t.Errorf("AS %s: the table has %+v, want %+v", rows[last]["asn"], got, counts[last])
			}
		})
	}
}
