package topology_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// anyLinks draws links on distinct pairs, with provider cycles.
func anyLinks(t *rapid.T) []topology.Link {
	link := rapid.Custom(func(t *rapid.T) topology.Link {
		a := rapid.IntRange(0, 8).Draw(t, "a")
		return topology.Link{
			A:        topology.ASN(a),
			B:        topology.ASN((a + rapid.IntRange(1, 8).Draw(t, "b")) % 9),
			Rel:      topology.Relationship(max(0, rapid.IntRange(-9, 3).Draw(t, "rel"))),
			Support:  rapid.Uint32Max(3).Draw(t, "support"),
			Inferred: true,
		}
	})
	pair := func(l topology.Link) [2]topology.ASN { return [2]topology.ASN{min(l.A, l.B), max(l.A, l.B)} }
	return rapid.SliceOfNDistinct(link, 8, 22, pair).Draw(t, "links")
}

// below returns from and the ASes that it reaches over the P2C links that keep accepts.
func below(links []topology.Link, from topology.ASN, keep func(topology.Link) bool) []topology.ASN {
	found := []topology.ASN{from}
	for i := 0; i < len(found); i++ {
		for _, l := range links {
			if l.Rel == topology.P2C && l.A == found[i] && keep(l) && !slices.Contains(found, l.B) {
				found = append(found, l.B)
			}
		}
	}
	return found
}

func TestNewKeepsItsInvariants(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		links := anyLinks(t)
		g, err := topology.New(links, nil)
		if err != nil {
			t.Fatal(err)
		}
		again, err := topology.New(append(rapid.Permutation(links).Draw(t, "shuffled"), links[0]), nil)
		if err != nil || !slices.Equal(again.Links(), g.Links()) || !slices.Equal(again.Nodes(), g.Nodes()) {
			t.Fatalf("the order of links, or a repeat, changed the graph (error %v)", err)
		}
		for _, l := range g.Broken() {
			if !slices.Contains(below(links, l.B, func(m topology.Link) bool { return m.Support >= l.Support }), l.A) {
				t.Fatalf("%v is the least supported link of no cycle", l)
			}
		}
		for _, l := range links {
			a, _ := g.Node(l.A)
			b, _ := g.Node(l.B)
			want := []topology.Role{topology.Customer, topology.Peer, topology.Sibling, topology.BackupPeer}[l.Rel]
			if slices.Contains(g.Broken(), l) {
				want = topology.Sibling
			}
			got, ok := g.Role(a, b)
			if back, _ := g.Role(b, a); !ok || got != want || back != want.Reverse() {
				t.Fatalf("%v has roles %v and %v", l, got, back)
			}
			if want == topology.Customer && a >= b {
				t.Fatalf("%v: the provider comes after its customer", l)
			}
			if _, ok := g.Without([2]topology.Node{b, a}).Role(a, b); ok {
				t.Fatalf("%v outlived its failure", l)
			}
		}
		for n, size := range g.ConeSizes() {
			node := topology.Node(n)
			if want := len(below(g.Links(), g.ASN(node), func(topology.Link) bool { return true })); size != want {
				t.Fatalf("AS %d has a cone of %d, want %d", g.ASN(node), size, want)
			}
			if stub := g.Degree(node) == len(g.Providers(node))+len(g.Peers(node)); stub != (n >= g.Core()) {
				t.Fatalf("AS %d is on the wrong side of the core", g.ASN(node))
			}
		}
	})
}

func TestNewRefusesBadLinks(t *testing.T) {
	for want, links := range map[string][]topology.Link{
		"to itself":            {{A: 1, B: 1}},
		"contradicts":          {{A: 1, B: 2}, {A: 2, B: 1}},
		"p2p":                  {{A: 1, B: 2}, {A: 2, B: 1, Rel: topology.P2P}},
		"backup":               {{A: 1, B: 2, Rel: topology.S2S}, {A: 2, B: 1, Rel: topology.Backup}},
		"s2s":                  {{A: 2, B: 1}, {A: 2, B: 1, Rel: topology.S2S}},
		"unknown relationship": {{A: 1, B: 2, Rel: 9}},
	} {
		if _, err := topology.New(links, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got error %v, want %q", links, err, want)
		}
	}
}

func TestRealGraph(t *testing.T) {
	g := graphtest.Real(t, "20250901")
	if got, want := [...]int{g.Len(), len(g.Links()), g.Len() - g.Core(), len(g.Broken())}, [...]int{78643, 570696, 66243, 0}; got != want {
		t.Errorf("ASes, links, stubs and broken links are %v, want %v", got, want)
	}
}

func TestParseASN(t *testing.T) {
	for text, want := range map[string]topology.ASN{"3356": 3356, " as3356 ": 3356, "AS 7": 7, "1.10": 65546, "2.0": 131072, "4294967295": 1<<32 - 1} {
		if got, err := topology.ParseASN(text); got != want || err != nil {
			t.Errorf("ParseASN(%q) = %d, %v; want %d", text, got, err, want)
		}
	}
	for _, text := range []string{"", "AS", "-1", "+1", "1.", ".1", "1.010", "1.65536", "4294967296", "1e3", "1,000"} {
		if got, err := topology.ParseASN(text); err == nil {
			t.Errorf("ParseASN(%q) = %d, want an error", text, got)
		}
	}
}

func FuzzParseASN(f *testing.F) {
	f.Add("AS1.10")
	f.Fuzz(func(t *testing.T, text string) {
		if asn, err := topology.ParseASN(text); err == nil {
			if again, err := topology.ParseASN(fmt.Sprint(asn)); again != asn || err != nil {
				t.Errorf("%q gave %d, which reads back as %d, %v", text, asn, again, err)
			}
		}
	})
}

func ExampleNew() {
	g, err := topology.New([]topology.Link{
		{A: 10, B: 20, Rel: topology.P2C},
		{A: 20, B: 30, Rel: topology.P2C},
		{A: 20, B: 40, Rel: topology.P2P},
	}, []topology.ASN{10})
	if err != nil {
		panic(err)
	}
	n, _ := g.Node(20)
	fmt.Println("providers", g.ASNs(g.Providers(n)), "cone", g.ConeSizes()[n])
	// Output: providers [10] cone 2
}
