// Package regions divides an AS graph into the regions of multi-region DTIA.
//
// Section 3.4.1 of Francisco Ganhão, "Multi-region routing", Master's thesis,
// Universidade Nova de Lisboa, 2009 (hdl.handle.net/10362/2394), sets two
// conditions on a region:
//
//  1. All its ASes are connected by valid paths that stay inside the region.
//  2. It has a c2p or p2patt link to every other region.
//
// This package meets both conditions as follows. Each region gets an anchor, which
// is a tier-1 AS that is linked to the anchors of all other regions. Every other AS
// gets a provider chain to the anchor of its region, that is, a path of
// customer-to-provider links, and the chain stays inside the region. A chain may
// also use sibling links and links between tier-1 ASes, which DTIA labels p2patt.
//
// An AS is rooted if it has a provider chain to an anchor anywhere in the graph. An
// AS that is not rooted joins a neighbour's region, and the conditions do not apply
// to it.
package regions

import (
	"errors"
	"fmt"

	"github.com/valleyfree-project/valleyfree/topology"
)

// ErrTooMany is wrapped by the error for more regions than [Limit] allows.
var ErrTooMany = errors.New("too many regions")

// Partition gives each AS of one graph a region, numbered from 0. It is safe for
// concurrent use.
type Partition struct {
	g      *topology.Graph
	names  []string
	region []int32 // by node
	rooted []bool  // by node
}

// Len returns the number of regions.
func (p *Partition) Len() int { return len(p.names) }

// Name returns the name of a region.
func (p *Partition) Name(region int) string { return p.names[region] }

// Region returns the region of an AS.
func (p *Partition) Region(n topology.Node) int { return int(p.region[n]) }

// Rooted reports whether an AS has a chain of providers and siblings to the
// tier-1 ASes that anchor the regions.
func (p *Partition) Rooted(n topology.Node) bool { return p.rooted[n] }

// Sizes returns the number of ASes in each region.
func (p *Partition) Sizes() []int {
	sizes := make([]int, p.Len())
	for _, r := range p.region {
		sizes[r]++
	}
	return sizes
}

// Cut returns the number of border links, which are the links between different
// regions.
func (p *Partition) Cut() int {
	ends := 0
	for n, r := range p.region {
		for _, neighbor := range p.g.Neighbors(topology.Node(n)) {
			if p.region[neighbor] != r {
				ends++
			}
		}
	}
	return ends / 2
}

// Check verifies that the rooted ASes meet the two conditions in the package comment.
// It checks the graph's links directly, in linear time. The error describes the first
// violation.
func (p *Partition) Check() error {
	if err := p.checkJoined(); err != nil {
		return err
	}
	return p.checkLinked()
}

// checkJoined verifies that every rooted AS has a provider chain, inside its region, to
// one and the same tier-1 AS of that region. Any two of these ASes then have a valid
// path through that tier-1 AS.
func (p *Partition) checkJoined() error {
	below := make([]bool, p.g.Len())
	inside := func(from, to topology.Node) bool { return p.region[from] == p.region[to] }
	top := make(map[int32]topology.Node)
	for _, t := range clique(p.g) {
		if _, ok := top[p.region[t]]; !ok {
			top[p.region[t]] = t
			descend(p.g, t, below, inside)
		}
	}
	for _, n := range p.g.Nodes() {
		if p.rooted[n] && !below[n] {
			return fmt.Errorf("AS %d has no chain of providers to a tier-1 AS inside region %q", p.g.ASN(n), p.names[p.region[n]])
		}
	}
	return nil
}

func (p *Partition) checkLinked() error {
	linked := make(map[[2]int32]bool)
	for _, n := range p.g.Nodes() {
		for above := range transit(p.g, n, topology.Provider) {
			if p.rooted[above] && p.region[above] != p.region[n] {
				linked[[2]int32{p.region[n], p.region[above]}] = true
			}
		}
	}
	for from := range int32(p.Len()) {
		for to := range int32(p.Len()) {
			if from != to && !linked[[2]int32{from, to}] {
				return fmt.Errorf("region %q has no c2p or p2patt link to region %q", p.names[from], p.names[to])
			}
		}
	}
	return nil
}
