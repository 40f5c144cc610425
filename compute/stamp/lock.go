package stamp

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Choice is how the split AS picks its blue provider, to which it passes the locked blue
// route. The ASes above the split AS always pick at random.
type Choice uint8

// The two choices that section 6.1 of the STAMP paper compares.
const (
	Random Choice = iota // a random usable provider
	Best                 // the provider with the highest share of good paths; see [Odds.PhiBest]
)

// BlueProviders returns the providers to which n could pass the locked blue route of dest,
// in order of preference. n uses the first of them whose link is up. They are n's usable
// providers, or all of its providers if n reaches no tier-1 AS. The list is empty for a
// tier-1 AS.
func (a *Analyzer) BlueProviders(dest, n topology.Node, choice Choice) []topology.Node {
	providers := slices.Clone(a.lockable(n))
	rng := seed.Rand(a.options.Seed, "stamp.lock", uint64(a.graph.ASN(dest)), uint64(a.graph.ASN(n)))
	rng.Shuffle(len(providers), func(i, j int) { providers[i], providers[j] = providers[j], providers[i] })
	if choice == Best && n == a.up.split(dest) {
		i := slices.Index(providers, a.best(a.branches(n)).provider)
		providers[0], providers[i] = providers[i], providers[0]
	}
	return providers
}

func (a *Analyzer) lockable(n topology.Node) []topology.Node {
	if a.up.paths[n] == 0 {
		return a.graph.Providers(n)
	}
	return a.up.providers(n)
}

// LockedPath returns the ASes along which the locked blue route of dest is passed, from
// dest upward. The path ends at a tier-1 AS, if dest can reach one.
func (a *Analyzer) LockedPath(dest topology.Node, choice Choice) []topology.Node {
	path := []topology.Node{dest}
	for n := dest; len(a.lockable(n)) > 0; {
		n = a.BlueProviders(dest, n, choice)[0]
		path = append(path, n)
	}
	return path
}

// sharedChain returns the chain of ASes from dest up to the first AS that does not have
// exactly one candidate blue provider. The links of this chain carry both colours.
func (a *Analyzer) sharedChain(dest topology.Node) []topology.Node {
	path := []topology.Node{dest}
	for n := dest; len(a.lockable(n)) == 1; {
		n = a.lockable(n)[0]
		path = append(path, n)
	}
	return path
}
