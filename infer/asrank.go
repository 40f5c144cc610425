package infer

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// The thresholds of CAIDA's script, which made the published relationship files.
const (
	// partialFeedShare is the share of all ASes below which a vantage point is
	// taken to export customer routes only.
	partialFeedShare = 0.02
	// smallerProviderPaths is how many paths must show an AS to be the customer
	// of a lower-ranked one.
	smallerProviderPaths = 3
	// providerFreeDegree is the transit degree from which an AS may do without providers.
	providerFreeDegree = 10
)

// ASRank labels the links of the view P2C or P2P by the algorithm of M. Luckie,
// B. Huffaker, A. Dhamdhere, V. Giotsas and k. claffy, "AS relationships,
// customer cones, and validation", IMC 2013.
//
// clique is the tier-1 set, from [View.Clique] or from a better source. Its
// members peer and get no providers. A path on which a non-member separates two
// members is taken for a route leak, and links that only such paths cross are
// left out. The links are canonical and sorted, and hold no provider cycle. The
// time is about linear in the total length of the paths.
func (v *View) ASRank(clique []topology.ASN) []topology.Link {
	h := newHierarchy(v, clique)
	h.peerMembers()
	h.descendByRank()
	h.readPartialFeeds()
	h.findSmallerProviders()
	h.descendFromProviderFree()
	h.attachStubsToClique()
	h.resolveAdjacentLinks()
	return h.links()
}

// peerMembers labels the links inside the clique.
func (h *hierarchy) peerMembers() {
	for a := range arc(len(h.heads)) {
		if h.member[h.tail(a)] && h.member[h.head(a)] {
			h.setPeers(a)
		}
	}
}

// descendByRank gives each AS Z, from the highest rank down, the providers Y
// that pass its routes to a provider or peer X, on a path X Y Z.
func (h *hierarchy) descendByRank() {
	for _, z := range h.ases {
		for _, up := range z.arcs {
			down := up.reverse()
			if h.labels[down] == unlabeled && slices.ContainsFunc(h.before[down], h.entersFromAbove) {
				h.setProvider(down)
			}
		}
	}
}

// entersFromAbove reports whether a triplet starts at a provider or a peer of
// its middle AS, so that a valley-free path must go on to a customer.
func (h *hierarchy) entersFromAbove(t triplet) bool {
	return h.labels[t.in] == toCustomer || h.labels[t.in] == toPeer
}

// readPartialFeeds uses vantage points that reach few ASes. They show no
// provider's routes, so a path VP Y stub makes Y the stub's provider.
func (h *hierarchy) readPartialFeeds() {
	partial := h.partialFeeds()
	for first, onward := range h.after {
		if !partial[h.tail(arc(first))] {
			continue
		}
		for _, t := range onward {
			if t.initial && h.isStub(h.head(t.out)) {
				h.setProvider(t.out)
			}
		}
	}
}

// partialFeeds reports, by AS, whether it is a vantage point that reaches few ASes.
func (v *View) partialFeeds() []bool {
	enough := int(partialFeedShare*float64(len(v.ases))) + 1
	reached := make([]map[rank]struct{}, len(v.ases))
	for path := range v.paths() {
		vp := v.tail(path[0])
		if reached[vp] == nil {
			reached[vp] = make(map[rank]struct{})
		}
		if len(reached[vp]) < enough {
			reached[vp][v.head(path[len(path)-1])] = struct{}{}
		}
	}
	partial := make([]bool, len(v.ases))
	for vp, origins := range reached {
		partial[vp] = origins != nil && len(origins) < enough
	}
	return partial
}

// findSmallerProviders labels X > Y, whatever their ranks, where enough paths
// end with W X Y and W is a provider of X. Y's own routes are then passed up.
func (h *hierarchy) findSmallerProviders() {
	var queue []arc
	for a := range arc(len(h.heads)) {
		if h.labels[a] == toCustomer {
			queue = append(queue, a)
		}
	}
	for i := 0; i < len(queue); i++ {
		for _, t := range h.after[queue[i]] {
			if t.final >= smallerProviderPaths && h.setProvider(t.out) {
				queue = append(queue, h.descend(t.out)...)
			}
		}
	}
}

// descendFromProviderFree handles large ASes outside the clique that buy no
// transit, such as research networks: on a path W X Y, W is a peer of such an X
// and Y its customer.
func (h *hierarchy) descendFromProviderFree() {
	for x, as := range h.ases {
		if as.transitDegree < providerFreeDegree {
			return
		}
		if h.member[x] || len(h.providers[x]) > 0 {
			continue
		}
		for _, out := range as.arcs {
			if in := out.reverse(); len(h.after[in]) > 0 && h.setPeers(in) {
				h.descend(in)
			}
		}
	}
}

// attachStubsToClique makes stubs customers of the members that they link to:
// a stub is most unlikely to meet a tier-1 AS's terms for peering.
func (h *hierarchy) attachStubsToClique() {
	for a := range arc(len(h.heads)) {
		if h.member[h.tail(a)] && h.isStub(h.head(a)) {
			h.setProvider(a)
		}
	}
}

// resolveAdjacentLinks avoids two peerings in a row. Of a path X Y Z with
// neither link labelled, Y > Z, unless some path Q Y X suggests that X is the customer.
func (h *hierarchy) resolveAdjacentLinks() {
	for _, y := range h.ases {
		for _, toX := range y.arcs {
			if in := toX.reverse(); h.labels[in] == unlabeled && len(h.before[toX]) == 0 {
				h.descend(in)
			}
		}
	}
}
