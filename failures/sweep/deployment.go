package sweep

import (
	"context"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/regions"
	"github.com/valleyfree-project/valleyfree/topology"
)

// DeploymentImpact counts the ASes that one failure warns while only some ASes run DTIA.
type DeploymentImpact struct {
	BGP  int // ASes that still run BGP and receive an update
	DTIA int // adopters that receive a control packet
}

// Deployment returns, for each stage of a deployment of DTIA, the impact of each failure
// (section 3.4.5). Each stage must come from [regions.Deployment].
//
// The adopters pass control packets among themselves as under [Sweeper.DTIARegions]. They
// send packets for unknown destinations toward the BGP region, and so ignore its updates.
// They advertise the paths that BGP would have chosen, so every other AS is warned exactly
// if it is under [Sweeper.BGP]. Of the [Options], only Notify is used.
func (s *Sweeper) Deployment(ctx context.Context, stages []*regions.Partition, failures []Failure) ([][]DeploymentImpact, error) {
	b, err := s.sweepBGP(ctx, failures, false)
	if err != nil {
		return nil, err
	}
	impacts := make([][]DeploymentImpact, len(stages))
	for i, stage := range stages {
		updated, notified := make([]int, len(failures)), make([]int, len(failures))
		err := b.batch.eachFailure(ctx, func() {
			b.batch.countNotified(inRegion(b.updates.receivers(b.batch.active), stage, regions.RunsBGP), updated)
		})
		if err != nil {
			return nil, err
		}
		if err := s.countNotifiedAdopters(ctx, stage, failures, notified); err != nil {
			return nil, err
		}
		for f := range failures {
			impacts[i] = append(impacts[i], DeploymentImpact{BGP: updated[f], DTIA: notified[f]})
		}
	}
	return impacts, nil
}

// countNotifiedAdopters sets counts to the number of adopters that receive a control
// packet after each failure.
func (s *Sweeper) countNotifiedAdopters(ctx context.Context, stage *regions.Partition, failures []Failure, counts []int) error {
	net := newRegionalNetwork(s.g, dtia.Options{Tier1Mesh: true}, stage)
	r, err := s.findReactions(ctx, net.dtiaNetwork, failures)
	if err != nil {
		return err
	}
	exits, err := newTableWatch(ctx, remoteAlgebra, net.outward, r.reportedCuts(), r.otherChange)
	if err != nil {
		return err
	}
	if err := exits.runAll(ctx, net.regions[:regions.RunsBGP+1], exits); err != nil {
		return err
	}
	flood := newSpread(r, s.notify)
	return flood.each(ctx, func() { flood.batch.countNotified(inRegion(flood.notified, stage, regions.RunsDTIA), counts) })
}

// inRegion clears the lanes of the nodes outside a region, and returns the same slice.
func inRegion(byNode []lanes, p *regions.Partition, region int) []lanes {
	for n := range byNode {
		if p.Region(topology.Node(n)) != region {
			byNode[n] = 0
		}
	}
	return byNode
}

// receivers returns, by node, the lanes of the active failures in which it receives a message.
func (m *messages) receivers(active []activeFailure) []lanes {
	received, scratch := make([]lanes, m.g.Len()), make([]lanes, m.g.Len())
	m.direct.transpose(active, received)
	for group := range exportGroup(len(m.toAll)) {
		sends := make([]lanes, m.g.Core())
		m.toAll[group].transpose(active, sends)
		omitted := m.exceptions(active, group, sends)
		for n := range topology.Node(len(sends)) {
			if sends[n] != 0 {
				m.deliver(sender{n, group}, sends[n], omitted[n], scratch, received)
			}
		}
	}
	return received
}
