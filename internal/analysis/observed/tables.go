package observed

import (
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// TotalsRow is the row of [TotalsTable].
type TotalsRow struct {
	Routes        string  `parquet:"routes" doc:"Where the observed routes come from: tables (table dumps and lists of paths), updates or none."`
	Family        *string `parquet:"family,optional" doc:"The address family of the observed routes: ipv4 or ipv6. Null if there are no routes."`
	VantagePoints int64   `parquet:"vantage_points" doc:"The number of vantage points."`
	FullFeeds     int64   `parquet:"full_feeds" doc:"The number of vantage points that have at least 75% of the prefixes of the largest feed."`
	Origins       int64   `parquet:"origins" unit:"ASes" doc:"The number of ASes at which an observed path ends."`
	Paths         int64   `parquet:"paths" doc:"The number of distinct observed paths."`
	ConeFile      bool    `parquet:"cone_file" doc:"True if the study has a file of observed customer cones."`
}

type vantageRow struct {
	Vantage  topology.ASN `parquet:"vantage" doc:"The vantage point, which is the first AS of its paths."`
	Prefixes int64        `parquet:"prefixes" doc:"The number of distinct prefixes to which it has a route. Each line of a list of paths counts as one prefix."`
	Origins  int64        `parquet:"origins" unit:"ASes" doc:"The number of origin ASes to which it has a route."`
	FullFeed bool         `parquet:"full_feed" doc:"True if it has at least 75% of the prefixes of the largest feed."`
}

type prefixRow struct {
	Prefix        string       `parquet:"prefix" doc:"The prefix, in CIDR notation."`
	Origin        topology.ASN `parquet:"origin" doc:"The last AS of a cleaned path to the prefix."`
	VantagePoints int64        `parquet:"vantage_points" doc:"The number of vantage points that show the prefix with this origin."`
	Origins       int64        `parquet:"origins" unit:"ASes" doc:"The number of different origins that the prefix has."`
}

// DependenceRow is a row of [DependenceTable].
type DependenceRow struct {
	Origin        topology.ASN `parquet:"origin" doc:"The origin AS."`
	ASN           topology.ASN `parquet:"asn" doc:"An AS through which routes to the origin pass."`
	Hegemony      float64      `parquet:"hegemony" unit:"share" doc:"The share of a vantage point's routes to the origin, weighted by addresses, that passes through the AS. It is averaged over the vantage points, without the highest and the lowest tenth."`
	VantagePoints int64        `parquet:"vantage_points" doc:"The number of vantage points that have routes of positive weight to the origin."`
}

// Row is a row of [Table].
type Row struct {
	ASN      topology.ASN `parquet:"asn" doc:"The AS."`
	Hegemony *float64     `parquet:"hegemony,optional" unit:"share" doc:"Measured global hegemony: the share of a full feed's routes, weighted by addresses, that passes through the AS or ends there. It is averaged over the full feeds, without the highest and the lowest tenth. Null in a study without routes."`
	Cone     int64        `parquet:"cone" unit:"ASes" doc:"The size of the observed customer cone: the AS itself, and the ASes seen behind it on routes that it gave to a provider or a peer. It comes from the file of cones if that lists the AS, and otherwise from the dumps."`
}

type pathRow struct {
	Origin topology.ASN   `parquet:"origin" doc:"The last AS of the path."`
	Path   []topology.ASN `parquet:"path,list" doc:"The cleaned AS path, from the vantage point to the origin."`
	Routes int64          `parquet:"routes" doc:"The number of routes that have this path."`
	Weight float64        `parquet:"weight" unit:"weight" doc:"The total weight of those routes. An IPv4 route weighs the number of addresses for which its prefix is the longest match, and any other route weighs 1."`
}

type coneRow struct {
	ASN       topology.ASN   `parquet:"asn" doc:"The AS."`
	InConesOf []topology.ASN `parquet:"in_cones_of,list" doc:"The ASes whose cones contain it, according to the file of cones."`
}

// RouteRow is a row of [RouteTable].
type RouteRow struct {
	Dst      topology.ASN   `parquet:"dst" doc:"The destination AS."`
	Src      topology.ASN   `parquet:"src" doc:"The source AS."`
	Path     []topology.ASN `parquet:"path,list" doc:"The main route of the source under routing.model, from the source to the destination."`
	Observed bool           `parquet:"observed" doc:"True if a feed showed this route, as a whole path or as the end of one. False if it is predicted."`
}

// The tables that the analysis writes.
var (
	TotalsTable     = study.NewTable[TotalsRow]("observed_totals", "One row that says what evidence of real routes the study has. Written if it has dumps, lists of paths or a file of cones.")
	Table           = study.NewTable[Row]("observed", "The measured hegemony and the observed customer cone of each AS on an observed path or in the file of cones, by ASN.")
	DependenceTable = study.NewTable[DependenceRow]("dependence", "How much each origin depends on other ASes, as measured in the dumps, by origin and ASN. Rows with a hegemony of zero are left out.")
	RouteTable      = study.NewTable[RouteRow]("routing_tables", "The main route of every other AS that has one to each destination of routing.tables, by dst and src.")

	vantageTable = study.NewTable[vantageRow]("vantages", "Each vantage point of the observed routes, by ASN.")
	prefixTable  = study.NewTable[prefixRow]("prefixes", "Each observed prefix with each of its origins, by address, length and origin. Prefixes shorter than /8 are left out.")
	pathTable    = study.NewTable[pathRow]("observed_paths", "Each distinct observed path, by origin. With this table, query needs no dumps.")
	coneTable    = study.NewTable[coneRow]("observed_cones", "The contents of the file of cones for each AS of the graph that it lists, by ASN. Written if the study has such a file.")
)
