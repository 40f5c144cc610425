package converge

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/valleyfree-project/valleyfree/failures/sweep"
	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Under DTIA (section 3.3.3 of the DTIA thesis), each AS routes on its own map of the AS
// graph. It uses the map from before the event until it receives its first control packet,
// and the updated map from then on. Control packets do not depend on data packets or on the
// destination. So a simulation first computes when each AS receives a control packet, and
// then computes the fate of data packets as the ASes switch maps.
//
// An AS spreads packets over all of its selected next hops (section 4.4), so it loses
// packets if any choice of next hops does. A fate here is therefore a set of outcomes.
//
// For example, AS 9 is a customer of ASes 3 and 4, which are customers of AS 1, and the
// link 9-3 fails. AS 3 detects this at once and sends its own packets up to AS 1. AS 1
// still sends every second packet to AS 3, which drops them, because a packet that has gone
// down to a customer may not go up again. The loss ends one delay later, when AS 1 receives
// the control packet.

// Floods returns the control packets of each scenario, for use with [Simulator.RunDTIA].
// Whether an AS forwards a control packet depends on its routes to all destinations, so
// each call takes seconds on an Internet-sized graph. Pass many scenarios in one call.
func Floods(ctx context.Context, g *topology.Graph, options Options, scenarios []Scenario) ([]*sweep.Flood, error) {
	// Compute each distinct failure once: those of large providers are the slowest and the
	// most often drawn.
	var failures []sweep.Failure
	numbers, ofScenario := make(map[string]int), make([]int, len(scenarios))
	for i, s := range scenarios {
		if err := s.check(g); err != nil {
			return nil, err
		}
		name := fmt.Sprint(s.Links, s.ASes)
		if _, ok := numbers[name]; !ok {
			numbers[name], failures = len(failures), append(failures, sweep.Failure{Links: s.Links, ASes: s.ASes})
		}
		ofScenario[i] = numbers[name]
	}
	distinct, err := sweep.New(g, options.DTIA).Floods(ctx, failures)
	if err != nil {
		return nil, err
	}
	floods := make([]*sweep.Flood, len(scenarios))
	for i, number := range ofScenario {
		floods[i] = distinct[number]
	}
	return floods, nil
}

// RunDTIA is like [Simulator.Run] for [DTIA], but takes the flood that [Floods] returned
// for the scenario with the same graph and options.
//
// If the scenario is Up, the ASes that would have been notified of the failure start with a
// map that lacks the failed links. The control packets that announce the repair follow the
// same paths as those that announced the failure.
func (s *Simulator) RunDTIA(scenario Scenario, flood *sweep.Flood) (Result, error) {
	return s.RunDTIAContext(context.Background(), scenario, flood)
}

// RunDTIAContext is like [Simulator.RunDTIA], but stops and returns the context's
// error when ctx is cancelled. The Simulator can still be used afterwards.
func (s *Simulator) RunDTIAContext(ctx context.Context, scenario Scenario, flood *sweep.Flood) (Result, error) {
	if err := scenario.check(s.graph); err != nil {
		return Result{}, err
	}
	if s.flooding == nil {
		s.flooding, s.multipath = newFlooding(s.graph, s.timers.delay), newMultipath(s.graph, s.options.DTIA.DTIA, s.timers.detection)
	}
	traffic := s.flooding.run(flood, seed.Rand(scenario.Seed, "converge.flood"))
	if traffic.updates > 0 {
		traffic.duration += s.timers.detection
	}
	r := traffic.result()
	if err := s.multipath.evaluate(ctx, scenario, s.flooding.notifiedAt, &r); err != nil {
		return Result{}, err
	}
	return r, nil
}

// flooding computes when DTIA's control packets arrive. Each packet takes one random delay,
// and there is no MRAI. The failure or repair is detected at the zero moment, and packets
// are numbered in the order in which they are sent.
type flooding struct {
	graph      *topology.Graph
	delay      interval
	notifiedAt []moment // by node: the arrival of its first control packet, or never
	handled    []uint16 // by node: a bitmask of the sweep.Packet.State values that it has handled
}

func newFlooding(g *topology.Graph, delay interval) *flooding {
	return &flooding{graph: g, delay: delay, notifiedAt: make([]moment, g.Len()), handled: make([]uint16, g.Len())}
}

func (f *flooding) run(flood *sweep.Flood, rng *rand.Rand) traffic {
	clear(f.handled)
	for n := range f.notifiedAt {
		f.notifiedAt[n] = never
	}
	var (
		t       traffic
		q       = queue{span: f.delay.low}
		packets []sweep.Packet
	)
	handle := func(p sweep.Packet) {
		if f.handled[p.At]&(1<<p.State) != 0 {
			return
		}
		f.handled[p.At] |= 1 << p.State
		packets = flood.AppendNext(packets[:0], p)
		for _, next := range packets {
			t.updates++
			arrival := moment{q.now + f.delay.pick(rng.Uint32()), momentID(t.updates)}
			t.duration = max(t.duration, arrival.at)
			if arrival.at < f.notifiedAt[next.At].at {
				f.notifiedAt[next.At] = arrival
			}
			if int(next.At) < f.graph.Core() || f.graph.IsTier1(next.At) { // other ASes never forward control packets
				q.push(&event{at: arrival.at, node: next.At, process: next.State})
			}
		}
	}
	for _, p := range flood.Start() {
		f.notifiedAt[p.At] = moment{}
		handle(p)
	}
	for len(q.refill()) > 0 {
		for ev, ok := q.pop(); ok; ev, ok = q.pop() {
			handle(sweep.Packet{At: ev.node, State: ev.process})
		}
	}
	t.events = t.updates
	return t
}
