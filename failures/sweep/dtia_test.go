package sweep

import (
	"maps"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// digest holds the parts of a routing table whose change makes an AS forward a failure
// notification.
type digest struct {
	ranks   map[topology.Node]int // by destination: the best rank
	counted []dtia.Entry          // the selected P2Patt and backup entries
}

func digestOf(table []dtia.Entry) digest {
	d := digest{ranks: make(map[topology.Node]int)}
	for _, e := range table {
		if e.Selected {
			d.ranks[e.Destination] = e.Signature.Rank()
			if e.Signature == dtia.P2Patt || e.Signature.IsBackup() {
				d.counted = append(d.counted, e)
			}
		}
	}
	return d
}

func (d digest) equal(e digest) bool {
	return maps.Equal(d.ranks, e.ranks) && slices.Equal(d.counted, e.counted)
}

// isValid reports whether a path is valid. Its labels are listed from the source to the
// destination.
func isValid(labels []dtia.Label) bool {
	var phase dtia.Phase
	signature := dtia.Empty
	for i, l := range labels {
		var ok bool
		phase, ok = phase.After(l)
		if !ok {
			return false
		}
		signature = signature.Prepend(labels[len(labels)-1-i])
	}
	return signature != dtia.Invalid
}

// packet is a control packet, with the labels of the path back to the failed link.
type packet struct {
	at   topology.Node
	back []dtia.Label
}

// onward returns a key made of the packet's AS and of the pairs of links that it may cross
// next. Two packets with the same key are forwarded in the same way.
func (p packet) onward() (key [26]int) {
	key[25] = int(p.at)
	for i := range 25 {
		if isValid(slices.Concat([]dtia.Label{dtia.Label(i / 5), dtia.Label(i % 5)}, p.back)) {
			key[i] = 1
		}
	}
	return key
}

// passPackets delivers control packets, newest first, over the surviving links for which
// tells returns true. It returns the ASes that learn of the failure.
func passPackets(g *topology.Graph, net *dtia.Network, links [][2]topology.Node, tells func(from, to topology.Node) bool) map[topology.Node]bool {
	prepend := func(from topology.Node, p packet) packet {
		l, _ := net.Label(from, p.at)
		return packet{from, append([]dtia.Label{l}, p.back...)}
	}
	var pending []packet
	for _, l := range links {
		if !slices.ContainsFunc(l[:], func(n topology.Node) bool { return g.Degree(n) == 1 && len(g.Providers(n)) == 1 }) {
			pending = append(pending, prepend(l[0], packet{at: l[1]}), prepend(l[1], packet{at: l[0]}))
		}
	}
	rest := g.Without(links...)
	knows, handled := make(map[topology.Node]bool), make(map[[26]int]bool)
	for len(pending) > 0 {
		p := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		knows[p.at] = true
		key := p.onward()
		if handled[key] {
			continue
		}
		handled[key] = true
		for _, neighbor := range rest.Neighbors(p.at) {
			if next := prepend(neighbor, p); isValid(next.back) && tells(p.at, neighbor) {
				pending = append(pending, next)
			}
		}
	}
	return knows
}

// remember returns a memoised version of f.
func remember[V any](f func(topology.Node) V) func(topology.Node) V {
	known := make(map[topology.Node]V)
	return func(n topology.Node) V {
		if _, ok := known[n]; !ok {
			known[n] = f(n)
		}
		return known[n]
	}
}

// slowDTIA returns the ASes that learn of a failure, by recomputing whole tables and
// delivering every packet.
func slowDTIA(g *topology.Graph, opts Options, f Failure) map[topology.Node]bool {
	links := failedLinks(g, f)
	rest := g.Without(links...)
	before, after := dtia.New(g, opts.DTIA), dtia.New(rest, opts.DTIA)
	passes := remember(func(n topology.Node) bool { return !digestOf(before.Table(n)).equal(digestOf(after.Table(n))) })
	sendsExtra := slowExtraSenders(rest, before, after, opts.Notify)
	return passPackets(g, before, links, func(from, to topology.Node) bool { return passes(from) || sendsExtra(from, to) })
}

// follow returns the ASes that a flood's packets reach.
func follow(f *Flood) map[topology.Node]bool {
	knows, handled := make(map[topology.Node]bool), make(map[Packet]bool)
	for pending := f.Start(); len(pending) > 0; pending = pending[1:] {
		if p := pending[0]; !handled[p] {
			knows[p.At], handled[p] = true, true
			pending = f.AppendNext(pending, p)
		}
	}
	return knows
}

func TestDTIAEqualsMessagePassing(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g, opts := randomGraph(t, 14), randomOptions(t)
		s, failures := New(g, opts), everyFailure(t, g)
		floods := must(s.Floods(t.Context(), failures))
		for i, warned := range must(s.DTIA(t.Context(), failures)) {
			f, links := failures[i], failedLinks(g, failures[i])
			want := countIndirect(slowDTIA(g, opts, f), links)
			alone, flooded := must(s.DTIA(t.Context(), failures[i:i+1]))[0], countIndirect(follow(floods[i]), links)
			if warned != want || alone != want || flooded != want {
				t.Fatalf("links %v: %d warned (%d on its own, %d by its flood), want %d", describe(g, f), warned, alone, flooded, want)
			}
		}
	})
}

func TestStatesFitAPacket(t *testing.T) {
	if states := len(localAlgebra.next); states > maxStates {
		t.Errorf("the algebra has %d states, and there is room for %d", states, maxStates)
	}
}
