// Package topology is the analysis that writes the AS graph and describes the inputs from which it was
// built. Every other analysis depends on it.
package topology

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// ASRow is a row of [ASTable].
type ASRow struct {
	ASN       topology.ASN `parquet:"asn" doc:"The AS."`
	Providers int32        `parquet:"providers" unit:"ASes" doc:"The number of the AS's providers."`
	Customers int32        `parquet:"customers" unit:"ASes" doc:"The number of the AS's customers."`
	Peers     int32        `parquet:"peers" unit:"ASes" doc:"The number of the AS's peers (p2p links)."`
	Cone      int32        `parquet:"cone" unit:"ASes" doc:"The size of the AS's customer cone: the ASes that it reaches over provider-to-customer links alone, including itself."`
	Tier1     bool         `parquet:"tier1" doc:"Whether the AS is in the tier-1 set."`
	Siblings  int32        `parquet:"siblings" unit:"ASes" doc:"The number of the AS's siblings (s2s links)."`
	Backups   int32        `parquet:"backups" unit:"links" doc:"The number of the AS's backup links."`
	Degree    int32        `parquet:"degree" doc:"The number of the AS's neighbours of all kinds."`
	Facts
}

// LinkRow is a row of [LinkTable].
type LinkRow struct {
	A            topology.ASN `parquet:"as_a" doc:"The provider for a p2c link; for any other link, the AS with the lower number."`
	B            topology.ASN `parquet:"as_b" doc:"The customer for a p2c link; for any other link, the AS with the higher number."`
	Relationship string       `parquet:"relationship,dict" doc:"The link's relationship: p2c (provider to customer), p2p (peers), s2s (siblings) or backup."`
	Source       string       `parquet:"source,dict" doc:"Where the relationship comes from: file, inferred (from paths), edit (the key edits.links) or aspa (the key ingest.aspa)."`
	Evidence
	Support *int64  `parquet:"support,optional" doc:"The number of distinct paths that cross an inferred link; in a provider cycle, the link with the least support becomes s2s. It is 0 for a link that only IPv6 shows in a study that also has IPv4, and null for a label that was not inferred."`
	Method  *string `parquet:"method,optional,dict" doc:"How CAIDA found the link, from the fourth column of a serial-2 file: bgp, mlp (multilateral peering) or bgp,mlp. Null if no file says so, or if the link was edited."`
}

// GraphRow is the row that [WholeGraph] returns.
type GraphRow struct {
	ASes      int32  `parquet:"ases" doc:"The number of ASes."`
	Links     int64  `parquet:"links" doc:"The number of links."`
	Tier1From string `parquet:"tier1_from" doc:"Where the tier-1 set came from: study (the key tier1), header (of a relationship file), or paths or links (inferred from these)."`
	Rooted    int32  `parquet:"rooted" doc:"The number of ASes that are tier-1 or have a chain of providers to a tier-1 AS. Unlike in the table regions, the chain may not use sibling links."`

	AddressFamily *string `parquet:"address_family,optional" doc:"The unit of ases.addresses: ipv4 for IPv4 addresses, or ipv6 for /48s; null if no input has prefixes."`
	AddressesFrom *string `parquet:"addresses_from,optional" doc:"The source of ases.addresses: pfx2as or dumps; null if no input has prefixes."`
	OrgSiblings   *int64  `parquet:"org_siblings,optional" doc:"The number of links that the key ingest.org_siblings changed to s2s; null if that key is off."`
	Fragment      bool    `parquet:"fragment" doc:"True if most links were inferred from BGP updates, without a table dump. Such a graph is only a fragment of the Internet."`
	MLPLeftOut    *int64  `parquet:"mlp_left_out,optional" doc:"The number of links of the relationship files that were left out because their only method is mlp; null unless the key ingest.mlp is false."`
}

// The tables of the graph.
var (
	ASTable    = study.NewTable[ASRow]("ases", "Every AS of the graph, sorted by ASN. The key ases does not restrict this table.")
	LinkTable  = study.NewTable[LinkRow]("links", "Every link of the graph, sorted by as_a and as_b.")
	cycleTable = study.NewTable[LinkRow]("broken_cycles", "The p2c links that were changed to s2s to break provider cycles, as they were before the change.")
	graphTable = study.NewTable[GraphRow]("graph", "One row about the graph as a whole.")
)

