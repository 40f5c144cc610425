package diff

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Applying a diff to the old graph must give the new graph. Every listed change must be
// necessary, and must be counted at both ends of its link.
func TestDiffTurnsOldIntoNew(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		shape := graphtest.Shape{MaxASes: 8, Siblings: true, Backups: true}
		old, now := graphtest.Random(t, shape), graphtest.Random(t, shape)
		d := graphs(old, now)

		links, counts := linkSet(old), make(map[topology.ASN][3]int)
		apply := func(l Link, present bool, kind int) {
			if links[l] == present {
				t.Fatalf("%v is listed, but did not change", l)
			}
			links[l] = present
			for _, asn := range []topology.ASN{l.A, l.B} {
				if c := counts[asn]; kind < len(c) {
					c[kind]++
					counts[asn] = c
				}
			}
		}
		for _, l := range d.LinksAdded {
			apply(l, true, 0)
		}
		for _, l := range d.LinksRemoved {
			apply(l, false, 1)
		}
		for _, c := range d.LinksChanged {
			apply(c.New, true, 2)
			apply(c.Old, false, 3)
		}
		maps.DeleteFunc(links, func(_ Link, present bool) bool { return !present })
		if !maps.Equal(links, linkSet(now)) {
			t.Fatalf("%+v gives the links %v", d, links)
		}

		added, removed, changed := []topology.ASN{}, []topology.ASN{}, []ASChange{}
		for asn := range topology.ASN(shape.MaxASes + 1) {
			was, inOld := old.Node(asn)
			is, inNew := now.Node(asn)
			switch c := counts[asn]; {
			case inNew && !inOld:
				added = append(added, asn)
			case inOld && !inNew:
				removed = append(removed, asn)
			case inOld && (c != [3]int{} || old.IsTier1(was) != now.IsTier1(is)):
				changed = append(changed, ASChange{asn, c[0], c[1], c[2], old.IsTier1(was), now.IsTier1(is)})
			}
		}
		if !slices.Equal(d.ASesAdded, added) || !slices.Equal(d.ASesRemoved, removed) || !slices.Equal(d.ASesChanged, changed) {
			t.Fatalf("got %+v, want %v added, %v removed and %v changed", d, added, removed, changed)
		}
	})
}

func linkSet(g *topology.Graph) map[Link]bool {
	set := make(map[Link]bool)
	for _, l := range g.Links() {
		set[linkOf(l)] = true
	}
	return set
}

func TestSinglePoints(t *testing.T) {
	old := graphtest.Parse(t, "1-2 1>3 2>3 3>4 1>5 1>6 1>7 1-8 1>9 1>10 1>12", 1, 2)
	now := graphtest.Parse(t, "1-2 1>3 3>4 1>5 2>5 1-6 2>7 1>8 2>8 1=9 1>11 1>12", 1, 2)
	var got []string
	for _, kind := range ComparePoints(old, now).Kinds() {
		for _, c := range kind.ASes {
			name := func(asn topology.ASN) string { return fmt.Sprint(asn) }
			got = append(got, fmt.Sprintf("%d %s: %s -> %s", c.ASN, kind.What, c.Old.Describe(name), c.New.Describe(name)))
		}
	}
	want := []string{
		"3 gained a single point of failure: none -> 1, link 1-3",
		"5 no longer have a single point of failure: 1, link 1-5 -> none",
		"6 lost every chain to tier 1: 1, link 1-6 -> no chain to tier 1",
		"4 have different single points of failure, or gained a chain to tier 1: 3, link 3-4 -> 3, 1, link 3-4, link 1-3",
		"7 have different single points of failure, or gained a chain to tier 1: 1, link 1-7 -> 2, link 2-7",
		"8 have different single points of failure, or gained a chain to tier 1: no chain to tier 1 -> none",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func TestMovesBeyondTheNoise(t *testing.T) {
	// measure takes a value and its margin of error for each AS.
	measure := func(links string, byASN map[topology.ASN][2]float64) (*topology.Graph, study.Measure) {
		g := graphtest.Parse(t, links, 1)
		m := study.Measure{Values: make([]float64, g.Len()), Margins: make([]float64, g.Len())}
		for _, n := range g.Nodes() {
			m.Values[n], m.Margins[n] = byASN[g.ASN(n)][0], byASN[g.ASN(n)][1]
		}
		return g, m
	}
	oldGraph, old := measure("1>2 1>3 1>4 1>5 1>7", map[topology.ASN][2]float64{1: {0.5}, 2: {0.5, 0.1}, 3: {0.5}, 4: {math.NaN()}, 5: {1}, 7: {1}})
	newGraph, now := measure("1>6 6>2 6>3 1>4 1>5", map[topology.ASN][2]float64{1: {0.6}, 2: {0.65, 0.1}, 3: {0.25, 0.1}, 4: {1}, 5: {1}, 6: {0}})
	if got, want := moves(oldGraph, newGraph, old, now), []Move{{3, 0.5, 0.25}, {1, 0.5, 0.6}}; !slices.Equal(got, want) {
		t.Errorf("moves %v, want %v", got, want)
	}
}
