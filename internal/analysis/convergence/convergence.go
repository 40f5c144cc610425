// Package convergence is the analysis of packet loss while routing converges after a failure or a repair.
package convergence

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/valleyfree-project/valleyfree/compute/stamp"
	"github.com/valleyfree-project/valleyfree/failures/converge"
	"github.com/valleyfree-project/valleyfree/failures/sweep"
	dtiastudy "github.com/valleyfree-project/valleyfree/internal/analysis/dtia"
	"github.com/valleyfree-project/valleyfree/internal/analysis/papers"
	stampstudy "github.com/valleyfree-project/valleyfree/internal/analysis/stamp"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// Analysis declares the analysis convergence.
var Analysis = &study.Analysis{
	Name:     "convergence",
	Title:    "Convergence after a failure",
	Paper:    papers.STAMP,
	Version:  3,
	Settings: []string{"convergence", "stamp.exact_limit", "dtia.tier1_mesh", "dtia.notify"},
	Tables:   []study.AnyTable{table},
	Plan:     plan,
	Present:  present,
	Claims:   slices.Concat(claims, disjointClaims),
	Overview: overview,
}

// Both lists are in the order in which the report shows them.
var (
	kinds     = []converge.Kind{converge.Link, converge.TwoLinksApart, converge.TwoLinksSameAS, converge.AS, converge.LinkUp, converge.CoreLink}
	protocols = []converge.Protocol{converge.BGP, converge.RBGP, converge.RBGPNoRCI, converge.STAMP, converge.DTIA, converge.Disjoint}
)

// prefixEvents leave no AS with a route both before and after, so only their updates and times are reported.
var prefixEvents = []converge.Kind{converge.PrefixDown, converge.PrefixUp}

// named returns the items of all whose names are in names, sorted by name like the table's rows.
func named[T fmt.Stringer](all []T, names []string) []T {
	chosen := stats.Where(all, func(x T) bool { return slices.Contains(names, x.String()) })
	slices.SortFunc(chosen, func(a, b T) int { return strings.Compare(a.String(), b.String()) })
	return chosen
}

var reds = map[string]converge.Red{"keep": converge.RedKeep, "immediate": converge.RedImmediate, "deferred": converge.RedDeferred}

// An experiment holds the settings of all simulations of one study.
type experiment struct {
	*study.World
	keys      *Keys
	options   converge.Options
	kinds     []converge.Kind
	protocols []converge.Protocol
}

// simulatorOptions returns the options that a study's keys select, except for the rule for withdrawals.
func simulatorOptions(w *study.World) converge.Options {
	keys := Section.Of(w.Settings)
	options := converge.Options{
		MinDelay: keys.MinDelay, MaxDelay: keys.MaxDelay,
		MinMRAI: keys.MRAI - time.Duration(float64(keys.MRAI)*keys.MRAIJitter), MaxMRAI: keys.MRAI,
		RunningTimers: keys.Timers == "running", DetectionDelay: keys.DetectionDelay,
		Stamp: stampstudy.Options(w), Red: reds[keys.red()], Fast: true,
		DTIA: sweep.Options{DTIA: dtiastudy.Options(w), Notify: dtiastudy.Notify(w)},
	}
	if keys.BlueProvider == "best" {
		options.Choice = stamp.Best
	}
	return options
}

// newExperiment leaves out the kinds of event that cannot occur in the study's graph.
func newExperiment(ctx context.Context, w *study.World) (*experiment, error) {
	keys := Section.Of(w.Settings)
	x := &experiment{World: w, keys: keys, options: simulatorOptions(w), protocols: named(protocols, keys.Protocols)}
	for _, kind := range named(slices.Concat(kinds, prefixEvents), keys.Events) {
		example, err := converge.Sample(ctx, w.Graph, kind, w.Settings.Seed, 1)
		if err != nil {
			return nil, err
		}
		if len(example) > 0 {
			x.kinds = append(x.kinds, kind)
		}
	}
	return x, nil
}

