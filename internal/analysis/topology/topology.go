// Package topology writes the graph and how it came about. Every other analysis
// stands on it.
package topology

import (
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
	Providers int32        `parquet:"providers" doc:"Its providers."`
	Customers int32        `parquet:"customers" doc:"Its customers."`
	Peers     int32        `parquet:"peers" doc:"Its p2p neighbours."`
	Cone      int32        `parquet:"cone" doc:"The ASes that it reaches over p2c links alone, itself included."`
	Tier1     bool         `parquet:"tier1" doc:"Whether it is a tier-1 AS."`
	Siblings  int32        `parquet:"siblings" doc:"Its s2s neighbours."`
	Backups   int32        `parquet:"backups" doc:"Its backup neighbours."`
	Degree    int32        `parquet:"degree" doc:"All its neighbours."`
	Facts
}

// LinkRow is a row of [LinkTable].
type LinkRow struct {
	A            topology.ASN `parquet:"as_a" doc:"The provider of a p2c link, else the lower ASN."`
	B            topology.ASN `parquet:"as_b" doc:"The other end."`
	Relationship string       `parquet:"relationship,dict" doc:"p2c, p2p, s2s or backup."`
	Source       string       `parquet:"source,dict" doc:"file or inferred."`
	Evidence
}

// GraphRow is the row that [WholeGraph] returns.
type GraphRow struct {
	ASes      int32  `parquet:"ases" doc:"The number of ASes."`
	Links     int64  `parquet:"links" doc:"The number of links."`
	Tier1From string `parquet:"tier1_from" doc:"Where the tier-1 set came from: study, header, or inferred from paths or links."`
	Rooted    int32  `parquet:"rooted" doc:"The ASes that are tier-1 or have a chain of providers to one. Unlike in the table regions, siblings do not count."`

	AddressFamily *string `parquet:"address_family,optional" doc:"ipv4 if ases.addresses counts IPv4 addresses, ipv6 if it counts /48s; null without a source of prefixes."`
	AddressesFrom *string `parquet:"addresses_from,optional" doc:"That source: pfx2as or dumps."`
	OrgSiblings   *int64  `parquet:"org_siblings,optional" doc:"The links that ingest.org_siblings made s2s; null if it is off."`
}

// The tables of the graph.
var (
	ASTable    = study.NewTable[ASRow]("ases", "Every AS of the graph, by ASN, whatever the key ases says.")
	LinkTable  = study.NewTable[LinkRow]("links", "Every link, by as_a and as_b.")
	cycleTable = study.NewTable[LinkRow]("broken_cycles", "The p2c links that became s2s to break provider cycles, as they were given.")
	graphTable = study.NewTable[GraphRow]("graph", "One row about the graph as a whole.")
)

// Analysis declares the analysis topology.
var Analysis = &study.Analysis{
	Name:     "topology",
	Title:    "Topology",
	Version:  2,
	Settings: []string{"tier1", "ingest", "infer", "routers.maps", "routers.join"},
	Tables:   []study.AnyTable{inputTable, cleaningTable, pathTable, graphTable, ASTable, usersTable, LinkTable, cycleTable, inferenceTable},
	Plan:     plan,
	Present:  present,
	Overview: overview,
}

func plan(_ context.Context, w *study.World) ([]study.Job, error) {
	g := w.Graph
	ases := study.Single(func(_ context.Context, b *study.Batch) error {
		ASTable.Add(b, asRows(g, w.Loaded.About)...)
		usersTable.Add(b, usersRows(w.Loaded.About)...)
		graphTable.Add(b, GraphRow{
			ASes: int32(g.Len()), Links: int64(len(g.Links())), Tier1From: w.Loaded.Tier1From, Rooted: countRooted(g),
			AddressFamily: nullIfEmpty(string(w.Loaded.Addresses.Family)), AddressesFrom: nullIfEmpty(w.Loaded.Addresses.From),
			OrgSiblings: stats.OrNull(w.Loaded.OrgSiblings, w.Settings.Ingest.OrgSiblings),
		})
		return nil
	}, ASTable, usersTable, graphTable)
	links := study.Single(func(_ context.Context, b *study.Batch) error {
		LinkTable.Add(b, linkRows(g.Links(), w.Loaded.Evidence)...)
		cycleTable.Add(b, linkRows(g.Broken(), w.Loaded.Evidence)...)
		return nil
	}, LinkTable, cycleTable)
	return append(inputJobs(w), ases, links), nil
}

func asRows(g *topology.Graph, d *about.Directory) []ASRow {
	cones := g.ConeSizes()
	rows := make([]ASRow, g.Len())
	for i, n := range g.Nodes() {
		count := func(r topology.Role) int32 { return int32(len(g.ByRole(n, r))) }
		rows[i] = ASRow{
			ASN: g.ASN(n), Cone: int32(cones[n]), Tier1: g.IsTier1(n), Degree: int32(g.Degree(n)),
			Providers: count(topology.Provider), Customers: count(topology.Customer), Peers: count(topology.Peer),
			Siblings: count(topology.Sibling), Backups: count(topology.BackupPeer), Facts: factsOf(d.AS(g.ASN(n))),
		}
	}
	return rows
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

const (
	sourceFile     = "file"
	sourceInferred = "inferred"
)

func linkRows(links []topology.Link, seen load.Evidence) []LinkRow {
	rows := make([]LinkRow, len(links))
	for i, l := range links {
		rows[i] = LinkRow{A: l.A, B: l.B, Relationship: l.Rel.String(), Source: sourceFile, Evidence: evidenceOf(seen, l)}
		if l.Inferred {
			rows[i].Source = sourceInferred
		}
	}
	return rows
}

// The columns that make the graph, which are much quicker to read than all.
var (
	linkView = study.NewTable[struct {
		A            topology.ASN `parquet:"as_a"`
		B            topology.ASN `parquet:"as_b"`
		Relationship string       `parquet:"relationship"`
		Source       string       `parquet:"source"`
	}](LinkTable.Name(), "")
	tier1View = study.NewTable[struct {
		ASN   topology.ASN `parquet:"asn"`
		Tier1 bool         `parquet:"tier1"`
	}](ASTable.Name(), "")
)

// ReadGraph rebuilds a run's graph from its tables.
func ReadGraph(r *study.Results) (*topology.Graph, error) {
	rows, err := linkView.Read(r)
	if err != nil {
		return nil, err
	}
	links := make([]topology.Link, len(rows))
	for i, row := range rows {
		links[i] = topology.Link{A: row.A, B: row.B, Inferred: row.Source == sourceInferred}
		for links[i].Rel.String() != row.Relationship {
			links[i].Rel++
			if links[i].Rel > topology.Backup {
				return nil, fmt.Errorf("%s: link %d-%d has the unknown relationship %q", r.Dir, row.A, row.B, row.Relationship)
			}
		}
	}
	ases, err := tier1View.Read(r)
	if err != nil {
		return nil, err
	}
	var tier1 []topology.ASN
	for _, row := range ases {
		if row.Tier1 {
			tier1 = append(tier1, row.ASN)
		}
	}
	return topology.New(links, tier1)
}

// Catalog returns the catalog of this analysis followed by the given ones.
func Catalog(others ...*study.Analysis) study.Catalog {
	return study.Catalog{ReadGraph: ReadGraph, ReadAbout: ReadAbout, Analyses: append([]*study.Analysis{Analysis}, others...)}
}
