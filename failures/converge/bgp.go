package converge

import "github.com/valleyfree-project/valleyfree/topology"

// plainBGP is the protocol BGP: a single process, with packets forwarded along the best route.
type plainBGP struct{ *engine }

func (b *plainBGP) reset() []*process {
	b.processes[0].originate(unlocked)
	return b.processes[:1]
}

func (b *plainBGP) initialize() {}

func (b *plainBGP) update(p *process, n topology.Node, on arcID, _ advert, _ causes) audience {
	return p.decide(n, on, 0)
}

func (b *plainBGP) announce(p *process, n topology.Node, who audience) { p.announce(n, who) }

func (b *plainBGP) offer(p *process, n topology.Node, to arcID) advert { return p.export(n, to) }

func (b *plainBGP) failureInfo(*process, topology.Node) causes { return 0 }

func (b *plainBGP) prefetch([]event) int32 { return 0 }

func (b *plainBGP) modes() mode { return 1 }

func (b *plainBGP) selectProcess(mode, [2]health) (uint8, mode) { return 0, atSource }

func (b *plainBGP) forward(n topology.Node, _ mode) vertex {
	return b.along(&b.processes[0].best[n], atSource)
}
