package healing

import (
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Section is the "healing" section of a study file.
var Section = settings.NewSection[Keys]("healing")

// Keys holds the keys of the healing analysis.
type Keys struct {
	ASes  settings.Selection[topology.ASN] `yaml:"ases" default:"1000" doc:"The ASes to split, one at a time. Only ASes with at least as many links as healing.sides can be split."`
	Sides int                              `yaml:"sides" default:"2" min:"2" max:"8" doc:"The number of sides into which each AS is split."`

	AggregatingShare    float64 `yaml:"aggregating_share" default:"0" min:"0" max:"1" doc:"The probability that a neighbour of the split AS advertises only the aggregate of that AS's prefixes."`
	SSLDShare           float64 `yaml:"ssld_share" default:"0" min:"0" max:"1" doc:"The probability that a neighbour of the split AS uses sender-side loop detection."`
	TunnelTransit       bool    `yaml:"tunnel_transit" default:"false" doc:"Let the tunnels also carry transit traffic between other ASes."`
	TransitDestinations int     `yaml:"transit_destinations" default:"4" min:"0" max:"10000" doc:"The number of destinations, sampled from the split AS's customer cone, for which transit traffic is measured."`

	Recovery bool `yaml:"recovery" doc:"Also simulate the BGP updates of each split, with the timers of the section convergence, and write the recovery times to the table healing_recovery."`
}
