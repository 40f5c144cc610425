package convergence

import (
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Tables of Version 1 lack weight and the columns after it, so those are read as null.
type row struct {
	Scenario      string         `parquet:"scenario,dict" doc:"The kind of event: as, core_link, link, link_up, prefix_down, prefix_up, two_links_apart or two_links_same_as."`
	Run           int32          `parquet:"run" unit:"index" doc:"The number of the scenario within its kind, from 0. Protocols can have different scenarios unless the key convergence.scenarios gives their number."`
	Destination   topology.ASN   `parquet:"destination" doc:"The multi-homed AS that the routes lead to."`
	Protocol      string         `parquet:"protocol,dict" doc:"The simulated protocol: bgp, disjoint, dtia, rbgp, rbgp_no_rci (R-BGP without root-cause information) or stamp."`
	TransientASes int32          `parquet:"transient_ases" doc:"The number of ASes that have a route before and after the event, but whose packets would loop or be dropped at some time in between."`
	Looped        int32          `parquet:"looped" doc:"The number of ASes in transient_ases whose packets would loop at some time."`
	Dropped       int32          `parquet:"dropped" doc:"The number of ASes in transient_ases whose packets would be dropped at some time. An AS can be counted in both looped and dropped."`
	Updates       int64          `parquet:"updates" unit:"updates" doc:"The number of announcements and withdrawals, or of DTIA's control packets, sent after the event."`
	Seconds       float64        `parquet:"seconds" doc:"Simulated time from the event to the arrival of the last update."`
	RoutedASes    int32          `parquet:"routed_ases" doc:"The number of ASes, other than the destination, that have a route both before and after the event."`
	Failed        []topology.ASN `parquet:"failed,list" doc:"The AS that fails or that withdraws or announces its prefix, or both ends of each link that fails or comes back. A link's customer end is listed first; for core_link, the AS that routed over the link is."`
	MinDelay      float64        `parquet:"min_delay_seconds" doc:"The shortest time that an update takes to reach a neighbour."`
	MaxDelay      float64        `parquet:"max_delay_seconds" doc:"The longest time that an update takes to reach a neighbour."`
	MinMRAI       float64        `parquet:"min_mrai_seconds" doc:"The lower bound of the minimum route advertisement interval (MRAI), after jitter."`
	MaxMRAI       float64        `parquet:"max_mrai_seconds" doc:"The upper bound of the minimum route advertisement interval (MRAI)."`

	Weight      *float64 `parquet:"weight" unit:"share" doc:"The sampling weight: the share of all scenarios of this kind that the row represents. To get a column's mean for one kind, protocol and rule for withdrawals, sum weight times value."`
	Stratum     *int32   `parquet:"stratum" unit:"index" doc:"The sampling stratum of the scenario within its kind, from 0. Higher strata were predicted to affect more ASes."`
	Candidates  *int32   `parquet:"candidates" unit:"scenarios" doc:"The number of candidate scenarios of this kind that were drawn to estimate the weights."`
	Outage      *float64 `parquet:"outage_seconds" doc:"The time for which each AS in transient_ases would lose packets, summed over those ASes."`
	Unrecovered *int32   `parquet:"unrecovered_ases" doc:"The number of ASes in routed_ases that still lose packets after the last update. It can only be above 0 under DTIA and, for sources without a working backup path, under disjoint."`

	Red           *string  `parquet:"red,dict" doc:"The value of the key convergence.red. Null unless the protocol is stamp."`
	RelockASes    *int32   `parquet:"relock_ases" doc:"The part of transient_ases that is caused by STAMP's deferred withdrawal of red routes. Null unless red is deferred."`
	RelockUpdates *int64   `parquet:"relock_updates" unit:"updates" doc:"The part of updates that is sent during STAMP's deferred withdrawal of red routes. Null unless red is deferred."`
	RelockSeconds *float64 `parquet:"relock_seconds" doc:"The part of seconds that STAMP's deferred withdrawal of red routes takes. Null unless red is deferred."`

	Lost            *float64 `parquet:"lost_seconds" doc:"The traffic lost, in AS-seconds: the share of its packets that each AS in transient_ases would lose, integrated over time and summed over those ASes. It is less than outage_seconds only under DTIA, which spreads packets over several paths."`
	RelockLost      *float64 `parquet:"relock_lost_seconds" doc:"The part of lost_seconds that is caused by STAMP's deferred withdrawal of red routes. Null unless red is deferred."`
	DespiteDisjoint *int64   `parquet:"despite_disjoint_ases" doc:"The number of ASes in transient_ases that had disjoint red and blue routes before the failure, and lose packets before any deferred withdrawal of red routes. Null unless the protocol is stamp and the event is a failure."`
	Withdrawals     *string  `parquet:"withdrawals,dict" doc:"Whether withdrawals are sent at once (immediate) or wait for the minimum route advertisement interval (mrai)."`
	Timers          *string  `parquet:"timers,dict" doc:"Whether the advertisement timers are idle or running when the event happens."`
	Detection       *float64 `parquet:"detection_seconds" doc:"The time that the ends of a link take to notice that it has failed or come back."`

	BGPOutage *float64 `parquet:"bgp_outage_seconds" doc:"Null unless the protocol is disjoint. BGP's outage_seconds in the same scenario, without the ASes that are in unrecovered_ases under disjoint, so that both protocols are measured on the same sources."`
}

var table = study.NewTable[row]("convergence",
	"One row for each simulation, sorted by withdrawals, scenario, run and protocol. A kind of event that cannot occur in the graph has no rows.")