// Analysis declares the analysis topology.
var Analysis = &study.Analysis{
	Name:     "topology",
	Title:    "The graph",
	Version:  3,
	Settings: []string{"tier1", "ingest", "infer", "edits", "routers.maps", "routers.join"},
	Tables: []study.AnyTable{
		inputTable, cleaningTable, pathTable, graphTable, ASTable, usersTable, LinkTable, cycleTable, inferenceTable,
		editTable, aspaTable, aspaAgreementTable, aspaTotalsTable,
	},
	Plan:     plan,
	Present:  present,
	Overview: overview,
}

func plan(_ context.Context, w *study.World) ([]study.Job, error) {
	g := w.Graph
	ases := study.Single(func(_ context.Context, b *study.Batch) error {
		ASTable.Add(b, asRows(g, w.Loaded.About, w.Loaded.ASPAs)...)
		usersTable.Add(b, usersRows(w.Loaded.About)...)
		graphTable.Add(b, GraphRow{
			ASes: int32(g.Len()), Links: int64(len(g.Links())), Tier1From: w.Loaded.Tier1From, Rooted: countRooted(g),
			AddressFamily: nullIfEmpty(string(w.Loaded.Addresses.Family)), AddressesFrom: nullIfEmpty(w.Loaded.Addresses.From),
			OrgSiblings: stats.OrNull(w.Loaded.OrgSiblings, w.Settings.Ingest.OrgSiblings), Fragment: isFragment(g, w.Loaded),
			MLPLeftOut: stats.OrNull(w.Loaded.MLPLeftOut, !w.Settings.Ingest.MLP),
		})
		return nil
	}, ASTable, usersTable, graphTable)
	links := study.Single(func(_ context.Context, b *study.Batch) error {
		LinkTable.Add(b, linkRows(g.Links(), w.Loaded)...)
		cycleTable.Add(b, linkRows(g.Broken(), w.Loaded)...)
		return nil
	}, LinkTable, cycleTable)
	jobs := append(inputJobs(w), ases, links)
	if len(w.Loaded.Edits) > 0 {
		jobs = append(jobs, editJob(w.Loaded.Edits))
	}
	if w.Loaded.ASPAs != nil {
		jobs = append(jobs, aspaJob(g, w.Loaded))
	}
	return jobs, nil
}

func asRows(g *topology.Graph, d *about.Directory, aspas load.ASPAs) []ASRow {
	cones := g.ConeSizes()
	rows := make([]ASRow, g.Len())
	for i, n := range g.Nodes() {
		count := func(r topology.Role) int32 { return int32(len(g.ByRole(n, r))) }
		rows[i] = ASRow{
			ASN: g.ASN(n), Cone: int32(cones[n]), Tier1: g.IsTier1(n), Degree: int32(g.Degree(n)),
			Providers: count(topology.Provider), Customers: count(topology.Customer), Peers: count(topology.Peer),
			Siblings: count(topology.Sibling), Backups: count(topology.BackupPeer), Facts: factsOf(d.AS(g.ASN(n))),
		}
		if declared, signed := aspas[g.ASN(n)]; signed {
			rows[i].DeclaredProviders = new(int64(len(declared)))
		}
	}
	return rows
}

func isFragment(g *topology.Graph, loaded *load.Result) bool {
	return loaded.Paths != nil && loaded.Paths.FromUpdates() && stats.Share(g.Links(), func(l topology.Link) bool { return l.Inferred }) > 0.5
}

func countRooted(g *topology.Graph) (count int32) {
	rooted := make([]bool, g.Len())
	for n := range topology.Node(g.Len()) {
		if g.IsTier1(n) || slices.ContainsFunc(g.Providers(n), func(p topology.Node) bool { return rooted[p] }) {
			rooted[n] = true
			count++
		}
	}
	return count
}

