package disjoint

import (
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Section is the "disjoint" section of a study file.
var Section = settings.NewSection[Keys]("disjoint")

// Keys holds the keys of the disjoint analysis.
type Keys struct {
	Pairs       settings.Selection[[2]topology.ASN] `yaml:"pairs" default:"2000" doc:"The pairs of ASes, each as [src, dst], whose paths go into the table disjoint_pairs."`
	SearchLimit int                                 `yaml:"search_limit" default:"1000" min:"1" max:"100000" doc:"The number of minimum-cost flow problems that one search for two disjoint valley-free paths may solve. After that, the pair of ASes is marked unresolved."`
	Tables      []topology.ASN                      `yaml:"tables" doc:"The source ASes whose two link-disjoint paths to every destination go into the table disjoint_tables."`
}
