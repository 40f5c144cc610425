// Package neural is a small neural network that labels a link, given one feature
// vector for each of the link's two directions.
//
// One hidden layer of ReLU units reads the two vectors concatenated, and produces two
// scores: one for "the first direction leads to a customer", and one for "the link is a
// peering". The layer is evaluated once for each order of the vectors, so that swapping
// the ends of a link swaps the probabilities exactly:
//
//	down, peer1 = layer(forward, backward)
//	up, peer2   = layer(backward, forward)
//	probabilities = softmax(down, peer1+peer2, up)
//
// Products are explicitly converted to float32 before they are added. That stops the
// compiler from using fused multiply-add, which would make results depend on the processor.
package neural

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// The classes of a link, as seen along its forward direction.
const (
	Down = iota // to a customer
	Peer
	Up // to a provider
)

// Probabilities holds the probability of each class.
type Probabilities [3]float32

const hidden = 24

// A row has a number for each hidden unit.
type row [hidden]float32

// The indexes of the first rows of a network. They are followed by one row per input.
const (
	downRow = iota // the output weights of the customer score
	peerRow        // the output weights of the peering score
	biasRow
	inputRows
)

// A Network holds the weights. It is safe for concurrent use.
type Network struct{ rows []row }

// Width returns the number of features for one direction.
func (n *Network) Width() int { return (len(n.rows) - inputRows) / 2 }

// Predict returns the probability of each class for a link.
func (n *Network) Predict(forward, backward []float32) Probabilities {
	var units [2]row
	return n.run(forward, backward, &units)
}

// run is Predict that also stores in units the hidden activations for both input orders.
func (n *Network) run(forward, backward []float32, units *[2]row) Probabilities {
	down, peer1 := n.layer(forward, backward, &units[0])
	up, peer2 := n.layer(backward, forward, &units[1])
	peer := peer1 + peer2
	top := max(down, peer, up)
	exp := func(score float32) float64 { return math.Exp(float64(score - top)) }
	d, p, u := exp(down), exp(peer), exp(up)
	sum := d + u + p
	return Probabilities{Down: float32(d / sum), Peer: float32(p / sum), Up: float32(u / sum)}
}

func (n *Network) layer(first, second []float32, units *row) (down, peer float32) {
	*units = n.rows[biasRow]
	for half, inputs := range [2][]float32{first, second} {
		weights := n.rows[inputRows+half*len(first):]
		for i, x := range inputs {
			if x != 0 {
				units.add(x, &weights[i])
			}
		}
	}
	for j, sum := range units {
		units[j] = max(sum, 0)
		down += float32(units[j] * n.rows[downRow][j])
		peer += float32(units[j] * n.rows[peerRow][j])
	}
	return down, peer
}

// add adds a multiple of another row. Nearly all the time is spent here.
func (r *row) add(factor float32, other *row) {
	for j := 0; j < hidden; j += 4 {
		r[j] += float32(factor * other[j])
		r[j+1] += float32(factor * other[j+1])
		r[j+2] += float32(factor * other[j+2])
		r[j+3] += float32(factor * other[j+3])
	}
}

// unit is the precision to which String rounds the weights.
const unit = 1.0 / 256

// String returns the weights as integer multiples of 1/256, with one row per line.
func (n *Network) String() string {
	var text []byte
	for _, r := range n.rows {
		for _, weight := range r {
			text = append(strconv.AppendInt(text, int64(math.Round(float64(weight)/unit)), 10), ' ')
		}
		text[len(text)-1] = '\n'
	}
	return string(text)
}

// Parse reads what [Network.String] writes.
func Parse(text string) (*Network, error) {
	fields := strings.Fields(text)
	rows := len(fields) / hidden
	if len(fields)%hidden != 0 || rows < inputRows || (rows-inputRows)%2 != 0 {
		return nil, fmt.Errorf("no network has %d weights", len(fields))
	}
	n := new(Network)
	for line := range slices.Chunk(fields, hidden) {
		var r row
		for j, field := range line {
			steps, err := strconv.ParseInt(field, 10, 16)
			if err != nil {
				return nil, err
			}
			r[j] = float32(steps) * unit
		}
		n.rows = append(n.rows, r)
	}
	return n, nil
}
