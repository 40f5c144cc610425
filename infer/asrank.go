package infer

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// The thresholds of CAIDA's script, which made the published relationship files.
const (
	// partialFeedShare: a vantage point whose paths reach a smaller share of all ASes
	// is assumed to export only its customer routes.
	partialFeedShare = 0.02
	// trustedPaths is the number of paths that must contain a triplet before it is
	// trusted, in the rules where a route leak could also explain the triplet.
	trustedPaths = 3
	// providerFreeDegree is the lowest transit degree at which an AS is believed to have no provider.
	providerFreeDegree = 10
)

// ASRank labels the links of the view P2C or P2P by the algorithm of M. Luckie,
// B. Huffaker, A. Dhamdhere, V. Giotsas and k. claffy, "AS relationships,
// customer cones, and validation", IMC 2013.
//
// clique is the tier-1 set, from [View.Clique] or from a better source. Its members
// peer with each other and get no providers. A path that leaves the clique and enters
// it again is treated as a route leak, and links that occur only on such paths are
// left out. The result is canonical and sorted, and has no provider cycle. The
// time is about linear in the total length of the paths.
//
// The thresholds are those of CAIDA's script. One rule is added for views with few
// feeds: a clique member that is seen mostly from its customers' side becomes the
// provider of each of its neighbours that has no provider.
func (v *View) ASRank(clique []topology.ASN) []topology.Link { return v.asRank(clique).links() }

func (v *View) asRank(clique []topology.ASN) *hierarchy {
	h := newHierarchy(v, clique)
	h.peerMembers()
	h.descendByRank()
	h.readPartialFeeds()
	h.findSmallerProviders()
	h.attachOrphansToClique()
	h.descendFromProviderFree()
	h.attachStubsToClique()
	h.resolveAdjacentLinks()
	return h
}

// peerMembers labels the links between clique members as peerings.
func (h *hierarchy) peerMembers() {
	for a := range arc(len(h.heads)) {
		if h.member[h.tail(a)] && h.member[h.head(a)] {
			h.setPeers(a)
		}
	}
}

// descendByRank visits each AS Z in rank order. It makes a neighbour Y a provider of Z
// if a path shows Y carrying traffic between Z and one of Y's own providers or peers.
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

// entersFromAbove reports whether a triplet starts at a provider or a peer of its
// middle AS. On a valley-free path, the last AS must then be a customer of the middle AS.
func (h *hierarchy) entersFromAbove(t triplet) bool {
	return h.labels[t.in] == toCustomer || h.labels[t.in] == toPeer
}

// leavesUpward reports whether a trusted triplet ends at a provider or peer of its middle
// AS, or at a clique member. The first AS must then be a customer of the middle AS.
func (h *hierarchy) leavesUpward(t triplet) bool {
	return t.paths >= trustedPaths && (h.labels[t.out] == toProvider || h.labels[t.out] == toPeer || h.member[h.head(t.out)])
}

// climbsOn reports whether paths continue from the head of an arc to one of its providers,
// or to a larger AS that is not known to be its customer. The head may then be a provider
// of the tail, because only a provider exports such routes.
func (h *hierarchy) climbsOn(in arc) bool {
	return slices.ContainsFunc(h.after[in], func(t triplet) bool {
		return h.labels[t.out] == toProvider || t.paths >= trustedPaths && h.labels[t.out] != toCustomer && !h.narrows(t.out)
	})
}

// readPartialFeeds draws on vantage points that reach few ASes. Such a vantage point VP
// exports no routes from its providers, so the path "VP Y stub" makes Y a provider of the stub.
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

// partialFeeds reports, per AS, whether the AS is a vantage point that reaches few ASes.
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

// findSmallerProviders makes X a provider of Y even though Y's transit degree is at least
// as high, if a trusted triplet W X Y starts at a provider W of X. At least one of its paths
// must end at Y, which rules out poisoned paths. The ASes after Y become Y's customers.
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

// attachOrphansToClique compensates for having few feeds. Only paths that enter a clique
// member from another member can distinguish its customers from its peers. If fewer than
// half of a member's links are labelled as customers, such paths are lacking. A neighbour
// without any provider is then far more likely a customer than a peer, and is labelled so.
func (h *hierarchy) attachOrphansToClique() {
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

// descendFromProviderFree handles large ASes outside the clique that have no provider,
// such as research networks. If X is such an AS, a path W X Y makes W a peer of X and Y
// a customer of X.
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

// attachStubsToClique makes each stub a customer of the clique members that it links to,
// because a stub is very unlikely to meet the peering requirements of a tier-1 AS.
func (h *hierarchy) attachStubsToClique() {
	for a := range arc(len(h.heads)) {
		if h.member[h.tail(a)] && h.isStub(h.head(a)) {
			h.setProvider(a)
		}
	}
}

// resolveAdjacentLinks avoids two peerings in a row. On a path X Y Z whose first link is
// unlabelled or a peering, it makes Z a customer of Y, unless X may be a customer of Y.
// That is possible if paths from X continue upward from Y, or if some path Q Y X exists.
// Y is skipped if it is a clique member whose links are mostly known to be customers.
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