func plan(ctx context.Context, w *study.World) ([]study.Job, error) {
	x, err := newExperiment(ctx, w)
	if err != nil {
		return nil, err
	}
	design, scenarios := x.design(), 0
	for _, s := range design {
		scenarios += s.size
	}
	prepared := sync.OnceValues(func() ([]trial, error) { return x.prepare(ctx, design) })
	return []study.Job{{
		Tables: []study.AnyTable{table},
		Items:  scenarios,
		Unit:   "scenarios",
		Worker: func() study.Work {
			var (
				s           *converge.Simulator
				withdrawals string // the rule that s follows
			)
			return func(ctx context.Context, b *study.Batch) error {
				trials, err := prepared()
				if err != nil {
					return err
				}
				for _, t := range trials[b.From:b.To] {
					if t.withdrawals != withdrawals {
						if s, err = x.newSimulator(t.withdrawals); err != nil {
							return err
						}
						withdrawals = t.withdrawals
					}
					if err := x.simulate(ctx, s, t, b); err != nil {
						return err
					}
				}
				return nil
			}
		},
	}}, nil
}

func (x *experiment) newSimulator(withdrawals string) (*converge.Simulator, error) {
	options := x.options
	options.DelayWithdrawals = withdrawals == "mrai"
	return converge.New(x.Graph, options)
}

// simulate runs one scenario under every protocol whose sample includes it.
func (x *experiment) simulate(ctx context.Context, s *converge.Simulator, t trial, b *study.Batch) error {
	for _, protocol := range x.protocols {
		if !t.isRunUnder(protocol) {
			continue
		}
		r, err := t.runUnder(ctx, s, protocol)
		if errors.Is(err, converge.ErrUnsettled) {
			return fmt.Errorf("run %d of scenario %v: %w; a longer convergence.mrai reduces path exploration", t.run, t.kind, err)
		}
		if err != nil {
			return err
		}
		table.Add(b, x.row(t, protocol, r))
	}
	return nil
}

func (x *experiment) row(t trial, protocol converge.Protocol, r converge.Result) row {
	failed := x.Graph.ASNs(t.ASes)
	for _, link := range t.Links {
		failed = append(failed, x.Graph.ASNs(link[:])...)
	}
	sampled, isSTAMP := t.weigh(t.Sampled, protocol), protocol == converge.STAMP
	relocks := isSTAMP && x.options.Red == converge.RedDeferred
	return row{
		Scenario: t.kind.String(), Run: int32(t.run), Destination: x.Graph.ASN(t.Destination), Protocol: protocol.String(),
		TransientASes: int32(r.Transient), Looped: int32(r.Looped), Dropped: int32(r.Dropped),
		Updates: int64(r.Updates), Seconds: r.Duration.Seconds(), RoutedASes: int32(r.Routed), Failed: failed,
		MinDelay: x.options.MinDelay.Seconds(), MaxDelay: x.options.MaxDelay.Seconds(),
		MinMRAI: x.options.MinMRAI.Seconds(), MaxMRAI: x.options.MaxMRAI.Seconds(),
		Weight: new(sampled.Weight), Stratum: new(int32(sampled.Stratum)), Candidates: new(int32(sampled.Candidates)),
		Outage: new(r.Outage), Lost: new(r.Lost), Unrecovered: new(int32(r.Unrecovered)),
		BGPOutage:       stats.OrNull(r.BGPOutage, protocol == converge.Disjoint),
		Red:             stats.OrNull(x.keys.red(), isSTAMP),
		RelockASes:      stats.OrNull(int32(r.Relock.Transient), relocks),
		RelockUpdates:   stats.OrNull(int64(r.Relock.Updates), relocks),
		RelockSeconds:   stats.OrNull(r.Relock.Duration.Seconds(), relocks),
		RelockLost:      stats.OrNull(r.Relock.Lost, relocks),
		DespiteDisjoint: stats.OrNull(int64(r.DespiteDisjoint), isSTAMP && !t.Up),
		Withdrawals:     new(t.withdrawals), Timers: new(x.keys.Timers), Detection: new(x.options.DetectionDelay.Seconds()),
	}
}
