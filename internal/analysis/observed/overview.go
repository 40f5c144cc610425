package observed

import (
	"cmp"
	"slices"

	"github.com/valleyfree-project/valleyfree/export/report"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

var overview = study.Overview{
	Opening: []study.Sentence{{
		Topic: study.Measured, When: topo.Found("hegemony"),
		Template: "In the dumps, the AS on the most routes is {top_hegemony}. This comes from the routes themselves, and not from the model.",
	}},
	Rankings:    overviewRankings,
	Profile:     overviewProfile,
	Compute:     storedRow,
	Populations: []study.Population{study.FilteredBy("ingest.family", ".*")},
}

func readRows(v *study.View) (study.PerAS[Row], error) {
	return study.ReadPerAS(v, Table, func(r *Row) topology.ASN { return r.ASN })
}

func storedRow(v *study.View, n topology.Node) (study.Record, error) {
	rows, err := readRows(v)
	if err != nil || rows[n] == nil {
		return study.Record{}, err
	}
	return study.RecordOf(Table, *rows[n]), nil
}

func overviewProfile(v *study.View) (study.Profile, error) {
	rows, errRows := readRows(v)
	dependences, errDependences := DependenceTable.Read(v.Results)
	upstreams := func(n topology.Node, name func(topology.ASN) string) string {
		origin := v.Graph.ASN(n)
		find := func(r DependenceRow, asn topology.ASN) int { return cmp.Compare(r.Origin, asn) }
		first, _ := slices.BinarySearchFunc(dependences, origin, find)
		end, _ := slices.BinarySearchFunc(dependences, origin+1, find)
		if first >= end {
			return ""
		}
		const most = 3
		strongest := stats.Top(dependences[first:end], most, func(r DependenceRow) float64 { return r.Hegemony })
		return words.List(strongest, most, func(r DependenceRow) string { return words.Percent(r.Hegemony) + " through " + name(r.ASN) })
	}
	return study.Profile{
		Statements: []study.Statement{{Label: "Measured dependence: the share of the observed routes to this AS through each other AS", Text: upstreams}},
		Measures: []study.Measure{
			{Label: "ASes in its observed customer cone", Values: rows.Values(func(r *Row) float64 { return float64(r.Cone) })},
			{Label: "Observed routes through or to it (measured hegemony)", Share: true, Values: rows.Values(func(r *Row) float64 { return stats.OrNaN(r.Hegemony) })},
		},
	}, cmp.Or(errRows, errDependences)
}

func overviewRankings(v *study.View) (study.Rankings, error) {
	totals, errTotals := TotalsTable.Read(v.Results)
	rows, errRows := Table.Read(v.Results)
	if err := cmp.Or(errTotals, errRows); err != nil || len(totals) == 0 || !isRepresentative(totals[0], v.Graph.Len()) {
		return study.Rankings{}, err
	}
	ases, err := study.ReadPerAS(v, topo.ASTable, func(r *topo.ASRow) topology.ASN { return r.ASN })
	table := report.Table{
		Title:  "ASes with the highest measured hegemony",
		Note:   "Hegemony is the share of the routes in the dumps, weighted by addresses, that pass through the AS or end there. No model is involved.",
		Header: []string{"AS", "Measured hegemony", "Observed cone", "Recursive cone"},
	}
	for _, r := range stats.Top(rows, 10, func(r Row) float64 { return stats.OrNaN(r.Hegemony) }) {
		recursive := ""
		if n, ok := v.Graph.Node(r.ASN); ok && ases[n] != nil {
			recursive = words.Count(ases[n].Cone)
		}
		table.Rows = append(table.Rows, []string{v.Label(r.ASN), words.Percent(*r.Hegemony), words.Count(r.Cone), recursive})
	}
	rankings := study.Rankings{Tables: []report.Table{table}}
	if len(table.Rows) > 0 {
		rankings.Leaders = map[string]string{"top_hegemony": table.Rows[0][0] + ", with " + table.Rows[0][1] + " of them, weighted by addresses"}
	}
	return rankings, err
}
