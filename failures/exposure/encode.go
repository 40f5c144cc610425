package exposure

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/kernel/sparse"
	"github.com/valleyfree-project/valleyfree/topology"
)

// This file encodes the partial sums of a part. Each drainTo writes a worker's sums and
// clears them, and the matching addFrom adds them to the totals.

func drainAmounts(w *sparse.Writer, sums []amount) {
	for i, a := range sums {
		if a != (amount{}) {
			w.Element(i, a.count, a.weight)
			sums[i] = amount{}
		}
	}
	w.End()
}

func readAmount(r *sparse.Reader) amount { return amount{r.Float(), r.Float()} }

func addAmounts(r *sparse.Reader, sums []amount) {
	for i := range r.Elements(len(sums)) {
		sums[i].add(readAmount(r))
	}
}

func (t *traffic) drainTo(w *sparse.Writer) {
	for _, sums := range t.amounts() {
		drainAmounts(w, sums)
	}
	for c, in := range t.abroad {
		if in.passing != nil {
			w.Element(c, in.abroad, in.all)
			w.Drain(in.passing)
		}
	}
	w.End()
	clear(t.abroad)
}

func (t *traffic) addFrom(r *sparse.Reader) {
	for _, sums := range t.amounts() {
		addAmounts(r, sums)
	}
	for c := range r.Elements(len(t.abroad)) {
		in := &t.abroad[c]
		if in.passing == nil {
			in.passing = make([]float64, t.core)
		}
		in.abroad += r.Float()
		in.all += r.Float()
		r.AddTo(in.passing)
	}
}

func (c *cuts) drainTo(w *sparse.Writer) {
	drainAmounts(w, c.byLabel)
	for n, x := range c.worst {
		w.Element(int(n), x.linkFragile, x.asFragile, x.fragile, x.linkLoss.count, x.linkLoss.weight, x.asLoss.count, x.asLoss.weight)
		w.Int(int(x.as - topology.None))
		link, found := slices.BinarySearchFunc(c.g.Links(), x.link, compareLinks)
		if !found {
			link = len(c.g.Links())
		}
		w.Int(link)
	}
	w.End()
	clear(c.worst)
}

func (c *cuts) addFrom(r *sparse.Reader) {
	addAmounts(r, c.byLabel)
	links := c.g.Links()
	for n := range r.Elements(c.g.Len()) {
		x := worst{linkFragile: r.Float(), asFragile: r.Float(), fragile: r.Float(), linkLoss: readAmount(r), asLoss: readAmount(r)}
		x.as = topology.None + topology.Node(r.Int(c.g.Len()))
		if link := r.Int(len(links)); link < len(links) {
			x.link = links[link]
		}
		c.worst[topology.Node(n)] = x
	}
}
