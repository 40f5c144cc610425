// Package settings reads study files.
//
// A key is a struct field, and its tags say all that there is to know about it:
//
//	yaml     the key's name
//	doc      one or two sentences for the reference and the JSON Schema
//	default  the value, as YAML, of a key that the study leaves out
//	enum     the allowed strings, separated by commas
//	min, max the bounds of a number or duration
//
// A field may be a bool, a number, a string, a [time.Duration], a
// [topology.ASN], a [File], [Folder] or [Pattern], a [Selection], or a slice,
// array or struct of these. A section whose keys constrain one another has a method
// "Validate() error".
package settings

import "github.com/valleyfree-project/valleyfree/topology"

// Settings is a whole study: the keys that say what the graph is, and the
// [Section] of each analysis.
type Settings struct {
	Inputs []Pattern               `yaml:"inputs" doc:"Files, folders, globs or URLs, recognised by content. Inputs on the command line are added to them."`
	Seed   uint64                  `yaml:"seed" default:"1" doc:"All randomness derives from the seed and the identity of the item."`
	ASes   Selection[topology.ASN] `yaml:"ases" default:"all" doc:"Which ASes get rows in the per-AS tables."`
	Tier1  []topology.ASN          `yaml:"tier1" doc:"The tier-1 ASes. Without it they come from the relationship file's clique header, or else from inference."`

	Synthetic Synthetic `yaml:"synthetic"`
	Fetch     Fetch     `yaml:"fetch"`
	Ingest    Ingest    `yaml:"ingest"`
	Infer     Infer     `yaml:"infer"`
	Routers   Routers   `yaml:"routers"`
	Output    Output    `yaml:"output"`

	declared map[string]any // by name, a pointer to the keys of each [Section]
}

// Synthetic asks for generated inputs.
type Synthetic struct {
	ASes int `yaml:"ases" min:"0" max:"800000" doc:"Generate a synthetic Internet of this many ASes from the seed, and study that. 0 generates none."`
}

// Ingest says how inputs are read.
type Ingest struct {
	AllowTruncated bool           `yaml:"allow_truncated" doc:"Read every whole record of a dump that is cut short, instead of stopping."`
	KeepPrivate    bool           `yaml:"keep_private" doc:"Keep paths that hold private AS numbers."`
	Family         string         `yaml:"family" default:"both" enum:"both,ipv4,ipv6" doc:"The address family of the routes to read."`
	MinusOne       string         `yaml:"minus_one" default:"auto" enum:"auto,provider,customer" doc:"What the first AS of a relationship line with code -1 is, for a file that does not tell."`
	PlusOne        string         `yaml:"plus_one" default:"auto" enum:"auto,opposite,provider,sibling" doc:"What the code 1 of a relationship line means, for a file that does not tell: the opposite of -1, or siblings."`
	MaxSkipped     float64        `yaml:"max_skipped" default:"0.01" min:"0" max:"1" doc:"The share of a dump's records that may be bad before it is refused."`
	RouteServers   []topology.ASN `yaml:"route_servers" doc:"Route servers to splice out of paths, besides those of an IXP header or a list among the inputs."`
	IBGPPeers      []topology.ASN `yaml:"ibgp_peers" doc:"Peers of a collector that feed it over iBGP, so that their AS is missing from their paths. Each is put in front of its paths."`
	Paths          bool           `yaml:"paths" doc:"Write the distinct cleaned paths to the table paths."`
	Subgraph       []topology.ASN `yaml:"subgraph" doc:"Keep only these ASes and the links between them. Relationships and the tier-1 set are settled on the whole graph first. Without it, all are kept."`
	OrgSiblings    bool           `yaml:"org_siblings" doc:"Make siblings of linked ASes of one organisation, whatever their link's label. It needs as2org, or a table with the column org."`
}

// Infer says how relationships are inferred from paths.
type Infer struct {
	Method string `yaml:"method" default:"learned" enum:"asrank,gao,learned" doc:"The algorithm that labels the links seen in dumps."`
	Adapt  bool   `yaml:"adapt" default:"true" doc:"Let the method learned go on to learn from the links that the study's relationship files label."`
}

// Output says where results go.
type Output struct {
	Dated bool `yaml:"dated" doc:"Write into a folder date=YYYY-MM-DD below the output folder, and point the link latest at the newest complete one."`
}
