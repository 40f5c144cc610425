package regions

import (
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

type partitionRow struct {
	Method    string `parquet:"method" doc:"How the regions were made: auto, rir or file."`
	Regions   int32  `parquet:"regions" doc:"The number of regions."`
	Wanted    int32  `parquet:"wanted_regions" doc:"The number of regions that was asked for. It exceeds regions if the graph has too few tier-1 ASes."`
	Cut       int64  `parquet:"border_links" doc:"The number of links between different regions."`
	RandomCut int64  `parquet:"random_border_links" doc:"The number of links between different regions in a seeded random partition that is valid and has the same number of regions."`
}

type regionsRow struct {
	ASN    topology.ASN `parquet:"asn" doc:"The AS."`
	Region string       `parquet:"region,dict" doc:"The AS's region."`
	Home   *string      `parquet:"home_region,optional,dict" doc:"The AS's region according to the registry files or the table of regions. Null if they give none, or if the method is auto."`
	Moved  bool         `parquet:"moved" doc:"Whether the AS has a home region but was placed in another region."`
	Border bool         `parquet:"border" doc:"Whether the AS has a link to another region."`
	Rooted bool         `parquet:"rooted" doc:"Whether the AS reaches the clique of tier-1 ASes over links to providers, sibling links and links between tier-1 ASes."`
	Inside int32        `parquet:"degree_inside" doc:"The number of the AS's neighbours in its own region."`
	Across int32        `parquet:"degree_across" doc:"The number of the AS's neighbours in other regions."`
}

type linkRow struct {
	A     string `parquet:"region_a,dict" doc:"The region at one end of the links: the customer's region for c2p links, and otherwise the region whose name sorts first."`
	B     string `parquet:"region_b,dict" doc:"The region at the other end of the links."`
	Label string `parquet:"label,dict" doc:"The DTIA label of the links: c2p, p2p, p2patt or p2pbkp."`
	Links int64  `parquet:"links" doc:"The number of links with this label between the two regions."`
}

type entriesRow struct {
	ASN       topology.ASN `parquet:"asn" doc:"The AS whose DTIA tables are counted."`
	Region    string       `parquet:"region,dict" doc:"The AS's region."`
	Entries   int64        `parquet:"entries" doc:"The sum of intra_entries, full_entries and strict_entries."`
	Intra     int64        `parquet:"intra_entries" doc:"The number of the AS's entries for destinations in its own region."`
	Full      int64        `parquet:"full_entries" doc:"The number of the AS's entries for other regions that lead to every AS of that region."`
	Strict    int64        `parquet:"strict_entries" doc:"The number of the AS's entries for other regions that are not counted in full_entries, because they may lead to only part of that region."`
	Listed    int64        `parquet:"listed" unit:"destinations" doc:"The total length of the destination lists that the AS receives over its strict border links."`
	Lists     int32        `parquet:"lists" unit:"lists" doc:"The number of destination lists that the AS receives over its strict border links."`
	Ascending int64        `parquet:"ascending_entries" doc:"The number of the AS's entries for its own region that have the signature C2P or P2Patt."`
}

type pathRow struct {
	Src        topology.ASN `parquet:"src" doc:"The source AS."`
	Dst        topology.ASN `parquet:"dst" doc:"The destination AS."`
	Single     *int32       `parquet:"hops_single,optional" unit:"hops" doc:"The length in hops of the shortest path that forwarding allows with one region. Null if there is no valid path."`
	Regions    *int32       `parquet:"hops_regions,optional" unit:"hops" doc:"The path length in hops with regions if each AS uses its preferred first hop, which is the one whose path has links to the most border ASes of the destination's region. Null if the packet is dropped."`
	Delivered  bool         `parquet:"delivered" doc:"Whether the packet is delivered with regions if each AS uses its preferred first hop."`
	Shortest   *int32       `parquet:"hops_regions_shortest,optional" unit:"hops" doc:"The length in hops of the shortest path that forwarding allows with regions. Null if no choice of first hops delivers the packet."`
	SameRegion bool         `parquet:"same_region" doc:"Whether both ASes are in the same region."`
	Rooted     bool         `parquet:"rooted" doc:"Whether both ASes are rooted, which means that they have a provider chain to the clique of tier-1 ASes."`

	MeanSingle     *float64 `parquet:"mean_hops_single,optional" unit:"hops" doc:"The mean path length in hops with one region, if each AS uses its selected first hops in turn. Null if there is no valid path."`
	MeanRegions    *float64 `parquet:"mean_hops_regions,optional" unit:"hops" doc:"The mean path length in hops with regions, over the packets that are delivered, if each AS uses its selected first hops in turn. Null if no packet is delivered."`
	MostSingle     *int32   `parquet:"most_hops_single,optional" unit:"hops" doc:"The longest path in hops with one region, if each AS uses its selected first hops in turn. Null if there is no valid path."`
	MostRegions    *int32   `parquet:"most_hops_regions,optional" unit:"hops" doc:"The longest path in hops of a delivered packet with regions, if each AS uses its selected first hops in turn. Null if no packet is delivered."`
	DeliveredShare *float64 `parquet:"delivered_share,optional" doc:"The share of packets that is delivered with regions, if each AS uses its selected first hops in turn."`
}

type multipathRow struct {
	Destination topology.ASN `parquet:"destination" doc:"The destination AS."`
	Paths       int32        `parquet:"paths" doc:"The maximum number of paths per destination that an AS keeps and advertises."`
	Group       string       `parquet:"degree_group,dict" doc:"The group of ASes that is counted: a range of degrees, or tier-1."`
	ASes        int32        `parquet:"ases" doc:"The number of ASes in the degree group, among those that the key ases selects."`
	Entries     int64        `parquet:"entries" doc:"The total number of paths to the destination that the ASes of the degree group keep."`
}

var (
	partitionTable = study.NewTable[partitionRow]("partition", "A single row that describes the partition into regions.")
	regionsTable   = study.NewTable[regionsRow]("regions", "The region of every AS, sorted by ASN. The key ases does not restrict this table.")
	linkTable      = study.NewTable[linkRow]("region_links", "The number of links between regions, with each link counted once, sorted by region_a, region_b and label.")
	entriesTable   = study.NewTable[entriesRow]("dtia_regions", "The size of each AS's DTIA tables with regions, sorted by ASN.")
	pathTable      = study.NewTable[pathRow]("region_paths", "The path lengths between each chosen pair of ASes, with one region and with several, sorted by src and dst.")
	multipathTable = study.NewTable[multipathRow]("bgp_multipath",
		"The number of paths that ASes keep if BGP advertises several paths per destination, sorted by destination, paths and degree.")
)
