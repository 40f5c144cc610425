package repair

import "github.com/valleyfree-project/valleyfree/internal/study"

// ofFlows matches the findings and figures that describe the flows, not the router network.
const ofFlows = "flows|.*compared|(.*_)?(border|domain|neighbor)_.*|route_hops|beyond_header|far_link_reconvergence|repair_.*"

var overview = study.Overview{
	Populations: []study.Population{study.SelectedBy("repair.flows", ofFlows), study.FilteredBy("repair.through_transit", ofFlows)},
}
