package converge

import (
	"context"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Kind is a kind of event, for a multi-homed destination.
type Kind uint8

// The kinds of event. All but LinkUp and PrefixUp are failures.
const (
	Link           Kind = iota // the link from the destination to one provider
	TwoLinksApart              // as Link, plus a provider link higher up that does not touch that provider
	TwoLinksSameAS             // as Link, plus a link from that provider to one of its own providers
	AS                         // one provider of the destination
	LinkUp                     // the link from the destination to one provider comes back
	// CoreLink is a link on a route to the destination, from an AS that has customers to
	// its provider or peer. That provider or peer is not the destination itself.
	CoreLink
	// PrefixDown is the withdrawal of the destination's prefix. All neighbours of the
	// destination lose their route to it at the same instant, as if it had failed.
	PrefixDown
	PrefixUp // the destination announces its prefix, to which no AS has a route yet
)

// String returns link, two_links_apart, two_links_same_as, as, link_up, core_link,
// prefix_down or prefix_up.
func (k Kind) String() string {
	if k > PrefixUp {
		return "Kind(" + strconv.Itoa(int(k)) + ")"
	}
	return [...]string{"link", "two_links_apart", "two_links_same_as", "as", "link_up", "core_link", "prefix_down", "prefix_up"}[k]
}

// Draw returns a random scenario of the given kind, determined by the seed and the run
// number. It returns false if no such event can occur in g.
//
// The destination is drawn uniformly from the ASes that have two or more providers and for
// which the event can occur. Then the provider is drawn, and then the second link if there
// is one. For CoreLink, the link is drawn instead of a provider. Each link is listed with
// its customer end first or, for CoreLink, with the AS that routes over it first.
//
// Any change to g changes every draw. Use [Sample] for scenarios that stay mostly the same
// when g changes a little, or if the draw must be cancellable.
func Draw(g *topology.Graph, kind Kind, studySeed uint64, run int) (Scenario, bool) {
	u := indexChooser{seed.Rand(studySeed, "converge.scenario", uint64(kind), uint64(run))}
	s, ok, _ := newPopulation(g).draw(context.Background(), kind, u) // only cancellation causes an error
	return s, ok
}

// A chooser makes the random choices of one draw.
type chooser interface {
	// pick returns an index below items. id(i) identifies item i by its ASNs.
	pick(items int, id func(int) uint64) int
	// seed returns a seed for the delays.
	seed() uint64
}

// An indexChooser picks a random index.
type indexChooser struct{ rng *rand.Rand }

func (s indexChooser) pick(items int, _ func(int) uint64) int { return s.rng.IntN(items) }
func (s indexChooser) seed() uint64                           { return s.rng.Uint64() }

// A hashChooser picks by hashing the items' ids, so its choice usually stays the same when
// other items are added or removed.
type hashChooser uint64

func (l hashChooser) pick(items int, id func(int) uint64) int {
	return seed.Winner(uint64(l), items, id)
}
func (l hashChooser) seed() uint64 { return uint64(l) }

// take removes a random item from a list and returns it.
func take[T any](u chooser, list *[]T, id func(T) uint64) T {
	items := *list
	i, last := u.pick(len(items), func(i int) uint64 { return id(items[i]) }), len(items)-1
	item := items[i]
	items[i], *list = items[last], items[:last]
	return item
}

// A population is the set of possible scenarios of one graph, from which samples are drawn.
type population struct {
	graph      *topology.Graph
	multihomed []topology.Node
	routes     *bgp.Routes // reused by routesToward
}

func newPopulation(g *topology.Graph) *population {
	return &population{
		graph:      g,
		multihomed: slices.DeleteFunc(slices.Clone(g.Nodes()), func(n topology.Node) bool { return len(g.Providers(n)) < 2 }),
	}
}

func (p *population) asID(n topology.Node) uint64 { return uint64(p.graph.ASN(n)) }

func (p *population) linkID(link [2]topology.Node) uint64 {
	return p.asID(link[0])<<32 | p.asID(link[1])
}

// routesToward returns BGP's stable routes to dest. They are valid until the next call.
func (p *population) routesToward(dest topology.Node) *bgp.Routes {
	if p.routes == nil {
		p.routes = bgp.Toward(p.graph, dest)
	} else {
		p.routes.Reset(dest)
	}
	return p.routes
}

func (p *population) draw(ctx context.Context, kind Kind, u chooser) (Scenario, bool, error) {
	for dests := slices.Clone(p.multihomed); len(dests) > 0 && kind <= PrefixUp; {
		if err := ctx.Err(); err != nil {
			return Scenario{}, false, err
		}
		if s, ok := p.drawToward(take(u, &dests, p.asID), kind, u); ok {
			return s, true, nil
		}
	}
	return Scenario{}, false, nil
}

func (p *population) drawToward(dest topology.Node, kind Kind, u chooser) (Scenario, bool) {
	if kind == PrefixDown || kind == PrefixUp {
		return Scenario{Destination: dest, ASes: []topology.Node{dest}, Seed: u.seed(), Up: kind == PrefixUp}, true
	}
	for links := p.firstLinks(kind, dest); len(links) > 0; {
		link := take(u, &links, p.linkID)
		s := Scenario{Destination: dest, Links: [][2]topology.Node{link}, Seed: u.seed(), Up: kind == LinkUp}
		switch kind {
		case AS:
			s.Links, s.ASes = nil, link[1:]
		case TwoLinksApart, TwoLinksSameAS:
			seconds := secondLinks(p.graph, kind, dest, link[1])
			if len(seconds) == 0 {
				continue
			}
			s.Links = append(s.Links, take(u, &seconds, p.linkID))
		}
		return s, true
	}
	return Scenario{}, false
}

// firstLinks lists the candidates for a scenario's first link. For the kind AS, it is the
// provider end of the chosen link that fails.
func (p *population) firstLinks(kind Kind, dest topology.Node) (links [][2]topology.Node) {
	g := p.graph
	if kind != CoreLink {
		for _, provider := range g.Providers(dest) {
			links = append(links, [2]topology.Node{dest, provider})
		}
		return links
	}
	routes := p.routesToward(dest)
	for n := range topology.Node(g.Core()) {
		next := routes.NextHop(n)
		if next == topology.None || next == dest || routes.Class(n) <= bgp.ViaCustomer || len(g.Customers(n)) == 0 {
			continue
		}
		if !slices.Contains(g.ByRole(n, topology.Sibling), next) {
			links = append(links, [2]topology.Node{n, next})
		}
	}
	return links
}

// secondLinks lists the links that may fail together with the link from dest to provider.
func secondLinks(g *topology.Graph, kind Kind, dest, provider topology.Node) [][2]topology.Node {
	var links [][2]topology.Node
	if kind == TwoLinksSameAS {
		for _, p := range g.Providers(provider) {
			links = append(links, [2]topology.Node{provider, p})
		}
		return links
	}
	seen := make(map[topology.Node]bool)
	for above := []topology.Node{dest}; len(above) > 0; above = above[1:] {
		n := above[0]
		for _, p := range g.Providers(n) {
			if n != dest && n != provider && p != provider {
				links = append(links, [2]topology.Node{n, p})
			}
			if !seen[p] {
				seen[p], above = true, append(above, p)
			}
		}
	}
	return links
}
