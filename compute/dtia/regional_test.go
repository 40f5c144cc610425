package dtia_test

import (
	"cmp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/regions"
	"github.com/valleyfree-project/valleyfree/topology"
)

// A world is a graph divided into regions, together with its oracle.
type world struct {
	*dtia.Regional
	oracle
	p *regions.Partition
}

func randomWorld(t *rapid.T, maxASes int) world {
	g := randomGraph(t, maxASes)
	homes := rapid.SliceOfN(rapid.SampledFrom([]string{"a", "b", "c", "d"}[:regions.Limit(g)]), g.Len(), g.Len()).Draw(t, "homes")
	p, err := regions.Repair(g, homes, 0)
	if err != nil {
		t.Fatal(err)
	}
	if p.Len() == 1 {
		t.Skip("one region")
	}
	return world{dtia.NewRegional(g, p, dtia.Options{}), oracle{g, true}, p}
}

func (w world) Label(from, to topology.Node) (dtia.Label, bool) { return w.Whole().Label(from, to) }

func (w world) together(a, b topology.Node) bool { return w.p.Region(a) == w.p.Region(b) }

// isFull reports whether a border link is full.
func (w world) isFull(from, to topology.Node) bool {
	return strings.ContainsRune("ua", rune(w.letter(from, to))) && w.p.Rooted(to)
}

// remoteSignature computes the signature of a path that ends with a border link.
func (w world) remoteSignature(path []topology.Node, word string) string {
	last := len(word) - 1
	signature := remoteRules.prepend(word[last], "Empty")
	if remoteRules.rank(signature) == 1 && !w.p.Rooted(path[last+1]) {
		signature = "P2P"
	}
	for i := last - 1; i >= 0; i-- {
		signature = remoteRules.prepend(word[i], signature)
	}
	return signature
}

// tables returns the hops of src toward each destination in its own region, and toward
// each other region.
func (w world) tables(src topology.Node) (inner, remote [][]slowHop) {
	sets := make([]hopSet, w.g.Len()+w.p.Len())
	for i := range sets {
		sets[i] = hopSet{}
	}
	w.walks(src, func(path []topology.Node, word string) bool {
		end := path[len(word)]
		if w.together(src, end) {
			sets[end].offer(localRules, slowHop{hop: path[1], signature: localRules.signature(word), lead: lead(word)})
			return true
		}
		sets[w.g.Len()+w.p.Region(end)].offer(remoteRules, slowHop{hop: path[1], signature: w.remoteSignature(path, word), lead: lead(word)})
		return false
	})
	for _, set := range sets[:w.g.Len()] {
		inner = append(inner, set.list(w.g, localRules))
	}
	for _, set := range sets[w.g.Len():] {
		remote = append(remote, set.list(w.g, remoteRules))
	}
	return inner, remote
}

// list returns the destination list that a border AS receives over a border link.
func (w world) list(from, to topology.Node) []topology.Node {
	var listed []topology.Node
	w.walks(from, func(path []topology.Node, word string) bool {
		end := path[len(word)]
		if path[1] != to || !w.together(to, end) {
			return false
		}
		if s := localRules.signature(word); s != "Invalid" && !strings.HasPrefix(s, "BKP") && !slices.Contains(listed, end) {
			listed = append(listed, end)
		}
		return true
	})
	return listed
}

func TestRegionalTablesEqualBruteForce(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		w := randomWorld(t, 8)
		for i, got := range w.Count(w.g.Nodes()) {
			src := w.g.Nodes()[i]
			inner, remote := w.tables(src)
			if table := hopsByDestination(w.g, w.Inner().Table(src)); !slices.EqualFunc(table, inner, slices.Equal) {
				t.Fatalf("AS %d: inner table %v, want %v", w.g.ASN(src), table, inner)
			}
			table := make([][]slowHop, w.p.Len())
			for _, e := range w.RemoteTable(src) {
				table[e.Region] = append(table[e.Region], slow(e.Hop))
			}
			if !slices.EqualFunc(table, remote, slices.Equal) {
				t.Fatalf("AS %d: remote table %v, want %v", w.g.ASN(src), table, remote)
			}

			want := dtia.RegionalCounts{Inner: countTable(w.Inner().Table(src))}
			for _, h := range slices.Concat(remote...) {
				if remoteRules.rank(h.signature) == 1 {
					want.Full++
				} else {
					want.Strict++
				}
			}
			for _, to := range w.g.Neighbors(src) {
				if !w.together(src, to) && !w.isFull(src, to) {
					want.Lists++
					want.Listed += len(w.list(src, to))
				}
			}
			if got != want {
				t.Fatalf("AS %d: %+v, want %+v", w.g.ASN(src), got, want)
			}
		}
	})
}

