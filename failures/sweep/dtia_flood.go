package sweep

import (
	"context"

	"github.com/valleyfree-project/valleyfree/topology"
)

// A Flood describes, hop by hop, how the control packets of one failure propagate under
// DTIA with one region. A simulator can use it to measure propagation times. The ASes that
// the packets reach, apart from the failure's endpoints, are those that [Sweeper.DTIA]
// counts. A Flood is safe for concurrent use.
type Flood struct {
	reactions *reactions
	failure   int
}

// A Packet is a control packet that has arrived at an AS.
type Packet struct {
	At topology.Node
	// State summarises the path from At back to the failed link, which determines the
	// neighbours that the packet may be forwarded to. It is less than 16. It is 0 if the
	// link's failure is not reported to any AS.
	State uint8
}

// Floods returns the flood of each failure, under the rule of [Options.Notify].
func (s *Sweeper) Floods(ctx context.Context, failures []Failure) ([]*Flood, error) {
	r, err := s.findReactions(ctx, s.dtia(), failures)
	if err != nil {
		return nil, err
	}
	floods := make([]*Flood, len(failures))
	for i := range floods {
		floods[i] = &Flood{r, i}
	}
	return floods, nil
}

// Start returns the initial packets: one at each end of each failed link. The list may
// contain duplicates.
func (f *Flood) Start() []Packet {
	var packets []Packet
	for _, a := range f.reactions.cuts[f.failure].arcs {
		seen := f.reactions.initialPacket(a)
		packets = append(packets, Packet{seen.node, uint8(seen.state)})
	}
	return packets
}

// AppendNext appends the packets that p.At sends when it receives p for the first time.
func (f *Flood) AppendNext(packets []Packet, p Packet) []Packet {
	r := f.reactions
	if state(p.State) == emptyPath {
		return packets
	}
	toAll := r.notifiesAll(f.failure, p.At)
	for role, longer := range localAlgebra.next[p.State] {
		if longer == invalid || !toAll && !r.extraSenders[role].has(f.failure, p.At) {
			continue
		}
		for _, neighbor := range r.inside.of(p.At, topology.Role(role)) {
			if !r.cuts[f.failure].severs(p.At, neighbor) {
				packets = append(packets, Packet{neighbor, uint8(longer)})
			}
		}
	}
	return packets
}
