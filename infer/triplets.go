package infer

import (
	"cmp"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/kernel/grow"
)

// A triplet is three ASes in a row on a path, as two arcs.
type triplet struct {
	in, out arc
	paths   int32 // the number of paths that contain the triplet
	final   int32 // the number of paths that end with it
	initial bool  // whether some path starts with it
}

// triplets indexes the distinct triplets of some paths, both by their first arc and by their second.
type triplets struct {
	after  [][]triplet // per arc: the triplets that start with the arc
	before [][]triplet // per arc: the triplets that end with the arc
	seen   []bool      // per link: whether one of the paths crosses it
}

// triplets collects the triplets of the paths that keep accepts.
func (v *View) triplets(keep func(path []arc) bool) triplets {
	var all []triplet
	index := make(map[[2]arc]int32)
	seen := make([]bool, len(v.support))
	var previous []arc
	var positions []int32 // in all, of the triplets of the previous path
	for path := range v.paths() {
		if !keep(path) {
			continue
		}
		positions, previous = positions[:max(0, commonStart(path, previous)-1)], path
		seen[path[0].link()] = true
		for i, out := range path[1:] {
			if i == len(positions) {
				seen[out.link()] = true
				at, known := index[[2]arc{path[i], out}]
				if !known {
					at = int32(len(all))
					index[[2]arc{path[i], out}] = at
					all = grow.Append(all, triplet{in: path[i], out: out})
				}
				positions = append(positions, at)
			}
			t := &all[positions[i]]
			t.paths++
			t.initial = t.initial || i == 0
			if i == len(path)-2 {
				t.final++
			}
		}
	}
	in, out := func(t triplet) arc { return t.in }, func(t triplet) arc { return t.out }
	return triplets{
		after:  v.groupTriplets(all, in, out),
		before: v.groupTriplets(all, out, in),
		seen:   seen,
	}
}

// groupTriplets groups the triplets by the arc that group returns, and sorts each group by the arc that order returns.
func (v *View) groupTriplets(all []triplet, group, order func(triplet) arc) [][]triplet {
	sizes := make([]int32, len(v.heads))
	for _, t := range all {
		sizes[group(t)]++
	}
	groups := make([][]triplet, len(v.heads))
	space := make([]triplet, len(all))
	for a, size := range sizes {
		groups[a], space = space[:0:size], space[size:]
	}
	for _, t := range all {
		v.cancel.check()
		groups[group(t)] = append(groups[group(t)], t)
	}
	for _, g := range groups {
		v.cancel.check()
		slices.SortFunc(g, func(a, b triplet) int { return cmp.Compare(order(a), order(b)) })
	}
	return groups
}
