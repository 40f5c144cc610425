package thesis

import (
	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/regions"
	"github.com/valleyfree-project/valleyfree/topology"
)

type listRow struct {
	ASN        topology.ASN `parquet:"asn" doc:"The AS that receives the list."`
	Neighbor   topology.ASN `parquet:"neighbor" doc:"The AS across the strict border link, which sends the list."`
	Listed     int64        `parquet:"listed" unit:"ASes" doc:"The number of ASes that the neighbour reaches inside its own region, itself included."`
	RegionASes int64        `parquet:"region_ases" doc:"The number of ASes in the neighbour's region."`
}

var listTable = study.NewTable[listRow]("thesis_lists",
	"The destination list of each strict border link among the thesis's 54 ASes, counted as in its table 5.3, sorted by asn and neighbor.")

// listRows counts the lists as section 3.4.2 defines them: the neighbour assumes that
// packets arrive ascending, and so lists all that it reaches, whatever the border link allows.
func listRows(g *topology.Graph, p *regions.Partition, network *dtia.Regional) []listRow {
	var rows []listRow
	for _, n := range g.Nodes() {
		for _, neighbor := range g.Nodes() {
			label, linked := network.Whole().Label(n, neighbor)
			if !linked || p.Region(n) == p.Region(neighbor) || dtia.Empty.PrependRemote(label).Full() && p.Rooted(neighbor) {
				continue
			}
			reached := network.Inner().Count([]topology.Node{neighbor})[0].Reachable
			rows = append(rows, listRow{g.ASN(n), g.ASN(neighbor), int64(reached + 1), int64(p.Sizes()[p.Region(neighbor)])})
		}
	}
	return rows
}

func presentLists(p *study.Page) {
	rows := listTable.Rows(p)
	p.Find(study.Finding{
		Name: "mean_listed", Label: "Mean number of destinations that the AS across a strict border link reaches in its region",
		Value: stats.Mean(stats.Column(rows, func(r listRow) float64 { return float64(r.Listed) })),
	})
	p.Find(study.Finding{
		Name: "listed_share", Label: "Mean share of its region that the AS across a strict border link reaches", Unit: study.Share,
		Value: stats.Mean(stats.Column(rows, func(r listRow) float64 { return float64(r.Listed) / float64(r.RegionASes) })),
	})
}
