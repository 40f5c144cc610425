package infer

import "github.com/valleyfree-project/valleyfree/infer/internal/neural"

// beliefs holds, per link, the current probability of each label, as seen along the link's even arc.
type beliefs []neural.Probabilities

func (b beliefs) of(a arc) neural.Probabilities {
	probs := b[a.link()]
	if a&1 == 1 {
		probs[neural.Down], probs[neural.Up] = probs[neural.Up], probs[neural.Down]
	}
	return probs
}

// beliefs returns ASRank's labels, each with a probability of 1.
func (h *hierarchy) beliefs() beliefs {
	b := make(beliefs, len(h.seen))
	for i := range b {
		switch h.labels[2*i] {
		case toCustomer:
			b[i][neural.Down] = 1
		case toProvider:
			b[i][neural.Up] = 1
		default:
			b[i][neural.Peer] = 1
		}
	}
	return b
}

// A sum totals the label probabilities of some arcs that leave one AS. An arc's own term
// is subtracted again for its features, so that no link is evidence for itself.
type sum struct {
	arcs, customers, peers, providers float64
	// providerSize is the total size of the providers.
	providerSize float64
	// These two cover the neighbours that are not customers. entries counts the neighbours
	// from which a path enters the AS and continues. coverage adds up, over the neighbours,
	// the share of the AS's exits to which their paths continue.
	entries, coverage float64
}

func (s sum) plus(t sum, sign float64) sum {
	return sum{
		s.arcs + sign*t.arcs, s.customers + sign*t.customers, s.peers + sign*t.peers, s.providers + sign*t.providers,
		s.providerSize + sign*t.providerSize, s.entries + sign*t.entries, s.coverage + sign*t.coverage,
	}
}

func (d *featureTable) term(a arc, b beliefs) sum {
	probs, onward := b.of(a), len(d.after[a.reverse()])
	notCustomer := 1 - probs[neural.Down]
	return sum{
		arcs: 1, customers: float64(probs[neural.Down]), peers: float64(probs[neural.Peer]), providers: float64(probs[neural.Up]),
		providerSize: float64(probs[neural.Up] * d.size[d.head(a)]),
		entries:      float64(notCustomer * bit(onward > 0)),
		coverage:     float64(notCustomer * ratio(onward, d.exits[d.tail(a)])),
	}
}

// setContext fills in the context features of each arc. own gives the probabilities for
// the arc's own link, and others gives them for the links around it.
func (d *featureTable) setContext(own, others beliefs) {
	byAS, byGroup := make([]sum, len(d.ases)), make([]sum, d.groups)
	for a := range arc(len(d.heads)) {
		d.cancel.check()
		t := d.term(a, others)
		byAS[d.tail(a)] = byAS[d.tail(a)].plus(t, 1)
		byGroup[d.group[a]] = byGroup[d.group[a]].plus(t, 1)
	}
	for a := range arc(len(d.heads)) {
		d.cancel.check()
		t, probs := d.term(a, others), own.of(a)
		as, group := byAS[d.tail(a)].plus(t, -1), byGroup[d.group[a]].plus(t, -1)
		providers, shown := float32(as.providers), bit(d.shown[a])
		x := append(d.of(a)[:fixedWidth], probs[neural.Down], probs[neural.Peer],
			min(providers, 1), 2*logCount(providers), logCount(float32(as.peers)), logCount(float32(as.customers)),
			float32(as.customers/(as.arcs+1)), float32(as.peers/(as.arcs+1)), float32(as.providerSize/(as.providers+0.25)),
			2*logCount(float32(as.entries)), 2*logCount(float32(as.coverage)), min(float32(as.coverage), 1),
			shown*float32(group.customers/(group.arcs+1)), shown*float32(group.peers/(group.arcs+1)), shown*float32(group.providers/(group.arcs+1)),
		)
		x = appendValleys(x, d.before[a], func(t triplet) float32 { return 1 - others.of(t.in)[neural.Up] })
		x = appendValleys(x, d.after[a], func(t triplet) float32 { return 1 - others.of(t.out)[neural.Down] })
		mustHave(x, width)
	}
}

// appendValleys appends features about the triplets that determine an arc's label if
// paths are valley-free. An arc must lead to a customer if the arc before it does not lead
// to a provider. It must lead to a provider if the arc after it does not lead to a
// customer. forces returns the probability that a triplet is such a case.
func appendValleys(x []float32, triplets []triplet, forces func(triplet) float32) []float32 {
	var strongest, count, paths, allPaths float32
	for _, t := range triplets {
		p := forces(t)
		strongest = max(strongest, p)
		count += p
		paths += float32(p * float32(t.paths))
		allPaths += float32(t.paths)
	}
	return append(x, strongest, 2*logCount(count), logCount(paths), ratio(paths, allPaths))
}
