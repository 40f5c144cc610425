package stamp

import (
	"cmp"
	"math"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Odds give the probability that STAMP provides every AS with both a red and a blue route
// to one destination (section 6.1 of the STAMP paper).
//
// Phi, PhiWalk and PhiBest describe the AS Split. For a single-homed destination, that is
// its first multi-homed upstream. Such a destination can have a Phi of 1 although one link
// failure disconnects it.
type Odds struct {
	// UphillPaths is the number of the destination's uphill paths. It is 1 for a tier-1
	// AS, 0 for an AS that reaches no tier-1 AS, and +Inf if the number overflows a
	// float64.
	UphillPaths float64
	// Split is the first AS at or above the destination that has two or more usable
	// providers. If the destination has fewer than two uphill paths, Split is
	// [topology.None] and Phi, PhiWalk and PhiBest are undefined.
	Split topology.Node
	// Phi is the share of the split AS's uphill paths that are good, meaning that a
	// disjoint uphill path exists.
	Phi float64
	// PhiWalk is the probability of a good path when each AS from the split AS upward
	// picks a usable provider at random, as the protocol does.
	PhiWalk float64
	// PhiBest is the share of good paths through the provider of the split AS for which
	// that share is highest. If the share is sampled, it is estimated again from a new
	// sample after the provider has been chosen, so that the choice does not bias it
	// upward. The half-width of its 95% confidence interval is then at most 0.02.
	PhiBest float64
	// Error is 0 if Phi, PhiWalk and PhiBest are exact. Otherwise it is an upper bound on
	// the half-width of the 95% confidence intervals of Phi and PhiWalk, and is at most
	// 0.02.
	Error float64
}

// Defined reports whether the destination has a split AS, so that Phi, PhiWalk and PhiBest are defined.
func (o Odds) Defined() bool { return o.Split != topology.None }

// Odds returns the odds of dest. They are exact if the paths can be counted within
// [Options.ExactLimit], and unbiased estimates otherwise. The cost of counting usually
// depends on the number of ASes above dest, not on the number of paths.
func (a *Analyzer) Odds(dest topology.Node) Odds {
	odds := Odds{UphillPaths: math.Ldexp(a.up.paths[dest], a.up.scale[dest]), Split: a.up.split(dest)}
	if !odds.Defined() {
		return odds
	}
	branches := a.branches(odds.Split)
	var phiSpread, walkSpread float64 // the root of the sum of the squared weights of the sampled branches
	for _, b := range branches {
		odds.Phi += a.up.rescale(b.good.paths, b.provider, odds.Split)
		odds.PhiWalk += b.good.walk
		if b.sampled {
			phiSpread = math.Hypot(phiSpread, a.up.weight(b.provider, odds.Split))
			walkSpread = math.Hypot(walkSpread, 1/float64(len(branches)))
		}
	}
	odds.Phi /= a.up.paths[odds.Split]
	odds.PhiWalk /= float64(len(branches))
	odds.Error = halfWidth * min(1, max(phiSpread, walkSpread))

	best := a.best(branches)
	if best.sampled {
		best.good = a.sample(odds.Split, best.provider, "stamp.phi_best")
	}
	odds.PhiBest = a.share(best)
	return odds
}

// Split returns [Odds.Split] without computing the odds, in constant time.
func (a *Analyzer) Split(dest topology.Node) topology.Node { return a.up.split(dest) }

// A branch represents the uphill paths of a split AS that begin with one provider.
type branch struct {
	provider topology.Node
	good     goodPaths
	sampled  bool
}

func (a *Analyzer) branches(split topology.Node) []branch {
	providers := a.up.providers(split)
	branches := make([]branch, len(providers))
	for i, p := range providers {
		good, exact := a.counter.through(split, p, a.options.ExactLimit)
		if !exact {
			good = a.sample(split, p, "stamp.phi")
		}
		branches[i] = branch{p, good, !exact}
	}
	return branches
}

func (a *Analyzer) share(b branch) float64 { return b.good.paths / a.up.paths[b.provider] }

// best returns the branch with the highest share of good paths. Ties go to an exactly
// counted branch, then to the higher probability that a random walk is good, and then to
// the lower ASN.
func (a *Analyzer) best(branches []branch) branch {
	exactFirst := func(b branch) int {
		if b.sampled {
			return 1
		}
		return 0
	}
	return slices.MinFunc(branches, func(x, y branch) int {
		return cmp.Or(
			cmp.Compare(a.share(y), a.share(x)),
			cmp.Compare(exactFirst(x), exactFirst(y)),
			cmp.Compare(y.good.walk, x.good.walk),
			cmp.Compare(a.graph.ASN(x.provider), a.graph.ASN(y.provider)))
	})
}

// weight returns the share of n's uphill paths that begin with a provider.
func (h *hierarchy) weight(provider, n topology.Node) float64 {
	return h.rescale(h.paths[provider], provider, n) / h.paths[n]
}
