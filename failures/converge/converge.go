// Package converge simulates how routing toward one destination converges after links or
// ASes fail or come back. It counts the ASes whose packets loop or are dropped in the
// meantime.
//
// A discrete-event engine passes updates between ASes, with random delays and a minimum
// route advertisement interval (MRAI) for each session. It evaluates the forwarding state
// after every update. BGP, R-BGP and STAMP run on this engine and follow the routing
// policies of package bgp. DTIA floods the control packets of package sweep, with the same
// delays.
//
// The experiment is that of section 6.2 of Y. Liao, L. Gao, R. Guérin and Z.-L. Zhang,
// "Reliable Interdomain Routing Through Multiple Complementary Routing Processes", ReArch
// 2008, here called the STAMP paper. The DTIA thesis is F. Ganhão, "Multi-region routing",
// Universidade Nova de Lisboa, 2009.
//
// # Terms
//
//   - A scenario is a destination and the links or ASes that fail or come back.
//   - A stub is an AS that has only providers and peers, and so carries no transit
//     traffic. The other ASes are the core.
//   - A process is one instance of BGP, running in every AS. STAMP has two, named by the
//     colours red and blue. The locked route is the one blue route that each AS must pass
//     on to a provider, so that blue reaches tier 1; see package stamp.
//   - An arc is one end of a link, as seen from the AS at that end.
//   - An advert is the content of an update: a route or a withdrawal.
//   - The fate of a packet is whether it is delivered, loops or is dropped.
//   - The mode of a packet is the state that it carries and that affects its forwarding,
//     such as its STAMP colour.
//   - A leader is an AS that may have a customer route to the destination, or that is at
//     or above a failure. Leaders are simulated with the event queue. Every other AS is
//     a follower: it cannot affect a leader, so under [Options.Fast] its behaviour is
//     computed afterwards from that of its providers and peers.
//   - A map is the copy of the AS graph from which an AS computes its routes under DTIA.
package converge

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/valleyfree-project/valleyfree/compute/stamp"
	"github.com/valleyfree-project/valleyfree/compute/suurballe"
	"github.com/valleyfree-project/valleyfree/failures/sweep"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Protocol names a routing protocol.
type Protocol uint8

// The routing protocols that can be simulated.
const (
	BGP       Protocol = iota
	RBGP               // R-BGP: failover paths and root-cause information
	RBGPNoRCI          // R-BGP without root-cause information
	STAMP              // a red and a blue BGP process
	DTIA               // link state: every AS has the whole graph, and control packets announce changes
	Disjoint           // source routing: a failure is flooded, and each source switches to its precomputed backup path
)

// String returns bgp, rbgp, rbgp_no_rci, stamp, dtia or disjoint.
func (p Protocol) String() string {
	if p > Disjoint {
		return "Protocol(" + strconv.Itoa(int(p)) + ")"
	}
	return [...]string{"bgp", "rbgp", "rbgp_no_rci", "stamp", "dtia", "disjoint"}[p]
}

// Options configure a [Simulator]. Times are truncated to whole microseconds, and must not
// exceed an hour. Start from [DefaultOptions], whose comment lists how it differs from the
// defaults of the pipeline command.
type Options struct {
	// MinDelay and MaxDelay are the range from which each update's delay is drawn
	// uniformly. Updates on one session always arrive in the order in which they were
	// sent.
	MinDelay, MaxDelay time.Duration
	// MinMRAI and MaxMRAI are the range from which the MRAI is drawn uniformly. After each
	// update, a session waits that long before it sends an announcement. Withdrawals do
	// not wait, unless DelayWithdrawals is set.
	MinMRAI, MaxMRAI time.Duration
	// DelayWithdrawals makes withdrawals wait for the MRAI timer too, as RFC 4271 specifies.
	DelayWithdrawals bool
	// RunningTimers models sessions whose MRAI timer is kept running by updates for other
	// prefixes. Each session then draws one MRAI and a random phase, and even its first
	// update waits for the timer's next expiry. Otherwise all timers start idle.
	RunningTimers bool
	// DetectionDelay is the time that the ends of a link take to notice that it has failed
	// or come back. Until then, packets that are sent over a failed link are lost.
	DetectionDelay time.Duration
	// Stamp and Choice determine to which provider each AS passes STAMP's locked blue
	// route. The pipeline command sets Stamp.Seed to the study's seed, which is 1 by
	// default.
	Stamp  stamp.Options
	Choice stamp.Choice
	// Recolor selects [RedImmediate], and overrides Red.
	//
	// Deprecated: Set Red to [RedImmediate] instead.
	Recolor bool
	// Red says when STAMP withdraws red routes from a new locked path. The zero value is
	// [RedKeep], but the pipeline command defaults to [RedDeferred].
	Red Red
	// DTIA determines how DTIA labels links, and which ASes forward its control packets.
	// DTIA.DTIA.Tier1Mesh is false in the zero value, but the pipeline command defaults to
	// true.
	DTIA sweep.Options
	// Fast speeds up the simulation. Under BGP and STAMP it keeps most ASes out of the
	// event queue, and under R-BGP it omits the links that cannot carry a route. With
	// fixed timers the results are identical. With random timers they have the same
	// distribution, but the same seed may give different delays. The pipeline command
	// always sets Fast.
	Fast bool
}

// Red says when STAMP withdraws red routes from the links to which the locked blue route
// has moved after a failure or repair. Packets may still be using those red routes, and the
// STAMP paper does not specify the timing.
type Red uint8

