package exposure

import (
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// LinkRow is a row of [LinkTable].
type LinkRow struct {
	A                 topology.ASN `parquet:"as_a" doc:"The first AS of the link: the provider of a p2c link, otherwise the lower ASN."`
	B                 topology.ASN `parquet:"as_b" doc:"The second AS of the link: the customer of a p2c link, otherwise the higher ASN."`
	Relationship      string       `parquet:"relationship,dict" doc:"The kind of link: p2c, p2p, s2s or backup."`
	Load              float64      `parquet:"load" unit:"AS pairs" doc:"The traffic over the link, summed over both directions. Every AS sends one unit to every AS that it has a route to, along the routes of exposure_totals.model."`
	DisconnectedPairs int64        `parquet:"disconnected_pairs" doc:"The number of ordered AS pairs that lose every valley-free path when the link fails."`
	LoadShare         float64      `parquet:"load_share" doc:"The weighted traffic over the link, as a fraction of the total weight of all pairs that have a route."`
	DisconnectedShare float64      `parquet:"disconnected_share" doc:"The weight of the pairs that the link's failure disconnects, as a fraction of the total weight of all pairs that have a route."`
	SameOrg           *bool        `parquet:"same_org,optional" doc:"Whether both ASes are known to belong to the same organisation. Null if no input gives organisations."`
}

// ASRow is a row of [ASTable].
type ASRow struct {
	ASN               topology.ASN `parquet:"asn" doc:"The AS."`
	Load              float64      `parquet:"load" unit:"AS pairs" doc:"The traffic that passes through the AS, excluding traffic that starts or ends there. Every AS sends one unit to every AS that it has a route to, along the routes of exposure_totals.model."`
	DisconnectedPairs int64        `parquet:"disconnected_pairs" doc:"The number of ordered AS pairs that lose every valley-free path when the AS fails, including the pairs that have this AS at one end."`
	LoadShare         float64      `parquet:"load_share" doc:"The weighted traffic through the AS, as a fraction of the total weight of all pairs that have a route."`
	DisconnectedShare float64      `parquet:"disconnected_share" doc:"The weight of the pairs that the AS's failure disconnects, as a fraction of the total weight of all pairs that have a route."`
	Hegemony          float64      `parquet:"hegemony" unit:"share" doc:"The fraction of all weighted traffic that passes through the AS (load_share) or ends at the AS."`
}

// Row is a row of [Table].
type Row struct {
	ASN            topology.ASN  `parquet:"asn" doc:"The AS."`
	Reachable      int32         `parquet:"reachable" doc:"The number of other ASes to which this AS has a valley-free path."`
	LinkFragile    int32         `parquet:"link_fragile" doc:"The number of destinations that this AS loses in at least one single link failure."`
	ASFragile      int32         `parquet:"as_fragile" doc:"The number of destinations that this AS loses in at least one failure of a third AS (neither this AS nor the destination)."`
	Fragile        int32         `parquet:"fragile" doc:"The number of destinations that this AS loses in at least one failure of a single link or a third AS."`
	WorstLinkA     *topology.ASN `parquet:"worst_link_a,optional" doc:"The first AS (as_a) of the link whose failure disconnects this AS from the most destinations. Ties go to the first such link in the table links. Null if no link failure disconnects any."`
	WorstLinkB     *topology.ASN `parquet:"worst_link_b,optional" doc:"The second AS (as_b) of the link whose failure disconnects this AS from the most destinations. Null if no link failure disconnects any."`
	WorstLinkLoss  int32         `parquet:"worst_link_loss" doc:"The number of destinations that this AS loses when its worst link fails."`
	WorstLinkShare float64       `parquet:"worst_link_share" doc:"The weight of the destinations that this AS loses when its worst link fails, as a fraction of the weight of all destinations that it reaches."`
	WorstAS        *topology.ASN `parquet:"worst_as,optional" doc:"The other AS whose failure disconnects this AS from the most destinations. Ties go to the lowest ASN. Null if no AS failure disconnects any destination but the failed AS."`
	WorstASLoss    int32         `parquet:"worst_as_loss" doc:"The number of destinations that this AS loses when worst_as fails, not counting worst_as itself."`
	WorstASShare   float64       `parquet:"worst_as_share" doc:"The weight of the destinations that this AS loses when worst_as fails, as a fraction of the weight of all destinations that it reaches."`
	UplinkCut      *int32        `parquet:"uplink_cut,optional" unit:"links" doc:"The maximum number of link-disjoint chains from this AS to tier 1. A chain is a path on which each step leads to a provider or a sibling. 0 if the AS has no chain; null for a tier-1 AS."`
	UplinkAS       *topology.ASN `parquet:"uplink_as,optional" doc:"The nearest other AS that lies on all of this AS's chains of providers and siblings to tier 1. It may be a tier-1 AS. Null if there is no such AS."`
	OrgUplinkCut   *int64        `parquet:"org_uplink_cut,optional" unit:"links" doc:"The fewest links that must fail to leave this AS without a chain to tier 1, if links inside one organisation cannot fail. 0 if the AS has no chain. Null for a tier-1 AS, for an AS that reaches tier 1 inside its own organisation, and if no input gives organisations."`
}

// TotalsRow is the row of [TotalsTable].
type TotalsRow struct {
	Sources          string  `parquet:"sources" doc:"The quantity by which sources are weighted: equal, addresses, users or table."`
	Destinations     string  `parquet:"destinations" doc:"The quantity by which destinations are weighted: equal, addresses, users or table."`
	RoutedPairs      int64   `parquet:"routed_pairs" doc:"The number of ordered AS pairs that have a valley-free path."`
	LinkFragilePairs int64   `parquet:"link_fragile_pairs" doc:"The number of ordered AS pairs that at least one single link failure disconnects."`
	ASFragilePairs   int64   `parquet:"as_fragile_pairs" doc:"The number of ordered AS pairs that at least one failure of a third AS disconnects."`
	FragilePairs     int64   `parquet:"fragile_pairs" doc:"The number of ordered AS pairs that at least one failure of a single link or a third AS disconnects."`
	ASes             int32   `parquet:"ases" doc:"The number of ASes in the graph."`
	WithoutChain     int32   `parquet:"without_chain" doc:"The number of ASes outside tier 1 that have no chain of providers and siblings to tier 1 (uplink_cut is 0)."`
	BehindOneLink    int32   `parquet:"behind_one_link" doc:"The number of ASes whose chains to tier 1 all share one link (uplink_cut is 1)."`
	BehindOneAS      int32   `parquet:"behind_one_as" doc:"The number of ASes whose chains to tier 1 all share one other AS (uplink_as is set). This includes all ASes counted in behind_one_link."`
	SingleLinkShare  float64 `parquet:"single_link_share" doc:"The fraction of the total destination weight that is in ASes whose chains to tier 1 all share one link."`
	SingleASShare    float64 `parquet:"single_as_share" doc:"The fraction of the total destination weight that is in ASes whose chains to tier 1 all share one other AS."`
	Named            int32   `parquet:"named" unit:"failures" doc:"The number of failures that the study names, including any beyond the limit exposure.named."`

	Model         string  `parquet:"model" doc:"The routing model that load, load_share, hegemony, country_transit and the load shifts follow: textbook or observed."`
	Evidence      string  `parquet:"evidence" doc:"What that model was calibrated on: tables (table dumps and lists of paths), updates, cones (only a file of customer cones) or none."`
	ObservedShare float64 `parquet:"observed_share" doc:"The share of the destinations' weight to which the model has an observed path. It is 0 if the evidence is cones or none."`

	OrgBehindOneLink   *int64   `parquet:"org_behind_one_link,optional" doc:"The number of ASes whose chains to tier 1 all share one link between two organisations (org_uplink_cut is 1). Null if no input gives organisations."`
	OrgSingleLinkShare *float64 `parquet:"org_single_link_share,optional" doc:"The fraction of the total destination weight that is in ASes whose chains to tier 1 all share one link between two organisations. Null if no input gives organisations."`
}

// CountryRow is a row of [CountryTable].
type CountryRow struct {
	Country         string   `parquet:"country" doc:"The country's two-letter code."`
	ASes            int32    `parquet:"ases" doc:"The number of ASes that are registered in the country, wherever they operate."`
	Addresses       *float64 `parquet:"addresses,optional" unit:"addresses or /48s" doc:"The number of addresses of the ASes that are registered in the country; null if unknown."`
	Users           *int64   `parquet:"users,optional" doc:"The number of users in the country whose AS is in the graph, wherever that AS is registered, according to APNIC. If an AS's users are not given per country, they all count for the country where the AS is registered. Null if unknown."`
	WeightedBy      string   `parquet:"weighted_by,dict" doc:"The quantity by which the country's ASes are weighted: users if it has any, otherwise addresses if it has any, otherwise ases (all equal)."`
	SingleLinkShare float64  `parquet:"single_link_share" doc:"The fraction of the country's weight (see weighted_by) that is in ASes whose chains to tier 1 all share one link."`
	SingleASShare   float64  `parquet:"single_as_share" doc:"The fraction of the country's weight (see weighted_by) that is in ASes whose chains to tier 1 all share one other AS."`

	OrgSingleLinkShare *float64 `parquet:"org_single_link_share,optional" doc:"The fraction of the country's weight (see weighted_by) that is in ASes whose chains to tier 1 all share one link between two organisations. Null if no input gives organisations."`

	WorstAS      *topology.ASN `parquet:"worst_as,optional" doc:"The AS whose failure cuts the largest fraction of the country's weight off from tier 1. Null if none of that weight is in an AS with a chain to tier 1."`
	WorstASShare *float64      `parquet:"worst_as_share,optional" doc:"The fraction of the country's weight (see weighted_by) that is in worst_as itself, or in ASes whose chains to tier 1 all pass through it. An AS without a chain never counts as cut off. Null if worst_as is null."`
}

// TransitRow is a row of [TransitTable].
type TransitRow struct {
	Country string       `parquet:"country,dict" doc:"The two-letter code of the country that receives the traffic."`
	ASN     topology.ASN `parquet:"asn" doc:"The transit AS, which may be registered in any country."`
	Share   float64      `parquet:"share" doc:"The fraction of the weighted traffic from abroad to the country that passes through this AS without starting or ending there. Traffic from abroad comes from the ASes that are not registered in the country."`
}

// The tables that every run writes.
var (
	LinkTable    = study.NewTable[LinkRow]("link_impact", "The load on each link, and the AS pairs that its failure disconnects. Sorted by as_a and as_b.")
	ASTable      = study.NewTable[ASRow]("as_impact", "The load on each AS, and the AS pairs that its failure disconnects. Sorted by ASN. The key ases does not limit this table.")
	Table        = study.NewTable[Row]("exposure", "The destinations that each AS can lose in a single failure. Sorted by ASN.")
	TotalsTable  = study.NewTable[TotalsRow]("exposure_totals", "One row of totals over all ASes. The key ases does not limit this table.")
	CountryTable = study.NewTable[CountryRow]("countries", "One row for each country that has at least one AS or user, sorted by code. Empty if no input gives countries.")
	TransitTable = study.NewTable[TransitRow]("country_transit", "For each country, the ten ASes that carry the most traffic to it from abroad. Sorted by country and descending share.")
)

var ownTables = []study.AnyTable{Table, LinkTable, ASTable, TotalsTable, CountryTable, TransitTable}
