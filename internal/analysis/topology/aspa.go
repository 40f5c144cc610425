package topology

import (
	"context"
	"maps"
	"slices"

	"github.com/valleyfree-project/valleyfree/failures/exposure"
	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

type aspaRow struct {
	Customer topology.ASN `parquet:"customer" doc:"The AS that signed the ASPA."`
	Provider topology.ASN `parquet:"provider" doc:"An AS that the ASPA lists as a provider. It need not be in the graph."`
	InGraph  *string      `parquet:"in_graph,optional,dict" doc:"The link's relationship in the study's graph, after any edits and added links: p2c (as declared), c2p (reversed), p2p, s2s or backup. Null if the graph has no such link."`
	Mutual   bool         `parquet:"mutual" doc:"Whether the provider's own ASPA also lists the customer as a provider."`
}

type aspaAgreementRow struct {
	Labels       string `parquet:"labels,dict" doc:"The source of the labels that are compared with the ASPAs: file (the relationship files), or the inference method learned, asrank or gao."`
	Links        int64  `parquet:"links" doc:"The number of rows of the table aspa whose link this source labels."`
	Agreed       int64  `parquet:"agreed" doc:"The number of declared links that this source labels p2c, as declared. If two ASes list each other, c2p and s2s agree too."`
	Peers        int64  `parquet:"peers" doc:"The number of declared links that this source labels p2p."`
	Reversed     int64  `parquet:"reversed" doc:"The number of declared links on which this source makes the customer the provider, unless the two ASes list each other."`
	Missing      int64  `parquet:"missing" unit:"links" doc:"The number of rows of the table aspa whose link this source lacks."`
	Undeclared   int64  `parquet:"undeclared" unit:"links" doc:"The number of p2c links of this source whose customer has an ASPA that does not list the provider."`
	CommonLinks  int64  `parquet:"common_links" doc:"The number of declared links that every source in this table labels. It is the same in every row."`
	CommonAgreed int64  `parquet:"common_agreed" doc:"The number of declared links that every source labels, and on which this source agrees with the ASPA. Use it to compare the sources."`
}

// ASPATotals is the row that [ASPAs] returns.
type ASPATotals struct {
	ASes                 int64 `parquet:"ases" doc:"The number of ASes in the graph that have an ASPA."`
	OneProvider          int64 `parquet:"one_provider" doc:"The number of ASes that have an ASPA, and exactly one provider in the graph."`
	OneProviderDeclaring int64 `parquet:"one_provider_declaring_more" doc:"The number of ASes that have exactly one provider in the graph, and declare two or more."`
	OneLink              int64 `parquet:"behind_one_link" doc:"The number of ASes that have an ASPA, and whose chains of providers to tier 1 all share one link."`
	OneLinkDeclaring     int64 `parquet:"behind_one_link_declaring_more" doc:"The number of ASes whose chains of providers to tier 1 all share one link, and that declare two or more providers, of which at least one is not their provider in the graph."`
	Added                int64 `parquet:"added_links" doc:"The number of links in the graph that the key ingest.aspa added."`
}

var (
	aspaTable = study.NewTable[aspaRow]("aspa", "The providers that the graph's ASes declare in their ASPAs, sorted by customer and provider. "+
		"Provider 0, which means none, has no row. Written only if an input has ASPAs.")
	aspaAgreementTable = study.NewTable[aspaAgreementRow]("aspa_agreement", "How well each source of relationships agrees with the ASPAs. "+
		"The labels are those from before the keys edits, ingest.aspa, ingest.org_siblings and ingest.subgraph change any link. Written only if an input has ASPAs.")
	aspaTotalsTable = study.NewTable[ASPATotals]("aspa_totals", "One row about the ASes that have an ASPA. Written only if an input has ASPAs.")
)

func aspaJob(g *topology.Graph, loaded *load.Result) study.Job {
	return study.Single(func(_ context.Context, b *study.Batch) error {
		signed := maps.Clone(loaded.ASPAs)
		maps.DeleteFunc(signed, func(asn topology.ASN, _ []topology.ASN) bool {
			_, inGraph := g.Node(asn)
			return !inGraph
		})
		var rows []aspaRow
		labels := load.LabelsAround(g.Links(), signed)
		for _, customer := range slices.Sorted(maps.Keys(signed)) {
			for _, provider := range signed[customer] {
				rows = append(rows, aspaRow{customer, provider, nullIfEmpty(labels.Between(provider, customer)), loaded.ASPAs.Declares(provider, customer)})
			}
		}
		aspaTable.Add(b, rows...)
		for _, l := range loaded.Labellings {
			aspaAgreementTable.Add(b, compareWithASPAs(l, loaded.Labellings, rows, signed))
		}
		totals := aspaTotals(g, signed)
		for _, l := range labels {
			totals.Added += countIf(loaded.Source(l) == load.FromASPA)
		}
		aspaTotalsTable.Add(b, totals)
		return nil
	}, aspaTable, aspaAgreementTable, aspaTotalsTable)
}

func countIf(condition bool) int64 {
	if condition {
		return 1
	}
	return 0
}

// compareWithASPAs scores l, which is one of all, against the declared links.
func compareWithASPAs(l load.Labelling, all []load.Labelling, declared []aspaRow, signed load.ASPAs) aspaAgreementRow {
	score := aspaAgreementRow{Labels: l.Name}
	for _, d := range declared {
		label := l.Between(d.Provider, d.Customer)
		agrees := label == "p2c" || d.Mutual && (label == "c2p" || label == "s2s")
		common := !slices.ContainsFunc(all, func(other load.Labelling) bool { return other.Between(d.Provider, d.Customer) == "" })
		score.Links += countIf(label != "")
		score.Missing += countIf(label == "")
		score.Agreed += countIf(agrees)
		score.Peers += countIf(label == "p2p")
		score.Reversed += countIf(label == "c2p" && !agrees)
		score.CommonLinks += countIf(common)
		score.CommonAgreed += countIf(common && agrees)
	}
	for _, link := range l.Labels {
		_, hasASPA := signed[link.B]
		score.Undeclared += countIf(link.Rel == topology.P2C && hasASPA && !signed.Declares(link.B, link.A))
	}
	return score
}

// aspaTotals counts the ASes that seem to have a single upstream. Every AS of signed must be in g.
func aspaTotals(g *topology.Graph, signed load.ASPAs) ASPATotals {
	totals, uplinks := ASPATotals{ASes: int64(len(signed))}, exposure.NewUplinks(g)
	for asn, providers := range signed {
		n, _ := g.Node(asn)
		oneProvider, oneLink := len(g.Providers(n)) == 1, len(uplinks.Links(n)) > 0
		inGraph := g.ASNs(g.Providers(n))
		more := len(providers) > 1 && slices.ContainsFunc(providers, func(p topology.ASN) bool { return !slices.Contains(inGraph, p) })
		totals.OneProvider += countIf(oneProvider)
		totals.OneProviderDeclaring += countIf(oneProvider && more)
		totals.OneLink += countIf(oneLink)
		totals.OneLinkDeclaring += countIf(oneLink && more)
	}
	return totals
}
