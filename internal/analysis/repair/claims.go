package repair

import "github.com/valleyfree-project/valleyfree/internal/study"

const (
	paper  = "Li et al., "
	tableI = paper + "table I"
)

// The reasons that several claims share. Methods are always compared on the same failures.
const (
	borderAboveNeighbor    = "The mean under border repair minus the mean under neighbour repair is {value}, which is above zero."
	borderNotAboveNeighbor = "The mean under border repair minus the mean under neighbour repair is {value}, which is not above zero."
	domainAboveBorder      = "The mean under domain-level repair minus the mean under border repair is {value}, which is above zero."
	domainNotAboveBorder   = "The mean under domain-level repair minus the mean under border repair is {value}, which is not above zero."
	neighborAboveBorder    = "The mean under neighbour repair minus the mean under border repair is {value}, which is above zero."
	neighborNotAboveBorder = "The mean under neighbour repair minus the mean under border repair is {value}, which is not above zero."

	fromScope  = " This order follows from the model: the methods notify two routers, one domain, and that domain plus all border routers."
	fromTimers = " This order follows from the paper's formulas in section VI.A, and the size of the difference depends on the assumed timers."

	noNewLoop = "No repaired path returns to a router more often than the original path did. As in the paper's figure 6, such a return counts as a loop."
	newLoop   = "At least one repaired path returns to a router more often than the original path did. As in the paper's figure 6, such a return counts as a loop."

	someRouterRepaired = "The method repairs at least one of the router failures tried. The paper does not claim that it repairs all."
	noSuchDelay        = "None of the failures tried gives this order of delays, which does not show that it is impossible."
	noRouterRepaired   = "The method repairs none of the router failures tried, which does not show that it never can."
)

var onlyAnExample = []study.Exception{{
	Cause:  study.OtherMeasure,
	Reason: "The paper's value is for one failure of one flow in the network of its figure 7, which this run does not use. The paper says that it depends on the topology.",
}}

