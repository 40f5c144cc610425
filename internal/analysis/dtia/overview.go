package dtia

import (
	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

var overview = study.Overview{
	Opening: []study.Sentence{{
		Topic:    study.Details,
		Template: "Under DTIA, the median number of entries in an AS's routing table is {median_entries}.",
		Assumes:  []string{"dtia.tier1_mesh"},
	}},
	Compute:     computeRow,
	Resilience:  resilience,
	Populations: []study.Population{study.SelectedBy("ases", ".*")},
}

func computeRow(v *study.View, n topology.Node) (study.Record, error) {
	network, sources := dtia.New(v.Graph, Options(&study.World{Settings: v.Settings})), []topology.Node{n}
	return study.RecordOf(Table, newRows(v.Graph, sources, network.Count(sources))[0]), nil
}

func resilience(v *study.View) ([]study.Measure, error) {
	rows, err := study.ReadPerAS(v, Table, func(r *Row) topology.ASN { return r.ASN })
	return []study.Measure{{
		Name: "selected_entries", Label: "selected DTIA entries per reachable destination",
		Values: rows.Values(func(r *Row) float64 { return float64(r.Best) / float64(r.Reachable) }),
	}}, err
}
