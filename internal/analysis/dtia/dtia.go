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
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Row is a row of the table dtia.
type Row struct {
	ASN       topology.ASN `parquet:"asn" doc:"The AS whose table it is."`
	Degree    int32        `parquet:"degree" doc:"Its neighbours."`
	Reachable int32        `parquet:"reachable" doc:"The other ASes that it has a valid path to."`
	Entries   int64        `parquet:"entries" doc:"The pairs of a destination and the first hop of a valid path to it."`
	Best      int64        `parquet:"best_entries" doc:"The selected entries."`
	Ascending int64        `parquet:"ascending_entries" doc:"The entries with the signature C2P or P2Patt."`
	ByP2Patt  int32        `parquet:"reachable_p2patt" doc:"The destinations whose best signature is P2Patt."`
	ByP2C     int32        `parquet:"reachable_p2c" doc:"The others whose best signature is P2C."`
	ByP2P     int32        `parquet:"reachable_p2p" doc:"Those whose best signature is P2P."`
	ByP2Pbkp  int32        `parquet:"reachable_p2pbkp" doc:"The others whose best signature is P2Pbkp."`
	ByC2P     int32        `parquet:"reachable_c2p" doc:"Those whose best signature is C2P."`
	ByBackup  int32        `parquet:"reachable_backup" doc:"Those that it reaches only with transit over a backup link."`
}

type entryRow struct {
	ASN         topology.ASN `parquet:"asn" doc:"The AS whose table it is."`
	Destination topology.ASN `parquet:"destination" doc:"The destination."`
	FirstHop    topology.ASN `parquet:"first_hop" doc:"The neighbour with which a valid path to it starts."`
	Signature   string       `parquet:"signature,dict" doc:"That of the best such path: P2Patt, P2C, P2P, P2Pbkp, C2P, or BKP and a number."`
	Lead        int32        `parquet:"lead" doc:"The p2patt links with which that path starts."`
	Selected    bool         `parquet:"selected" doc:"Whether the entry is selected."`
}

var (
	// Table is the table dtia.
	Table      = study.NewTable[Row]("dtia", "The size of each AS's DTIA table with the Internet as one region, by ASN.")
	entryTable = study.NewTable[entryRow]("dtia_tables",
		"Every entry of the ASes that the key dtia.tables names, by asn, destination and first_hop. Not written without that key.")
)

// Analysis declares the analysis dtia.
var Analysis = &study.Analysis{
	Name:     "dtia",
	Title:    "DTIA",
	Version:  2,
	Settings: []string{"ases", "dtia.tier1_mesh", "dtia.tables"},
	Tables:   []study.AnyTable{Table, entryTable},
	Plan:     plan,
	Present:  present,
	Overview: overview,
}

const (
	// Batch is the number of ASes whose tables are counted together.
	Batch       = 256
	partEntries = 1 << 19 // rows of dtia_tables to a file
)

// Options returns the labels that the study gives to links.
func Options(w *study.World) dtia.Options {
	return dtia.Options{Tier1Mesh: Section.Of(w.Settings).Tier1Mesh}
}

// Notify returns the rule by which the study's ASes pass a failure on.
func Notify(w *study.World) sweep.Notify {
	if Section.Of(w.Settings).Notify == "complete" {
		return sweep.NotifyComplete
	}
	return sweep.NotifyThesis
}

func plan(_ context.Context, w *study.World) ([]study.Job, error) {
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
	jobs := []study.Job{study.PerItem(Table, "ASes", ases, Batch, func() func([]topology.Node) []Row {
		return func(sources []topology.Node) []Row { return newRows(g, sources, network.Count(sources)) }
	})}
	if len(chosen) > 0 {
		jobs = append(jobs, entryJob(g, network, chosen, partEntries))
	}
	return jobs, nil
}

func newRows(g *topology.Graph, sources []topology.Node, counts []dtia.Counts) []Row {
	rows := make([]Row, len(sources))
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

// entryJob writes whole tables in pieces of at most pieceSize entries, which
// bounds the rows that are in memory at a time.
func entryJob(g *topology.Graph, network *dtia.Network, sources []topology.Node, pieceSize int) study.Job {
	type piece struct {
		src      topology.Node
		from, to int
		last     bool
	}
	var pieces []piece
	for i, c := range network.Count(sources) {
		for from := 0; from < c.Entries; from += pieceSize {
			pieces = append(pieces, piece{sources[i], from, min(from+pieceSize, c.Entries), from+pieceSize >= c.Entries})
		}
	}
	var (
		mu    sync.Mutex // all workers share one table at a time
		table []dtia.Entry
		owner = topology.None
	)
	rowsOf := func(batch []piece) []entryRow {
		mu.Lock()
		defer mu.Unlock()
		p := batch[0]
		if p.src != owner {
			table = nil // not kept alive while the next one is built
			table, owner = network.Table(p.src), p.src
		}
		rows := make([]entryRow, p.to-p.from)
		for i, e := range table[p.from:p.to] {
			rows[i] = entryRow{g.ASN(p.src), g.ASN(e.Destination), g.ASN(e.FirstHop), e.Signature.String(), e.Lead, e.Selected}
		}
		if p.last {
			table, owner = nil, topology.None
		}
		return rows
	}
	job := study.PerItem(entryTable, "pieces of tables", pieces, 1, func() func([]piece) []entryRow { return rowsOf })
	job.Part = 1
	return job
}
