package load

import (
	"context"

	"github.com/valleyfree-project/valleyfree/infer"
	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Evidence holds a [LinkEvidence] for each link that appears in the dumps.
type Evidence map[[2]topology.ASN]*LinkEvidence

// LinkEvidence is what the dumps show about one link.
type LinkEvidence struct {
	// Family is the address family of the routes that cross the link: IPv4, IPv6 or both.
	Family ingest.Family
	// VantagePoints counts the vantage points whose paths cross the link.
	VantagePoints int32
	// Estimate is nil unless the method is learned, and also if inference left the link out.
	Estimate *infer.Estimate

	lastVantage topology.ASN // the vantage point that was counted last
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
		if link.lastVantage != vantage { // the zero value matches no vantage point, since no path contains AS 0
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

// addEstimates attaches the estimates to their links, and replaces any earlier estimates of those links.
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
