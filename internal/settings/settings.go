// Package settings reads study files.
//
// Each study key is a struct field, which its tags describe completely:
//
//	yaml     the key's name
//	doc      one or two sentences for the reference and the JSON Schema
//	default  the value, as YAML, of a key that the study leaves out
//	enum     the allowed strings, separated by commas
//	min, max the bounds of a number or duration
//
// A field may be a bool, a number, a string, a [time.Duration], a
// [topology.ASN], a [File], [Folder] or [Pattern], a [Selection], or a slice,
// array or struct of these. A struct with a method "tuple()" is written as a list of its
// fields. A section whose keys constrain one another has a method "Validate() error".
package settings

import "github.com/valleyfree-project/valleyfree/topology"

// Settings is a whole study: the keys that determine the graph, and the [Section] of each analysis.
type Settings struct {
	Inputs []Pattern               `yaml:"inputs" doc:"Files, folders, globs or URLs, recognised by content. Inputs on the command line are added to them."`
	Seed   uint64                  `yaml:"seed" default:"1" doc:"The seed of all random choices. Each choice depends only on the seed and on the AS, link or pair that it concerns."`
	ASes   Selection[topology.ASN] `yaml:"ases" default:"all" doc:"Which ASes get rows in the per-AS tables."`
	Tier1  []topology.ASN          `yaml:"tier1" doc:"The tier-1 ASes. By default they come from the relationship file's clique header, or are inferred if there is none."`

	Synthetic Synthetic `yaml:"synthetic"`
	Fetch     Fetch     `yaml:"fetch"`
	Ingest    Ingest    `yaml:"ingest"`
	Infer     Infer     `yaml:"infer"`
	Edits     Edits     `yaml:"edits"`
	Routers   Routers   `yaml:"routers"`
	Output    Output    `yaml:"output"`

	declared map[string]any // for each [Section], by name, a pointer to the struct of its keys
}

// Synthetic holds the keys for generating a synthetic Internet as input.
type Synthetic struct {
	ASes int `yaml:"ases" min:"0" max:"800000" doc:"The number of ASes in a synthetic Internet that is generated from the seed and used as input. With 0, none is generated."`
}

// Ingest says how inputs are read.
type Ingest struct {
	AllowTruncated bool           `yaml:"allow_truncated" doc:"Read the complete records of a truncated dump, instead of stopping with an error."`
	KeepPrivate    bool           `yaml:"keep_private" doc:"Keep paths that contain private or reserved AS numbers, instead of dropping them."`
	Family         string         `yaml:"family" default:"both" enum:"both,ipv4,ipv6" doc:"The address family of the routes to read."`
	MinusOne       string         `yaml:"minus_one" default:"auto" enum:"auto,provider,customer" doc:"Whether the code -1 in a relationship file makes the first AS the provider or the customer. It applies only if the file's header does not say."`
	PlusOne        string         `yaml:"plus_one" default:"auto" enum:"auto,opposite,provider,sibling" doc:"What the code 1 in a relationship file means, if its header does not say: the opposite of -1, that the first AS is the provider (as in C-BGP), or siblings."`
	MaxSkipped     float64        `yaml:"max_skipped" default:"0.01" min:"0" max:"1" doc:"The largest share of a dump's records that may be damaged and skipped. A dump with more is refused."`
	RouteServers   []topology.ASN `yaml:"route_servers" doc:"The ASes of route servers to remove from paths, in addition to those in a relationship file's IXP header or in an input that lists ASes."`
	IBGPPeers      []topology.ASN `yaml:"ibgp_peers" doc:"The ASes that feed a collector over iBGP, and so are missing from their own paths. Each is put in front of the paths that it supplied."`
	Paths          bool           `yaml:"paths" doc:"Write the distinct cleaned paths to the table paths."`
	Subgraph       []topology.ASN `yaml:"subgraph" doc:"Keep only these ASes and the links between them. Relationships and the tier-1 set are still determined on the whole graph. By default all ASes are kept."`
	OrgSiblings    bool           `yaml:"org_siblings" doc:"Change every link between two ASes of the same organisation to s2s. It needs an as2org file, or a table with the column org."`
	MLP            bool           `yaml:"mlp" default:"true" doc:"Keep the links of CAIDA's serial-2 files whose only method is mlp (multilateral peering). Serial-1 files lack these links, so turn this off to compare graphs of the two series."`
	ASPA           string         `yaml:"aspa" default:"check" enum:"check,add" doc:"What to do with the ASPAs among the inputs. check compares them with the graph and changes no link. add also adds the declared links that the graph lacks, between ASes that it has."`
}

// Infer says how relationships are inferred from paths.
type Infer struct {
	Method string `yaml:"method" default:"learned" enum:"asrank,gao,learned" doc:"The algorithm that infers the relationships of the links seen in dumps."`
	Adapt  bool   `yaml:"adapt" default:"true" doc:"With the method learned, train the model further on the links that the study's relationship files label."`
}

// Output says where results go.
type Output struct {
	Dated  bool   `yaml:"dated" doc:"Write into a subfolder date=YYYY-MM-DD of the output folder, and point the symbolic link latest at the newest complete subfolder."`
	Study  string `yaml:"study" doc:"The value of the label study on every metric that --metrics writes. Studies that share a node exporter need different values. The default is the name of the output folder."`
	Counts string `yaml:"counts" default:"auto" enum:"auto,int64,int32" doc:"The type of the integer columns that earlier releases wrote as int32. With auto they are int64, except in results that are reused or resumed, and in a series of nights whose oldest night has int32. Changing this key recomputes all results."`
}
