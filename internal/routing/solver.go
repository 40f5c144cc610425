package routing

import (
	"math"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/feeds"
	"github.com/valleyfree-project/valleyfree/topology"
)

// An offer is a route as a neighbour sees it, packed so that the lower offer is
// preferred. From the highest bits down, it has the cost, the rank of the offering
// AS among all ASNs, and the flag descending.
type offer uint64

const (
	// descending says that the route must lead only to customers and siblings from
	// the offering AS on, because it was given to a provider or a peer.
	descending offer = 1

	// noOffer is worse than any route, and stays so when costs are added along any path.
	noOffer offer = math.MaxUint64 / 2
)

func newOffer(c cost, rank uint32) offer { return offer(c)<<costShift | offer(rank)<<1 }

const costShift = 24 // leaves room for 8 million ASes

func (o offer) plus(c cost) offer { return o + offer(c)<<costShift }
func (o offer) cost() cost        { return cost(o >> costShift) }
func (o offer) rank() uint32      { return uint32(o) & (1<<costShift - 1) >> 1 }
func (o offer) exists() bool      { return o < noOffer }

// A solver computes the routes to one destination at a time.
//
// A predicted AS has two routes. Its "down" route uses only links to customers and
// siblings, and is what it offers to providers and peers. Its "any" route may use any
// neighbour; it carries the AS's own traffic and is what it offers to customers.
type solver struct {
	*network
	model *Model
	tree  *tree

	// By node: the best offer that a predicted AS has received, and the offer that it
	// or an observed AS makes.
	bestAny, bestDown   []offer
	offerAny, offerDown []offer

	climbers  []topology.Node // the ASes that may have a down route, in descending node order
	isClimber []bool

	owners  []topology.ASN // those whose cone holds the destination; empty without such evidence
	paths   []feeds.Path
	perRole struct{ customer, peer, provider, unseen, unseenToPeer cost }
}

func newSolver(m *Model) *solver {
	n := m.current.g.Len()
	offers := func() []offer { return slices.Repeat([]offer{noOffer}, n) }
	return &solver{
		network: m.current, model: m, tree: newTree(n), isClimber: make([]bool, n),
		bestAny: offers(), bestDown: offers(), offerAny: offers(), offerDown: offers(),
	}
}

func (s *solver) isObserved(n topology.Node) bool { return s.tree.main[n] != none }

// solve finds the routes of the core ASes. Those of stubs follow from them; see withProviders.
// It ignores the paths of the vantage points for which isLeftOut, unless nil, is true.
func (s *solver) solve(dst topology.Node, isLeftOut func(topology.ASN) bool) {
	for _, n := range s.core {
		s.bestAny[n], s.offerAny[n] = noOffer, noOffer
	}
	for _, n := range s.stubs {
		s.bestAny[n] = noOffer
	}
	s.solveDown(dst, isLeftOut)
	for _, n := range s.climbers {
		spread(s.bestAny, s.neighbours(s.providers, n), s.toProviders(n))
		spread(s.bestAny, s.neighbours(s.peers, n), s.toPeers(n))
	}
	s.descend()
}

// solveDown finds only the observed routes and the down routes, which involve few ASes.
func (s *solver) solveDown(dst topology.Node, isLeftOut func(topology.ASN) bool) {
	s.reset()
	s.observe(dst, isLeftOut)
	s.findClimbers(dst)
	s.climb()
}

func (s *solver) reset() {
	for _, n := range s.climbers {
		s.bestDown[n], s.offerDown[n], s.isClimber[n] = noOffer, noOffer, false
	}
	for _, n := range s.tree.observed {
		s.bestDown[n], s.offerAny[n] = noOffer, noOffer
	}
	s.climbers = s.climbers[:0]
}

// observe gathers the evidence about a destination.
func (s *solver) observe(dst topology.Node, isLeftOut func(topology.ASN) bool) {
	m, asn := s.model, s.g.ASN(dst)
	s.paths, s.owners = s.paths[:0], s.owners[:0]
	if m.evidence.Paths != nil {
		s.paths = m.evidence.Paths.Toward(s.paths, asn)
	}
	if isLeftOut != nil {
		s.paths = slices.DeleteFunc(s.paths, func(p feeds.Path) bool { return isLeftOut(p.Vantage()) })
	}
	if m.evidence.Cones != nil && len(s.paths) == 0 {
		s.owners = m.evidence.Cones.Owners(s.owners, asn)
	}
	s.tree.build(m.intact, dst, s.paths)
	if m.current.g != m.intact.g {
		s.tree.keepLinksOf(m.current)
	}
	c, feeds := &m.costs, s.tree.feeds
	s.perRole.customer, s.perRole.peer, s.perRole.provider = c.Customer.at(feeds), c.Peer.at(feeds), c.Provider.at(feeds)
	s.perRole.unseen, s.perRole.unseenToPeer = c.Unseen.at(feeds), c.UnseenToPeer.at(feeds)
	for _, n := range s.tree.observed {
		route := &s.tree.suffixes[s.tree.main[n]]
		s.offerAny[n] = newOffer(hopCost*cost(len(route.ases))+c.rare(route.feeds, feeds), s.ranks[n])
	}
}

