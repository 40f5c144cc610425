package infer

import (
	_ "embed"
	"strings"
	"sync"

	"github.com/valleyfree-project/valleyfree/infer/internal/neural"
	"github.com/valleyfree-project/valleyfree/topology"
)

// weights holds a network for each round, with a blank line after each.
//
//go:embed weights.txt
var weights string

var fitted = sync.OnceValue(func() (rounds []*neural.Network) {
	for text := range strings.SplitSeq(strings.TrimSpace(strings.ReplaceAll(weights, "\r", "")), "\n\n") {
		n, err := neural.Parse(text)
		if err != nil || n.Width() != width {
			panic("infer: weights.txt does not fit the features")
		}
		rounds = append(rounds, n)
	}
	return rounds
})

// An Estimate gives the probability of each label of a link. The three add up to 1.
type Estimate struct {
	A, B topology.ASN
	// Provider, Peer and Customer are the probabilities that A is that to B.
	Provider, Peer, Customer float64
	// Support is the number of paths that cross the link.
	Support uint32
}

// Probability returns that of the label of l, which must join A and B.
func (e Estimate) Probability(l topology.Link) float64 {
	switch {
	case l.Rel == topology.P2P:
		return e.Peer
	case l.Rel != topology.P2C:
		return 0
	case l.A == e.A:
		return e.Provider
	default:
		return e.Customer
	}
}

// Learned labels the links of the view P2C or P2P. It is [Decide] on the result of
// [View.Estimate], with no link known.
func (v *View) Learned(clique []topology.ASN) []topology.Link {
	return Decide(v.Estimate(clique, nil), nil, clique)
}

// Estimate returns the probabilities of the labels of the links that
// [View.ASRank] labels, in an order that does not depend on that of the paths.
//
// A small neural network revises ASRank's labels, from which feeds show each link
// and which avoid it, where it lies on their paths, the sizes of its ends, and the
// labels of the links around it. A second one revises the labels of the first. Such
// evidence is that of Y. Jin et al., "Stable and practical AS relationship
// inference with ProbLink", NSDI 2019. The networks were fitted to CAIDA's labels
// for dumps of 2000 to 2020 and for synthetic feeds, so a probability is one of
// agreeing with CAIDA.
//
// If the known links, as from a relationship file, label at least a tenth of the
// view and 200 links, the second network goes on to learn from them. No estimate
// depends on its own link's known label, so the estimates may be scored against them.
func (v *View) Estimate(clique []topology.ASN, known []topology.Link) []Estimate {
	d := v.describe(clique)
	return d.estimates(d.revise(fitted(), d.classes(known)))
}

// revise runs the rounds. classes has the known ones, by link.
func (d *description) revise(rounds []*neural.Network, classes map[int]int) beliefs {
	b := d.beliefs()
	for i, n := range rounds {
		if i == len(rounds)-1 && len(classes) >= max(fewestKnown, len(b)/10) {
			return d.adapt(n, b, classes)
		}
		d.setContext(b, b)
		b = d.predict(n)
	}
	return b
}

func (d *description) predict(n *neural.Network) beliefs {
	b := make(beliefs, len(d.seen))
	for i := range b {
		b[i] = d.predictLink(n, i)
	}
	return b
}

func (d *description) predictLink(n *neural.Network, link int) neural.Odds {
	d.cancel.check()
	return n.Predict(d.of(arc(2*link)), d.of(arc(2*link+1)))
}

// classes returns, by link, the class of its even arc where the known links make
// it P2C or P2P.
func (d *description) classes(known []topology.Link) map[int]int {
	labeled, classes := byPair(known), make(map[int]int)
	for i, seen := range d.seen {
		link := d.link(arc(2*i), topology.P2C)
		switch l, ok := labeled[pairKey(link.A, link.B)]; {
		case !ok || !seen:
		case l.Rel == topology.P2P:
			classes[i] = neural.Peer
		case l.Rel == topology.P2C && l.A == link.A:
			classes[i] = neural.Down
		case l.Rel == topology.P2C:
			classes[i] = neural.Up
		}
	}
	return classes
}

func (d *description) estimates(b beliefs) []Estimate {
	estimates := make([]Estimate, 0, len(b))
	for i, odds := range b {
		if l := d.link(arc(2*i), topology.P2C); d.seen[i] {
			estimates = append(estimates, Estimate{
				A: l.A, B: l.B, Support: l.Support,
				Provider: float64(odds[neural.Down]), Peer: float64(odds[neural.Peer]), Customer: float64(odds[neural.Up]),
			})
		}
	}
	return estimates
}
