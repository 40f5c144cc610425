package converge

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/valleyfree-project/valleyfree/failures/sweep"
	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Under DTIA (section 3.3.3 of the thesis) an AS has one of two maps: that of
// before the event or, from its first control packet on, that of after. Control
// packets do not depend on data packets, or on the destination. So a simulation
// first times the flood, and then finds what becomes of data packets as one AS
// after another changes its map.
//
// An AS takes its selected next hops in turn (section 4.4), so it loses packets
// if any choice of hops does: a fate here is a set.
//
// Say that AS 9 is a customer of 3 and 4, which are customers of 1, and that the
// link 9-3 fails. AS 3 knows at once and sends its own packets up. AS 1 still
// hands it every other packet, which it drops, since a packet that has descended
// may not climb. That ends one delay later, when AS 1 gets the control packet.

// Floods returns the control packets of each scenario, for [Simulator.RunDTIA].
// Whether an AS passes one on depends on its routes to all destinations, so a
// call takes seconds on the Internet, so ask for many scenarios at once.
func Floods(ctx context.Context, g *topology.Graph, options Options, scenarios []Scenario) ([]*sweep.Flood, error) {
	// The failures of large providers cost most, and are drawn again and again.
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

// RunDTIA is [Simulator.Run] for [DTIA], given what [Floods] returns for the
// scenario under the same graph and options.
//
// If the scenario is Up, the ASes that its failure warns start with the map that
// lacks its links, and the news of their return takes the same ways.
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
		s.flooding, s.multipath = newFlooding(s.graph, s.timers.delay), newMultipath(s.graph, s.options.DTIA.DTIA)
	}
	traffic := s.flooding.run(flood, seed.Rand(scenario.Seed, "converge.flood"))
	r := traffic.result()
	if err := s.multipath.judge(ctx, scenario, s.flooding.learns, &r); err != nil {
		return Result{}, err
	}
	return r, nil
}

// flooding times control packets. Each takes one delay, and none waits for a timer.
// The event is at the zero moment, and packets are numbered as they are sent.
type flooding struct {
	graph   *topology.Graph
	delay   interval
	learns  []moment // by node: its first packet, or never
	handled []uint16 // by node: a bit for each sweep.Packet.State that it has dealt with
}

func newFlooding(g *topology.Graph, delay interval) *flooding {
	return &flooding{graph: g, delay: delay, learns: make([]moment, g.Len()), handled: make([]uint16, g.Len())}
}

func (f *flooding) run(flood *sweep.Flood, rng *rand.Rand) traffic {
	clear(f.handled)
	for n := range f.learns {
		f.learns[n] = never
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
			if arrival.at < f.learns[next.At].at {
				f.learns[next.At] = arrival
			}
			if int(next.At) < f.graph.Core() || f.graph.IsTier1(next.At) { // no other passes it on
				q.push(&event{at: arrival.at, node: next.At, process: next.State})
			}
		}
	}
	for _, p := range flood.Start() {
		f.learns[p.At] = moment{}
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
