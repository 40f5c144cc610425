package exposure

import "github.com/valleyfree-project/valleyfree/internal/settings"

// The sections of a study that the analysis declares.
var (
	Section        = settings.NewSection[Keys]("exposure")
	WeightsSection = settings.NewSection[WeightKeys]("weights")
)

// Keys holds the keys of the exposure analysis.
type Keys struct {
	Named int `yaml:"named" default:"10" min:"0" doc:"The maximum number of named failures to analyse in detail. The sets of failures.sets come first, then the entries of failures.links and failures.ases if those keys are lists. A large failure takes about half as long as the rest of the analysis, and under the calibrated model every failure takes nearly as long."`
}

// WeightKeys holds the keys that choose the weight of an AS as a source and as a
// destination.
type WeightKeys struct {
	Sources      string `yaml:"sources" default:"equal" enum:"equal,addresses,users,table" doc:"The weight of an AS as a source of traffic. table means the column weight of your own table of ASes. An AS whose value is unknown has weight 0."`
	Destinations string `yaml:"destinations" default:"auto" enum:"auto,equal,addresses,users,table" doc:"The weight of an AS as a destination of traffic. auto means addresses if an input gives them, and equal otherwise. table means the column weight of your own table of ASes. The weight of a pair is the source's weight times the destination's."`
}