func linkRows(links []topology.Link, loaded *load.Result) []LinkRow {
	rows := make([]LinkRow, len(links))
	for i, l := range links {
		rows[i] = LinkRow{
			A: l.A, B: l.B, Relationship: l.Rel.String(), Source: string(loaded.Source(l)),
			Evidence: evidenceOf(loaded.Evidence, l), Method: nullIfEmpty(loaded.Method(l)),
		}
		if rows[i].isInferred() {
			rows[i].Support = new(int64(l.Support))
		}
	}
	return rows
}

// graphLink has the columns of [LinkRow] that define the graph, which are much quicker to read than all.
type graphLink struct {
	A            topology.ASN `parquet:"as_a"`
	B            topology.ASN `parquet:"as_b"`
	Relationship string       `parquet:"relationship"`
	Source       string       `parquet:"source"`
	Support      *int64       `parquet:"support,optional"`
}

var (
	linkView  = study.NewTable[graphLink](LinkTable.Name(), "")
	cycleView = study.NewTable[graphLink](cycleTable.Name(), "")
	tier1View = study.NewTable[struct {
		ASN   topology.ASN `parquet:"asn"`
		Tier1 bool         `parquet:"tier1"`
	}](ASTable.Name(), "")
)

// ReadGraph rebuilds a run's graph from its tables, including the support of the links
// and the provider cycles that were broken. It is an error if the folder lacks those tables.
//
// In a folder whose table links has no column support, all links have support 0. If the
// broken cycles cannot be reproduced without it, the graph has the right links but lists no cycles.
func ReadGraph(r *study.Results) (*topology.Graph, error) {
	for _, table := range []string{LinkTable.Name(), ASTable.Name()} {
		if !r.Has(table) {
			_, err := r.Parts(table) // which explains why it is missing
			return nil, err
		}
	}
	links, errLinks := readLinks(r, linkView)
	broken, errBroken := readLinks(r, cycleView)
	ases, errASes := tier1View.Read(r)
	if err := cmp.Or(errLinks, errBroken, errASes); err != nil {
		return nil, err
	}
	var tier1 []topology.ASN
	for _, row := range ases {
		if row.Tier1 {
			tier1 = append(tier1, row.ASN)
		}
	}
	if len(broken) > 0 {
		// Given the links as they were, topology.New breaks the same cycles again.
		if g, err := topology.New(withCycles(links, broken), tier1); err == nil && slices.Equal(g.Links(), links) {
			return g, nil
		}
	}
	return topology.New(links, tier1)
}

func readLinks(r *study.Results, table study.Table[graphLink]) ([]topology.Link, error) {
	rows, err := table.Read(r)
	if err != nil {
		return nil, err
	}
	links := make([]topology.Link, len(rows))
	for i, row := range rows {
		links[i] = load.Source(row.Source).Mark(topology.Link{A: row.A, B: row.B})
		if row.Support != nil {
			links[i].Support = uint32(*row.Support)
		}
		for links[i].Rel.String() != row.Relationship {
			links[i].Rel++
			if links[i].Rel > topology.Backup {
				return nil, fmt.Errorf("%s: link %d-%d has the unknown relationship %q", r.Dir, row.A, row.B, row.Relationship)
			}
		}
	}
	return links, nil
}

// withCycles returns a copy of links in which the broken p2c links replace the s2s links that they became.
func withCycles(links, broken []topology.Link) []topology.Link {
	replaced := make(map[[2]topology.ASN]bool)
	for _, l := range broken {
		replaced[[2]topology.ASN{min(l.A, l.B), max(l.A, l.B)}] = true
	}
	kept := slices.DeleteFunc(slices.Clone(links), func(l topology.Link) bool {
		return l.Rel == topology.S2S && replaced[[2]topology.ASN{l.A, l.B}]
	})
	return append(kept, broken...)
}

// Catalog returns a catalog that has this analysis first, followed by the given ones.
func Catalog(others ...*study.Analysis) study.Catalog {
	return study.Catalog{ReadGraph: ReadGraph, ReadAbout: ReadAbout, Analyses: append([]*study.Analysis{Analysis}, others...)}
}
