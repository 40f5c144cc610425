package sweep

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// state is what a policy remembers of a path.
type state int8

const (
	invalid   state = -1
	emptyPath state = 0
)

// policy is a finite automaton that reads a path from its destination back.
type policy struct {
	next [][roles]state // by state, and by what the AS put in front is to the path's first AS
	rank []int          // by state; lower is better
}

// tabulate returns the policy of all path summaries that extend can make of the
// empty one, and those summaries by state.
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