// findClimbers lists the ASes that have a customer route by the textbook, the observed
// ASes whose main route may climb, and the predicted ASes above those.
func (s *solver) findClimbers(dst topology.Node) {
	add := func(n topology.Node) {
		if !s.isClimber[n] {
			s.isClimber[n], s.climbers = true, append(s.climbers, n)
		}
	}
	done := 0
	ascend := func(throughObserved bool) {
		for ; done < len(s.climbers); done++ {
			for _, a := range [...]adjacency{s.providers, s.siblings} {
				for _, up := range s.neighbours(a, s.climbers[done]) {
					if throughObserved || !s.isObserved(up) {
						add(up)
					}
				}
			}
		}
	}
	add(dst)
	ascend(true)
	for _, n := range s.tree.observed {
		if s.tree.suffixes[s.tree.main[n]].mayClimb() {
			add(n)
		}
	}
	ascend(false)
	slices.Sort(s.climbers)
	slices.Reverse(s.climbers)
}

// climb finds the down routes. Customers come before their providers, so
// one pass is enough unless there are siblings.
func (s *solver) climb() {
	for changed := true; changed; changed = changed && s.hasSiblings {
		changed = false
		for _, n := range s.climbers {
			o := s.downOffer(n)
			if o >= s.offerDown[n] {
				continue
			}
			s.offerDown[n], changed = o, true
			spread(s.bestDown, s.neighbours(s.providers, n), s.toProviders(n))
			spread(s.bestDown, s.neighbours(s.siblings, n), o)
		}
	}
}

func spread(best []offer, receivers []topology.Node, o offer) {
	for _, n := range receivers {
		best[n] = min(best[n], o)
	}
}

func (s *solver) downOffer(n topology.Node) offer {
	if !s.isObserved(n) {
		return s.pass(n, s.bestDown[n]) | descending // noOffer has that bit already
	}
	route := &s.tree.suffixes[s.tree.main[n]]
	if !route.mayClimb() {
		return s.offerAny[n].plus(valleyCost) | descending
	}
	return s.offerAny[n].plus(s.model.costs.refused(route.taken, route.refused)) | descending
}

// pass turns the best offer that a predicted AS has received into the one that it makes.
func (s *solver) pass(n topology.Node, best offer) offer {
	if !best.exists() {
		return noOffer
	}
	return (best>>costShift<<costShift | offer(s.ranks[n])<<1).plus(hopCost + s.perRole.unseen)
}

func (s *solver) toProviders(n topology.Node) offer {
	return s.offerDown[n].plus(s.perRole.customer + s.coneCost(n))
}

func (s *solver) toPeers(n topology.Node) offer {
	c := s.perRole.peer + s.coneCost(n)
	if !s.isObserved(n) {
		c += s.perRole.unseenToPeer
	}
	return s.offerDown[n].plus(c)
}

func (s *solver) coneCost(n topology.Node) cost {
	if _, found := slices.BinarySearch(s.owners, s.g.ASN(n)); found || len(s.owners) == 0 || s.isObserved(n) {
		return 0
	}
	return round(s.model.costs.OutsideCone)
}

// descend finds the any routes of the core, providers first.
func (s *solver) descend() {
	for changed := true; changed; changed = changed && s.hasSiblings {
		changed = false
		for _, n := range s.core {
			if s.isObserved(n) {
				continue
			}
			best := s.withProviders(n)
			if s.hasSiblings {
				for _, sibling := range s.neighbours(s.siblings, n) {
					best = min(best, s.offerAny[sibling])
				}
			}
			o := s.pass(n, best)
			changed = changed || o != s.offerAny[n]
			s.bestAny[n], s.offerAny[n] = best, o
		}
	}
}

// withProviders returns the best of the offers that n has received and those of its providers.
func (s *solver) withProviders(n topology.Node) offer {
	best := noOffer
	for _, provider := range s.neighbours(s.providers, n) {
		best = min(best, s.offerAny[provider])
	}
	return min(s.bestAny[n], best.plus(s.perRole.provider))
}

// appendPath appends the main route of n, or nothing if the model gives it none.
func (s *solver) appendPath(path []topology.Node, n topology.Node) []topology.Node {
	for o := s.withProviders(n); !s.isObserved(n); {
		if !o.exists() {
			return path
		}
		path = append(path, n)
		n = s.g.Nodes()[o.rank()]
		if o&descending != 0 {
			o = s.bestDown[n]
		} else {
			o = s.bestAny[n]
		}
	}
	for at := s.tree.main[n]; at != none; at = s.tree.suffixes[at].parent {
		path = append(path, s.tree.suffixes[at].node)
	}
	return path
}
