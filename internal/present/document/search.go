package document

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/valleyfree-project/valleyfree/export/report"
	"github.com/valleyfree-project/valleyfree/internal/present/profile"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// search returns the data of the search box: the profile of every AS, in order of
// falling degree.
func search(v *study.View, p study.Profile) *report.Search {
	g := v.Graph
	nodes := slices.Clone(g.Nodes())
	slices.SortStableFunc(nodes, func(a, b topology.Node) int { return cmp.Compare(g.Degree(b), g.Degree(a)) })
	s := &report.Search{Note: profile.Caveat}
	for _, n := range nodes {
		s.ASes = append(s.ASes, report.SearchAS{ASN: uint32(g.ASN(n)), Name: v.About.AS(g.ASN(n)).Name, About: profile.Holder(v, n)})
	}
	link := func(asn topology.ASN) string { return fmt.Sprintf("AS%d", asn) }
	for _, statement := range p.Statements {
		column := report.SearchColumn{Label: statement.Label}
		for _, n := range nodes {
			column.Texts = append(column.Texts, statement.Text(n, link))
		}
		if slices.ContainsFunc(column.Texts, func(text string) bool { return text != "" }) {
			s.Columns = append(s.Columns, column)
		}
	}
	for _, m := range p.Measures {
		column := report.SearchColumn{Label: m.Label, Share: m.Share}
		for _, n := range nodes {
			column.Values = append(column.Values, m.Values[n])
		}
		s.Columns = append(s.Columns, column)
	}
	return s
}
