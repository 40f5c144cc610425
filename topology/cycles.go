package topology

import (
	"cmp"
	"context"
	"slices"
)

// compareSupport orders links from least to best supported: inferred ones
// before those from a file, then by the number of paths that cross them.
func compareSupport(a, b Link) int {
	switch {
	case a.Inferred == b.Inferred:
		return cmp.Compare(a.Support, b.Support)
	case a.Inferred:
		return -1
	default:
		return 1
	}
}

// breakCycles relabels the least supported link of each provider cycle as S2S, in place,
// and returns those links with their original labels. Among equally supported links, it
// picks the one with the lowest ratio of the provider's degree to the customer's, and
// then the first in ASN order. links must be sorted.
func breakCycles(ctx context.Context, links []Link, ends [][2]int32, n int) ([]Link, error) {
	degree := make([]int64, n)
	for _, e := range ends {
		degree[e[0]]++
		degree[e[1]]++
	}
	weaker := func(i, j int32) int {
		return cmp.Or(
			compareSupport(links[i], links[j]),
			cmp.Compare(degree[ends[i][0]]*degree[ends[j][1]], degree[ends[j][0]]*degree[ends[i][1]]),
			cmp.Compare(i, j))
	}

	// This is a depth-first search along provider-to-customer links. With the links 1>2, 2>3
	// and 3>1, the stack is 1 2 3 when the link 3>1 leads back into the stack. If 2>3 is the
	// weakest of the three, it becomes S2S. The stack is then unwound to AS 2, which
	// continues with its next link.
	//
	// cursor[r] is the link that AS r is following. Its earlier links lead to no cycle, so
	// an AS that was popped from the stack resumes at its cursor when it is pushed again.
	first := firstLinks(ends, n)
	cursor := slices.Clone(first)
	depth := make([]int32, n) // 1 + the index on the stack, or 0
	var broken []Link
	var stack []int32
	push := func(r int32) {
		stack = append(stack, r)
		depth[r] = int32(len(stack))
	}
	unwind := func(height int32) {
		for _, r := range stack[height:] {
			depth[r] = 0
		}
		stack = stack[:height]
	}
	for root := range int32(n) {
		push(root)
		for len(stack) > 0 {
			r := stack[len(stack)-1]
			i := cursor[r]
			if i == first[r+1] {
				unwind(depth[r] - 1)
				continue
			}
			switch c := ends[i][1]; {
			case links[i].Rel != P2C || cursor[c] == first[c+1]:
				cursor[r]++
			case depth[c] == 0:
				push(c)
			default:
				if err := ctx.Err(); err != nil { // one cycle can take as many steps as there are ASes
					return nil, err
				}
				weakest := slices.MinFunc(stack[depth[c]-1:], func(a, b int32) int { return weaker(cursor[a], cursor[b]) })
				l := &links[cursor[weakest]]
				broken = append(broken, *l)
				l.Rel = S2S
				*l = l.Canonical()
				unwind(depth[weakest])
			}
		}
	}
	slices.SortFunc(broken, compareLinks)
	return broken, ctx.Err()
}
