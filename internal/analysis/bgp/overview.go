package bgp

import (
	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

var overview = study.Overview{
	Opening: []study.Sentence{{
		Topic:    study.Details,
		Template: "A BGP route has {mean_hops} on average, and {no_route_share} of AS pairs have no route.",
	}},
	Compute: func(v *study.View, n topology.Node) (study.Record, error) {
		dsts := []topology.Node{n}
		return study.RecordOf(Table, bgpRows(v.Graph, dsts, bgp.NewCounter(v.Graph).Count(dsts))[0]), nil
	},
	Populations: []study.Population{study.SelectedBy("ases", ".*")},
}
