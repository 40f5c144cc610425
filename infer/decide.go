package infer

import (
	"cmp"
	"container/heap"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Decide turns estimates into labels. It skips the links that are already labelled in
// given. The result is canonical and sorted.
//
// Each link gets its most probable label, starting with the links most likely to be P2C,
// except that no tier-1 AS gets a provider and no provider cycle is created. Then each AS
// without a chain of providers to a tier-1 AS is given one: its link that is most likely
// to lead to a provider is relabelled, however low that probability is. The reason is that
// feeds miss many provider links, while almost every AS has a provider. Use
// [Estimate.Probability] to recognise these forced labels. An AS that has customers and no
// provider in given is not forced to get a provider.
func Decide(estimates []Estimate, given []topology.Link, tier1 []topology.ASN) []topology.Link {
	return decide(canceller{}, estimates, given, tier1)
}

func decide(cancel canceller, estimates []Estimate, given []topology.Link, tier1 []topology.ASN) []topology.Link {
	d := decision{ases: make(map[topology.ASN]*decidedAS), cancel: cancel}
	for _, asn := range tier1 {
		d.as(asn).tier1 = true
	}
	for _, l := range given {
		if l.Rel == topology.P2C {
			d.as(l.A).addCustomer(d.as(l.B))
		}
	}
	var roots []*decidedAS
	for _, as := range d.inOrder {
		if as.tier1 || len(as.providers) == 0 {
			roots = append(roots, as)
		}
	}
	choices := d.choices(estimates, given)
	for _, c := range choices {
		d.label(c)
	}
	if len(tier1) > 0 {
		d.root(roots)
	}
	links := make([]topology.Link, len(choices))
	for i, c := range choices {
		links[i] = c.link()
	}
	return sortLinks(links)
}

type decision struct {
	ases    map[topology.ASN]*decidedAS
	inOrder []*decidedAS
	search  int
	cancel  canceller
}

type decidedAS struct {
	providers, customers []*decidedAS
	choices              []*choice
	tier1, rooted        bool
	visited              int // the last search that reached it
}

// A choice is a link to be labelled.
type choice struct {
	Estimate
	a, b     *decidedAS
	provider *decidedAS // nil for a peering
}

func (c *choice) other(end *decidedAS) *decidedAS {
	if end == c.a {
		return c.b
	}
	return c.a
}

// probability returns the probability that the given end is the provider or, for nil, that the link is a peering.
func (c *choice) probability(provider *decidedAS) float64 {
	switch provider {
	case c.a:
		return c.Provider
	case c.b:
		return c.Customer
	default:
		return c.Peer
	}
}

func (c *choice) link() topology.Link {
	l := topology.Link{A: c.A, B: c.B, Rel: topology.P2C, Support: c.Support, Inferred: true}
	switch c.provider {
	case nil:
		l.Rel = topology.P2P
	case c.b:
		l.A, l.B = l.B, l.A
	}
	return l.Canonical()
}

func (d *decision) as(asn topology.ASN) *decidedAS {
	if d.ases[asn] == nil {
		d.ases[asn] = new(decidedAS)
		d.inOrder = append(d.inOrder, d.ases[asn])
	}
	return d.ases[asn]
}

func (as *decidedAS) addCustomer(customer *decidedAS) {
	as.customers = append(as.customers, customer)
	customer.providers = append(customer.providers, as)
}

func (as *decidedAS) removeCustomer(customer *decidedAS) {
	as.customers = slices.DeleteFunc(as.customers, func(c *decidedAS) bool { return c == customer })
	customer.providers = slices.DeleteFunc(customer.providers, func(p *decidedAS) bool { return p == as })
}

// choices returns the links to be labelled, starting with those most likely to be P2C.
func (d *decision) choices(estimates []Estimate, given []topology.Link) []*choice {
	labeled := byPair(given)
	var choices []*choice
	for _, e := range estimates {
		d.cancel.check()
		if _, ok := labeled[pairKey(e.A, e.B)]; !ok {
			c := &choice{Estimate: e, a: d.as(e.A), b: d.as(e.B)}
			c.a.choices, c.b.choices = append(c.a.choices, c), append(c.b.choices, c)
			choices = append(choices, c)
		}
	}
	slices.SortFunc(choices, func(x, y *choice) int {
		d.cancel.check()
		return cmp.Or(cmp.Compare(max(y.Provider, y.Customer), max(x.Provider, x.Customer)), compareEnds(x, y))
	})
	return choices
}

func compareEnds(x, y *choice) int { return cmp.Compare(pairKey(x.A, x.B), pairKey(y.A, y.B)) }

func (d *decision) label(c *choice) {
	ends := [2]*decidedAS{c.a, c.b}
	if c.Customer > c.Provider {
		ends = [2]*decidedAS{c.b, c.a}
	}
	for _, provider := range ends {
		if c.probability(provider) > c.Peer && d.setProvider(c, provider) {
			return
		}
	}
}

// setProvider makes provider the provider on the link. It returns false if that would create a
// cycle or give a tier-1 AS a provider.
func (d *decision) setProvider(c *choice, provider *decidedAS) bool {
	d.cancel.check()
	customer := c.other(provider)
	if customer.tier1 {
		return false
	}
	d.search++
	for _, above := range provider.providers { // skip the customer, since this very link may be the one to reverse
		if above != customer && len(customer.customers) > 0 && d.isBelow(above, customer) {
			return false
		}
	}
	if c.provider == customer {
		customer.removeCustomer(provider)
	}
	c.provider = provider
	provider.addCustomer(customer)
	return true
}

// isBelow reports whether low is in the customer cone of high. It skips the ASes
// that the current search has already visited.
func (d *decision) isBelow(low, high *decidedAS) bool {
	if low.visited == d.search {
		return false
	}
	low.visited = d.search
	return low == high || slices.ContainsFunc(low.providers, func(p *decidedAS) bool { return d.isBelow(p, high) })
}

// root gives ASes a chain of providers to one of the roots. Like Prim's algorithm, it grows
// the set of rooted ASes, always by the best link from inside the set to an AS outside it.
func (d *decision) root(roots []*decidedAS) {
	var open offers
	extend := func(from ...*decidedAS) {
		for _, as := range markRooted(from) {
			for _, c := range as.choices {
				if to := c.other(as); !to.rooted {
					heap.Push(&open, offer{c, as, len(to.providers) == 0, c.probability(as) - c.probability(c.provider)})
				}
			}
		}
	}
	extend(roots...)
	for grown := true; grown; {
		grown = false
		var refused offers // these would create a cycle now, but may succeed after other links change
		for len(open) > 0 {
			best := heap.Pop(&open).(offer)
			to := best.other(best.from)
			if to.rooted {
				continue
			}
			if d.setProvider(best.choice, best.from) {
				extend(to)
				grown = true
			} else {
				refused = append(refused, best)
			}
		}
		open = refused
		heap.Init(&open)
	}
}

// markRooted marks the given ASes and their customer cones as rooted, and returns the newly marked ASes.
func markRooted(ases []*decidedAS) (marked []*decidedAS) {
	mark := func(ases []*decidedAS) {
		for _, as := range ases {
			if !as.rooted {
				as.rooted = true
				marked = append(marked, as)
			}
		}
	}
	mark(ases)
	for done := 0; done < len(marked); {
		mark(marked[done].customers)
		done++
	}
	return marked
}

// An offer is a link that could be relabelled to make the rooted AS from a provider of an unrooted AS.
type offer struct {
	*choice
	from *decidedAS
	// toOrphan is set if the unrooted AS has no provider at all. Such offers come first, because
	// an AS with a provider becomes rooted without relabelling once that provider is rooted.
	toOrphan bool
	gain     float64 // the change in the probability of the link's label; rarely positive
}

// offers is a heap, best first.
type offers []offer

func (o offers) Len() int      { return len(o) }
func (o offers) Swap(i, j int) { o[i], o[j] = o[j], o[i] }
func (o *offers) Push(x any)   { *o = append(*o, x.(offer)) }

func (o offers) Less(i, j int) bool {
	if o[i].toOrphan != o[j].toOrphan {
		return o[i].toOrphan
	}
	return cmp.Or(cmp.Compare(o[j].gain, o[i].gain), compareEnds(o[i].choice, o[j].choice)) < 0
}

func (o *offers) Pop() any {
	last := (*o)[len(*o)-1]
	*o = (*o)[:len(*o)-1]
	return last
}
