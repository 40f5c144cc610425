package ingest

import (
	"io"
	"slices"

	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/ingest/caida"
	"github.com/valleyfree-project/valleyfree/ingest/internal/sheet"
	"github.com/valleyfree-project/valleyfree/ingest/mrt"
	"github.com/valleyfree-project/valleyfree/ingest/registry"
	"github.com/valleyfree-project/valleyfree/ingest/routers"
)

// Kind says what a file holds. Its value is the name shown in the column inputs.kind.
type Kind string

// The kinds of input file.
const (
	MRT           Kind = "mrt"           // a routing table or updates (RFC 6396)
	BGPDump       Kind = "bgpdump"       // the text of bgpdump -m
	BGPReader     Kind = "bgpreader"     // the text of BGPStream's bgpreader
	BGPKit        Kind = "bgpkit"        // the text of bgpkit-parser
	ShowIPBGP     Kind = "show-ip-bgp"   // a router's table, as it prints it
	AllPaths      Kind = "all-paths"     // the routes from which CAIDA infers its relationships
	PathList      Kind = "paths"         // one AS path a line
	Relationships Kind = "relationships" // AS relationships, in any format that package caida reads
	Cones         Kind = "cones"         // CAIDA's observed customer cones (ppdc-ases)
	Delegations   Kind = "delegations"   // a registry's delegation file
	IANABlocks    Kind = "iana"          // IANA's registry of AS numbers, in XML
	RegionTable   Kind = "regions"       // ASes and their regions
	ASNList       Kind = "asns"          // one AS a line, such as route servers
	RouterTable   Kind = "routers"       // links between routers, with costs
	Rocketfuel    Kind = "rocketfuel"    // one ISP's link weights or latencies
	GraphML       Kind = "graphml"       // a router map
	GML           Kind = "gml"           // a router map
	Organisations Kind = "as2org"        // CAIDA's names, organisations and countries of ASes
	PrefixOrigins Kind = "pfx2as"        // CAIDA's origins of prefixes
	Population    Kind = "aspop"         // APNIC's users of ASes
	ASNames       Kind = "asnames"       // the RIPE NCC's names and countries of ASes
	ASTypes       Kind = "as2types"      // CAIDA's classes of ASes
	ASTable       Kind = "about"         // a user's names, weights and other facts about ASes
	ASPA          Kind = "aspa"          // the JSON of an RPKI validator, with the providers that ASes declare
)

// A declaration describes one kind of file: how to recognise it, its size limit, and whom to credit.
type declaration struct {
	kind        Kind
	description string // for the list of supported kinds in error messages, such as "MRT dumps"

	// Recognition tries the magic test of every kind, then every text test, then header, then row. The
	// first test that passes decides, so among kinds that pass the same test, the one declared first
	// wins. A kind sets only the tests that it needs.
	magic  func(head []byte) bool // tests the first bytes, before any text decoding
	text   func(text []byte) bool // tests the first lines, decoded to UTF-8, with comments
	header func(row string) bool  // tests each row that may be a table's header
	row    func(row string) bool  // tests each of the first rows; most must pass

	scanner     func(r io.Reader, name string) *mrt.Scanner // set for a kind that holds routes
	shapesGraph bool                                        // see Kind.ShapesGraph; not needed if scanner is set
	routerMap   bool
	limit       *limit
	publishers  []publisher
}

