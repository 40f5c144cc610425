package sweep

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// state is a state of a policy: everything about a path that the policy needs in order to
// extend it.
type state int8

const (
	invalid   state = -1
	emptyPath state = 0
)

// policy is a finite automaton that accepts the valid paths. It reads a path backward,
// from the destination to the source.
type policy struct {
	next [][roles]state // by state, and by the role of the prepended AS as seen from the path's first AS
	rank []int          // by state; lower is better
}

// tabulate builds a policy. Its states are all the path summaries that can be derived from
// the empty one by calling extend repeatedly. tabulate also returns the summary of each
// state.
func tabulate[S comparable](empty S, extend func(S, topology.Role) (S, bool), rank func(S) int) (policy, []S) {
	var p policy
	summaries := []S{empty}
	for i := 0; i < len(summaries); i++ {
		var next [roles]state
		for role := range topology.Role(roles) {
			next[role] = invalid
			if longer, ok := extend(summaries[i], role); ok {
				if !slices.Contains(summaries, longer) {
					summaries = append(summaries, longer)
				}
				next[role] = state(slices.Index(summaries, longer))
			}
		}
		p.next, p.rank = append(p.next, next), append(p.rank, rank(summaries[i]))
	}
	return p, summaries
}
