package convergence

import (
	"github.com/valleyfree-project/valleyfree/failures/converge"
	"github.com/valleyfree-project/valleyfree/internal/analysis/papers"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

const withoutPolicy = " As in the paper, the disjoint paths ignore routing policy, whereas BGP obeys it."

// The survivable-routing paper considers only the failure of one link, so its claims are
// judged on that kind of event.
var disjointClaims = underBothRules([]study.Claim{
	{
		Finding: "disjoint_seconds_ratio", Source: "Li et al., sections I and VII", Paper: papers.Survivable,
		Statement:   "Disjoint paths avoid the path exploration that makes BGP's updates go on for long",
		Bounds:      study.AtMost(1),
		Holds:       "After one link fails, the mean time until the last message is {value}, which is within the limit of 1. Each AS forwards the news once, so no path is explored.",
		DoesNotHold: "After one link fails, the mean time until the last message is {value}, which is over the limit of 1.",
	},
	{
		Finding: "disjoint_outage_ratio", Source: "Li et al., sections I and VI", Paper: papers.Survivable,
		Statement:   "With disjoint paths, traffic reaches its destination again sooner than under BGP",
		Bounds:      study.AtMost(1),
		Holds:       "On the same sources, without those that lack a backup, the total time of packet loss is {value}, which is within the limit of 1." + withoutPolicy,
		DoesNotHold: "On the same sources, without those that lack a backup, the total time of packet loss is {value}, which is over the limit of 1." + withoutPolicy,
	},
	{
		Finding: "link_disjoint_unrecovered", Source: "Li et al., sections VI.C and VII", Paper: papers.Survivable,
		Statement:   "Switching to the backup repairs the failure of an inter-domain link without recomputing a path",
		Bounds:      study.Never,
		Holds:       "Every source whose primary path fails, and that BGP reconnects, has a backup.",
		DoesNotHold: "The mean number of sources that BGP keeps connected and that lose their only precomputed path is {value}.",
	},
})

func bgpOutage(r row) float64 { return stats.OrNaN(r.BGPOutage) }

// findDisjoint compares disjoint paths with BGP after the failure of one link.
func (p report) findDisjoint() {
	const unit = "times BGP's"
	s := p.sample(converge.Disjoint, converge.Link)
	p.Estimate(s.ratio(seconds, p.sample(converge.BGP, converge.Link), seconds), study.Finding{
		Name: "disjoint_seconds_ratio", Label: "Mean time until the last message under disjoint paths when one link fails", Unit: unit,
	})
	p.Estimate(s.mean(outage), study.Finding{
		Name: "disjoint_outage", Label: "Mean total time of packet loss under disjoint paths when one link fails, for the sources that keep a precomputed path", Unit: "AS-seconds",
	})
	p.Estimate(s.mean(bgpOutage), study.Finding{
		Name: "disjoint_outage_bgp", Label: "Mean total time of packet loss under BGP when one link fails, for the sources that keep a precomputed path", Unit: "AS-seconds",
	})
	p.Estimate(s.ratio(outage, s, bgpOutage), study.Finding{
		Name: "disjoint_outage_ratio", Label: "Total time of packet loss under disjoint paths when one link fails, for the sources that keep a precomputed path", Unit: unit,
	})
}
