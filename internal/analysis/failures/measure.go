package failures

import (
	"context"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/valleyfree-project/valleyfree/failures/sweep"
	dtiastudy "github.com/valleyfree-project/valleyfree/internal/analysis/dtia"
	"github.com/valleyfree-project/valleyfree/internal/analysis/failures/withdrawals"
	regionstudy "github.com/valleyfree-project/valleyfree/internal/analysis/regions"
	"github.com/valleyfree-project/valleyfree/internal/kernel/guard"
	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// meter measures failures under the schemes of a study. It is safe for concurrent use.
type meter struct {
	schemes []string // in the order of the rows
	options sweep.Options
	sweeper *sweep.Sweeper
	noMesh  *sweep.Sweeper // with tier-1 ASes as ordinary peers, as in the thesis's appendix

	slots chan struct{} // holds one element for each running sweep, so that there is at most one per worker

	world       *study.World
	withdrawals *withdrawals.Simulator // nil unless the graph is small
}

// mostSimulatedASes is the size of the largest graph in which every BGP message is simulated.
const mostSimulatedASes = 100

// sweepOptions returns the options that correspond to the study's keys, for one region.
func sweepOptions(w *study.World) sweep.Options {
	options := sweep.Options{DTIA: dtiastudy.Options(w), Notify: dtiastudy.Notify(w), AuditLimit: Section.Of(w.Settings).AuditLimit}
	options.DTIA.MeshForPeers = dtiastudy.Section.Of(w.Settings).MeshForPeers
	return options
}

func newMeter(ctx context.Context, w *study.World) (*meter, error) {
	m := &meter{
		schemes: slices.Compact(slices.Sorted(slices.Values(Section.Of(w.Settings).Schemes))),
		options: sweepOptions(w),
		noMesh:  sweep.New(w.Graph, sweep.Options{}),
		slots:   make(chan struct{}, max(1, w.Workers)),
		world:   w,
	}
	if w.Graph.Len() <= mostSimulatedASes {
		m.withdrawals = withdrawals.New(w.Graph)
	}
	if slices.Contains(m.schemes, schemeRegions) {
		partition, err := regionstudy.Partition(ctx, w)
		if err != nil {
			return nil, err
		}
		m.options.Regions = partition
	}
	m.sweeper = sweep.New(w.Graph, m.options)
	return m, nil
}

// isBorder returns whether a link joins two regions, or nil if the study does not measure DTIA with regions.
func (m *meter) isBorder(ends [2]topology.Node) *bool {
	p := m.options.Regions
	if p == nil {
		return nil
	}
	return new(p.Region(ends[0]) != p.Region(ends[1]))
}

// transientWithdrawals returns the column withdrawn_transient for a link's row with the impact i.
func (m *meter) transientWithdrawals(ends [2]topology.Node, i impact) *int64 {
	if m.withdrawals == nil || i.Withdrawn == nil {
		return nil
	}
	g := m.world.Graph
	rng := seed.Rand(m.world.Settings.Seed, "failures.withdrawals", uint64(g.ASN(ends[0])), uint64(g.ASN(ends[1])))
	if n, ok := m.withdrawals.Count(ends[0], ends[1], rng); ok {
		return new(int64(n))
	}
	return nil
}

// measure returns the impacts, indexed by failure and then by scheme. If detailed is
// false, the expensive columns are left null. The default sample is a single part, so the
// sweeps run in parallel to keep the other workers' cores busy.
func (m *meter) measure(ctx context.Context, failures []sweep.Failure, detailed bool) ([][]impact, error) {
	group, ctx := errgroup.WithContext(ctx)
	start := func(sweep func() error) {
		m.slots <- struct{}{}
		group.Go(func() error {
			defer func() { <-m.slots }()
			return guard.Do(sweep)
		})
	}
	var pairs []int64
	byScheme := make([][]impact, len(m.schemes))
	for i, scheme := range m.schemes {
		start(func() (err error) {
			byScheme[i], err = m.under(ctx, scheme, failures, detailed)
			return err
		})
	}
	start(func() (err error) {
		pairs, err = m.sweeper.Disconnected(ctx, failures)
		return err
	})
	if err := group.Wait(); err != nil {
		return nil, err
	}
	impacts := make([][]impact, len(failures))
	for s, counts := range byScheme {
		for i, counted := range counts {
			counted.Scheme, counted.DisconnectedPairs = m.schemes[s], pairs[i]
			impacts[i] = append(impacts[i], counted)
		}
	}
	return impacts, nil
}

// under counts the messages of each failure under one scheme.
func (m *meter) under(ctx context.Context, scheme string, failures []sweep.Failure, detailed bool) ([]impact, error) {
	switch {
	case scheme == schemeRegions:
		regional, err := m.sweeper.DTIARegions(ctx, failures)
		return impactsOf(regional, func(_ int, r sweep.RegionalImpact) impact {
			return impact{Warned: int32(r.Warned), Lists: new(int64(r.Lists)), WarnedOrListed: count(r.Warned + r.OnlyListed)}
		}), err
	case scheme == schemeBGP && detailed:
		warned, withdrawn, err := m.sweeper.BGPWithdrawals(ctx, failures)
		return impactsOf(withdrawn, func(i, n int) impact { return impact{Warned: int32(warned[i]), Withdrawn: count(n)} }), err
	case scheme == schemeBGP:
		warned, err := m.sweeper.BGP(ctx, failures)
		return impactsOf(warned, onlyWarned), err
	case detailed:
		noMesh, err := m.noMesh.DTIA(ctx, failures)
		if err != nil {
			return nil, err
		}
		audits, err := m.sweeper.Audit(ctx, failures)
		return impactsOf(audits, func(i int, a sweep.Audit) impact {
			counted := impact{Warned: int32(a.Warned), WarnedNoMesh: count(noMesh[i])}
			if !a.Skipped {
				counted.WarnedComplete, counted.BlackHoled = count(a.WarnedComplete), count(a.BlackHoled)
				counted.BlackHoledMesh = new(int64(a.BlackHoledMeshForPeers))
			}
			return counted
		}), err
	default:
		warned, err := m.sweeper.DTIA(ctx, failures)
		return impactsOf(warned, onlyWarned), err
	}
}

func impactsOf[T any](results []T, convert func(int, T) impact) []impact {
	impacts := make([]impact, len(results))
	for i, result := range results {
		impacts[i] = convert(i, result)
	}
	return impacts
}

func onlyWarned(_, warned int) impact { return impact{Warned: int32(warned)} }

func count(ases int) *int32 { return new(int32(ases)) }
