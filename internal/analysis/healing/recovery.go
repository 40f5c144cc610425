package healing

import (
	"context"
	"fmt"
	"time"

	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/failures/heal"
	"github.com/valleyfree-project/valleyfree/internal/analysis/convergence"
	repairstudy "github.com/valleyfree-project/valleyfree/internal/analysis/repair"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

type recoveryRow struct {
	ASN    topology.ASN `parquet:"asn" doc:"The AS that is split into disconnected sides."`
	Scheme string       `parquet:"scheme,dict" doc:"The routing scheme: tags or tunnel. Tunnels wait for no BGP update, so their times are 0."`

	Sides       *float64 `parquet:"sides_seconds,optional" doc:"The time from the detection of the split until no packet between the sides is lost any more. Null if the split is not healed."`
	MeanInbound *float64 `parquet:"mean_inbound_seconds,optional" doc:"The time from the detection of the split until a flow to the split AS loses its last packet, as a mean over the flows that are delivered in the end. Null if there are none."`
	MaxInbound  *float64 `parquet:"max_inbound_seconds,optional" doc:"The time from the detection of the split until the last of the flows to the split AS that are delivered in the end stops losing packets. Null if there are none."`
	Seconds     float64  `parquet:"seconds" doc:"The time from the detection of the split until the last BGP update about the split AS's prefixes arrives."`

	Updates          int64 `parquet:"updates" unit:"updates" doc:"The number of BGP announcements and withdrawals about the split AS's prefixes, assuming that it has one prefix before the split."`
	AggregateUpdates int64 `parquet:"aggregate_updates" unit:"updates" doc:"The part of updates that the withdrawal of the aggregate causes."`
}

var recoveryTable = study.NewTable[recoveryRow]("healing_recovery",
	"The recovery times and BGP updates of each split under tags and tunnels, sorted by ASN and scheme. It has rows only with healing.recovery.")

// timerKeys are the keys that timersOf reads.
var timerKeys = []string{
	"convergence.min_delay", "convergence.max_delay", "convergence.mrai", "convergence.mrai_jitter", "convergence.withdrawals", "convergence.timers",
}

func timersOf(w *study.World, asn topology.ASN) heal.Timers {
	keys := convergence.Section.Of(w.Settings)
	return heal.Timers{
		MinDelay: keys.MinDelay, MaxDelay: keys.MaxDelay,
		MinMRAI: keys.MRAI - time.Duration(float64(keys.MRAI)*keys.MRAIJitter), MaxMRAI: keys.MRAI,
		DelayWithdrawals: keys.Withdrawals == "mrai", Running: keys.Timers == "running",
		Seed: seed.Rand(w.Settings.Seed, "healing.timers", uint64(asn)).Uint64(),
	}
}

func planRecovery(w *study.World, maps *repairstudy.RouterWorld, ases []topology.Node) study.Job {
	worker := func() study.Work {
		healer := heal.New(w.Graph, heal.Options{})
		return func(ctx context.Context, b *study.Batch) error {
			asn := w.Graph.ASN(ases[b.From])
			split, _ := drawSplit(w, maps, ases[b.From])
			outcomes, err := healer.HealContext(ctx, split, nil)
			if err != nil {
				return err
			}
			tags, err := healer.Recover(ctx, split, timersOf(w, asn))
			if err != nil {
				return fmt.Errorf("the split of AS %d: %w", asn, err)
			}
			// The routes to the loopbacks are in place before the split, and do not change.
			tunnel := heal.Recovery{Healed: outcomes[heal.Tunnel].Healed, Delivered: outcomes[heal.Tunnel].Inbound.Delivered}
			recoveryTable.Add(b, newRecoveryRow(asn, heal.Tags, tags), newRecoveryRow(asn, heal.Tunnel, tunnel))
			return nil
		}
	}
	return study.Job{Tables: []study.AnyTable{recoveryTable}, Items: len(ases), Unit: "timed splits", Worker: worker}
}

func newRecoveryRow(asn topology.ASN, scheme heal.Scheme, r heal.Recovery) recoveryRow {
	return recoveryRow{
		ASN: asn, Scheme: scheme.String(), Sides: stats.OrNull(r.Sides.Seconds(), r.Healed),
		MeanInbound: stats.OrNull(r.MeanInbound.Seconds(), r.Delivered > 0), MaxInbound: stats.OrNull(r.MaxInbound.Seconds(), r.Delivered > 0),
		Seconds: max(r.Announcing.Last, r.Withdrawing.Last).Seconds(),
		Updates: int64(r.Announcing.Updates + r.Withdrawing.Updates), AggregateUpdates: int64(r.Withdrawing.Updates),
	}
}

// presentRecovery compares tags with tunnels on the splits that both heal.
func presentRecovery(p *study.Page, s stats.Sampled) {
	rows := stats.WholeGroups(recoveryTable.Rows(p), 2, func(r recoveryRow) bool { return r.Sides != nil })
	if len(rows) == 0 {
		return
	}
	column := func(scheme heal.Scheme, value func(recoveryRow) float64) []float64 {
		return stats.Column(stats.Where(rows, func(r recoveryRow) bool { return r.Scheme == scheme.String() }), value)
	}
	sides := func(r recoveryRow) float64 { return *r.Sides }
	inbound := func(r recoveryRow) float64 { return stats.OrNaN(r.MeanInbound) }
	seconds := func(r recoveryRow) float64 { return r.Seconds }
	for _, m := range []struct {
		name, label, unit string
		value             func(recoveryRow) float64
	}{
		{"recovery_", "Mean time from the detection of a split until its sides reach each other", "s", sides},
		{"inbound_recovery_", "Mean time from the detection of a split until a flow from another AS recovers", "s", inbound},
		{"settled_", "Mean time from the detection of a split until the last BGP update", "s", seconds},
		{"updates_", "Mean number of BGP updates after a split of an AS with one prefix", "", func(r recoveryRow) float64 { return float64(r.Updates) }},
		{"aggregate_updates_", "Mean number of BGP updates that the withdrawal of the aggregate causes", "", func(r recoveryRow) float64 { return float64(r.AggregateUpdates) }},
	} {
		for _, scheme := range []heal.Scheme{heal.Tags, heal.Tunnel} {
			p.Estimate(s.Mean(column(scheme, m.value)), study.Finding{Name: m.name + scheme.String(), Label: m.label + " under " + scheme.String(), Unit: m.unit})
		}
	}
	keys := convergence.Section.Of(p.Settings)
	withdrawals := "are sent at once"
	if keys.Withdrawals == "mrai" {
		withdrawals = "wait for the MRAI"
	}
	p.Find(study.Finding{
		Name: "recovery_timers", Label: "Timers of the simulated recovery",
		Text: fmt.Sprintf("delay %v to %v; MRAI %v, with %s timers; withdrawals %s", keys.MinDelay, keys.MaxDelay, keys.MRAI, keys.Timers, withdrawals),
	})
	later := column(heal.Tags, sides)
	for i, tunnel := range column(heal.Tunnel, sides) {
		later[i] -= tunnel
	}
	p.Measure("recovery_tags_minus_tunnel", s.Mean(later), "s")
	p.Draw(figure.Figure{
		Name: "healing_recovery", Title: "Recovery time under tags",
		Reading: "Each curve gives the fraction of healed splits in which this step is complete within x seconds of the split's detection. " +
			"Tunnels wait for no BGP update, so all their times are 0. Interior routing is not timed.",
		X: figure.Axis{Label: "Time since the split was detected (s)", Log: true}, Y: figure.Axis{Label: "Fraction of splits"},
		Series: []figure.Series{
			figure.Distribution("sides reach each other", column(heal.Tags, sides)),
			figure.Distribution("all inbound flows recover", column(heal.Tags, func(r recoveryRow) float64 { return stats.OrNaN(r.MaxInbound) })),
			figure.Distribution("last update arrives", column(heal.Tags, seconds)),
		},
	}, recoveryTable.Source("sides_seconds", "max_inbound_seconds", "seconds").SampledIf(bool(s), len(later), "splits"))
}
