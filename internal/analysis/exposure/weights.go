package exposure

import (
	"math"

	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// The quantities by which ASes can be weighted.
const (
	byAuto      = "auto"
	byEqual     = "equal"
	byAddresses = "addresses"
	byUsers     = "users"
	byTable     = "table"
	byASes      = "ases" // the name of byEqual in the table countries
)

var measures = map[string]struct {
	of      func(about.AS) float64 // NaN if unknown
	missing string                 // the error message if no AS has this quantity
}{
	byAddresses: {
		func(as about.AS) float64 { return stats.OrNaN(as.Addresses) },
		"no input gives the addresses of any AS in the graph; add a pfx2as file, a whole table dump, or a table of ASes with the column addresses",
	},
	byUsers: {
		func(as about.AS) float64 { return stats.OrNaN(as.Users) },
		"no input gives the users of any AS in the graph; add APNIC's AS population, or a table of ASes with the column users",
	},
	byTable: {
		func(as about.AS) float64 { return stats.OrNaN(as.Weight) },
		"no input gives any AS in the graph a weight above 0; add a table of ASes with the columns asn and weight",
	},
}

// weighting holds the weight of each AS, either as a source or as a destination.
type weighting struct {
	by     string
	byNode []float64 // nil if all are equal
}

func (w weighting) of(n topology.Node) float64 {
	if w.byNode == nil {
		return 1
	}
	return w.byNode[n]
}

// weigh returns the weights that the key weights.sources or weights.destinations asks
// for.
func weigh(w *study.World, key, asked string) (weighting, error) {
	by := asked
	switch asked {
	case byEqual:
		return weighting{by: byEqual}, nil
	case byAuto:
		by = byAddresses
	}
	weights := make([]float64, w.Graph.Len())
	for n := range weights {
		if x := measures[by].of(w.About.AS(w.Graph.ASN(topology.Node(n)))); x > 0 {
			weights[n] = x
		}
	}
	switch total := stats.Sum(weights); {
	case math.IsInf(total, 0):
		return weighting{}, settings.Errorf(key, "the weights are too large to add up; scale them down")
	case total > 0:
		return weighting{by, weights}, nil
	case asked == byAuto:
		return weighting{by: byEqual}, nil
	default:
		return weighting{}, settings.Errorf(key, "%s", measures[by].missing)
	}
}
