package infer

// A position counts the paths that cross an arc, split by where the arc lies on the path.
// The top of a path is its largest AS.
type position struct {
	paths, first, last          int32
	belowTop, fromTop, aboveTop int32 // the top comes before the arc's tail, is the tail, or comes after the arc's head
	afterMember                 int32
	largestBefore, largestAfter float32 // the size of the largest AS before the arc's tail, and after its head
}

func (d *featureTable) positions() []position {
	positions := make([]position, len(d.heads))
	for path := range d.paths() {
		if !d.crossesCliqueOnce(path) {
			continue
		}
		var after, before float32
		top := len(path) // the number of arcs before the top
		for i := len(path) - 1; i >= 0; i-- {
			p := &positions[path[i]]
			p.largestAfter = max(p.largestAfter, after)
			after = max(after, d.size[d.head(path[i])])
			if d.size[d.tail(path[i])] >= after {
				top = i
			}
		}
		positions[path[0]].first++
		positions[path[len(path)-1]].last++
		var members int32
		for i, a := range path {
			p := &positions[a]
			p.paths++
			p.afterMember += members
			p.largestBefore = max(p.largestBefore, before)
			switch {
			case i > top:
				p.belowTop++
			case i == top:
				p.fromTop++
			case i < top-1:
				p.aboveTop++
			}
			before = max(before, d.size[d.tail(a)])
			if d.member[d.tail(a)] {
				members = 1
			}
		}
	}
	return positions
}

func (d *featureTable) appendPosition(x []float32, a arc, p position) []float32 {
	return append(x,
		ratio(p.first, p.paths), ratio(p.last, p.paths), ratio(p.belowTop, p.paths), ratio(p.fromTop, p.paths), ratio(p.aboveTop, p.paths),
		bit(p.afterMember > 0), ratio(p.afterMember, p.paths), p.largestBefore, p.largestAfter,
		2*max(p.largestBefore-d.size[d.tail(a)], 0), 2*max(p.largestAfter-d.size[d.head(a)], 0),
	)
}
