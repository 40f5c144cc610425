package regions

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// homesOf reads homes written as "a:1,2 b:3".
func homesOf(t *testing.T, g *topology.Graph, text string) []string {
	homes := make([]string, g.Len())
	for field := range strings.FieldsSeq(text) {
		name, members, _ := strings.Cut(field, ":")
		for member := range strings.SplitSeq(members, ",") {
			asn, err := topology.ParseASN(member)
			if err != nil {
				t.Fatal(err)
			}
			homes[graphtest.Node(t, g, asn)] = name
		}
	}
	return homes
}

// describe writes a partition in the format that homesOf reads, with ? after each AS
// that is not rooted.
func describe(p *Partition) string {
	var fields []string
	for r := range p.Len() {
		var members []string
		for _, n := range p.g.Nodes() {
			if p.Region(n) == r {
				members = append(members, fmt.Sprint(p.g.ASN(n), map[bool]string{false: "?"}[p.Rooted(n)]))
			}
		}
		fields = append(fields, p.Name(r)+":"+strings.Join(members, ","))
	}
	return strings.Join(fields, " ")
}

func TestRepair(t *testing.T) {
	for _, c := range []struct {
		name, links, homes string
		count              int
		want               string
	}{
		{"nothing to mend", "1-2 1>10 2>20 1>20", "a:1,10 b:2,20", 0, "a:1,10 b:2,20"},
		{"a move takes the customers along", "1-2 1>10 10>11", "a:1 b:2,10,11", 0, "a:1,10,11 b:2"},
		{"a move lets a customer stay", "1-2 1>10 10>11", "a:1,11 b:2,10", 0, "a:1,10,11 b:2"},
		{"a sibling is a chain", "1-2 1>10 2>20 20>21 10=21", "a:1 b:2,10,20,21", 0, "a:1 b:2,10,20,21"},
		{"the spare with the best cone", "1-2 1-3 2-3 1>10 3>10 3>11", "a:1,2,3 b:10,11", 0, "a:1,2 b:3,10,11"},
		{"the only anchor is not spare", "1-2 1-3 2-3 1>10", "a:1 b:2,3 c:10", 0, "a:1,10 b:3 c:2"},
		{"no home", "1-2 1-3 2-3 1>10 2>10 2>20 10-20", "a:1 b:2,20", 0, "a:1,3 b:2,10,20"},
		{"not rooted", "1-2 1-30 2-30 30>31 2-32 40>41", "a:1,31,32 b:2,30,40", 0, "a:1 b:2,30?,31?,32?,40?,41?"},
		{"the largest homes", "1-2 1>10 2>20 2>30", "a:1,10 b:30 c:2,20", 2, "a:1,10 c:2,20,30"},
		{"no tier-1 AS", "10>11", "a:10", 0, "a:10?,11?"},
	} {
		t.Run(c.name, func(t *testing.T) {
			g := graphtest.Parse(t, c.links, 1, 2, 3)
			p, err := Repair(g, homesOf(t, g, c.homes), c.count)
			if err != nil {
				t.Fatal(err)
			}
			if got := describe(p); got != c.want {
				t.Errorf("got %s, want %s", got, c.want)
			}
		})
	}
}

