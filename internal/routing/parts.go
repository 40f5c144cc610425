package routing

import (
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/failures/exposure"
	"github.com/valleyfree-project/valleyfree/internal/kernel/inorder"
	"github.com/valleyfree-project/valleyfree/internal/kernel/sparse"
	"github.com/valleyfree-project/valleyfree/internal/kernel/twins"
	"github.com/valleyfree-project/valleyfree/topology"
)

const (
	// partSize is the most destinations in a part of [Model.Loads].
	partSize = 32 * batchSize

	mostWorkers = 8 // each needs about 50 MB for a graph of the Internet
)

// Loads sends one unit of traffic from every AS to every AS that it can reach. The options
// must be ones that [exposure.Analyze] accepts. progress, unless nil, is told of each
// further number of finished destinations. It fails only if ctx ends.
func (m *Model) Loads(ctx context.Context, opts exposure.Options, progress func(int64)) (*Loads, error) {
	parts := 1 + m.current.g.Len()/partSize
	total := newLoadSum(m.current, len(opts.Countries))
	if err := inorder.Parts(ctx, parts, min(opts.Workers, mostWorkers), m.SplitLoads(opts, parts, progress), total.Add); err != nil {
		return nil, err
	}
	return total.Loads(), nil
}

// SplitLoads divides the destinations of [Model.Loads] into a number of parts. Each
// goroutine calls the result once, to get a function that computes the partial sums of a
// part. That function fails only if ctx ends, and must not be called again after that.
func (m *Model) SplitLoads(opts exposure.Options, parts int, progress func(int64)) func(ctx context.Context) func(part int) ([]byte, error) {
	d := newDemand(m.current.g, opts)
	batches := slices.Collect(slices.Chunk(twins.Order(m.current.g), batchSize))
	return func(ctx context.Context) func(int) ([]byte, error) {
		l := m.newLoader(d)
		return func(part int) ([]byte, error) {
			for _, dsts := range batches[part*len(batches)/parts : (part+1)*len(batches)/parts] {
				if err := ctx.Err(); err != nil {
					return nil, err
				}
				l.add(dsts)
				if progress != nil {
					progress(int64(len(dsts)))
				}
			}
			return l.part.drain(), nil
		}
	}
}

// drain encodes the sums, and clears them.
func (s *sums) drain() []byte {
	var w sparse.Writer
	for _, amounts := range [][]amount{s.crossing, s.passing} {
		for i, a := range amounts {
			if a != (amount{}) {
				w.Element(i, a.count, a.weight)
			}
		}
		w.End()
		clear(amounts)
	}
	w.Drain(s.ending)
	for c, in := range s.inbound {
		if in.core == nil {
			continue
		}
		w.Element(c, in.total)
		w.Drain(in.core)
		for n, x := range in.passing {
			w.Element(int(n), x)
		}
		w.End()
	}
	w.End()
	clear(s.inbound)
	return w.Data
}

// A LoadSum adds up the parts of [Model.SplitLoads]. It needs no evidence of routes.
type LoadSum struct {
	net   *network
	total *sums
}

// NewLoadSum returns an empty sum for a model's graph and a number of countries.
func NewLoadSum(g *topology.Graph, countries int) *LoadSum {
	return newLoadSum(newNetwork(g, nil), countries)
}

func newLoadSum(net *network, countries int) *LoadSum { return &LoadSum{net, newSums(net, countries)} }

// Add adds the partial sums of one part. The last bits of the result depend on the order of the parts.
func (s *LoadSum) Add(part []byte) error {
	r, g := sparse.NewReader(part), s.net.g
	for _, amounts := range [][]amount{s.total.crossing, s.total.passing} {
		for i := range r.Elements(len(amounts)) {
			amounts[i].add(amount{r.Float(), r.Float()})
		}
	}
	r.AddTo(s.total.ending)
	for c := range r.Elements(len(s.total.inbound)) {
		in := &s.total.inbound[c]
		in.open(g.Core())
		in.total += r.Float()
		r.AddTo(in.core)
		for n := range r.Elements(g.Len()) {
			in.add(topology.Node(n), r.Float())
		}
	}
	return r.Close()
}

// Loads returns the loads, once every part has been added.
func (s *LoadSum) Loads() *Loads { return s.total.loads(s.net) }
