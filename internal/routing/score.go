package routing

import (
	"cmp"
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/feeds"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Score counts how well the model predicts the paths of one vantage point that it was
// not given. For each origin, the path that most routes have is judged, and of equals
// the least as a list of ASNs.
type Score struct {
	Pairs      int // the origins that the vantage point shows, other than itself
	Exact      int
	SameLength int
	// TransitHops counts the ASes between the ends of the predicted paths, and
	// PhantomHops those of them that lie on no path of any feed to that origin.
	TransitHops, PhantomHops int
}

// Score leaves out each third of the vantage points in turn, and predicts their paths in
// judged from the evidence of the others. vantages must be sorted, and include those of
// judged. The thirds take every third of them, and the scores are in their order. It fails
// only if ctx ends.
func (m *Model) Score(ctx context.Context, judged *feeds.Set, vantages []topology.ASN) ([]Score, error) {
	scores := make([]Score, len(vantages))
	index := func(asn topology.ASN) int {
		i, _ := slices.BinarySearch(vantages, asn)
		return i
	}
	add := func(p *prediction) {
		for i, path := range p.real {
			scores[index(path.Vantage())].add(path.ASes, p.predicted[i], p.isSeen)
		}
	}
	for third := range 3 {
		if err := m.predict(ctx, judged, func(asn topology.ASN) bool { return index(asn)%3 == third }, add); err != nil {
			return nil, err
		}
	}
	return scores, nil
}

func (s *Score) add(observed, predicted []topology.ASN, isSeen map[topology.ASN]bool) {
	s.Pairs++
	if len(predicted) == len(observed) {
		s.SameLength++
	}
	if slices.Equal(predicted, observed) {
		s.Exact++
	}
	for i := 1; i < len(predicted)-1; i++ {
		s.TransitHops++
		if !isSeen[predicted[i]] {
			s.PhantomHops++
		}
	}
}

// prediction holds the paths from the left-out vantage points to one origin.
type prediction struct {
	all       []feeds.Path          // of all vantage points
	isSeen    map[topology.ASN]bool // the ASes on those paths
	real      []feeds.Path          // the one that is judged for each left-out vantage point
	predicted [][]topology.ASN      // beside real; empty without a route
}

// predict calls visit for each origin that a left-out vantage point shows. It computes
// routes only for the ASes above those vantage points, which are few.
func (m *Model) predict(ctx context.Context, judged *feeds.Set, isLeftOut func(topology.ASN) bool, visit func(*prediction)) error {
	net := m.current
	var leftOut []topology.Node
	for _, asn := range judged.Vantages() {
		if n, ok := net.nodes[asn]; ok && isLeftOut(asn) {
			leftOut = append(leftOut, n)
		}
	}
	part := *m
	part.current = newNetwork(net.g, above(net.g, leftOut))
	s := newSolver(&part)
	p := prediction{isSeen: make(map[topology.ASN]bool)}
	reaches, descends := make([]uint64, net.g.Len()), make([]uint64, net.g.Len())
	var dsts, route []topology.Node
	for origins := range slices.Chunk(judged.Origins(), batchSize) {
		if err := ctx.Err(); err != nil {
			return err
		}
		dsts = dsts[:0]
		for _, origin := range origins {
			dsts = append(dsts, net.nodes[origin]) // an unknown origin's bit is never read
		}
		s.reachability(reaches, descends, dsts)
		for bit, origin := range origins {
			p.gather(judged, origin, isLeftOut)
			dst, isKnown := net.nodes[origin]
			if isKnown && len(p.real) > 0 {
				s.solve(dst, isLeftOut)
			}
			for i, path := range p.real {
				if n, ok := net.nodes[path.Vantage()]; ok && isKnown && reaches[n]>>bit&1 != 0 {
					route = s.appendPath(route[:0], n)
					for _, hop := range route {
						p.predicted[i] = append(p.predicted[i], net.g.ASN(hop))
					}
				}
			}
			visit(&p)
		}
	}
	return nil
}

func (p *prediction) gather(judged *feeds.Set, origin topology.ASN, isLeftOut func(topology.ASN) bool) {
	p.all, p.real = judged.Toward(p.all[:0], origin), p.real[:0]
	clear(p.isSeen)
	var previous []topology.ASN
	for _, path := range p.all {
		for _, asn := range path.ASes[:len(path.ASes)-feeds.CommonEnd(path.ASes, previous)] {
			p.isSeen[asn] = true
		}
		if len(path.ASes) > 1 && isLeftOut(path.Vantage()) {
			p.real = append(p.real, path)
		}
		previous = path.ASes
	}
	slices.SortFunc(p.real, func(a, b feeds.Path) int {
		if c := cmp.Or(cmp.Compare(a.Vantage(), b.Vantage()), cmp.Compare(b.Routes, a.Routes)); c != 0 {
			return c
		}
		return slices.Compare(a.ASes, b.ASes)
	})
	p.real = slices.CompactFunc(p.real, func(a, b feeds.Path) bool { return a.Vantage() == b.Vantage() })
	for len(p.predicted) < len(p.real) {
		p.predicted = append(p.predicted, nil)
	}
	for i := range p.real {
		p.predicted[i] = p.predicted[i][:0]
	}
}
