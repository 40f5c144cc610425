package dtia

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/valleyfree-project/valleyfree/regions"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Regional is an AS graph divided into regions (sections 3.4 and 4.3.2). An AS
// knows the graph of its own region and the border links that leave it. It is
// safe for concurrent use.
type Regional struct {
	partition    *regions.Partition
	whole, inner *Network         // with the border links and without
	paths        []func() *search // by region: from everywhere else to there
	forwarding   []func() *search // the same, with the leads that forwarding goes by
	climbs       sync.Map         // of climbKey to *climb, as far as they are known
	listSizes    []atomic.Int32   // by labels*node+label; 0 until it is known
}

// NewRegional labels the links of g, of which p must be a partition. With more
// than one region the tier-1 ASes are meshed whatever opts says, since it is
// their p2patt links that join the regions.
func NewRegional(g *topology.Graph, p *regions.Partition, opts Options) *Regional {
	opts.Tier1Mesh = opts.Tier1Mesh || p.Len() > 1
	r := &Regional{
		partition: p,
		whole:     New(g, opts),
		inner:     newNetwork(g, opts, func(a, b topology.Node) bool { return p.Region(a) == p.Region(b) }),
		listSizes: make([]atomic.Int32, labels*g.Len()),
	}
	everywhere := func(region int, forwarding bool) func() *search {
		return sync.OnceValue(func() *search {
			s := r.inner.search(remote, forwarding)
			s.cover(r.inner, g.Nodes()...)
			r.searchToward(s, region, topology.None)
			return s
		})
	}
	for region := range p.Len() {
		r.paths = append(r.paths, everywhere(region, false))
		r.forwarding = append(r.forwarding, everywhere(region, true))
	}
	return r
}

// Whole returns the same links with the same labels as a single region.
func (r *Regional) Whole() *Network { return r.whole }

// Inner returns the network without its border links. It holds each AS's table
// for the destinations in its own region.
func (r *Regional) Inner() *Network { return r.inner }

// RemoteEntry is a row of an AS's table toward another region. Its signature is
// that of the path up to the border link, by [Signature.PrependRemote].
type RemoteEntry struct {
	Region int
	Hop
}

// border returns the path that is just the border link from v to w. A c2p or
// p2patt link to an AS that is not rooted counts as P2P: that AS cannot reach
// all of its region, so the link is strict.
func (r *Regional) border(v, w topology.Node, l Label) suffix {
	x := suffix{at: v, cost: cost{signature: Empty.PrependRemote(l)}, phases: phasesBefore[l][anyPhase]}
	if x.signature.Full() && !r.partition.Rooted(w) {
		x.signature = P2P
	}
	if l == LabelP2Patt {
		x.lead = 1
	}
	return x
}

// searchToward finds the paths in scope that end with a border link into region
// and do not pass through avoid.
func (r *Regional) searchToward(s *search, region int, avoid topology.Node) {
	for _, v := range s.scope {
		if v == avoid || r.partition.Region(v) == region || !r.whole.isTransit(v) {
			continue
		}
		for w, l := range r.whole.links(v) {
			if r.partition.Region(w) == region {
				s.keep(new(r.border(v, w, l)))
			}
		}
	}
	s.spread(avoid)
}

// RemoteTable returns the entries of src toward the other regions: one for each
// region and each first hop of a valid path that ends with a border link into
// it. They are sorted by region and then by the ASN of the first hop. The first
// call searches the graph once for each region.
func (r *Regional) RemoteTable(src topology.Node) []RemoteEntry {
	var table []RemoteEntry
	for region := range r.partition.Len() {
		first := len(table)
		table = r.appendRemoteEntries(table, src, region)
		slices.SortFunc(table[first:], func(a, b RemoteEntry) int {
			return cmp.Compare(r.whole.g.ASN(a.FirstHop), r.whole.g.ASN(b.FirstHop))
		})
		selectHops(remote, table[first:], func(e *RemoteEntry) *Hop { return &e.Hop })
	}
	return table
}

