package valleyfree

import (
	"context"
	"io"
	"runtime"

	"github.com/valleyfree-project/valleyfree/internal/analysis"
	"github.com/valleyfree-project/valleyfree/internal/analysis/exposure"
	"github.com/valleyfree-project/valleyfree/internal/progress"
	"github.com/valleyfree-project/valleyfree/internal/whatif"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Event is a change to a run's graph, written as for "pipeline whatif".
type Event struct {
	Fail []string // selectors, such as "AS812", "174-country:RU" or "border:IR"
	Add  []string // links to add or relabel, such as "174:1930:p2c"
}

// Effect is what an [Event] would do. Pairs of ASes are ordered, and their routes follow
// the textbook policy.
type Effect struct {
	// DisconnectedPairs have a route only before the event, and ConnectedPairs only after it.
	DisconnectedPairs, ConnectedPairs int64
	// LongerPairs and ShorterPairs have a route before and after, of more or fewer hops.
	// ExtraHops is the hops after minus the hops before, summed over those pairs.
	LongerPairs, ShorterPairs, ExtraHops int64
	// CutOff lists the ASes that lose over half of the ASes that they reached.
	CutOff []topology.ASN
	// Text is the answer in words, as the command prints it. It also says who takes the load.
	Text string
}

// WhatIf computes the effect of an event on all cores. It does not change the folder.
func (r *Results) WhatIf(ctx context.Context, e Event) (*Effect, error) {
	run, err := r.askable()
	if err != nil {
		return nil, err
	}
	a, err := exposure.WhatIf(ctx, run, whatif.Question{Fail: e.Fail, Add: e.Add})
	if err != nil {
		return nil, err
	}
	return &Effect{a.Disconnected, a.Connected, a.Longer, a.Shorter, a.ExtraHops, a.CutOff.ASes, a.Describe()}, nil
}

// Suggestion is a provider that an AS could add. Its counts are the columns that the table
// exposure would then have for the AS. UplinkCut is 0 if the AS is in tier 1.
type Suggestion struct {
	Provider                                       topology.ASN
	UplinkCut, WorstLinkLoss, WorstASLoss, Fragile int
	// MeanHops is the mean length of the other ASes' routes to the AS.
	MeanHops float64
}

// Suggest ranks the providers that an AS could add, the best first, as "pipeline suggest"
// does. If selectors are given, such as "country:PT", only their ASes are candidates.
func (r *Results) Suggest(ctx context.Context, as topology.ASN, among ...string) ([]Suggestion, error) {
	run, err := r.askable()
	if err != nil {
		return nil, err
	}
	ranked, err := run.Suggest(ctx, as, among)
	if err != nil {
		return nil, err
	}
	suggestions := make([]Suggestion, len(ranked.Candidates))
	for i, c := range ranked.Candidates {
		suggestions[i] = Suggestion{c.ASN, 0, c.WorstLinkLoss, c.WorstASLoss, c.Fragile, c.MeanHops}
		if c.UplinkCut != nil {
			suggestions[i].UplinkCut = *c.UplinkCut
		}
	}
	return suggestions, nil
}

func (r *Results) askable() (*whatif.Run, error) {
	v, err := analysis.Catalog.View(r.stored)
	return &whatif.Run{View: v, Workers: runtime.GOMAXPROCS(0), Reporter: progress.New(io.Discard, true, false)}, err
}