// declarations has an entry for each kind. To add a kind, add one.
var declarations = []declaration{
	{
		kind: MRT, description: "MRT dumps",
		magic: isMRT, scanner: mrt.NewScanner, publishers: collectors,
	},
	{
		kind: BGPDump, description: "the text of bgpdump -m",
		row: bgpdumpRow.MatchString, scanner: mrt.NewTextScanner, publishers: collectors,
	},
	{
		kind: BGPReader, description: "the text of bgpreader",
		row: bgpreaderRow.MatchString, scanner: mrt.NewBGPReaderScanner, publishers: collectors,
	},
	{
		kind: BGPKit, description: "the text of bgpkit-parser",
		header: bgpkitHeader.MatchString, row: bgpkitRow.MatchString, scanner: mrt.NewBGPKitScanner, publishers: collectors,
	},
	{
		kind: ShowIPBGP, description: "the text of show ip bgp",
		text: hasShowHeader, scanner: mrt.NewShowScanner, publishers: printedTables,
	},
	{
		kind: AllPaths, description: "CAIDA's all-paths",
		row: allPathsRow.MatchString, scanner: mrt.NewAllPathsScanner, publishers: caidaRelationships,
	},
	{
		kind: Delegations, description: "registries' delegation files",
		row: delegationRow.MatchString, publishers: registries,
	},
	{
		kind: IANABlocks, description: "IANA's as-numbers.xml",
		text: isXMLWith("<registry", "as-numbers"), publishers: registries,
	},
	{
		kind: GraphML, description: "GraphML maps",
		text: isXMLWith("<graphml"), routerMap: true, limit: maxBytes(routers.MaxBytes), publishers: topologyZoo,
	},
	{
		kind: GML, description: "GML maps",
		text: gmlStart.Match, routerMap: true, limit: maxBytes(routers.MaxBytes), publishers: topologyZoo,
	},
	{
		kind: RouterTable, description: "tables of router links",
		header: hasColumns(routerColumns), routerMap: true, limit: maxLinks(routers.MaxLinks),
	},
	{
		kind: ASNList, description: "lists of ASes",
		row: isASNRow, shapesGraph: true, limit: maxRows(registry.MaxRows),
	},
	{
		kind: Rocketfuel, description: "Rocketfuel's maps",
		row: isRocketfuelRow, routerMap: true, limit: maxLinks(routers.MaxLinks), publishers: rocketfuel,
	},
	{
		kind: Relationships, description: "AS relationships",
		header: hasColumns(sheet.LinkColumns), row: hasCells(sheet.IsLink), shapesGraph: true,
		limit: maxRows(caida.MaxRows), publishers: caidaRelationships,
	},
	{
		kind: PathList, description: "lists of AS paths",
		row: isPathRow, scanner: mrt.NewPathScanner,
	},
	{
		kind: Cones, description: "CAIDA's customer cones", // recognizeNumbers distinguishes them from paths
		publishers: caidaRelationships,
	},
	{
		kind: ASNames, description: "the RIPE NCC's asn.txt",
		row: nameRow.MatchString, limit: maxRows(about.MaxRows), publishers: ripeNames,
	},
	{
		kind: RegionTable, description: "tables of regions",
		header: hasColumns(sheet.RegionColumns), row: hasCells(sheet.IsRegionRow), limit: maxRows(registry.MaxRows),
	},
	{
		kind: Organisations, description: "CAIDA's as2org",
		text: organisationsStart.Match, limit: maxRows(about.MaxRows), publishers: caidaOrganisations,
	},
	{
		kind: PrefixOrigins, description: "CAIDA's pfx2as, pyasn's IPASN files",
		text: prefixOriginsStart.Match, publishers: caidaPrefixOrigins,
	},
	{
		kind: Population, description: "APNIC's AS population",
		text: isPopulationJSON, header: isPopulationHeader, publishers: apnicLabs,
	},
	{
		kind: ASTypes, description: "CAIDA's as2types",
		text: typesStart.Match, limit: maxRows(about.MaxRows), publishers: caidaTypes,
	},
	{
		kind: ASPA, description: "the ASPAs in the JSON of rpki-client or Routinator",
		magic: isValidatorJSON, text: isValidatorJSON, publishers: rpki, // magic sees all of a long first line, and text sees UTF-16
	},
	{
		kind: ASTable, description: "tables of ASes with names or weights",
		header: hasColumns(sheet.ASColumns), limit: maxRows(about.MaxRows),
	},
}

// declaration returns the kind's entry in declarations, or the zero value for an unknown kind.
func (k Kind) declaration() declaration {
	if i := slices.IndexFunc(declarations, func(d declaration) bool { return d.kind == k }); i >= 0 {
		return declarations[i]
	}
	return declaration{}
}

// Kinds returns every kind that [Open] recognises.
func Kinds() []Kind {
	kinds := make([]Kind, len(declarations))
	for i, d := range declarations {
		kinds[i] = d.kind
	}
	return kinds
}

// HasRoutes reports whether files of this kind hold AS paths.
func (k Kind) HasRoutes() bool { return k.declaration().scanner != nil }

// ShapesGraph reports whether files of this kind affect which links the AS graph has. That is true of
// routes, relationships and lists of route servers.
func (k Kind) ShapesGraph() bool { return k.HasRoutes() || k.declaration().shapesGraph }

// IsRouterMap reports whether files of this kind hold links between routers.
func (k Kind) IsRouterMap() bool { return k.declaration().routerMap }