// The choices of when to withdraw red routes.
const (
	// RedKeep never withdraws them. The links then carry both colours, which section 4.2
	// of the STAMP paper forbids.
	RedKeep Red = iota
	// RedImmediate withdraws them as soon as the locked route moves.
	RedImmediate
	// RedDeferred waits until routing has converged and all timers have expired. It then
	// marks all processes as stable again, withdraws the red routes, and continues until
	// routing has converged a second time. The idle time between the two phases is not
	// counted.
	RedDeferred
)

// DefaultOptions returns the timers of the STAMP paper, and zero values for all other
// options.
//
// The pipeline command and valleyfree.Run use the same timers by default, but differ in
// four options, so their results differ too. To match them, set:
//
//   - Red to [RedDeferred] (the study key convergence.red); here it is [RedKeep].
//   - DTIA.DTIA.Tier1Mesh to true (the key dtia.tier1_mesh); here it is false.
//   - Stamp.Seed to 1 (the key seed); here it is 0.
//   - Fast to true; here it is false.
//
// They also draw their scenarios with [Sample] rather than [Draw].
func DefaultOptions() Options {
	return Options{
		MinDelay: 10 * time.Millisecond,
		MaxDelay: 20 * time.Millisecond,
		MinMRAI:  22500 * time.Millisecond,
		MaxMRAI:  30 * time.Second,
	}
}

// ErrUnsettled is returned when a simulation is abandoned because it has sent more than 100
// updates per link plus a million, or has created 33 million AS paths. This can happen with
// a very short MRAI, when BGP explores exponentially many paths.
var ErrUnsettled = errors.New("routing has not converged within the limit on updates")

const (
	maxASes     = maxPaths / 8 // the stable state needs two paths per AS, and a failure needs two more
	maxNewPaths = 2            // the most paths that handling one event can create
)

// A Simulator runs simulations on one graph. No result depends on earlier runs. A Simulator
// is not safe for concurrent use, and needs about 300 bytes per link.
type Simulator struct {
	graph      *topology.Graph
	options    Options
	timers     timers
	maxUpdates int

	// These are created on first use.
	engines   [leadersOnly + 1]*engine
	flooding  *flooding
	multipath *multipath
	pairs     *suurballe.Solver
}

// New returns a Simulator, or an error if an option is out of range or g has
// over four million ASes.
func New(g *topology.Graph, options Options) (*Simulator, error) {
	delay, err := newInterval("Delay", options.MinDelay, options.MaxDelay)
	if err != nil {
		return nil, err
	}
	mrai, err := newInterval("MRAI", options.MinMRAI, options.MaxMRAI)
	if err != nil {
		return nil, err
	}
	if options.DetectionDelay < 0 || options.DetectionDelay > time.Hour {
		return nil, fmt.Errorf("the option DetectionDelay is %v, but must be between 0 and 1h", options.DetectionDelay)
	}
	if options.Red > RedDeferred {
		return nil, fmt.Errorf("the option Red is %d, but must be RedKeep, RedImmediate or RedDeferred", options.Red)
	}
	if g.Len() > maxASes {
		return nil, fmt.Errorf("the graph has %d ASes; the limit is %d", g.Len(), maxASes)
	}
	t := timers{
		delay: delay, mrai: mrai, detection: instant(options.DetectionDelay.Microseconds()),
		delaysWithdrawals: options.DelayWithdrawals, keepRunning: options.RunningTimers && mrai.high > 0,
	}
	return &Simulator{graph: g, options: options, timers: t, maxUpdates: 100*len(g.Links()) + 1e6}, nil
}

// Run simulates one scenario under one protocol. It starts from the protocol's stable
// routes, fails or restores everything in the scenario at the same
// instant, and continues until no update is in flight. Its time is linear in the size of
// the graph and in the number of updates.
//
// Under DTIA, Run also calls [Floods], which is slow. For many scenarios, call Floods once
// and then use [Simulator.RunDTIA].
func (s *Simulator) Run(scenario Scenario, p Protocol) (Result, error) {
	return s.RunContext(context.Background(), scenario, p)
}

// RunContext is like [Simulator.Run], but stops and returns the context's error
// when ctx is cancelled. The Simulator can still be used afterwards.
func (s *Simulator) RunContext(ctx context.Context, scenario Scenario, p Protocol) (Result, error) {
	if p > Disjoint {
		return Result{}, fmt.Errorf("unknown protocol %v", p)
	}
	if err := scenario.check(s.graph); err != nil {
		return Result{}, err
	}
	if p == Disjoint {
		return s.runDisjoint(ctx, scenario)
	}
	if p == DTIA {
		floods, err := Floods(ctx, s.graph, s.options, []Scenario{scenario})
		if err != nil {
			return Result{}, err
		}
		return s.RunDTIAContext(ctx, scenario, floods[0])
	}
	e := s.engineFor(p)
	e.reset(ctx, scenario, p)
	if err := e.initialize(); err != nil {
		return Result{}, err
	}
	r, ok := e.protocol.simulate(s.maxUpdates)
	if err := ctx.Err(); err != nil {
		return Result{}, err
	}
	if !ok {
		return Result{}, fmt.Errorf("%v toward AS %d: %w", p, s.graph.ASN(scenario.Destination), ErrUnsettled)
	}
	return r, nil
}

// engineFor returns the engine that runs a protocol. Under R-BGP every AS must be in the
// event queue, because even a stub sends failover paths and root causes to its next hop.
func (s *Simulator) engineFor(p Protocol) *engine {
	scope := everything
	switch {
	case !s.options.Fast:
	case p == BGP || p == STAMP:
		scope = leadersOnly
	default:
		scope = liveLinks
	}
	if s.engines[scope] == nil {
		s.engines[scope] = newEngine(s.graph, scope, s.timers, s.options)
	}
	return s.engines[scope]
}
