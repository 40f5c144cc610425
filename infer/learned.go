package infer

import (
	_ "embed"
	"strings"
	"sync"

	"github.com/valleyfree-project/valleyfree/infer/internal/neural"
	"github.com/valleyfree-project/valleyfree/topology"
)

// weights holds one network per round of revision, separated by blank lines.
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
	// Provider, Peer and Customer are the probabilities that A is B's provider, peer or customer.
	Provider, Peer, Customer float64
	// Support is the number of paths that cross the link.
	Support uint32
}

// Probability returns the probability of the label that l has. l must join A and B.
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

// Learned labels the links of the view P2C or P2P. It calls [View.Estimate] and then
// [Decide], both without any known links.
func (v *View) Learned(clique []topology.ASN) []topology.Link {
	return Decide(v.Estimate(clique, nil), nil, clique)
}

// Estimate returns the probability of each label, for the same links that
// [View.ASRank] labels. Their order does not depend on the order of the paths.
//
// A small neural network revises ASRank's labels. Its inputs are which feeds contain each
// link and which avoid it, where the link lies on their paths, the sizes of its two ASes,
// and the labels of the links around it. A second network revises the result of the first.
// These kinds of evidence follow Y. Jin et al., "Stable and practical AS relationship
// inference with ProbLink", NSDI 2019. The networks were fitted to CAIDA's labels for
// dumps of 2000 to 2020 and for synthetic feeds, so each value is the probability that
// CAIDA would give the link that label.
//
// known holds links whose labels are known, for example from a relationship file. If they
// cover at least 200 links and a tenth of the view, the second network is fine-tuned on
// them. A link's estimate never depends on its own known label, so it is fair to score
// the estimates against the known links.
//
// Estimate uses up to two goroutines.
func (v *View) Estimate(clique []topology.ASN, known []topology.Link) []Estimate {
	d := v.features(clique)
	return d.estimates(d.revise(fitted(), d.classes(known)))
}

// revise applies each network in turn to ASRank's labels. classes holds the known labels, per link.
func (d *featureTable) revise(rounds []*neural.Network, classes map[int]int) beliefs {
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

func (d *featureTable) predict(n *neural.Network) beliefs {
	b := make(beliefs, len(d.seen))
	for i := range b {
		b[i] = d.predictLink(n, i)
	}
	return b
}

func (d *featureTable) predictLink(n *neural.Network, link int) neural.Probabilities {
	d.cancel.check()
	return n.Predict(d.of(arc(2*link)), d.of(arc(2*link+1)))
}

// classes returns the class of each link that known labels P2C or P2P, as seen along the
// link's even arc. The map's keys are link indexes.
func (d *featureTable) classes(known []topology.Link) map[int]int {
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

func (d *featureTable) estimates(b beliefs) []Estimate {
	estimates := make([]Estimate, 0, len(b))
	for i, probs := range b {
		if l := d.link(arc(2*i), topology.P2C); d.seen[i] {
			estimates = append(estimates, Estimate{
				A: l.A, B: l.B, Support: l.Support,
				Provider: float64(probs[neural.Down]), Peer: float64(probs[neural.Peer]), Customer: float64(probs[neural.Up]),
			})
		}
	}
	return estimates
}
