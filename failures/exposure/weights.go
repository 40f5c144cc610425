package exposure

import (
	"fmt"
	"math"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// amount holds both the number and the total weight of a set of ASes, or of a set of
// pairs of ASes. Integer counts are exact, because they stay far below 2^53.
type amount struct{ count, weight float64 }

func (a amount) plus(b amount) amount  { return amount{a.count + b.count, a.weight + b.weight} }
func (a amount) minus(b amount) amount { return amount{a.count - b.count, a.weight - b.weight} }
func (a amount) times(b amount) amount { return amount{a.count * b.count, a.weight * b.weight} }
func (a amount) over(b amount) amount {
	return amount{ratio(a.count, b.count), ratio(a.weight, b.weight)}
}
func (a amount) scale(x float64) amount { return amount{a.count * x, a.weight * x} }
func (a *amount) add(b amount)          { *a = a.plus(b) }

func countsOf(amounts []amount) []float64 {
	counts := make([]float64, len(amounts))
	for i, a := range amounts {
		counts[i] = a.count
	}
	return counts
}

// drainInto adds part to sum element by element, and then clears part.
func drainInto(sum, part []amount) {
	for i, a := range part {
		sum[i].add(a)
	}
	clear(part)
}

// ratio returns part/whole, or 0 if whole is 0.
func ratio(part, whole float64) float64 {
	if whole == 0 {
		return 0
	}
	return part / whole
}

// weights holds, per node, the amount that the AS contributes as a source and as a
// destination.
type weights struct {
	src, dst     []amount
	equalSources bool
}

func newWeights(g *topology.Graph, opts Options) (weights, error) {
	src, err := weighNodes(g, "source", opts.Sources)
	if err != nil {
		return weights{}, err
	}
	dst, err := weighNodes(g, "destination", opts.Destinations)
	return weights{src, dst, opts.Sources == nil}, err
}

func weighNodes(g *topology.Graph, end string, given []float64) ([]amount, error) {
	if given == nil {
		return slices.Repeat([]amount{{1, 1}}, g.Len()), nil
	}
	if len(given) != g.Len() {
		return nil, fmt.Errorf("%d %s weights for %d ASes", len(given), end, g.Len())
	}
	scaled, err := normalize(given)
	if err != nil {
		return nil, fmt.Errorf("%s weights: %w", end, err)
	}
	amounts := make([]amount, len(given))
	for n, weight := range scaled {
		amounts[n] = amount{1, weight}
	}
	return amounts, nil
}

// normalize scales the weights so that the largest is below 1, which keeps their sums
// and products from overflowing. The factor is a power of two, so no precision is lost.
func normalize(given []float64) ([]float64, error) {
	largest := 0.0
	for _, weight := range given {
		if weight < 0 || math.IsNaN(weight) || math.IsInf(weight, 0) {
			return nil, fmt.Errorf("%v is not a finite number of 0 or more", weight)
		}
		largest = max(largest, weight)
	}
	_, exponent := math.Frexp(largest)
	scaled := make([]float64, len(given))
	for i, weight := range given {
		scaled[i] = math.Ldexp(weight, -exponent)
	}
	return scaled, nil
}