func (r *Regional) appendRemoteEntries(table []RemoteEntry, src topology.Node, region int) []RemoteEntry {
	own := r.partition.Region(src)
	if region == own {
		return table
	}
	// The paths that all ASes share will do unless one of them returns to src.
	s, shared := r.paths[region](), true
	for hop, l := range r.whole.links(src) {
		var x suffix
		switch r.partition.Region(hop) {
		case region:
			x = r.border(src, hop, l)
		case own:
			x = s.best(src, hop, l, Climbing, remote.prefer)
			if s.returns(x) {
				s, shared = r.searchAvoiding(src, region, false), false
				x = s.best(src, hop, l, Climbing, remote.prefer)
			}
		}
		if x.signature != Invalid {
			table = append(table, RemoteEntry{region, Hop{FirstHop: hop, Signature: x.signature, Lead: x.lead}})
		}
	}
	if !shared {
		s.release()
	}
	return table
}

// searchAvoiding finds the paths toward region that can serve src and do not
// pass through it. By table 3.5 they keep to the ASes above src, the peers of
// those, and the ASes above backup links.
func (r *Regional) searchAvoiding(src topology.Node, region int, forwarding bool) *search {
	s := r.inner.search(remote, forwarding)
	s.cover(r.inner, src)
	for _, v := range s.scope { // as it is now
		s.cover(r.inner, r.inner.over(v, LabelP2P)...)
	}
	s.cover(r.inner, r.whole.backupEnds...)
	r.searchToward(s, region, src)
	return s
}

// RegionalCounts sums up the tables of one AS in one region of several.
type RegionalCounts struct {
	Inner  Counts // toward its own region
	Full   int    // entries toward other regions with a full signature
	Strict int    // the other entries toward other regions
	// Lists is the number of its strict border links. Over each it gets the list
	// of the destinations that the far end reaches in its own region, for a packet
	// that comes over that link and without backup transit. Listed is their total length.
	Lists, Listed int
}

// Count returns the counts of each source. Like [Network.Count], it is fastest
// with many at a time.
func (r *Regional) Count(sources []topology.Node) []RegionalCounts {
	counts := make([]RegionalCounts, len(sources))
	for i, inner := range r.inner.Count(sources) {
		counts[i].Inner = inner
	}
	r.measureLists(sources)
	var table []RemoteEntry
	for i, src := range sources {
		c := &counts[i]
		table = table[:0]
		for region := range r.partition.Len() {
			table = r.appendRemoteEntries(table, src, region)
		}
		for _, e := range table {
			if e.Signature.Full() {
				c.Full++
			}
		}
		c.Strict = len(table) - c.Full
		r.eachStrictLink(src, func(w topology.Node, l Label) {
			c.Lists++
			c.Listed += int(r.listSize(w, l).Load())
		})
	}
	return counts
}

func (r *Regional) eachStrictLink(v topology.Node, visit func(w topology.Node, l Label)) {
	for w, l := range r.whole.links(v) {
		if r.partition.Region(w) != r.partition.Region(v) && !r.border(v, w, l).signature.Full() {
			visit(w, l)
		}
	}
}

func (r *Regional) listSize(w topology.Node, over Label) *atomic.Int32 {
	return &r.listSizes[labels*int(w)+int(over)]
}

// measureLists finds the sizes of the lists that the sources get, where they
// are not yet known.
func (r *Regional) measureLists(sources []topology.Node) {
	asked := make(map[seed]bool)
	_ = r.inner.flood(context.Background(), func(f *flood) { // fails only if cancelled
		for _, src := range sources {
			r.eachStrictLink(src, func(w topology.Node, l Label) {
				if entry := (seed{at: w, over: l}); r.listSize(w, l).Load() == 0 && !asked[entry] {
					asked[entry] = true
					f.add(layer{source: topology.None, seeds: []seed{entry}})
				}
			})
		}
	}, func(l *layer, reached destinations) {
		r.listSize(l.seeds[0].at, l.seeds[0].over).Store(int32(reached.len()))
	})
}
