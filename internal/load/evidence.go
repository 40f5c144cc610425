package load

import (
	"context"

	"github.com/valleyfree-project/valleyfree/infer"
	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Evidence holds what the dumps say of each link that they show.
type Evidence map[[2]topology.ASN]*LinkEvidence

// LinkEvidence is what the dumps say of one link.
type LinkEvidence struct {
	// Family is that of the routes that cross it: IPv4, IPv6 or both.
	Family ingest.Family
	// VantagePoints counts the ASes whose paths cross it.
	VantagePoints int32
	// Estimate is nil for a method that gives none, and for a link that it leaves out.
	Estimate *infer.Estimate

	lastVantage topology.ASN // the last one that was counted
}

// Of returns the evidence for the link between two ASes, or nil if no path crosses it.
func (e Evidence) Of(a, b topology.ASN) *LinkEvidence { return e[unordered(a, b)] }

func unordered(a, b topology.ASN) [2]topology.ASN { return [2]topology.ASN{min(a, b), max(a, b)} }

func gatherEvidence(ctx context.Context, paths *ingest.Paths) (Evidence, error) {
	e := make(Evidence)
	eachHop(ctx, paths, func(vantage, a, b topology.ASN) {
		link := e.Of(a, b)
		if link == nil {
			link = &LinkEvidence{Family: ingest.IPv4}
			e[unordered(a, b)] = link
		}
		if link.lastVantage != vantage { // no path has AS 0
			link.lastVantage = vantage
			link.VantagePoints++
		}
	})
	ipv6 := paths.Of(ingest.IPv6)
	if ipv6.Len() == 0 {
		return e, ctx.Err()
	}
	eachHop(ctx, ipv6, func(_, a, b topology.ASN) { e.Of(a, b).Family = ingest.IPv6 })
	eachHop(ctx, paths.Of(ingest.IPv4), func(_, a, b topology.ASN) {
		if link := e.Of(a, b); link.Family == ingest.IPv6 {
			link.Family = ingest.BothFamilies
		}
	})
	return e, ctx.Err()
}

// addEstimates replaces any earlier ones for the same links.
func (e Evidence) addEstimates(estimates []infer.Estimate) {
	for i, estimate := range estimates {
		e.Of(estimate.A, estimate.B).Estimate = &estimates[i]
	}
}

// eachHop calls visit for the links of all paths, grouped by vantage point. The paths
// are sorted, so it skips the leading links that a path shares with the previous path.
// It returns early if ctx is cancelled.
func eachHop(ctx context.Context, paths *ingest.Paths, visit func(vantage, a, b topology.ASN)) {
	var previous []topology.ASN
	for path := range paths.All() {
		if ctx.Err() != nil {
			return
		}
		shared := 0
		for shared < min(len(path), len(previous)) && path[shared] == previous[shared] {
			shared++
		}
		for i := max(shared, 1); i < len(path); i++ {
			visit(path[0], path[i-1], path[i])
		}
		previous = path
	}
}
