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
	whole, inner *Network         // the network with and without the border links
	paths        []func() *search // per region: the paths to it from all other regions
	forwarding   []func() *search // per region: the same paths, with leads counted as for forwarding
	climbs       sync.Map         // a cache from climbKey to *climb
	listSizes    []atomic.Int32   // indexed by labels*node+label; 0 until computed
}

// NewRegional labels the links of g. p must be a partition of g.
//
// With more than one region, Tier1Mesh is always on, because the p2patt links between
// tier-1 ASes are what joins the regions. With one region, opts decides; pass
// Options{Tier1Mesh: true} to match a default study.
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

// Whole returns the network with all links and the same labels, treated as a single
// region.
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

// border returns the path that consists only of the border link from v to w. If w is
// not rooted (see [regions.Partition.Rooted]), it cannot reach all of its region. A c2p
// or p2patt link to w is then strict instead of full, and gets the signature P2P.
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
	// Use the cached search that all sources share, unless one of its paths returns to
	// src.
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

// searchAvoiding finds the paths toward region that src can use and that do not pass
// through src. By table 3.5, such paths visit only the ASes above src, the peers of
// those ASes, and the ASes above backup links.
func (r *Regional) searchAvoiding(src topology.Node, region int, forwarding bool) *search {
	s := r.inner.search(remote, forwarding)
	s.cover(r.inner, src)
	for _, v := range s.scope { // ranges only over the ASes that were in scope before the loop
		s.cover(r.inner, r.inner.over(v, LabelP2P)...)
	}
	s.cover(r.inner, r.whole.backupEnds...)
	r.searchToward(s, region, src)
	return s
}

// RegionalCounts summarises the tables of one AS when the graph is divided into
// regions.
type RegionalCounts struct {
	Inner  Counts // the table toward its own region
	Full   int    // the entries toward other regions for which [Signature.Full] is true
	Strict int    // the other entries toward other regions
	// Lists is the number of the AS's strict border links, meaning those that do not lead
	// to all of the other region. Over each such link, the neighbour sends a list of the
	// destinations in its own region that it can deliver to, for a packet that arrives
	// over that link and uses no backup transit. Listed is the total length of these
	// lists.
	Lists, Listed int
}

// Count returns the counts of each source. Like [Network.Count], it is fastest when
// called with many sources at once.
func (r *Regional) Count(sources []topology.Node) []RegionalCounts {
	counts := make([]RegionalCounts, len(sources))
	for i, inner := range r.inner.Count(sources) {
		counts[i].Inner = inner
	}
	r.computeListSizes(sources)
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

// computeListSizes computes and caches the sizes of the destination lists that the
// sources receive over their strict border links.
func (r *Regional) computeListSizes(sources []topology.Node) {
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
