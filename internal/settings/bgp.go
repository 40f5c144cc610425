package settings

import "github.com/valleyfree-project/valleyfree/topology"

// BGP holds the keys of the bgp analysis.
type BGP struct {
	Tables []topology.ASN `yaml:"tables" doc:"Destinations toward which every AS's route is written to the table bgp_routes."`
}
