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
	// trustedPaths is how many paths must show a triplet that a route leak could
	// also explain.
	trustedPaths = 3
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
//
// Thresholds are those of CAIDA's script. One rule is added for views of few
// feeds: a member that is seen mostly from below becomes the provider of its
// neighbours that have none.
func (v *View) ASRank(clique []topology.ASN) []topology.Link { return v.asRank(clique).links() }

func (v *View) asRank(clique []topology.ASN) *hierarchy {
	h := newHierarchy(v, clique)
	h.peerMembers()
	h.descendByRank()
	h.readPartialFeeds()
	h.findSmallerProviders()
	h.adoptOrphans()
	h.descendFromProviderFree()
	h.attachStubsToClique()
	h.resolveAdjacentLinks()
	return h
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
// that carry traffic between it and a provider or peer of theirs.
func (h *hierarchy) descendByRank() {
	for _, z := range h.ases {
		h.cancel.check()
		for _, up := range z.arcs {
			down := up.reverse()
			if h.labels[down] != unlabeled {
				continue
			}
			if slices.ContainsFunc(h.before[down], h.entersFromAbove) || slices.ContainsFunc(h.after[up], h.leavesUpward) {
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

// leavesUpward reports whether a trusted triplet ends at an AS that is known to
// be no customer of its middle AS, so that it must start at one.
func (h *hierarchy) leavesUpward(t triplet) bool {
	return t.paths >= trustedPaths && (h.labels[t.out] == toProvider || h.labels[t.out] == toPeer || h.member[h.head(t.out)])
}

// climbsOn reports whether paths go on from an arc to a larger AS that is not
// known as a customer. The arc may then lead to a provider, which passes on
// routes of every kind.
func (h *hierarchy) climbsOn(in arc) bool {
	return slices.ContainsFunc(h.after[in], func(t triplet) bool {
		return h.labels[t.out] == toProvider || t.paths >= trustedPaths && h.labels[t.out] != toCustomer && !h.narrows(t.out)
	})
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

// findSmallerProviders labels X > Y although Y is no smaller, on trusted paths
// W X Y with W a provider of X. Some must end at Y, which poisoned paths do not.
// The ASes after Y become its customers.
func (h *hierarchy) findSmallerProviders() {
	widens := func(t triplet) bool { return t.paths >= trustedPaths && h.narrows(t.out.reverse()) }
	var queue []arc
	for in, onward := range h.after {
		for _, t := range onward {
			if h.labels[in] == toCustomer && t.final > 0 && widens(t) {
				queue = append(queue, t.out)
			}
		}
	}
	for i := 0; i < len(queue); i++ {
		if !h.setProvider(queue[i]) {
			continue
		}
		for _, t := range h.after[queue[i]] {
			if h.narrows(t.out) {
				h.setProvider(t.out)
			} else if widens(t) {
				queue = append(queue, t.out)
			}
		}
	}
}

// adoptOrphans makes up for what few feeds cannot show. A member's customers are
// told from its peers only by paths that enter it from another member. Where
// those have labelled under half of its links, a neighbour without any provider
// is far more likely a customer than a peer.
func (h *hierarchy) adoptOrphans() {
	for m, as := range h.ases {
		if !h.member[m] || h.mostlyCustomers(as.arcs) {
			continue
		}
		for _, out := range as.arcs {
			if len(h.providers[h.head(out)]) == 0 && h.setProvider(out) {
				h.descend(out)
			}
		}
	}
}

func (h *hierarchy) mostlyCustomers(arcs []arc) bool {
	customers := 0
	for _, a := range arcs {
		if h.labels[a] == toCustomer {
			customers++
		}
	}
	return 2*customers >= len(arcs)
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

// resolveAdjacentLinks avoids two peerings in a row. On a path X Y Z, Y > Z unless
// X may be a customer of Y: because paths climb on, or because some path Q Y X is
// seen. Members whose customers are known already are left alone.
func (h *hierarchy) resolveAdjacentLinks() {
	for r, y := range h.ases {
		h.cancel.check()
		if h.member[r] && h.mostlyCustomers(y.arcs) {
			continue
		}
		for _, toX := range y.arcs {
			in := toX.reverse()
			if level := h.labels[in] == unlabeled || h.labels[in] == toPeer; level && len(h.before[toX]) == 0 && !h.climbsOn(in) {
				h.descend(in)
			}
		}
	}
}
