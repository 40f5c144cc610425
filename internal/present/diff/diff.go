// Package diff finds what changed between two runs.
package diff

import (
	"cmp"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Diff lists the differences between two runs. Its lists of ASes and links are sorted
// by ASN, except in Movers.
type Diff struct {
	Synthetic    bool            `json:"synthetic"`
	OldCaveats   []string        `json:"old_caveats"` // see [study.Catalog.Caveats]
	NewCaveats   []string        `json:"new_caveats"`
	ASesAdded    []topology.ASN  `json:"ases_added"`
	ASesRemoved  []topology.ASN  `json:"ases_removed"`
	ASesChanged  []ASChange      `json:"ases_changed"`
	LinksAdded   []Link          `json:"links_added"`
	LinksRemoved []Link          `json:"links_removed"`
	LinksChanged []LinkChange    `json:"links_changed"`
	Movers       []Movers        `json:"movers"`
	SinglePoints SinglePoints    `json:"single_points"`
	Findings     []FindingChange `json:"findings"`
	NotCompared  []NotCompared   `json:"not_compared"`
	Studies
}

// Link is a link, with the columns of the table links.
type Link struct {
	A            topology.ASN `json:"as_a"`
	B            topology.ASN `json:"as_b"`
	Relationship string       `json:"relationship"`
}

// LinkChange is a link whose relationship, or whose provider, changed.
type LinkChange struct {
	Old Link `json:"old"`
	New Link `json:"new"`
}

// ASChange is an AS that is in both runs and whose links or tier-1 status changed.
type ASChange struct {
	ASN          topology.ASN `json:"asn"`
	LinksAdded   int          `json:"links_added"`
	LinksRemoved int          `json:"links_removed"`
	LinksChanged int          `json:"links_changed"`
	WasTier1     bool         `json:"was_tier1"`
	IsTier1      bool         `json:"is_tier1"`
}

// Runs compares two runs. For each measure of resilience that both have, it lists
// the top ASes with the largest changes.
func Runs(before, after *study.View, top int) (*Diff, error) {
	d := graphs(before.Graph, after.Graph)
	d.Synthetic = before.Manifest.Synthetic || after.Manifest.Synthetic
	d.Studies = CompareStudies(before.Results, after.Results)
	d.SinglePoints = ComparePoints(before.Graph, after.Graph)
	d.OldCaveats, d.NewCaveats = before.Caveats, after.Caveats
	var errMovers, errFindings error
	d.Movers, errMovers = movers(before, after, top)
	d.Findings, d.NotCompared, errFindings = findings(before, after)
	return d, cmp.Or(errMovers, errFindings)
}

func graphs(old, now *topology.Graph) *Diff {
	d := &Diff{
		ASesAdded: missingFrom(old, now), ASesRemoved: missingFrom(now, old),
		ASesChanged: []ASChange{}, LinksAdded: []Link{}, LinksRemoved: []Link{}, LinksChanged: []LinkChange{},
	}
	touched := make(map[topology.ASN]ASChange)
	touch := func(l Link, count func(*ASChange)) {
		for _, asn := range []topology.ASN{l.A, l.B} {
			change := touched[asn]
			count(&change)
			touched[asn] = change
		}
	}
	oldLinks, newLinks := linksByPair(old), linksByPair(now)
	for len(oldLinks)+len(newLinks) > 0 {
		switch {
		case len(newLinks) == 0 || len(oldLinks) > 0 && pair(oldLinks[0]) < pair(newLinks[0]):
			touch(oldLinks[0], func(c *ASChange) { c.LinksRemoved++ })
			d.LinksRemoved, oldLinks = append(d.LinksRemoved, oldLinks[0]), oldLinks[1:]
		case len(oldLinks) == 0 || pair(newLinks[0]) < pair(oldLinks[0]):
			touch(newLinks[0], func(c *ASChange) { c.LinksAdded++ })
			d.LinksAdded, newLinks = append(d.LinksAdded, newLinks[0]), newLinks[1:]
		default:
			if oldLinks[0] != newLinks[0] {
				touch(newLinks[0], func(c *ASChange) { c.LinksChanged++ })
				d.LinksChanged = append(d.LinksChanged, LinkChange{Old: oldLinks[0], New: newLinks[0]})
			}
			oldLinks, newLinks = oldLinks[1:], newLinks[1:]
		}
	}
	for _, n := range now.Nodes() {
		was, stayed := old.Node(now.ASN(n))
		if !stayed {
			continue
		}
		change, changed := touched[now.ASN(n)]
		change.ASN, change.WasTier1, change.IsTier1 = now.ASN(n), old.IsTier1(was), now.IsTier1(n)
		if changed || change.WasTier1 != change.IsTier1 {
			d.ASesChanged = append(d.ASesChanged, change)
		}
	}
	return d
}

// missingFrom returns the ASes of other that g lacks.
func missingFrom(g, other *topology.Graph) []topology.ASN {
	missing := []topology.ASN{}
	for _, n := range other.Nodes() {
		if _, ok := g.Node(other.ASN(n)); !ok {
			missing = append(missing, other.ASN(n))
		}
	}
	return missing
}

func linkOf(l topology.Link) Link { return Link{l.A, l.B, l.Rel.String()} }

func pair(l Link) uint64 { return uint64(min(l.A, l.B))<<32 | uint64(max(l.A, l.B)) }

func linksByPair(g *topology.Graph) []Link {
	links := make([]Link, len(g.Links()))
	for i, l := range g.Links() {
		links[i] = linkOf(l)
	}
	slices.SortFunc(links, func(a, b Link) int { return cmp.Compare(pair(a), pair(b)) })
	return links
}
