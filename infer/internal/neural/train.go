package neural

import (
	"math"
	"math/rand/v2"
	"slices"
)

// An Example is a link whose class is known.
type Example struct {
	Forward, Backward []float32
	Class             int
	// Weight scales the example's contribution to the loss. The mean weight should be about 1.
	Weight float32
}

// A Schedule says how a network is trained.
type Schedule struct {
	// Batches is the number of steps.
	Batches int
	// Rate is the learning rate of the first step. It falls linearly to 0.
	Rate float32
	// Decay is the weight decay: each step shrinks the weights by Decay times the learning rate.
	Decay float32
	// BeforeBatch, if set, is called before each step.
	BeforeBatch func()
}

// BatchSize is the number of examples that one step draws.
const BatchSize = 64

// Random returns an untrained network for feature vectors of the given length.
func Random(rng *rand.Rand, width int) *Network {
	n := &Network{rows: make([]row, inputRows+2*width)}
	for i := range n.rows {
		for j := range hidden {
			n.rows[i][j] = (rng.Float32() - 0.5) / 4
		}
	}
	return n
}

// Train returns a copy of n that is trained on the examples, which must not be
// empty. It minimises their cross-entropy with the optimiser of D. Kingma and
// J. Ba, "Adam: a method for stochastic optimization", ICLR 2015, algorithm 1.
func (n *Network) Train(rng *rand.Rand, examples []Example, s Schedule) *Network {
	const beta1, beta2, epsilon = 0.9, 0.999, 1e-6
	n = &Network{rows: slices.Clone(n.rows)}
	gradient, mean, square := make([]row, len(n.rows)), make([]row, len(n.rows)), make([]row, len(n.rows))
	power1, power2 := float32(1), float32(1)
	for step := range s.Batches {
		if s.BeforeBatch != nil {
			s.BeforeBatch()
		}
		clear(gradient)
		for range BatchSize {
			n.addGradient(gradient, &examples[rng.IntN(len(examples))])
		}
		power1, power2 = float32(power1*beta1), float32(power2*beta2)
		rate := s.Rate * float32(s.Batches-step) / float32(s.Batches)
		for i := range n.rows {
			for j, g := range &gradient[i] {
				m := flush(float32(beta1*mean[i][j]) + float32((1-beta1)*g))
				v := flush(float32(beta2*square[i][j]) + float32((1-beta2)*g*g))
				mean[i][j], square[i][j] = m, v
				direction := m / (1 - power1) / (float32(math.Sqrt(float64(v/(1-power2)))) + epsilon)
				n.rows[i][j] -= float32(rate * (direction + float32(s.Decay*n.rows[i][j])))
			}
		}
	}
	return n
}

// flush rounds tiny values to 0, before they become subnormal numbers, on which processors are slow.
func flush(x float32) float32 {
	if -1e-20 < x && x < 1e-20 {
		return 0
	}
	return x
}

// addGradient adds the gradient of one example's loss.
func (n *Network) addGradient(gradient []row, e *Example) {
	var units [2]row
	slope := n.run(e.Forward, e.Backward, &units) // becomes the derivative of the loss with respect to each score
	slope[e.Class]--
	peer := flush(e.Weight * slope[Peer])
	inputs := [2][]float32{e.Forward, e.Backward}
	for order, class := range [2]int{Down, Up} {
		down := flush(e.Weight * slope[class])
		gradient[downRow].add(down, &units[order])
		gradient[peerRow].add(peer, &units[order])
		var back row // the derivative with respect to each hidden unit
		for j, active := range &units[order] {
			if active > 0 {
				back[j] = float32(down*n.rows[downRow][j]) + float32(peer*n.rows[peerRow][j])
			}
		}
		gradient[biasRow].add(1, &back)
		for half := range 2 {
			rows := gradient[inputRows+half*len(e.Forward):]
			for i, x := range inputs[order^half] {
				if x != 0 {
					rows[i].add(x, &back)
				}
			}
		}
	}
}
