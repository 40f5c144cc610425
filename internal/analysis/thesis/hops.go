package thesis

import (
	"math"
	"slices"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/regions"
	"github.com/valleyfree-project/valleyfree/topology"
)

// packetsPerDraw is the number of packets in the experiment of section 5.3.3.
const packetsPerDraw = 50

type hopRow struct {
	Hops    int64   `parquet:"hops" doc:"The length of a path."`
	Single  float64 `parquet:"single_share" doc:"The share of the delivered packets that take this many hops with one region."`
	Regions float64 `parquet:"regions_share" doc:"The share of the delivered packets that take this many hops with two regions."`
}

var hopTable = study.NewTable[hopRow]("thesis_hops",
	"The path lengths of packets between the two regions of the thesis's 54 ASes, sorted by hops. "+
		"Every pair sends equally many packets, and each AS uses its selected first hops in turn.")

func hopRows(g *topology.Graph, p *regions.Partition, network *dtia.Regional) []hopRow {
	single, divided := hopShares(g, p, network.Whole().Trip), hopShares(g, p, network.Trip)
	rows := make([]hopRow, max(len(single), len(divided)))
	for hops := range rows {
		rows[hops].Hops = int64(hops)
	}
	for hops, share := range single {
		rows[hops].Single = share
	}
	for hops, share := range divided {
		rows[hops].Regions = share
	}
	return rows
}

// hopShares returns, by path length, the share of the delivered packets between regions.
func hopShares(g *topology.Graph, p *regions.Partition, trip func(src, dst topology.Node) dtia.Trip) []float64 {
	var shares []float64
	for _, src := range g.Nodes() {
		for _, dst := range stats.Where(g.Nodes(), func(n topology.Node) bool { return p.Region(n) != p.Region(src) }) {
			for hops, share := range trip(src, dst).Arrivals {
				if hops == len(shares) {
					shares = append(shares, 0)
				}
				shares[hops] += share
			}
		}
	}
	delivered := stats.Sum(shares)
	for hops := range shares {
		shares[hops] /= delivered
	}
	return shares
}

// longestAtMost returns the probability that no packet of a draw takes more than the given
// hops. The packets are drawn independently, so this is the limit of many repeated draws.
func longestAtMost(shares []float64, hops int) float64 {
	return math.Pow(min(1, stats.Sum(shares[:min(hops+1, len(shares))])), packetsPerDraw)
}

func presentHops(p *study.Page) {
	rows := hopTable.Rows(p)
	single := stats.Column(rows, func(r hopRow) float64 { return r.Single })
	divided := stats.Column(rows, func(r hopRow) float64 { return r.Regions })
	findLongest(p, "longest_single", "with one region", single, 6)
	findLongest(p, "longest_regions", "with two regions", divided, 4)

	curve := func(name string, shares []float64) figure.Series {
		var histogram []figure.Point
		for hops, share := range shares {
			histogram = append(histogram, figure.Point{X: float64(hops), Y: share})
		}
		return figure.WeightedDistribution(name, slices.DeleteFunc(histogram, func(at figure.Point) bool { return at.Y == 0 }))
	}
	p.Draw(figure.Figure{
		Name: "thesis_hops", Title: "Hops of packets between regions (the thesis's 54 ASes)",
		Reading: "Each curve gives the fraction of the delivered packets between ASes of different regions that take at most this many hops, " +
			"if each AS uses its selected first hops in turn. Figure 5.10 of the thesis shows a sample of 50 such packets.",
		X: figure.Axis{Label: "Hops of a packet"}, Y: figure.Axis{Label: "Fraction of packets"},
		Series: []figure.Series{curve("one region", single), curve("two regions", divided)},
	}, hopTable.Source("hops", "single_share", "regions_share"))
}

// findLongest finds the median of the longest path in a draw, and measures how unusual
// the thesis's longest path would be.
func findLongest(p *study.Page, name, routing string, shares []float64, inThesis int) {
	for hops := range shares {
		if longestAtMost(shares, hops) >= 0.5 {
			p.Find(study.Finding{Name: name, Label: "Median of the longest path among 50 random packets between regions, " + routing, Value: float64(hops), Unit: "hops"})
			break
		}
	}
	asShort, asLong := longestAtMost(shares, inThesis), 1-longestAtMost(shares, inThesis-1)
	p.Measure(name+"_tail", study.Estimate{Value: min(asShort, asLong)}, study.Share)
}
