package settings

import (
	"time"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Routers says where router maps come from, and how they are joined.
type Routers struct {
	Maps      []RouterMap   `yaml:"maps" doc:"Router maps, each with the AS that it shows. Use this for files that do not name their AS: GraphML, GML, and Rocketfuel files whose folder is not named after the AS."`
	Join      string        `yaml:"join" default:"graph" enum:"graph,cities,none" doc:"Which pairs of ASes with router maps get an inter-domain link in every city where both have routers: pairs that are neighbours in the AS graph (graph), all pairs (cities), or none. Pairs that a router table already links are left as they are."`
	JoinCost  float64       `yaml:"join_cost" default:"20" min:"0.000001" max:"100000000" doc:"The routing cost of an inter-domain link that routers.join adds, and of a synthetic inter-domain link."`
	JoinDelay time.Duration `yaml:"join_delay" default:"1ms" min:"0s" max:"1h" doc:"The delay of an inter-domain link that routers.join adds."`
}

// RouterMap binds a file to an AS.
type RouterMap struct {
	File File         `yaml:"file" doc:"The file with the router map."`
	ASN  topology.ASN `yaml:"asn" doc:"The AS whose routers the map shows."`
}

// Validate checks the keys that constrain one another.
func (r *Routers) Validate() error {
	for _, m := range r.Maps {
		if m.File == "" || m.ASN == 0 {
			return Errorf("routers.maps", "each map needs a file and an asn, as in {file: Abilene.graphml, asn: 11537}")
		}
	}
	return nil
}
