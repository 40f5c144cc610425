package disjoint

import (
	"github.com/valleyfree-project/valleyfree/compute/suurballe"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

var overview = study.Overview{
	Opening: []study.Sentence{{
		Topic:    study.Details,
		Template: "If routing policy is ignored, {protected_share} of the connected AS pairs have two paths that share no link.",
	}},
	Compute:    computeRow,
	Resilience: resilience,
	Populations: []study.Population{
		study.SelectedBy("ases", "protected_share|unprotected_sources|shortest_hops|pair_.*|disjoint_(protected|stretch)"),
		study.SelectedBy("disjoint.pairs", "(link|as|valley_free)_.*|lost_to_policy|longest_backup|disjoint_policy_.*"),
	},
}

func computeRow(v *study.View, n topology.Node) (study.Record, error) {
	s := suurballe.NewSolver(v.Graph).Summary(n)
	return study.RecordOf(Table, Row{v.Graph.ASN(n), int32(s.Reachable), int32(s.Protected), s.ShortestHops, s.PairHops}), nil
}

func resilience(v *study.View) ([]study.Measure, error) {
	rows, err := study.ReadPerAS(v, Table, func(r *Row) topology.ASN { return r.ASN })
	return []study.Measure{{
		Name: "protected_share", Label: "share of reachable destinations with two link-disjoint paths",
		Values: rows.Values(func(r *Row) float64 { return float64(r.Protected) / float64(r.Reachable) }),
	}}, err
}