func TestRegionalForwarding(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		w := randomWorld(t, 16)
		dst := rapid.SampledFrom(w.g.Nodes()).Draw(t, "destination")
		for _, src := range w.g.Nodes() {
			arrived, dropped := everyPath(t, w, w.oracle, src, dst)
			if w.p.Rooted(src) && w.p.Rooted(dst) && dropped > 0 {
				t.Fatalf("from AS %d, %d paths do not arrive", w.g.ASN(src), dropped)
			}
			for _, path := range arrived {
				// A packet stays in the region of src until it enters the region of dst, and never
				// leaves that region.
				entry := slices.IndexFunc(path, func(v topology.Node) bool { return w.together(v, dst) })
				for i, v := range path {
					if i < entry && !w.together(v, src) || i >= entry && !w.together(v, dst) {
						t.Fatalf("path %v strays", w.g.ASNs(path))
					}
				}
			}
			preferred, least := w.Paths(src, dst)
			if len(least) != len(shortest(arrived)) || dropped == 0 && !slices.Equal(preferred, arrived[0]) {
				t.Fatalf("paths %v and %v, of %v", preferred, least, arrived)
			}
		}
	})
}

// At the source, a packet exits early if and only if its destination is on a border
// link's list or is a neighbour across the border. Otherwise the packet uses full
// entries if there are any.
func TestPacketsLeaveEarlyOrClimb(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		w := randomWorld(t, 8)
		dst := rapid.SampledFrom(w.g.Nodes()).Draw(t, "destination")
		for _, src := range w.g.Nodes() {
			if w.together(src, dst) {
				continue
			}
			var exits, full []topology.Node
			for _, to := range w.g.Neighbors(src) {
				if to == dst || w.together(to, dst) && !w.isFull(src, to) && slices.Contains(w.list(src, to), dst) {
					exits = append(exits, to)
				}
			}
			for _, e := range w.RemoteTable(src) {
				if e.Region == w.p.Region(dst) && e.Signature.Full() && (e.Selected || w.hasCycle()) {
					full = append(full, e.FirstHop)
				}
			}
			allowed := exits
			if len(exits) == 0 {
				allowed = full
			}
			if len(allowed) == 0 {
				continue
			}
			hops := w.NextHops(src, dtia.Climbing, dst)
			if len(hops) == 0 || slices.ContainsFunc(hops, func(v topology.Node) bool { return !slices.Contains(allowed, v) }) {
				t.Fatalf("AS %d forwards to %v, want some of %v", w.g.ASN(src), w.g.ASNs(hops), w.g.ASNs(allowed))
			}
		}
	})
}

// Whatever neighbour a packet comes from, it is not sent back, and it takes only
// links that its phase allows.
func TestRegionalNextHopsFrom(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		w := randomWorld(t, 8)
		dst := rapid.SampledFrom(w.g.Nodes()).Draw(t, "destination")
		for _, from := range w.g.Nodes() {
			for _, at := range w.g.Neighbors(from) {
				l, _ := w.Label(from, at)
				p, _ := dtia.Climbing.After(l)
				others := slices.DeleteFunc(w.NextHops(at, p, dst), func(v topology.Node) bool { return v == from })
				got := w.NextHopsFrom(from, at, p, dst)
				if len(others) > 0 && !slices.Equal(got, others) || slices.ContainsFunc(got, func(v topology.Node) bool {
					return v == from || !linksFit(w.word([]topology.Node{from, at, v}))
				}) {
					t.Fatalf("from AS %d, AS %d forwards to %v", w.g.ASN(from), w.g.ASN(at), w.g.ASNs(got))
				}
			}
		}
	})
}

