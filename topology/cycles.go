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

// breakCycles turns the least supported link of each provider cycle into S2S,
// in place, and returns those links as they were. Among equally supported
// links, the one whose provider has the lowest degree relative to its customer
// gives way, and then the lowest in ASN order. links must be sorted.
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

	// A depth-first search. With 1>2, 2>3 and 3>1, the stack is 1 2 3 when the link
	// 3>1 leads back into it. If 2>3 is the weakest of the three, it becomes S2S, and
	// the stack is unwound to 2, which goes on with its next link.
	//
	// cursor[r] is the link that r is following; the
	// links before it lead to no cycle, so an AS that is unwound resumes there.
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