// The paper's table I is about a failure in a transit domain, so its claims are
// judged only on the findings for such failures.
var claims = []study.Claim{
	{
		Finding: "table_entries", Source: paper + "section III",
		Statement: "In a network of n domains, a border router has 2(n-1) entries",
		Exceptions: []study.Exception{{
			When: "valley_free", Cause: study.OtherMeasure,
			Reason: "The paper's formula assumes that there is no routing policy, and this run sets repair.policy.",
		}},
		Measure: "without_backup", Bounds: study.Never,
		Holds:       "The formula gives {full_table} entries. It requires a backup for every primary entry, and every primary entry has one. Unreachable domains are not counted.",
		DoesNotHold: "The formula gives {full_table} entries. It requires a backup for every primary entry, but the number of primary entries without one is {value}.",
	},
	{
		Finding: "beyond_header", Source: paper + "section VI.B",
		Statement:   "A packet header with room for 10 hops holds the source route",
		Bounds:      study.Never,
		Holds:       "No source route has more than 10 hops.",
		DoesNotHold: "At least one source route has more than 10 hops.",
	},
	{
		Finding: "transit_neighbor_router_repaired", Source: tableI,
		Statement:   "Neighbour repair cannot repair a router failure",
		Bounds:      study.Never,
		Holds:       "Neighbour repair repairs none of the router failures tried. By design, its detour ends at the failed router.",
		DoesNotHold: "Neighbour repair repairs at least one router failure.",
	},
	{
		Finding: "transit_border_router_repaired", Source: tableI,
		Statement:  "Border repair can repair a router failure",
		Exceptions: []study.Exception{{When: "no_border_router_repairs", Cause: study.SmallSample, Reason: noRouterRepaired}},
		Measure:    "border_router_repairs_seen", Bounds: study.Above(0), Holds: someRouterRepaired,
	},
	{
		Finding: "transit_domain_router_repaired", Source: tableI,
		Statement:  "Domain-level repair can repair a router failure",
		Exceptions: []study.Exception{{When: "no_domain_router_repairs", Cause: study.SmallSample, Reason: noRouterRepaired}},
		Measure:    "domain_router_repairs_seen", Bounds: study.Above(0), Holds: someRouterRepaired,
	},
	{
		Finding: "transit_compared", Source: paper + "section VI.B",
		Statement: "All three methods can repair the failure of a link inside a transit domain",
		Exceptions: []study.Exception{{
			When: "few_transit_flows", Cause: study.SmallSample,
			Reason: "The number of flows with such a failure is {transit_flows}, which is too few to judge the paper's comparison of the methods. " +
				"Set repair.through_transit to sample only flows that cross a transit domain.",
		}},
		Bounds: study.Above(0),
		Holds:  "All three methods repair at least one such failure.",
	},
	{
		Finding: "transit_neighbor_notified", Source: tableI,
		Statement: "Neighbour repair notifies the fewest routers",
		Measure:   "notified_border_minus_neighbor", Bounds: study.Above(0),
		Holds: borderAboveNeighbor + fromScope, DoesNotHold: borderNotAboveNeighbor,
	},
	{
		Finding: "transit_border_notified", Source: tableI,
		Statement: "Border repair notifies more routers than neighbour repair",
		Measure:   "notified_border_minus_neighbor", Bounds: study.Above(0),
		Holds: borderAboveNeighbor + fromScope, DoesNotHold: borderNotAboveNeighbor,
	},
	{
		Finding: "transit_domain_notified", Source: tableI,
		Statement: "Domain-level repair notifies the most routers",
		Measure:   "notified_domain_minus_border", Bounds: study.Above(0),
		Holds: domainAboveBorder + fromScope, DoesNotHold: domainNotAboveBorder,
	},
	{
		Finding: "transit_neighbor_reconvergence", Source: tableI,
		Statement: "Neighbour repair reconverges fastest",
		Measure:   "reconvergence_border_minus_neighbor", Bounds: study.Above(0),
		Holds: borderAboveNeighbor + fromTimers, DoesNotHold: borderNotAboveNeighbor,
	},
	{
		Finding: "transit_border_reconvergence", Source: tableI,
		Statement: "Border repair reconverges more slowly than neighbour repair",
		Measure:   "reconvergence_border_minus_neighbor", Bounds: study.Above(0),
		Holds: borderAboveNeighbor + fromTimers, DoesNotHold: borderNotAboveNeighbor,
	},
	{
		Finding: "transit_domain_reconvergence", Source: tableI,
		Statement: "Domain-level repair reconverges most slowly",
		Measure:   "reconvergence_domain_minus_border", Bounds: study.Above(0),
		Holds: domainAboveBorder + fromTimers, DoesNotHold: domainNotAboveBorder,
	},
	{
		Finding: "transit_neighbor_lost", Source: tableI,
		Statement: "Neighbour repair loses the fewest packets",
		Measure:   "lost_border_minus_neighbor", Bounds: study.Above(0),
		Holds: borderAboveNeighbor + fromTimers, DoesNotHold: borderNotAboveNeighbor,
	},
	{
		Finding: "transit_border_lost", Source: tableI,
		Statement: "Border repair loses more packets than neighbour repair",
		Measure:   "lost_border_minus_neighbor", Bounds: study.Above(0),
		Holds: borderAboveNeighbor + fromTimers, DoesNotHold: borderNotAboveNeighbor,
	},
	{
		Finding: "transit_domain_lost", Source: tableI,
		Statement: "Domain-level repair loses the most packets",
		Measure:   "lost_domain_minus_border", Bounds: study.Above(0),
		Holds: domainAboveBorder + fromTimers, DoesNotHold: domainNotAboveBorder,
	},
	{
		Finding: "transit_neighbor_delay", Source: tableI,
		Statement: "Neighbour repair gives a longer delay than border repair",
		Measure:   "delay_neighbor_minus_border", Bounds: study.Above(0),
		Holds: neighborAboveBorder, DoesNotHold: neighborNotAboveBorder,
	},
	{
		Finding: "transit_border_delay", Source: paper + "section VI.B",
		Statement:  "Border repair can give a shorter delay than domain-level repair, depending on the topology",
		Exceptions: []study.Exception{{When: "no_border_beats_domain", Cause: study.SmallSample, Reason: noSuchDelay}},
		Measure:    "border_beats_domain_seen", Bounds: study.Above(0),
		Holds: "Border repair gives the shorter delay after at least one failure. The paper claims no general order of the two methods.",
	},
	{
		Finding: "transit_domain_delay", Source: paper + "section VI.B and table I",
		Statement:  "Domain-level repair can give a shorter delay than border repair, depending on the topology",
		Exceptions: []study.Exception{{When: "no_domain_beats_border", Cause: study.SmallSample, Reason: noSuchDelay}},
		Measure:    "domain_beats_border_seen", Bounds: study.Above(0),
		Holds: "Domain-level repair gives the shorter delay after at least one failure. The paper claims no general order of the two methods.",
	},
	{
		Finding: "far_link_reconvergence", Source: paper + "section VI.C",
		Statement:   "A domain that is closer to a failed inter-domain link reconverges sooner",
		Bounds:      study.Above(0),
		Holds:       "A flow reconverges later after the failure of its last inter-domain link than of its first, by a mean of {value}, which is above zero. The size depends on the assumed timers.",
		DoesNotHold: "The mean time to reconverge after the failure of a flow's last inter-domain link minus that of its first is {value}, which is not above zero.",
	},
	{Finding: "transit_neighbor_hops", Source: tableI, Statement: "The path after neighbour repair has 9 hops", Exceptions: onlyAnExample},
	{Finding: "transit_border_hops", Source: tableI, Statement: "The path after border repair has 5 hops", Exceptions: onlyAnExample},
	{Finding: "transit_domain_hops", Source: tableI, Statement: "The path after domain-level repair has 9 hops", Exceptions: onlyAnExample},
	{Finding: "transit_neighbor_cost", Source: tableI, Statement: "The path after neighbour repair costs 56", Exceptions: onlyAnExample},
	{Finding: "transit_border_cost", Source: tableI, Statement: "The path after border repair costs 52", Exceptions: onlyAnExample},
	{Finding: "transit_domain_cost", Source: tableI, Statement: "The path after domain-level repair costs 47", Exceptions: onlyAnExample},
	{
		Finding: "transit_neighbor_loops", Source: tableI,
		Statement: "Neighbour repair can introduce a loop",
		Exceptions: []study.Exception{{
			When: "no_neighbor_loops", Cause: study.SmallSample,
			Reason: "None of the failures tried leads to a loop, which does not show that a loop is impossible.",
		}},
		Measure: "neighbor_loops_seen", Bounds: study.Above(0),
		Holds: "At least one detour returns to a router that the packet has already passed.",
	},
	{
		Finding: "transit_border_loops", Source: tableI,
		Statement: "Border repair introduces no loop",
		Bounds:    study.Never, Holds: noNewLoop, DoesNotHold: newLoop,
	},
	{
		Finding: "transit_domain_loops", Source: tableI,
		Statement: "Domain-level repair introduces no loop",
		Bounds:    study.Never, Holds: noNewLoop, DoesNotHold: newLoop,
	},
	{
		Finding: "transit_neighbor_faster", Source: paper + "section VI.B",
		Statement:   "Neighbour repair never gives a shorter delay than border repair",
		Bounds:      study.Never,
		Holds:       "Neighbour repair gives a shorter delay after none of the failures tried.",
		DoesNotHold: "Neighbour repair gives a shorter delay after at least one failure. Border repair minimises cost, not delay.",
	},
}
