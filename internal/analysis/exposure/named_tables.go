package exposure

import (
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Failure identifies a named failure.
type Failure struct {
	Kind string `parquet:"kind,dict" doc:"The kind of failure: set, link or as."`
	Name string `parquet:"name,dict" doc:"The name of the set, the two ASNs of the link as as_a-as_b, or the ASN of the failed AS."`
}

// NamedRow is a row of [NamedTable].
type NamedRow struct {
	Failure
	DisconnectedPairs int64 `parquet:"disconnected_pairs" doc:"The number of ordered AS pairs that lose every valley-free path, including the pairs that have a failed AS at one end."`
	Losing            int32 `parquet:"losing" doc:"The number of ASes that lose at least one destination, including the failed ASes. Nearly every AS loses a failed AS, so cut_off is usually more telling."`

	CutOff       *int64 `parquet:"cut_off,optional" doc:"The number of ASes that lose over half of the destinations that they reached, including the failed ASes."`
	CutOffUsers  *int64 `parquet:"cut_off_users,optional" doc:"The number of users in the ASes that lose over half of their destinations. Null if no input gives users."`
	LongerPairs  *int64 `parquet:"longer_pairs,optional" doc:"The number of ordered AS pairs whose route gets longer, under the textbook policy."`
	ShorterPairs *int64 `parquet:"shorter_pairs,optional" doc:"The number of ordered AS pairs whose route gets shorter, under the textbook policy."`
	ExtraHops    *int64 `parquet:"extra_hops,optional" doc:"Hops after minus hops before the failure, summed over the ordered AS pairs that keep a route, under the textbook policy."`
}

type lossRow struct {
	Failure
	ASN       topology.ASN `parquet:"asn" doc:"The AS."`
	Reachable int32        `parquet:"reachable" doc:"The number of other ASes to which this AS had a valley-free path before the failure."`
	Lost      int32        `parquet:"lost" doc:"The number of destinations that this AS loses in the failure."`
	LostShare float64      `parquet:"lost_share" doc:"The weight of the lost destinations, as a fraction of the weight of all destinations that this AS reached before the failure."`
	CutOff    *bool        `parquet:"cut_off,optional" doc:"Whether this AS loses over half of the destinations that it reached."`
}

type shift struct {
	Before float64 `parquet:"load_before" unit:"AS pairs" doc:"The load before the failure."`
	After  float64 `parquet:"load_after" unit:"AS pairs" doc:"The load after the failure, once BGP has converged."`
}

type linkShiftRow struct {
	Failure
	A            topology.ASN `parquet:"as_a" doc:"The first AS of the link: the provider of a p2c link, otherwise the lower ASN."`
	B            topology.ASN `parquet:"as_b" doc:"The second AS of the link: the customer of a p2c link, otherwise the higher ASN."`
	Relationship string       `parquet:"relationship,dict" doc:"The kind of link: p2c, p2p, s2s or backup."`
	shift
}

type asShiftRow struct {
	Failure
	ASN topology.ASN `parquet:"asn" doc:"The AS."`
	shift
}

// The tables that are written only if the study names a failure.
var (
	NamedTable     = study.NewTable[NamedRow]("named_failures", "One row for each named failure that was analysed in detail: first the sets by name, then the links, then the ASes. Written only if the study names a failure.")
	lossTable      = study.NewTable[lossRow]("named_losses", "The ASes that lose a destination in each named failure, sorted by failure and ASN. Written only if the study names a failure.")
	linkShiftTable = study.NewTable[linkShiftRow]("link_shifts", "The links whose load changes by 0.001 or more in each named failure, sorted by failure, as_a and as_b. Written only if the study names a failure.")
	asShiftTable   = study.NewTable[asShiftRow]("as_shifts", "The ASes whose load changes by 0.001 or more in each named failure, sorted by failure and ASN. Written only if the study names a failure.")
)

var namedTables = []study.AnyTable{NamedTable, lossTable, linkShiftTable, asShiftTable}
