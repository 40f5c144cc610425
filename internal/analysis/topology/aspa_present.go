package topology

import (
	"fmt"

	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// ASPACaveat states the limits of every figure that comes from ASPAs.
const ASPACaveat = "ASPAs also list idle backups, IPv6-only providers and route servers, and the ASes that have signed one are not a random sample."

// ASPAs returns the one row of the table aspa_totals, or the zero value in a study without ASPAs.
func ASPAs(p *study.Page) ASPATotals {
	if rows := aspaTotalsTable.Rows(p); len(rows) > 0 {
		return rows[0]
	}
	return ASPATotals{}
}

func presentASPAs(p *study.Page) {
	if !p.Has(aspaTotalsTable.Name()) {
		return
	}
	totals, declared := ASPAs(p), aspaTable.Rows(p)
	if totals.ASes == 0 {
		p.Warn("No AS of the graph has an ASPA, so the ASPAs add nothing.")
		return
	}
	count := func(name, label string, n int64) { p.Find(study.Finding{Name: name, Label: label, Value: float64(n)}) }
	labelled := func(label string) int64 {
		return int64(len(stats.Where(declared, func(r aspaRow) bool { return emptyIfNull(r.InGraph) == label })))
	}
	count("aspa_ases", "ASes that have signed an ASPA (a list of their providers in the RPKI)", totals.ASes)
	count("aspa_links", "Provider links that the ASPAs declare", int64(len(declared)))
	count("aspa_p2c", "Declared provider links that the graph has as declared", labelled("p2c"))
	count("aspa_p2p", "Declared provider links that the graph has as peer links", labelled("p2p"))
	count("aspa_c2p", "Declared provider links that the graph has in the opposite direction", labelled("c2p"))
	count("aspa_missing", "Declared provider links that the graph lacks", labelled(""))
	count("aspa_one_provider", "ASes with an ASPA that have one provider in the graph", totals.OneProvider)
	count("aspa_one_provider_declaring_more", "ASes that have one provider in the graph and declare two or more", totals.OneProviderDeclaring)
	if totals.Added > 0 {
		p.Find(study.Finding{Name: "aspa_added_links", Label: "Links added to the graph from ASPAs", Value: float64(totals.Added), Headline: true})
		p.Warn("The key ingest.aspa added declared links to the graph (%s of them), and every result treats them as links in use. %s", words.Count(totals.Added), ASPACaveat)
	}
	presentASPAAgreement(p)
}

func presentASPAAgreement(p *study.Page) {
	scores := aspaAgreementTable.Rows(p)
	for _, s := range scores {
		source := "the method " + s.Labels
		if s.Labels == string(load.FromFile) {
			source = "the relationship file"
		}
		p.Find(study.Finding{
			Name: "aspa_agreement_" + s.Labels, Value: float64(s.Agreed) / float64(s.Links), Unit: study.Share,
			Label: fmt.Sprintf("Agreement of %s with the ASPAs, on the %s declared links that it labels", source, words.Count(s.Links)),
		})
		if len(scores) > 1 {
			p.Find(study.Finding{
				Name: "aspa_common_agreement_" + s.Labels, Value: float64(s.CommonAgreed) / float64(s.CommonLinks), Unit: study.Share,
				Label: fmt.Sprintf("Agreement of %s with the ASPAs, on the %s declared links that all sources label", source, words.Count(s.CommonLinks)),
			})
		}
		p.Find(study.Finding{Name: "aspa_undeclared_" + s.Labels, Label: "Provider links of " + source + " that the customer's ASPA does not list", Value: float64(s.Undeclared)})
	}
}

// aspaStatement lists, in an AS's profile, the providers that the AS declares, and how the graph differs.
func aspaStatement(v *study.View, ases study.PerAS[ASRow]) (study.Statement, error) {
	rows, err := aspaTable.Read(v.Results)
	declared := make(map[topology.ASN][]aspaRow)
	for _, row := range rows {
		declared[row.Customer] = append(declared[row.Customer], row)
	}
	differences := map[string]string{"": "no link", "c2p": "a customer", "p2p": "a peer", "s2s": "a sibling", "backup": "a backup peer"}
	return study.Statement{Label: "Providers in its ASPA (may include idle backups, IPv6-only providers and route servers)", Text: func(n topology.Node, name func(topology.ASN) string) string {
		if ases[n] == nil || ases[n].DeclaredProviders == nil {
			return ""
		}
		return words.List(declared[v.Graph.ASN(n)], 2*mostInProfile, func(r aspaRow) string {
			if difference := differences[emptyIfNull(r.InGraph)]; difference != "" {
				return name(r.Provider) + " [" + difference + " in the graph]"
			}
			return name(r.Provider)
		})
	}}, err
}
