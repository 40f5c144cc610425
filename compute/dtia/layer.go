package dtia

import (
	"cmp"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// The cost of a path (its signature and lead) depends only on its first few links: the
// initial p2patt links and the link after them or, on a backup path, the links up to a
// backup link. The rest of the path decides only the destination. So the destinations
// of a first hop are found in two steps. This file lists the seeds, which are the ASes
// at which the cost becomes fixed. A flood then finds all destinations beyond the
// seeds.
//
// An entry records the best path through its first hop. So the seeds of a hop are
// sorted by cost, and the hop's i-th layer is the set of destinations reached from all
// seeds up to the i-th cost. A destination gets the cost of the first layer that
// contains it. Most first hops have only one seed, which is the hop itself.
//
// For example, take the links 1=2 2=3 2>4 3>5 6>3 (= siblings, > provider of), the
// source 1 and the first hop 2. The siblings 2 and 3 are P2Patt destinations, with the
// leads 1 and 2. The layers are:
//
//	cost         new seed           destinations  new
//	P2C, lead 1  2, to descend      4             4
//	P2C, lead 2  3, to descend      4 5           5
//	C2P, lead 2  6, still climbing  4 5 6         6

// A seed is an AS at which a flood starts, with the label of the link over which the
// path entered that AS. From a seed onward, a path uses no backup link for transit.
type seed struct {
	at   topology.Node
	over Label
	cost
}

// A layer represents the destinations that one first hop reaches at a given cost or
// better, excluding those with a P2Patt path.
type layer struct {
	owner  int           // the source's index in the caller's list
	source topology.Node // no path passes through it; may be None
	hop    topology.Node
	cost
	seeds []seed // best first
	// siblings lists the hop's P2Patt destinations, which the layer excludes. They are
	// sorted by the lead of their P2Patt path.
	siblings []seed
}

// newSiblings returns the P2Patt destinations that have the same rank and lead as the
// layer.
func (l *layer) newSiblings() []seed {
	if l.signature != P2C {
		return nil
	}
	byLead := func(s seed, lead int32) int { return cmp.Compare(s.lead, lead) }
	first, _ := slices.BinarySearchFunc(l.siblings, l.lead, byLead)
	end, _ := slices.BinarySearchFunc(l.siblings, l.lead+1, byLead)
	return l.siblings[first:end]
}

// layers returns the layers of src, grouped by first hop and sorted by cost within each
// hop. The next call overwrites the returned slice.
func (f *flood) layers(owner int, src topology.Node) []layer {
	layers := f.layerBuffer[:0]
	seeds := make([]seed, 0, f.net.g.Degree(src))
	for l := Label(labels - 1); l < labels; l-- { // in reverse, which is nearly the order of cost
		for _, hop := range f.net.over(src, l) {
			first := len(seeds)
			var siblings []seed
			if l == LabelP2Patt {
				siblings = f.siblings(src, hop)
				seeds = f.appendSiblingSeeds(seeds, siblings)
			} else {
				seeds = append(seeds, seed{hop, l, cost{signature: Empty.Prepend(l)}})
			}
			if f.net.overBackup != nil && l != LabelP2P {
				seeds = f.appendBackupSeeds(seeds, src, hop, l)
			}
			own := seeds[first:]
			for i, s := range own {
				if i+1 == len(own) || own[i+1].cost != s.cost {
					layers = append(layers, layer{owner, src, hop, s.cost, own[:i+1], siblings})
				}
			}
		}
	}
	f.layerBuffer = layers
	return layers
}

// siblings finds the ASes that src reaches through hop over p2patt links alone, and
// returns them as seeds of P2C paths. Each seed is marked as entered over a p2p link,
// because that restricts the rest of the path to p2c links.
func (f *flood) siblings(src, hop topology.Node) []seed {
	f.seen.clear()
	f.seen.add(src)
	f.seen.add(hop)
	found := []seed{{hop, LabelP2P, cost{P2C, 1}}}
	for i := 0; i < len(found); i++ {
		for _, s := range f.net.over(found[i].at, LabelP2Patt) {
			if f.seen.add(s) {
				found = append(found, seed{s, LabelP2P, cost{P2C, found[i].lead + 1}})
			}
		}
	}
	return found
}

// appendSiblingSeeds appends the seeds of the P2C and C2P paths that cross p2patt links
// to one of the siblings, and then descend or climb.
func (f *flood) appendSiblingSeeds(seeds, siblings []seed) []seed {
	seeds = append(seeds, siblings...)
	for _, s := range siblings {
		for _, p := range f.net.over(s.at, LabelC2P) {
			seeds = append(seeds, seed{p, LabelC2P, cost{C2P, s.lead}})
		}
	}
	return seeds
}

// A prefix is the start of a path that can still be extended into a backup path.
type prefix struct {
	end        topology.Node
	descending bool
	lead       int32
}

// onward returns the seed, with the signature (BKP, y), for a prefix that ends with a
// backup link and uses the AS at the far end for transit.
func (p prefix) onward(y int32) seed {
	s := seed{p.end, LabelP2Patt, cost{Backup(int(y)), p.lead}}
	if p.descending {
		s.over = LabelP2C
	}
	return s
}

// appendBackupSeeds appends the seeds of the backup paths through a first hop, sorted
// by cost. It finds the backup links by breadth-first search.
//
// By table 3.3, if the i-th link of a path is a backup link, the signature is (BKP,
// i-1) when that link is used as a peering link, and (BKP, i) otherwise. Some paths
// from these seeds have a better signature than that. This does no harm, because an
// earlier layer already contains their destinations.
func (f *flood) appendBackupSeeds(seeds []seed, src, hop topology.Node, l Label) []seed {
	if l == LabelP2C && !f.net.overBackup[hop] {
		return seeds
	}
	first := len(seeds)
	level := []prefix{{end: hop, descending: l == LabelP2C}}
	switch l {
	case LabelP2Patt:
		level[0].lead = 1
	case LabelP2Pbkp:
		seeds = append(seeds, level[0].onward(1))
	default:
	}
	f.seen.clear()
	f.seenDescending.clear()
	for length := int32(1); len(level) > 0; length++ {
		slices.SortFunc(level, func(a, b prefix) int { return cmp.Compare(a.lead, b.lead) })
		var next []prefix
		for _, p := range level {
			if p.end == src || !f.seenBy(p).add(p.end) {
				continue
			}
			next = f.appendLonger(next, p, length)
			for _, w := range f.net.over(p.end, LabelP2Pbkp) {
				peering := seed{w, LabelP2Pbkp, cost{Backup(int(length)), p.lead}}
				seeds = append(seeds, peering, prefix{w, p.descending, p.lead}.onward(length+1))
			}
		}
		level = next
	}
	slices.SortFunc(seeds[first:], func(a, b seed) int { return local.compare(a.cost, b.cost) })
	return seeds
}

func (f *flood) seenBy(p prefix) *nodeSet {
	if p.descending {
		return &f.seenDescending
	}
	return &f.seen
}

// appendLonger appends the prefixes that extend p by one link, skipping those that
// cannot reach a backup link. length is the number of links in p.
func (f *flood) appendLonger(prefixes []prefix, p prefix, length int32) []prefix {
	for _, l := range [...]Label{LabelC2P, LabelP2Patt, LabelP2Pbkp, LabelP2C} {
		if l == LabelC2P && p.descending {
			continue
		}
		longer := prefix{descending: p.descending || l == LabelP2C, lead: p.lead}
		if l == LabelP2Patt && p.lead == length {
			longer.lead++
		}
		for _, longer.end = range f.net.over(p.end, l) {
			if longer.end >= f.net.transitEnd {
				break
			}
			if !longer.descending || f.net.overBackup[longer.end] {
				prefixes = append(prefixes, longer)
			}
		}
	}
	return prefixes
}
