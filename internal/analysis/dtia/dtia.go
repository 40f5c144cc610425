// Package dtia is the analysis of every AS's DTIA table, with the Internet as one region.
//
// "The thesis" is Francisco Ganhão, "Multi-region routing", Master's thesis,
// Universidade Nova de Lisboa, 2009 (hdl.handle.net/10362/2394).
package dtia

import (
	"context"
	"sync"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/failures/sweep"
	"github.com/valleyfree-project/valleyfree/internal/analysis/papers"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Row is a row of the table dtia.
type Row struct {
	ASN       topology.ASN `parquet:"asn" doc:"The AS that holds the DTIA table."`
	Degree    int32        `parquet:"degree" doc:"The number of neighbours of the AS."`
	Reachable int32        `parquet:"reachable" doc:"The number of other ASes to which the AS has a valid DTIA path."`
	Entries   int64        `parquet:"entries" doc:"The number of entries in the table. There is one entry for each destination and each first hop that starts a valid path to it."`
	Best      int64        `parquet:"best_entries" doc:"The number of selected entries, which are the most preferred entries for each destination."`
	Ascending int64        `parquet:"ascending_entries" doc:"The number of entries with the signature C2P or P2Patt."`
	ByP2Patt  int32        `parquet:"reachable_p2patt" doc:"The number of destinations whose best signature is P2Patt (a path of sibling or meshed tier-1 links only)."`
	ByP2C     int32        `parquet:"reachable_p2c" doc:"The number of destinations whose best signature is P2C (a customer path), excluding those that also have a P2Patt path."`
	ByP2P     int32        `parquet:"reachable_p2p" doc:"The number of destinations whose best signature is P2P (a path through a peer)."`
	ByP2Pbkp  int32        `parquet:"reachable_p2pbkp" doc:"The number of destinations whose best signature is P2Pbkp (a backup link used as a peer link), excluding those that also have a P2P path."`
	ByC2P     int32        `parquet:"reachable_c2p" doc:"The number of destinations whose best signature is C2P (a path through a provider)."`
	ByBackup  int32        `parquet:"reachable_backup" doc:"The number of destinations that the AS reaches only by using a backup link for transit."`
}

type entryRow struct {
	ASN         topology.ASN `parquet:"asn" doc:"The AS that holds the DTIA table."`
	Destination topology.ASN `parquet:"destination" doc:"The destination AS."`
	FirstHop    topology.ASN `parquet:"first_hop" doc:"A neighbour that is the first hop of a valid path to the destination."`
	Signature   string       `parquet:"signature,dict" doc:"The signature (the policy class) of the best path through this first hop: P2Patt, P2C, P2P, P2Pbkp, C2P, or BKP followed by a number."`
	Lead        int32        `parquet:"lead" unit:"links" doc:"The number of consecutive p2patt (sibling or meshed tier-1) links at the start of the best path through this first hop."`
	Selected    bool         `parquet:"selected" doc:"Whether this is one of the most preferred entries for the destination."`
}

var (
	// Table is the table dtia.
	Table      = study.NewTable[Row]("dtia", "The size of each AS's DTIA table with the Internet as one region, sorted by ASN.")
	entryTable = study.NewTable[entryRow]("dtia_tables",
		"The full DTIA tables of the ASes in the key dtia.tables, sorted by asn, destination and first_hop. Written only if that key is set.")
)

// Analysis declares the dtia analysis.
var Analysis = &study.Analysis{
	Name:     "dtia",
	Title:    "DTIA's routing tables",
	Paper:    papers.DTIA,
	Version:  2,
	Settings: []string{"ases", "dtia.tier1_mesh", "dtia.tables"},
	Tables:   []study.AnyTable{Table, entryTable},
	Plan:     plan,
	Present:  present,
	Claims:   claims,
	Overview: overview,
}

const (
	// Batch is the number of ASes whose tables are counted together.
	Batch       = 256
	partASes    = 2048    // rows of dtia per file
	partEntries = 1 << 19 // rows of dtia_tables per file
)

// Options returns the library options that correspond to the study's keys.
func Options(w *study.World) dtia.Options {
	return dtia.Options{Tier1Mesh: Section.Of(w.Settings).Tier1Mesh}
}

// Notify returns the study's rule for when an AS forwards a failure notification.
func Notify(w *study.World) sweep.Notify {
	if Section.Of(w.Settings).Notify == "complete" {
		return sweep.NotifyComplete
	}
	return sweep.NotifyThesis
}

func plan(ctx context.Context, w *study.World) ([]study.Job, error) {
	ases, err := w.ASes()
	if err != nil {
		return nil, err
	}
	chosen, err := w.Nodes("dtia.tables", Section.Of(w.Settings).Tables)
	if err != nil {
		return nil, err
	}
	g := w.Graph
	network := dtia.New(g, Options(w))
	count := func(ctx context.Context, b *study.Batch) error {
		sources := ases[b.From:b.To]
		counts, err := network.CountContext(ctx, sources)
		Table.Add(b, newRows(g, sources, counts)...)
		return err
	}
	jobs := []study.Job{{
		Tables: []study.AnyTable{Table}, Items: len(ases), Unit: "ASes", Batch: Batch, Part: partASes,
		Worker: func() study.Work { return count },
	}}
	if len(chosen) == 0 {
		return jobs, nil
	}
	entries, err := entryJob(ctx, g, network, chosen, partEntries)
	return append(jobs, entries), err
}

func newRows(g *topology.Graph, sources []topology.Node, counts []dtia.Counts) []Row {
	rows := make([]Row, len(counts))
	for i, c := range counts {
		rows[i] = Row{
			ASN: g.ASN(sources[i]), Degree: int32(g.Degree(sources[i])), Reachable: int32(c.Reachable),
			Entries: int64(c.Entries), Best: int64(c.Selected), Ascending: int64(c.Ascending),
			ByP2Patt: int32(c.ByP2Patt), ByP2C: int32(c.ByP2C), ByP2P: int32(c.ByP2P),
			ByP2Pbkp: int32(c.ByP2Pbkp), ByC2P: int32(c.ByC2P), ByBackup: int32(c.ByBackup),
		}
	}
	return rows
}

// entryJob writes the full tables of the sources. It splits each table into chunks of
// at most chunkSize entries, which limits the number of rows in memory.
func entryJob(ctx context.Context, g *topology.Graph, network *dtia.Network, sources []topology.Node, chunkSize int) (study.Job, error) {
	type chunk struct {
		src      topology.Node
		from, to int
		last     bool
	}
	counts, err := network.CountContext(ctx, sources)
	if err != nil {
		return study.Job{}, err
	}
	var chunks []chunk
	for i, c := range counts {
		for from := 0; from < c.Entries; from += chunkSize {
			chunks = append(chunks, chunk{sources[i], from, min(from+chunkSize, c.Entries), from+chunkSize >= c.Entries})
		}
	}
	var (
		mu    sync.Mutex // all workers share one cached table
		table []dtia.Entry
		owner = topology.None
	)
	write := func(ctx context.Context, b *study.Batch) (err error) {
		mu.Lock()
		defer mu.Unlock()
		c := chunks[b.From]
		if c.src != owner {
			table, owner = nil, topology.None // lets the old table be freed while the next one is built
			table, err = network.TableContext(ctx, c.src)
			if err != nil {
				return err
			}
			owner = c.src
		}
		rows := make([]entryRow, c.to-c.from)
		for i, e := range table[c.from:c.to] {
			rows[i] = entryRow{g.ASN(c.src), g.ASN(e.Destination), g.ASN(e.FirstHop), e.Signature.String(), e.Lead, e.Selected}
		}
		entryTable.Add(b, rows...)
		if c.last {
			table, owner = nil, topology.None
		}
		return nil
	}
	return study.Job{
		Tables: []study.AnyTable{entryTable}, Items: len(chunks), Unit: "chunks of tables", Batch: 1, Part: 1,
		Worker: func() study.Work { return write },
	}, nil
}
