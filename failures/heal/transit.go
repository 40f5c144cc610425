package heal

import (
	"context"

	"github.com/valleyfree-project/valleyfree/topology"
)

// sendTransit follows the flows that crossed the whole AS toward each destination.
func (h *Healer) sendTransit(ctx context.Context, outcomes *[3]Outcome, destinations []topology.Node) error {
	for _, updated := range h.audiences {
		updated.reset()
	}
	for _, dst := range destinations {
		if err := ctx.Err(); err != nil {
			return err
		}
		h.whole.announce(wholeAS, dst)
		follow := func(scheme Scheme, t *table) {
			h.followTransit(&outcomes[scheme].Transit, h.audiences[scheme], t, dst)
		}

		h.split.announce(rules{}, dst)
		follow(BGP, h.split)
		switch {
		case !h.options.TunnelTransit:
			follow(Tunnel, h.split)
		case outcomes[Tunnel].Healed:
			follow(Tunnel, h.whole)
		default:
			h.specific.announce(rules{joined: h.overlay.joined()}, dst)
			follow(Tunnel, h.specific)
		}
		h.split.preferFewestTags(dst)
		follow(Tags, h.split)
	}
	return nil
}

func (h *Healer) followTransit(traffic *Traffic, updated *audience, t *table, dst topology.Node) {
	h.probe.reset(t.nextHop)
	for src := range topology.Node(h.net.g.Len()) {
		if src != h.net.sides[0] && h.whole.routes[src].crosses != 0 {
			traffic.count(h.probe.from(src), dst)
		}
	}
	updated.add(h.whole, t)
	traffic.Updated = updated.size
}