func TestOneRegionIsPlainDTIA(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		n, o := randomNetwork(t, 16)
		p, err := regions.Auto(o.g, 1)
		if err != nil {
			t.Fatal(err)
		}
		r := dtia.NewRegional(o.g, p, dtia.Options{Tier1Mesh: o.mesh})
		dst := rapid.SampledFrom(o.g.Nodes()).Draw(t, "destination")
		plain := n.Count(o.g.Nodes())
		for i, got := range r.Count(o.g.Nodes()) {
			src := o.g.Nodes()[i]
			if got != (dtia.RegionalCounts{Inner: plain[i]}) || !slices.Equal(r.Inner().Table(src), n.Table(src)) {
				t.Fatalf("AS %d: %+v, want %+v", o.g.ASN(src), got, plain[i])
			}
			if preferred, least := r.Paths(src, dst); !slices.Equal(preferred, n.Path(src, dst)) || !slices.Equal(least, preferred) {
				t.Fatalf("paths %v and %v, want %v", preferred, least, n.Path(src, dst))
			}
		}
	})
}

func TestRegionalPaths(t *testing.T) {
	// ASes 2 and 20 to 22 are one region and the rest another.
	for _, c := range []struct {
		name, links         string
		preferred, shortest []topology.ASN
	}{
		{
			name:      "more border ASes come before fewer hops",
			links:     "1-2 2>20 2>21 1>10 1>11 11>12 12>10 12-21",
			preferred: []topology.ASN{10, 12, 11, 1, 2, 20},
			shortest:  []topology.ASN{10, 1, 2, 20},
		},
		{
			name:      "a remote border AS counts once, however many links lead to it",
			links:     "1-2 2>20 2>21 1>10 1>11 11>12 12>10 1>21 12-21 11-21",
			preferred: []topology.ASN{10, 1, 2, 20},
		},
		{
			name:      "each remote border AS counts, not each AS with a border link",
			links:     "1-2 2>20 2>21 2>22 1>11 1>12 1>13 13>12 11>10 12>10 11-21 11-22 12-21 13-21",
			preferred: []topology.ASN{10, 11, 1, 2, 20},
		},
		{
			name:      "without a full entry the packet takes a strict one",
			links:     "1-2 2>21 21>20 1>11 12>10 12-11 11>20",
			preferred: []topology.ASN{10, 12, 11, 20},
		},
		{
			name:      "without a strict entry it takes a backup one",
			links:     "1-2 2>20 2>21 1>11 10~11",
			preferred: []topology.ASN{10, 11, 1, 2, 20},
		},
		{
			name:      "a backup border link gives transit",
			links:     "1-2 2>20 2>21 10~21",
			preferred: []topology.ASN{10, 21, 2, 20},
		},
		{
			name:      "a list lets the packet leave early",
			links:     "1-2 2>21 21>20 1>11 11>10 11-21",
			preferred: []topology.ASN{10, 11, 21, 20},
		},
		{
			name:      "the incoming link forbids the early exit, as in figure 4.7",
			links:     "1-2 2>21 21>20 1>11 11=10 11-20",
			preferred: []topology.ASN{10, 11, 1, 2, 21, 20},
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			g := graphtest.Parse(t, c.links, 1, 2)
			homes := make([]string, g.Len())
			for _, v := range g.Nodes() {
				homes[v] = cmp.Or(map[topology.ASN]string{2: "far", 20: "far", 21: "far", 22: "far"}[g.ASN(v)], "near")
			}
			p, err := regions.Repair(g, homes, 0)
			if err != nil {
				t.Fatal(err)
			}
			if c.shortest == nil {
				c.shortest = c.preferred
			}
			preferred, least := dtia.NewRegional(g, p, mesh).Paths(graphtest.Node(t, g, 10), graphtest.Node(t, g, 20))
			if !slices.Equal(g.ASNs(preferred), c.preferred) || !slices.Equal(g.ASNs(least), c.shortest) {
				t.Errorf("paths %v and %v, want %v and %v", g.ASNs(preferred), g.ASNs(least), c.preferred, c.shortest)
			}
		})
	}
}
