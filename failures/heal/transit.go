package heal

import (
	"context"

	"github.com/valleyfree-project/valleyfree/topology"
)

// sendTransit fills in the Transit field of each outcome. For each destination, it
// traces the flows that crossed the AS before the split.
func (h *Healer) sendTransit(ctx context.Context, outcomes *[3]Outcome, destinations []topology.Node) error {
	for _, updated := range h.updates {
		updated.reset()
	}
	for _, dst := range destinations {
		if err := ctx.Err(); err != nil {
			return err
		}
		h.whole.announce(wholeAS, dst)
		follow := func(scheme Scheme, t *table) {
			h.followTransit(&outcomes[scheme].Transit, h.updates[scheme], t, dst)
		}

		h.split.announce(rules{}, dst)
		follow(BGP, h.split)
		switch {
		case !h.options.TunnelTransit:
			outcomes[Tunnel].Transit = outcomes[BGP].Transit
		case outcomes[Tunnel].Healed:
			follow(Tunnel, h.whole)
		default:
			h.tunneled.announce(rules{joined: h.overlay.joined()}, dst)
			follow(Tunnel, h.tunneled)
		}
		h.split.preferFewestTags(dst)
		follow(Tags, h.split)
	}
	return nil
}

func (h *Healer) followTransit(traffic *Traffic, updated *updateSet, t *table, dst topology.Node) {
	h.toPrefix.reset(t.nextHop, dst)
	for src := range topology.Node(h.net.g.Len()) {
		if src != h.net.sides[0] && h.whole.routes[src].crosses != 0 {
			traffic.count(1, h.toPrefix.from(src).stop, atDestination)
		}
	}
	updated.add(h.whole, t)
	traffic.Updated = updated.size
}
