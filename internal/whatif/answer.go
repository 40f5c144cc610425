package whatif

import (
	"cmp"
	"slices"

	"github.com/valleyfree-project/valleyfree/failures/exposure"
	"github.com/valleyfree-project/valleyfree/internal/kernel/edit"
	"github.com/valleyfree-project/valleyfree/topology"
)

// listed is the length of an answer's ranked lists. Its tables have all rows.
const listed = 10

// MinShift is the smallest change in load that gets a row. It is far above the rounding
// error of even the largest loads.
const MinShift = 0.001

// Answer is the effect of an [Event]. Its JSON is what the command prints.
type Answer struct {
	Synthetic   bool  `json:"synthetic"`
	FailedASes  int   `json:"failed_ases"`
	FailedLinks int   `json:"failed_links"` // not counting the links of the failed ASes
	RoutedPairs int64 `json:"routed_pairs"` // before the event
	Pairs
	CutOff CutOff `json:"cut_off"`
	// Losing counts the ASes that lose a destination but are not cut off. Losers has those that lose the most.
	Losing     int     `json:"losing"`
	Losers     []Loser `json:"losers"`
	MedianLost int64   `json:"median_lost"` // among the ASes that Losing counts

	Model     string   `json:"model"` // that the load and the route follow: textbook or observed
	ASGains   []Gain   `json:"as_gains"`
	LinkGains []Gain   `json:"link_gains"`
	Route     *Route   `json:"route,omitempty"`
	Warnings  []string `json:"warnings"`

	run   *Run
	event *Event
	ases  []asRow
	links []linkRow
}

// Loser is an AS that loses some destinations.
type Loser struct {
	ASN       topology.ASN `json:"asn"`
	Lost      int64        `json:"lost"`
	Reachable int64        `json:"reachable"`
}

// Gain is the increase in the load of an AS, or of the link between two ASes.
type Gain struct {
	ASes   []topology.ASN `json:"ases"`
	Gain   float64        `json:"gain"`
	Before *float64       `json:"load_before"` // nil if the run has no loads under the answer's model
}

// Route is the route of one pair. A path is nil if there is no route.
type Route struct {
	Src    topology.ASN   `json:"src"`
	Dst    topology.ASN   `json:"dst"`
	Before []topology.ASN `json:"before"`
	After  []topology.ASN `json:"after"`
}

func (r *Run) newAnswer(e *Event, base Baseline, change *exposure.Change) *Answer {
	a := &Answer{
		Synthetic: r.Manifest.Synthetic, FailedASes: len(e.failure.ASes), FailedLinks: len(e.failure.Links),
		Pairs: SumPairs(change.Routes), Model: "textbook", Losers: []Loser{}, Warnings: []string{}, run: r, event: e,
	}
	if base.Model != nil {
		a.Model = "observed"
	}
	a.fillTables(base, change)
	var cutOff []topology.ASN
	for _, row := range a.ases {
		a.RoutedPairs += row.Reachable
		if row.CutOff {
			cutOff = append(cutOff, row.ASN)
		} else if row.Lost > 0 {
			a.Losers = append(a.Losers, Loser{row.ASN, row.Lost, row.Reachable})
		}
		a.ASGains = append(a.ASGains, Gain{[]topology.ASN{row.ASN}, row.Shift, row.Before})
	}
	for _, row := range a.links {
		a.LinkGains = append(a.LinkGains, Gain{[]topology.ASN{row.A, row.B}, row.Shift, row.Before})
	}
	slices.SortStableFunc(a.Losers, func(x, y Loser) int { return cmp.Compare(y.Lost, x.Lost) })
	if len(a.Losers) > 0 {
		a.MedianLost = a.Losers[len(a.Losers)/2].Lost
	}
	a.Losing, a.Losers = len(a.Losers), a.Losers[:min(len(a.Losers), listed)]
	a.CutOff, a.ASGains, a.LinkGains = NewCutOff(r.About, cutOff), largest(a.ASGains), largest(a.LinkGains)
	for _, l := range e.after.Broken() {
		if !slices.ContainsFunc(r.Graph.Broken(), func(old topology.Link) bool { return edit.Ends(old) == edit.Ends(l) }) {
			a.Warnings = append(a.Warnings, "The new links close a cycle of providers, so the link between "+
				r.Label(l.A)+" and "+r.Label(l.B)+" is treated as a link between siblings.")
		}
	}
	a.Warnings = append(a.Warnings, r.Caveats...)
	return a
}

func largest(gains []Gain) []Gain {
	gains = slices.DeleteFunc(gains, func(g Gain) bool { return g.Gain < MinShift })
	slices.SortStableFunc(gains, func(x, y Gain) int { return cmp.Compare(y.Gain, x.Gain) })
	return append([]Gain{}, gains[:min(len(gains), listed)]...)
}
