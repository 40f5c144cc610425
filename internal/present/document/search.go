package document

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/valleyfree-project/valleyfree/export/report"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/present/profile"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// search returns the data of the search box: the profile of every country, and of every AS
// in order of falling size.
func search(v *study.View) (*report.Search, error) {
	p, errASes := profile.Read(v)
	countries, errCountries := profile.Countries(v)
	if err := cmp.Or(errASes, errCountries); err != nil {
		return nil, err
	}
	link := func(asn topology.ASN) string { return "AS" + strconv.FormatUint(uint64(asn), 10) }
	linkFrom := func(n topology.Node) func(topology.ASN) string {
		return func(asn topology.ASN) string {
			if asn == v.Graph.ASN(n) {
				return "{AS}"
			}
			return link(asn)
		}
	}
	s, nodes := &report.Search{Note: profile.Caveat(v)}, profile.BySize(v)
	for _, c := range countries {
		verdict, tables := c.Describe(link)
		s.Countries = append(s.Countries, report.SearchCountry{
			Code: c.Code, Name: words.Country(c.Code), Aliases: words.CountryAliases(c.Code), Verdict: verdict, Tables: tables,
		})
	}
	for _, n := range nodes {
		asn := v.Graph.ASN(n)
		s.ASes = append(s.ASes, report.SearchAS{ASN: uint32(asn), Name: v.About.AS(asn).Name, About: profile.Holder(v, n)})
		if p.Verdict != nil {
			text, mark := p.Verdict(n, linkFrom(n))
			s.Verdicts = append(s.Verdicts, report.SearchVerdict{Text: text, Mark: mark, Ways: numbered(v.Graph, p.Ways(n))})
		}
	}
	for _, statement := range p.Statements {
		column := report.SearchColumn{Label: statement.Label}
		for _, n := range nodes {
			column.Texts = append(column.Texts, statement.Text(n, linkFrom(n)))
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
	return s, nil
}

// numbered replaces the nodes of ways by their AS numbers.
func numbered(g *topology.Graph, ways [][]topology.Node) [][]uint32 {
	numbers := make([][]uint32, len(ways))
	for i, way := range ways {
		for _, n := range way {
			numbers[i] = append(numbers[i], uint32(g.ASN(n)))
		}
	}
	return numbers
}
