package settings

// DTIA holds the keys of the dtia analysis.
type DTIA struct {
	Tier1Mesh bool `yaml:"tier1_mesh" default:"true" doc:"Label the links between tier-1 ASes p2patt."`
}
