// Package sweep measures, for each of many failures, how many ASes receive a routing
// message under a routing scheme (those ASes are "warned"), and how many pairs of ASes
// lose every path to each other.
//
// Each function takes a list of failures and evaluates them independently. It computes the
// routes of the intact graph once, for 64 destinations at a time, and then recomputes only
// what each failure affects. The results do not depend on how the failures are split
// between calls. Short lists are inefficient, however, because every call visits every
// destination. Memory use is linear in the size of the graph, plus a few bits for each
// combination of a failure and an AS that has customers.
//
// All counts are exact. Calls may run concurrently, and return an error only if their
// context is cancelled.
//
// The measures follow sections 3.3.3, 3.4.4, 4.3.3 and 5.3.2 of Francisco Ganhão,
// "Multi-region routing", Master's thesis, Universidade Nova de Lisboa, 2009
// (hdl.handle.net/10362/2394), here called the thesis.
//
// # Terms
//
//   - An AS is warned if it receives a routing message because of a failure.
//   - The endpoints of a failure are the ASes at the ends of its links. They detect the
//     failure directly and never count as warned.
//   - A stub is an AS that has only providers and peers. All other ASes form the core.
//     The transit ASes are the core and the tier-1 ASes.
//   - Twins are stubs that have the same neighbours in the same roles. One of them
//     represents all as a destination.
//   - A cycle is a group of ASes that can all reach each other over links to providers
//     and siblings. In DTIA's tier-1 mesh, the tier-1 ASes are siblings and so form a
//     cycle.
//   - The sibling hops of a DTIA path are the p2patt (sibling) links at its start.
//     Package dtia calls their number the lead, and defines signature, rank, entry and
//     phase.
//   - A lane is one of the 64 bits of a machine word. Searches solve one problem in each
//     lane, and a batch is 64 such problems.
//   - A scenario is one destination combined with one failure.
package sweep

import (
	"sync"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/regions"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Notify is the rule that decides whether a DTIA AS that has learned of a failure notifies
// its neighbours.
type Notify uint8

const (
	// NotifyThesis is the rule of section 3.3.3, described at [DTIA]: an AS notifies its
	// neighbours only if its own routing table has changed. Packets can be lost under this
	// rule.
	NotifyThesis Notify = iota
	// NotifyComplete extends NotifyThesis. An AS also notifies all its neighbours of one role
	// (providers, siblings, backup peers, peers or customers) if the best path that one of
	// them has through the AS changes in rank or in sibling hops, for any destination and any
	// [dtia.Phase] of a packet. Within one region, no packet is then lost as long as its
	// source has a valid path.
	NotifyComplete
)

// Options selects the variant of DTIA that a [Sweeper] measures. The options do not affect
// the results for BGP or the counts of disconnected pairs.
type Options struct {
	DTIA   dtia.Options
	Notify Notify
	// Regions is the partition of the graph. Only [Sweeper.DTIARegions] and [Sweeper.Losses]
	// use it. If it is nil, the whole graph is one region.
	Regions *regions.Partition
	// AuditLimit bounds the work that [Sweeper.Audit] does for one failure; 0 means no limit.
	// The work is the number of destinations toward which packets must be traced, times a
	// weight. The weight is 1 for most graphs, and higher where sibling or backup links form
	// long paths, which make each destination more expensive. A failure whose work exceeds the
	// limit is reported as [Audit.Skipped].
	AuditLimit int
}

// A Sweeper measures any number of failure lists in one graph. The data structures that
// calls share are built once, by the first call that needs them. A Sweeper is safe for
// concurrent use.
type Sweeper struct {
	g          *topology.Graph
	notify     Notify
	auditLimit int

	twins      func() twinOrder
	bgp        func() *bgpNetwork
	valleyFree func() *product
	dtia       func() *dtiaNetwork
	regional   func() *regionalNetwork
}

// New returns a Sweeper for g.
func New(g *topology.Graph, opts Options) *Sweeper {
	return &Sweeper{
		g: g, notify: opts.Notify, auditLimit: opts.AuditLimit,
		twins:      sync.OnceValue(func() twinOrder { return newTwinOrder(g) }),
		bgp:        sync.OnceValue(func() *bgpNetwork { return newBGPNetwork(g) }),
		valleyFree: sync.OnceValue(func() *product { return newValleyFree(g) }),
		dtia:       sync.OnceValue(func() *dtiaNetwork { return newDTIANetwork(g, opts.DTIA, oneRegion) }),
		regional:   sync.OnceValue(func() *regionalNetwork { return newRegionalNetwork(g, opts.DTIA, opts.Regions) }),
	}
}
