package bgp

import (
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Section is the "bgp" section of a study file.
var Section = settings.NewSection[Keys]("bgp")

// Keys holds the keys of the bgp analysis.
type Keys struct {
	Tables []topology.ASN `yaml:"tables" doc:"A list of destination ASes. The route of every AS toward each of them is written to the table bgp_routes."`
}
