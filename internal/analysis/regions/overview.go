package regions

import "github.com/valleyfree-project/valleyfree/internal/study"

var overview = study.Overview{
	Populations: []study.Population{
		study.SelectedBy("ases", "entries_.*|median_entries|mean_(listed|full|strict)|(listed|ascending)_share|bgp_multipath_ratio|"+
			"regions_(entries|ascending|full_strict|bgp_multipath)"),
		study.SelectedBy("regions.pairs", "delivered.*|no_longer.*|.*hops.*"),
		study.SelectedBy("regions.bgp_destinations", ".*bgp_multipath.*"),
	},
}
