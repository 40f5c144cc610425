package sweep

import (
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/kernel/bitset"
	"github.com/valleyfree-project/valleyfree/topology"
)

// An Audit describes the packet loss that one failure causes under DTIA with one region,
// and how many ASes must be warned to prevent that loss.
type Audit struct {
	Warned         int // the ASes warned under the rule of [Options.Notify]
	WarnedComplete int // the ASes warned under [NotifyComplete]
	// BlackHoled counts the ASes that still have a valid path to some destination, but can
	// lose packets to it after all control packets have been delivered under the rule of
	// [Options.Notify]. The ASes that have learned of the failure forward by the new topology
	// and the others by the old one. Each AS may use any next hop of
	// [dtia.Network.NextHopsFrom]. A packet is lost if it is dropped or loops.
	BlackHoled int
	// BlackHoledMeshForPeers is the value that BlackHoled has if [dtia.Options.MeshForPeers]
	// is set.
	BlackHoledMeshForPeers int
	// Skipped is set if auditing the failure would exceed [Options.AuditLimit]. Warned is then
	// the only valid count.
	Skipped bool
}

// Audit counts the warned ASes as [Sweeper.DTIA] does, and also the ASes that can lose
// packets. It takes several times as long.
func (s *Sweeper) Audit(ctx context.Context, failures []Failure) ([]Audit, error) {
	r, err := s.watchTables(ctx, s.dtia(), failures, true)
	if err != nil {
		return nil, err
	}
	destinations := make([]int, len(failures))
	for _, candidate := range r.candidates {
		destinations[candidate.failure] += candidate.destination.size
	}
	mostDestinations := s.auditLimit / r.destinationWeight()
	skips := func(failure int) bool { return s.auditLimit > 0 && destinations[failure] > mostDestinations }
	audited := slices.DeleteFunc(slices.Clone(r.candidates), func(candidate scenario) bool { return skips(candidate.failure) })
	if s.notify != NotifyComplete { // the complete rule needs every candidate to compute Warned
		r.candidates = audited
	}
	if err := r.findExtraSenders(ctx); err != nil {
		return nil, err
	}
	complete, err := r.countWarned(ctx, NotifyComplete)
	if err != nil {
		return nil, err
	}

	f, warned := newForwarding(r), make([]int, len(failures))
	flood := newSpread(r, s.notify)
	err = flood.each(ctx, func() {
		flood.batch.countNotified(flood.notified, warned)
		f.recordInformed(flood)
	})
	if err != nil {
		return nil, err
	}
	if err := f.batch.each(ctx, audited, func() { f.findBlackHoled(ctx) }); err != nil {
		return nil, err
	}

	audits := make([]Audit, len(failures))
	for i := range audits {
		audits[i] = Audit{
			Warned: warned[i], WarnedComplete: complete[i],
			BlackHoled: bitset.Count(f.blackHoled.sets[i]), BlackHoledMeshForPeers: bitset.Count(f.despiteMesh.sets[i]),
		}
		if skips(i) {
			audits[i] = Audit{Warned: warned[i], Skipped: true}
		}
	}
	return audits, nil
}

// destinationWeight estimates how many times more expensive it is to audit one destination
// in this graph than in a graph without long paths over sibling or backup links. The
// weight depends only on the graph, so whether a failure is skipped does not depend on the
// other failures of the call.
//
// A costSearch processes several destinations in one step only where their paths have the
// same hopCounts. An AS in a group of depth d (see groupDepths) can have about d different
// hopCounts, and the search sends each of them separately over each of the AS's links. The
// weight is therefore the mean depth over all arcs between transit ASes, rounded down.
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

// groupDepths returns, for each transit AS, the depth of its group, which is at least 1. A
// group is a set of ASes connected by backup links and by links that are part of a cycle.
// Its depth is the greatest distance in links from its lowest-numbered node to another
// member.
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
