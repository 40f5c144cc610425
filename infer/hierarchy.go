package infer

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// A label is the role that the head of an arc has for its tail.
type label uint8

const (
	unlabeled label = iota
	toCustomer
	toProvider
	toPeer
)

// A hierarchy holds the labels that ASRank has assigned so far. Its methods never change
// an existing label, create a provider cycle or give a clique member a provider.
type hierarchy struct {
	*View
	triplets
	member    []bool   // per AS: whether it is in the clique
	labels    []label  // per arc
	providers [][]rank // per AS
	isParent  []bool   // per AS: whether it has a customer

	visited []int32 // per AS: the last search that reached it
	search  int32
}

func newHierarchy(v *View, clique []topology.ASN) *hierarchy {
	h := &hierarchy{
		View:      v,
		member:    make([]bool, len(v.ases)),
		labels:    make([]label, len(v.heads)),
		providers: make([][]rank, len(v.ases)),
		isParent:  make([]bool, len(v.ases)),
		visited:   make([]int32, len(v.ases)),
	}
	sorted := slices.Sorted(slices.Values(clique))
	for r, as := range v.ases {
		_, h.member[r] = slices.BinarySearch(sorted, as.asn)
	}
	h.triplets = v.triplets(h.crossesCliqueOnce)
	return h
}

// crossesCliqueOnce reports whether a path never re-enters the clique after leaving it.
func (h *hierarchy) crossesCliqueOnce(path []arc) bool {
	left := false
	for _, a := range path {
		if left && h.member[h.head(a)] {
			return false
		}
		left = left || h.member[h.tail(a)] && !h.member[h.head(a)]
	}
	return true
}

// setPeers labels an arc's link as a peering, and reports whether it could.
func (h *hierarchy) setPeers(a arc) bool {
	if h.labels[a] != unlabeled {
		return false
	}
	h.labels[a], h.labels[a.reverse()] = toPeer, toPeer
	return true
}

// setProvider makes an arc's tail the provider of its head, and reports whether it could.
func (h *hierarchy) setProvider(a arc) bool {
	h.cancel.check()
	provider, customer := h.tail(a), h.head(a)
	if h.labels[a] != unlabeled || !h.seen[a.link()] || h.member[customer] {
		return false
	}
	h.search++
	if h.isParent[customer] && h.isBelow(provider, customer) {
		return false
	}
	h.labels[a], h.labels[a.reverse()] = toCustomer, toProvider
	h.providers[customer] = append(h.providers[customer], provider)
	h.isParent[provider] = true
	return true
}

// isBelow reports whether low is in the customer cone of high. It skips the
// ASes that the current search has already visited.
func (h *hierarchy) isBelow(low, high rank) bool {
	h.visited[low] = h.search
	for _, p := range h.providers[low] {
		if p == high || h.visited[p] != h.search && h.isBelow(p, high) {
			return true
		}
	}
	return false
}

// descend follows the paths onward from an arc that leads to a peer or a customer. It labels
// each following link provider-to-customer, for as long as transit degrees do not rise.
func (h *hierarchy) descend(from arc) {
	for _, t := range h.after[from] {
		if h.narrows(t.out) && h.setProvider(t.out) {
			h.descend(t.out)
		}
	}
}

// links returns the labelled links. A link that no rule has labelled becomes a peering.
func (h *hierarchy) links() []topology.Link {
	var links []topology.Link
	for i, seen := range h.seen {
		switch a := arc(2 * i); {
		case !seen:
		case h.labels[a] == toCustomer:
			links = append(links, h.link(a, topology.P2C))
		case h.labels[a] == toProvider:
			links = append(links, h.link(a.reverse(), topology.P2C))
		default:
			links = append(links, h.link(a, topology.P2P))
		}
	}
	return sortLinks(links)
}
