package infer

import "github.com/valleyfree-project/valleyfree/infer/internal/neural"

// beliefs holds, by link, the odds of its even arc.
type beliefs []neural.Odds

func (b beliefs) of(a arc) neural.Odds {
	odds := b[a.link()]
	if a&1 == 1 {
		odds[neural.Down], odds[neural.Up] = odds[neural.Up], odds[neural.Down]
	}
	return odds
}

// beliefs returns ASRank's labels as certainties.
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

// A sum adds up the beliefs about some arcs that leave one AS. It can leave one
// of them out again, so that no link is evidence for itself.
type sum struct {
	arcs, customers, peers, providers float64
	// providerSize is the sizes of the providers.
	providerSize float64
	// Of the ASes that the arcs lead to, those that are no customers: how many are seen
	// to come in and go on, and the share of the exits that they go on to.
	entries, coverage float64
}

func (s sum) plus(t sum, sign float64) sum {
	return sum{
		s.arcs + sign*t.arcs, s.customers + sign*t.customers, s.peers + sign*t.peers, s.providers + sign*t.providers,
		s.providerSize + sign*t.providerSize, s.entries + sign*t.entries, s.coverage + sign*t.coverage,
	}
}

func (d *description) term(a arc, b beliefs) sum {
	odds, onward := b.of(a), len(d.after[a.reverse()])
	notCustomer := 1 - odds[neural.Down]
	return sum{
		arcs: 1, customers: float64(odds[neural.Down]), peers: float64(odds[neural.Peer]), providers: float64(odds[neural.Up]),
		providerSize: float64(odds[neural.Up] * d.size[d.head(a)]),
		entries:      float64(notCustomer * bit(onward > 0)),
		coverage:     float64(notCustomer * ratio(onward, d.exits[d.tail(a)])),
	}
}

// setContext completes the description of each arc: with what is believed of its
// own link, and with what is believed of the others.
func (d *description) setContext(own, others beliefs) {
	byAS, byGroup := make([]sum, len(d.ases)), make([]sum, d.groups)
	for a := range arc(len(d.heads)) {
		d.cancel.check()
		t := d.term(a, others)
		byAS[d.tail(a)] = byAS[d.tail(a)].plus(t, 1)
		byGroup[d.group[a]] = byGroup[d.group[a]].plus(t, 1)
	}
	for a := range arc(len(d.heads)) {
		d.cancel.check()
		t, odds := d.term(a, others), own.of(a)
		as, group := byAS[d.tail(a)].plus(t, -1), byGroup[d.group[a]].plus(t, -1)
		providers, shown := float32(as.providers), bit(d.shown[a])
		x := append(d.of(a)[:fixedWidth], odds[neural.Down], odds[neural.Peer],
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

// appendValleys describes the triplets that force an arc's label, if paths are
// valley-free: it descends after an arc that does not climb, and climbs before one
// that does not descend. forces is the probability that a triplet is of that kind.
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
