package sweep

import (
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/kernel/bitset"
	"github.com/valleyfree-project/valleyfree/topology"
)

// An Audit says what DTIA's silence costs after one failure, with one region.
type Audit struct {
	Warned         int // under the rule of [Options.Notify]
	WarnedComplete int // under [NotifyComplete]
	// BlackHoled counts the ASes that can lose packets for a destination to which
	// they still have a valid path, once the control packets have spread. Those
	// that know of the failure then forward by the new map and the others by the
	// old one, on any of [dtia.Network.NextHopsFrom]. A packet is lost if it is
	// dropped or loops. It counts under the rule of [Options.Notify].
	BlackHoled int
	// Skipped is set if the failure is past [Options.AuditLimit]. Only Warned is known then.
	Skipped bool
}

// Audit is [Sweeper.DTIA] with more figures, at several times the cost.
func (s *Sweeper) Audit(ctx context.Context, failures []Failure) ([]Audit, error) {
	r, err := s.watchTables(ctx, s.dtia(), failures, true)
	if err != nil {
		return nil, err
	}
	destinations := make([]int, len(failures))
	for _, suspect := range r.suspects {
		destinations[suspect.failure] += suspect.goal.size
	}
	mostDestinations := s.auditLimit / r.destinationWeight()
	skips := func(failure int) bool { return s.auditLimit > 0 && destinations[failure] > mostDestinations }
	audited := slices.DeleteFunc(slices.Clone(r.suspects), func(suspect scenario) bool { return skips(suspect.failure) })
	if s.notify != NotifyComplete { // which needs them all to tell who is warned
		r.suspects = audited
	}
	if err := r.findOwing(ctx); err != nil {
		return nil, err
	}
	complete, err := r.countWarned(ctx, NotifyComplete)
	if err != nil {
		return nil, err
	}

	f, warned := newForwarding(r), make([]int, len(failures))
	news := newSpread(r, s.notify)
	err = news.each(ctx, func() {
		news.out.countTold(news.told, warned)
		f.learn(news)
	})
	if err != nil {
		return nil, err
	}
	if err := f.out.each(ctx, audited, func() { f.findLosers(ctx) }); err != nil {
		return nil, err
	}

	audits := make([]Audit, len(failures))
	for i := range audits {
		audits[i] = Audit{Warned: warned[i], WarnedComplete: complete[i], BlackHoled: bitset.Count(f.losers.sets[i])}
		if skips(i) {
			audits[i] = Audit{Warned: warned[i], Skipped: true}
		}
	}
	return audits, nil
}

// destinationWeight estimates how many times more an audit of one destination costs
// in this graph than in one without long paths over sibling or backup links. It
// depends only on the graph, so the same failures are skipped in any batch.
//
// The cost search handles 64 destinations in one step only where their paths have
// the same lead and y. An AS in a group that is d links deep (see groupDepths) can
// have about d different values, and each is sent separately over each of its links.
// So the weight is the mean depth over the links between transit ASes, rounded down.
func (net *dtiaNetwork) destinationWeight() int {
	var work, links int
	for n, depth := range net.groupDepths() {
		for role := range topology.Role(roles) {
			count := len(net.transit.of(topology.Node(n), role))
			work, links = work+count*depth, links+count
		}
	}
	return max(1, work/max(1, links))
}

// groupDepths returns, for each transit AS, the depth of its group, which is at
// least 1. A group is a set of ASes connected by backup links and links on cycles.
// Its depth is the greatest distance from its first AS to another member.
func (net *dtiaNetwork) groupDepths() []int {
	depths, distance := make([]int, net.transitEnd), make([]int, net.transitEnd)
	for first := range topology.Node(net.transitEnd) {
		if depths[first] != 0 || !isTransit(net.g, first) {
			continue
		}
		depths[first] = 1
		group := []topology.Node{first}
		for i := 0; i < len(group); i++ { //nolint:intrange // the group grows
			n := group[i]
			for role := range topology.Role(roles) {
				for _, next := range net.transit.of(n, role) {
					if depths[next] == 0 && (role == topology.BackupPeer || role != topology.Peer && net.cycles.join(n, next)) {
						depths[next], distance[next], group = 1, distance[n]+1, append(group, next)
					}
				}
			}
		}
		for _, n := range group {
			depths[n] = max(1, distance[group[len(group)-1]])
		}
	}
	return depths
}