func TestRequestsThatCannotBeMet(t *testing.T) {
	g := graphtest.Parse(t, "1-2 1-3 1>10", 1, 2, 3) // 2 and 3 have no link
	if _, err := Auto(g, 3); !errors.Is(err, ErrTooMany) || !strings.Contains(err.Error(), "the graph has 2") {
		t.Errorf("three regions: %v", err)
	}
	if _, err := Repair(g, homesOf(t, g, "a:1 b:2 c:3"), 0); !errors.Is(err, ErrTooMany) {
		t.Errorf("three homes: %v", err)
	}
	for want, attempt := range map[string]func() (*Partition, error){
		"at least one region": func() (*Partition, error) { return Auto(g, 0) },
		"no AS of the graph":  func() (*Partition, error) { return Repair(g, homesOf(t, g, ""), 0) },
		"have 1 home regions": func() (*Partition, error) { return Repair(g, homesOf(t, g, "a:1"), 2) },
		"given for 4 ASes":    func() (*Partition, error) { return Repair(g, nil, 0) },
	} {
		if _, err := attempt(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAutoStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := AutoContext(ctx, graphtest.Parse(t, "1-2 1>10 2>10", 1, 2), 2); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want context.Canceled", err)
	}
}

func TestCheckFindsBreaches(t *testing.T) {
	g := graphtest.Parse(t, "1-2 1>10 2>20 10-20", 1, 2)
	p, err := Auto(g, 2)
	if err != nil {
		t.Fatal(err)
	}
	p.region[graphtest.Node(t, g, 10)] ^= 1
	if err := p.Check(); err == nil || !strings.Contains(err.Error(), "AS 10 has no chain") {
		t.Errorf("an AS without a chain: %v", err)
	}
	p.region[graphtest.Node(t, g, 10)] ^= 1
	p.names = append(p.names, "empty")
	if err := p.Check(); err == nil || !strings.Contains(err.Error(), `link to region "empty"`) {
		t.Errorf("a region without links: %v", err)
	}
}

func TestEveryPartitionMeetsTheConditions(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := graphtest.Random(t, graphtest.Shape{MaxASes: 40, Siblings: true, Backups: true})
		count := rapid.IntRange(1, Limit(g)).Draw(t, "regions")
		names := []string{"", "a", "b", "c", "d"}[:count+1]
		homes := rapid.SliceOfN(rapid.SampledFrom(names), g.Len(), g.Len()).Draw(t, "homes")
		homes[0] = "a"
		for _, divide := range []func() (*Partition, error){
			func() (*Partition, error) { return Auto(g, count) },
			func() (*Partition, error) { return Random(g, count, seed.Rand(1, "test")) },
			func() (*Partition, error) { return Repair(g, homes, 0) },
		} {
			p, err := divide()
			if err != nil {
				t.Fatal(err)
			}
			if err := p.Check(); err != nil {
				t.Fatal(err)
			}
			checkFlags(t, p)
			checkRepairKeeps(t, p)
		}
	})
}

// checkFlags checks Rooted and Cut against their definitions.
func checkFlags(t *rapid.T, p *Partition) {
	g := p.g
	for _, n := range g.Nodes() {
		above := []topology.Node{n}
		for i := 0; i < len(above); i++ {
			for _, m := range slices.Concat(g.Providers(above[i]), g.ByRole(above[i], topology.Sibling)) {
				if !slices.Contains(above, m) {
					above = append(above, m)
				}
			}
		}
		if p.Rooted(n) != slices.ContainsFunc(above, g.IsTier1) {
			t.Fatalf("AS %d is rooted: %v", g.ASN(n), p.Rooted(n))
		}
		together := func(m topology.Node) bool { return p.Region(m) == p.Region(n) }
		if !p.Rooted(n) && !slices.ContainsFunc(g.Neighbors(n), together) {
			t.Fatalf("AS %d has no neighbour in its region", g.ASN(n))
		}
	}
	cut := 0
	for _, l := range g.Links() {
		a, _ := g.Node(l.A)
		b, _ := g.Node(l.B)
		if p.Region(a) != p.Region(b) {
			cut++
		}
	}
	if p.Cut() != cut {
		t.Fatalf("cut %d, want %d", p.Cut(), cut)
	}
}

// checkRepairKeeps verifies that Repair moves no rooted AS of a valid partition.
func checkRepairKeeps(t *rapid.T, p *Partition) {
	homes := make([]string, p.g.Len())
	for _, n := range p.g.Nodes() {
		homes[n] = p.Name(p.Region(n))
	}
	again, err := Repair(p.g, homes, 0)
	if err != nil {
		t.Fatal(err)
	}
	for _, n := range p.g.Nodes() {
		if p.Rooted(n) && again.Region(n) != p.Region(n) {
			t.Fatalf("%s became %s", describe(p), describe(again))
		}
	}
}

func TestAutoOnTheInternet(t *testing.T) {
	g := graphtest.Real(t, "20250901")
	for _, count := range []int{2, 5, 10} {
		p, err := Auto(g, count)
		if err != nil {
			t.Fatal(err)
		}
		random, err := Random(g, count, seed.Rand(1, "test"))
		if err != nil {
			t.Fatal(err)
		}
		if err := errors.Join(p.Check(), random.Check()); err != nil {
			t.Error(err)
		}
		largest := float64(slices.Max(p.Sizes())*count) / float64(g.Len())
		t.Logf("%d regions: the largest is %.2f of the mean; cut %d, at random %d", count, largest, p.Cut(), random.Cut())
		if largest > 1.25 || 3*p.Cut() > 2*random.Cut() {
			t.Error("want at most 1.25 of the mean and two thirds of the random cut")
		}
	}
}

func BenchmarkAuto(b *testing.B) {
	g := graphtest.Real(b, "20250901")
	graphtest.Cost(b, g, 1, func() {
		if _, err := Auto(g, 5); err != nil {
			b.Fatal(err)
		}
	})
}
