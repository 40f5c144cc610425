package heal

// distances holds the path length from each side to each other side, or 0 where there
// is no path.
type distances [MaxSides][MaxSides]int

// measure records the path length to one side from each of the other sides.
func (d *distances) measure(w *walker, net *network, to int) {
	for from, n := range net.sides {
		if end := w.from(n); end.stop == stop(to) {
			d[from][to] = int(end.hops)
		}
	}
}

// sideHops returns [Outcome.SideHops].
func (d *distances) sideHops() [2]int { return [2]int{d[0][1], d[1][0]} }

// longest returns the greatest distance among the given number of sides, and whether
// every side has a path to every other. If a path is missing, it returns 0 and false.
func (d *distances) longest(sides int) (hops int, healed bool) {
	for from := range sides {
		for to := range sides {
			if from != to && d[from][to] == 0 {
				return 0, false
			}
			hops = max(hops, d[from][to])
		}
	}
	return hops, true
}

// throughTunnels returns the distances between the sides through tunnels, given the
// distances d to their loopbacks. A tunnel needs a path in both directions. The
// interior routing protocol chooses the path with the fewest tunnels; among those, we
// assume that it chooses the one with the fewest AS hops.
func (d *distances) throughTunnels() (overlay distances) {
	for from := range MaxSides {
		// Breadth first: each round adds the sides that one more tunnel leads to.
		for reached, last := onSide(from), onSide(from); last != 0; reached |= last {
			last = d.extend(&overlay[from], last, reached)
		}
	}
	return overlay
}

// extend does one round of the breadth-first search. It follows one tunnel from each
// side in last to the sides that are not in reached, records their distances in hops,
// and returns the set of those sides.
func (d *distances) extend(hops *[MaxSides]int, last, reached traits) (next traits) {
	for via := range MaxSides {
		for to := range MaxSides {
			if last&onSide(via) == 0 || reached&onSide(to) != 0 || d[via][to] == 0 || d[to][via] == 0 {
				continue
			}
			if length := hops[via] + d[via][to]; hops[to] == 0 || length < hops[to] {
				hops[to] = length
			}
			next |= onSide(to)
		}
	}
	return next
}

// joined returns, for each side, the set of sides to which it has a path.
func (d *distances) joined() (joined [MaxSides]traits) {
	for from := range MaxSides {
		for to, hops := range d[from] {
			if hops > 0 {
				joined[from] |= onSide(to)
			}
		}
	}
	return joined
}
