package stamp

import (
	"fmt"
	"math"

	"github.com/valleyfree-project/valleyfree/compute/stamp"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

var overview = study.Overview{
	Opening: []study.Sentence{{
		Topic: study.Details,
		Template: "STAMP is a proposal that keeps a second route ready. On average, it finds room for that route with a chance of {phi_mean}. " +
			"An AS with one provider counts with the chance of the first AS above it that has several.",
	}},
	Profile:    overviewProfile,
	Compute:    computeRow,
	Resilience: resilience,
	Populations: []study.Population{
		study.SelectedBy("ases", "phi_.*|stamp_phi"),
		study.SelectedBy("stamp.destinations", "both.*|disjoint.*|stamp_routes"),
	},
}

// phiValues is the table stamp, with the AS whose value each row holds.
//
// Phi is measured at an AS's split AS: the AS itself if it has two providers that lead
// to tier 1, and otherwise the first such AS above it. A single-homed AS can therefore
// have a phi of 100% although one link cuts it off. Its value is never shown as its own.
type phiValues struct {
	rows study.PerAS[Row]
	// split is computed from the graph, because older folders lack the column split_as.
	split []topology.Node
}

func readPhi(v *study.View) (phiValues, error) {
	rows, err := study.ReadPerAS(v, Table, func(r *Row) topology.ASN { return r.ASN })
	analyzer, split := stamp.New(v.Graph, stamp.Options{}), make([]topology.Node, len(rows))
	for n := range split {
		split[n] = analyzer.Split(topology.Node(n))
	}
	return phiValues{rows, split}, err
}

// own returns phi for each AS that is its own split AS, and NaN for the others.
func (p phiValues) own() []float64 {
	values := p.rows.Values(func(r *Row) float64 { return stats.OrNaN(r.Phi) })
	for n, split := range p.split {
		if split != topology.Node(n) {
			values[n] = math.NaN()
		}
	}
	return values
}

func overviewProfile(v *study.View) (study.Profile, error) {
	phi, err := readPhi(v)
	inherited := func(n topology.Node, name func(topology.ASN) string) string {
		row, split := phi.rows[n], phi.split[n]
		if row == nil || row.Phi == nil || split == n || split == topology.None {
			return ""
		}
		return fmt.Sprintf("none of its own, because only one of its providers leads to tier 1; its first multi-homed upstream, %s, has %s",
			name(v.Graph.ASN(split)), words.Percent(*row.Phi))
	}
	const label = "Chance of two disjoint STAMP paths (phi)"
	return study.Profile{
		Statements: []study.Statement{{Label: label, Text: inherited}},
		Measures:   []study.Measure{{Label: label, Share: true, Values: phi.own()}},
	}, err
}

func resilience(v *study.View) ([]study.Measure, error) {
	phi, err := readPhi(v)
	return []study.Measure{{
		Name: "phi", Label: "STAMP's phi, by more than its sampling error (a single-homed AS has no phi of its own and is left out)",
		Values: phi.own(), Margins: phi.rows.Values(func(r *Row) float64 { return stats.OrNaN(r.PhiError) }),
	}}, err
}

func computeRow(v *study.View, n topology.Node) (study.Record, error) {
	analyzer := stamp.New(v.Graph, Options(&study.World{Settings: v.Settings}))
	record := study.RecordOf(Table, stampRows(v.Graph, analyzer, n)[0])
	if split := analyzer.Split(n); split != n && split != topology.None {
		record.Note = fmt.Sprintf("The phi values are those of %s, the first multi-homed upstream of this single-homed AS.", v.Label(v.Graph.ASN(split)))
	}
	return record, nil
}
