// Package converge simulates how routing toward one destination recovers from
// a failure or a link's return, and counts the ASes whose packets loop or are
// dropped meanwhile.
//
// A discrete-event engine passes updates between ASes, with random delays and a
// minimum route advertisement interval (MRAI) for each session, and judges the
// forwarding state after each event. BGP, R-BGP and STAMP are protocols on it,
// and follow the policies of package bgp. DTIA floods the control packets of
// package sweep with the same delays.
//
// The experiment is that of section 6.2 of Y. Liao, L. Gao, R. Guérin and
// Z.-L. Zhang, "Reliable Interdomain Routing Through Multiple Complementary
// Routing Processes", ReArch 2008, here called the paper. The thesis is F. Ganhão,
// "Multi-region routing", Universidade Nova de Lisboa, 2009.
package converge

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/valleyfree-project/valleyfree/compute/stamp"
	"github.com/valleyfree-project/valleyfree/failures/sweep"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Protocol names a routing protocol.
type Protocol uint8

// The protocols.
const (
	BGP       Protocol = iota
	RBGP               // R-BGP: failover paths and root-cause information
	RBGPNoRCI          // R-BGP without root-cause information
	STAMP              // a red and a blue BGP process
	DTIA               // every AS knows the graph, and control packets tell of changes
)

// String returns bgp, rbgp, rbgp_no_rci, stamp or dtia.
func (p Protocol) String() string {
	if p > DTIA {
		return "Protocol(" + strconv.Itoa(int(p)) + ")"
	}
	return [...]string{"bgp", "rbgp", "rbgp_no_rci", "stamp", "dtia"}[p]
}

// Options configure a [Simulator]. Times count in whole microseconds, and none
// may be over an hour.
type Options struct {
	// MinDelay and MaxDelay bound the uniform delay of an update. Updates of
	// one session never overtake each other.
	MinDelay, MaxDelay time.Duration
	// MinMRAI and MaxMRAI bound the uniform time for which each update holds
	// back the session's next announcement. Withdrawals are not held back.
	MinMRAI, MaxMRAI time.Duration
	// Stamp and Choice decide the blue providers of STAMP.
	Stamp  stamp.Options
	Choice stamp.Choice
	// Recolor stands for [RedImmediate], whatever Red says.
	Recolor bool
	// Red says when STAMP withdraws red from a new locked path.
	Red Red
	// DTIA decides DTIA's labels, and who passes its control packets on.
	DTIA sweep.Options
	// Fast keeps most ASes out of the event queue under BGP and STAMP, and
	// idle links out of R-BGP's tables. With fixed timers the results are the same.
	// Otherwise they have the same distribution, but a seed may give other delays.
	Fast bool
}

// Red says when STAMP withdraws red from the links of a locked path that
// replaces another. Packets may be using it, and the paper does not say.
type Red uint8

// The times for withdrawing red.
const (
	// RedKeep never does. Links then carry both colours, against section 4.2.
	RedKeep Red = iota
	// RedImmediate does as the lock moves.
	RedImmediate
	// RedDeferred lets routing settle and all timers run out, clears the marks
	// of instability, withdraws red, and goes on until routing has settled again.
	// The quiet time in between is not counted.
	RedDeferred
)

// DefaultOptions returns the timers of the paper.
func DefaultOptions() Options {
	return Options{
		MinDelay: 10 * time.Millisecond,
		MaxDelay: 20 * time.Millisecond,
		MinMRAI:  22500 * time.Millisecond,
		MaxMRAI:  30 * time.Second,
	}
}

// ErrUnsettled is returned by a simulation that is given up after 50 updates for
// each direction of each link, plus a million, or 33 million paths. With little or
// no MRAI, BGP can explore exponentially many paths.
var ErrUnsettled = errors.New("routing has not settled within the limit on updates")

const (
	maxASes     = maxPaths / 8 // the stable state takes two paths an AS, and a failure as many again
	maxNewPaths = 2            // of one event
)

// A Simulator runs simulations on one graph. No result depends on earlier
// runs. Each goroutine needs its own, which takes about 300 bytes a link.
type Simulator struct {
	graph      *topology.Graph
	options    Options
	timers     timers
	maxUpdates int

	// Each is made when first needed.
	engines   [leadersOnly + 1]*engine
	flooding  *flooding
	multipath *multipath
}

// New returns a Simulator, or an error if an option is out of range or g has
// over four million ASes.
func New(g *topology.Graph, options Options) (*Simulator, error) {
	delay, err := newInterval("delay", options.MinDelay, options.MaxDelay)
	if err != nil {
		return nil, err
	}
	mrai, err := newInterval("MRAI", options.MinMRAI, options.MaxMRAI)
	if err != nil {
		return nil, err
	}
	if options.Red > RedDeferred {
		return nil, fmt.Errorf("unknown time for withdrawing red: %d", options.Red)
	}
	if g.Len() > maxASes {
		return nil, fmt.Errorf("the graph has %d ASes; the limit is %d", g.Len(), maxASes)
	}
	return &Simulator{graph: g, options: options, timers: timers{delay, mrai}, maxUpdates: 100*len(g.Links()) + 1e6}, nil
}

// Run starts from the protocol's stable routes with all timers idle, fails or
// restores everything in the scenario at once, and goes on until no update is
// left. It takes time linear in the size of the graph and in the number of updates.
// Under DTIA it also calls [Floods], so use [Simulator.RunDTIA] for many scenarios.
func (s *Simulator) Run(scenario Scenario, p Protocol) (Result, error) {
	return s.RunContext(context.Background(), scenario, p)
}

// RunContext is like [Simulator.Run], but stops and returns the context's error
// when ctx is cancelled. The Simulator can still be used afterwards.
func (s *Simulator) RunContext(ctx context.Context, scenario Scenario, p Protocol) (Result, error) {
	if p > DTIA {
		return Result{}, fmt.Errorf("unknown protocol %v", p)
	}
	if err := scenario.check(s.graph); err != nil {
		return Result{}, err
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
	if err := e.settle(); err != nil {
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

// engineFor returns the engine that runs a protocol. R-BGP has no followers,
// since even a stub tells its next hop of failover paths and root causes.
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
