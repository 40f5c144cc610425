package dtia

import (
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Section is the "dtia" section of a study file.
var Section = settings.NewSection[Keys]("dtia")

// Keys holds the keys of the dtia analysis.
type Keys struct {
	Tier1Mesh    bool           `yaml:"tier1_mesh" default:"true" doc:"Whether links between tier-1 ASes are labelled p2patt, so that these ASes give each other transit like siblings. DTIA with two or more regions always labels them p2patt."`
	MeshForPeers bool           `yaml:"mesh_for_peers" doc:"Whether a tier-1 AS that has lost its last customer path to a destination forwards its peers' packets to another tier-1 AS instead of dropping them. The DTIA thesis forbids this in tables 3.1 and 3.2, but allows it in table 3.3. It changes only which packets the analysis failures counts as lost."`
	Notify       string         `yaml:"notify" default:"thesis" enum:"thesis,complete" doc:"When an AS forwards a failure notification to its neighbours. thesis: only if its own table changes. complete: also if the failure changes what a neighbour can reach through it, so that no packet is lost while a valid path remains."`
	Tables       []topology.ASN `yaml:"tables" doc:"The ASes whose full DTIA tables are written to dtia_tables. The table of a large AS in today's Internet has over ten million entries."`
}
