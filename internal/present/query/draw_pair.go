package query

import (
	"io"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// DrawPair writes the main routes of a pair as SVG. Each route runs from left to right,
// with a step up to a provider and a step down to a customer.
func (r *Run) DrawPair(w io.Writer, p *Pair) error {
	const stepUp, stepAlong = 22.0, boxWidth + 36
	var c canvas
	c.text(2*margin, "title", "From "+r.Label(p.Src)+" to "+r.Label(p.Dst))
	routes := bestRoutes(p)
	for _, route := range routes {
		c.text(c.height+26, "", route.label)
		nodes, heights := r.heights(route.path)
		top, highest := c.height+8+boxHeight/2, slices.Max(heights)
		var last point
		for i, n := range nodes {
			at := point{margin + boxWidth/2 + stepAlong*float64(i), top + stepUp*float64(highest-heights[i])}
			c.box(at, r.About.AS(route.path[i]), r.lookOf(n, i == 0 || i == len(nodes)-1))
			if i > 0 {
				style := plain
				if last.y == at.y {
					style = level
				}
				c.line(style, point{last.x + boxWidth/2, last.y}, point{at.x - boxWidth/2, at.y})
			}
			last = at
		}
	}
	if len(routes) == 0 {
		return c.write(w, r.notes("No valley-free path connects these ASes.")...)
	}
	return c.write(w, r.notes("A step up leads to a provider, and a step down to a customer.", "Dashed links join peers or siblings. Tier-1 ASes are blue.")...)
}

// heights returns the nodes of a path, and how many steps each lies above the first.
func (r *Run) heights(path Path) (nodes []topology.Node, heights []int) {
	height := 0
	for i, asn := range path {
		n, _ := r.Graph.Node(asn) // the path was computed on this graph
		if i > 0 {
			switch role, _ := r.Graph.Role(nodes[i-1], n); role {
			case topology.Provider:
				height++
			case topology.Customer:
				height--
			default:
			}
		}
		nodes, heights = append(nodes, n), append(heights, height)
	}
	return nodes, heights
}

func (r *Run) lookOf(n topology.Node, isAsked bool) look {
	switch {
	case isAsked:
		return asked
	case r.Graph.IsTier1(n):
		return tier1
	default:
		return plain
	}
}

// notes returns the footnotes of a drawing: the given ones, and a warning if the data is synthetic.
func (r *Run) notes(own ...string) []string {
	if r.Manifest.Synthetic {
		return append(own, study.SyntheticNote+".")
	}
	return own
}
