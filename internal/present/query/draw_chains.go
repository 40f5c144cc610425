package query

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/valleyfree-project/valleyfree/failures/exposure"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/topology"
)

// mostDrawn limits a drawing: once it has this many ASes, no further chain is added.
const mostDrawn = 24

// chains is the part of the graph above one AS that a drawing shows.
type chains struct {
	g       *topology.Graph
	uplinks *exposure.Uplinks
	above   []topology.Node       // the AS itself, then all ASes on its chains, the nearest first
	steps   map[topology.Node]int // the fewest links from each of those ASes to tier 1
	drawn   []topology.Node
}

// upward returns the providers and siblings through which n climbs to tier 1.
func (c *chains) upward(n topology.Node) []topology.Node {
	if c.g.IsTier1(n) {
		return nil
	}
	return slices.DeleteFunc(slices.Concat(c.g.Providers(n), c.g.ByRole(n, topology.Sibling)), func(m topology.Node) bool { return !c.uplinks.HasChain(m) })
}

// chainsOf chooses the ASes to draw. It adds the ASes above n, the nearest first, each
// with its shortest chain to tier 1, until it has mostDrawn ASes. Every single point of
// failure lies on all chains, so the first chain already includes them all.
func chainsOf(g *topology.Graph, n topology.Node) *chains {
	c := &chains{g: g, uplinks: exposure.NewUplinks(g), above: []topology.Node{n}, steps: make(map[topology.Node]int)}
	below := map[topology.Node][]topology.Node{n: nil}
	var queue []topology.Node
	for i := 0; i < len(c.above); i++ { //nolint:intrange // the list grows
		from := c.above[i]
		if g.IsTier1(from) {
			queue, c.steps[from] = append(queue, from), 0
		}
		for _, m := range c.upward(from) {
			if _, seen := below[m]; !seen {
				c.above = append(c.above, m)
			}
			below[m] = append(below[m], from)
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		for _, m := range below[queue[0]] {
			if _, seen := c.steps[m]; !seen {
				queue, c.steps[m] = append(queue, m), c.steps[queue[0]]+1
			}
		}
	}
	for _, m := range c.above {
		if len(c.drawn) >= mostDrawn {
			break
		}
		for !slices.Contains(c.drawn, m) {
			c.drawn = append(c.drawn, m)
			if next := c.upward(m); len(next) > 0 {
				m = slices.MinFunc(next, func(a, b topology.Node) int { return c.steps[a] - c.steps[b] })
			}
		}
	}
	return c
}

// rows assigns the drawn ASes to rows. The top row has the tier-1 ASes, and every
// other AS is in a row below all its providers.
func (c *chains) rows() (rows [][]topology.Node, rowOf map[topology.Node]int) {
	rowOf = make(map[topology.Node]int)
	for _, n := range slices.Sorted(slices.Values(c.drawn)) { // providers come before their customers
		row := min(1, c.steps[n])
		for _, p := range c.g.Providers(n) {
			if above, drawn := rowOf[p]; drawn && row > 0 {
				row = max(row, above+1)
			}
		}
		for len(rows) <= row {
			rows = append(rows, nil)
		}
		rows[row], rowOf[n] = append(rows[row], n), row
	}
	return rows, rowOf
}

// A slot is a position in a row. It holds either the box of an AS, or the gap through
// which the links to an AS in a higher row pass.
type slot struct {
	node topology.Node
	row  int
}

// layOut positions the slots, from the bottom row up. It orders each row by the mean x
// of the slots that link to it from the row below, which reduces crossings.
func (c *chains) layOut(rows [][]topology.Node, rowOf map[topology.Node]int) map[slot]point {
	const rowHeight, lane = 92.0, 10.0
	at := make(map[slot]point)
	var beneath []slot
	left := 0.0
	for row, ases := range slices.Backward(rows) {
		linkedFrom := make(map[topology.Node][]float64) // the x of each slot in the row below that links to the node
		nodes := slices.Clone(ases)
		for _, s := range beneath {
			next := []topology.Node{s.node}
			if rowOf[s.node] == s.row {
				next = c.upward(s.node)
			}
			for _, m := range next {
				if own, drawn := rowOf[m]; drawn && own <= row {
					nodes, linkedFrom[m] = append(nodes, m), append(linkedFrom[m], at[s].x)
				}
			}
		}
		slices.Sort(nodes)
		nodes = slices.Compact(nodes)
		slices.SortStableFunc(nodes, func(a, b topology.Node) int {
			return cmp.Compare(stat.Mean(linkedFrom[a], nil), stat.Mean(linkedFrom[b], nil))
		})
		widths := make([]float64, len(nodes))
		for i, n := range nodes {
			widths[i] = lane
			if rowOf[n] == row {
				widths[i] = columnWidth
			}
		}
		x := -floats.Sum(widths) / 2
		left, beneath = min(left, x), nil
		for i, n := range nodes {
			beneath = append(beneath, slot{n, row})
			at[slot{n, row}] = point{x + widths[i]/2, 4*margin + boxHeight/2 + rowHeight*float64(row)}
			x += widths[i]
		}
	}
	for s, p := range at {
		at[s] = point{p.x + max(margin-left, leastWidth/2), p.y}
	}
	return at
}

// DrawAS writes an AS's chains of providers up to tier 1 as SVG, with the links
// and ASes that lie on all of them marked.
func (r *Run) DrawAS(w io.Writer, asn topology.ASN) error {
	n, err := r.node(asn)
	if err != nil {
		return err
	}
	c := chainsOf(r.Graph, n)
	rows, rowOf := c.rows()
	at := c.layOut(rows, rowOf)
	var out canvas
	out.text(2*margin, "title", "From "+r.Label(asn)+" up to tier 1")
	for _, from := range c.drawn {
		looks := []look{r.lookOf(from, from == n)}
		if slices.Contains(c.uplinks.ASes(n), from) {
			looks = append(looks, critical)
		}
		out.box(at[slot{from, rowOf[from]}], r.About.AS(r.Graph.ASN(from)), looks...)
		for _, to := range c.upward(from) {
			_, drawn := rowOf[to]
			twice := slices.Contains(c.upward(to), from) && cmp.Or(rowOf[from]-rowOf[to], int(from-to)) < 0 // a link between siblings is found from both ends
			if drawn && !twice {
				out.line(c.lookOfLink(n, from, to), polyline(at, slot{from, rowOf[from]}, slot{to, rowOf[to]})...)
			}
		}
	}
	return out.write(w, r.notes(c.legend()...)...)
}

// polyline returns the corners of the line that shows a link.
func polyline(at map[slot]point, from, to slot) []point {
	start, end := at[from], at[to]
	if to.row >= from.row { // siblings, joined below their boxes
		dip := boxHeight/2 + 10
		return []point{start, {start.x, start.y + dip}, {end.x, end.y + dip}, end}
	}
	corners := []point{{start.x, start.y - boxHeight/2}}
	for row := from.row - 1; row >= to.row; row-- {
		p := at[slot{to.node, row}]
		corners = append(corners, point{p.x, p.y + boxHeight/2}, point{p.x, p.y - boxHeight/2})
	}
	return corners
}

func (c *chains) lookOfLink(of, from, to topology.Node) look {
	a, b := c.g.ASN(from), c.g.ASN(to)
	switch {
	case slices.ContainsFunc(c.uplinks.Links(of), func(l topology.Link) bool { return l.A == a && l.B == b || l.A == b && l.B == a }):
		return critical
	case !slices.Contains(c.g.Providers(from), to):
		return level
	default:
		return plain
	}
}

func (c *chains) legend() []string {
	n := c.above[0]
	switch {
	case c.g.IsTier1(n):
		return []string{"This AS is a tier-1 AS."}
	case !c.uplinks.HasChain(n):
		return []string{"No chain of providers leads from this AS to tier 1."}
	}
	lines := []string{"Links lead up to providers; dashed links join siblings. Tier-1 ASes are blue. Peers are not drawn."}
	if len(c.uplinks.ASes(n)) > 0 {
		lines = append(lines, "Thick red links and ASes are single points of failure: every chain to tier 1 passes through them.")
	} else {
		lines = append(lines, "No link and no AS lies on every chain.")
	}
	if left := len(c.above) - len(c.drawn); left > 0 {
		lines = append(lines, fmt.Sprintf("Of the %s ASes above this AS, %s are left out.", words.Count(len(c.above)-1), words.Count(left)))
	}
	return lines
}
