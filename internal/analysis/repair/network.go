package repair

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/valleyfree-project/valleyfree/compute/suurballe"
	"github.com/valleyfree-project/valleyfree/internal/analysis/repair/interiors"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
	"github.com/valleyfree-project/valleyfree/topology/router"
)

type routerDomainRow struct {
	ASN          topology.ASN   `parquet:"asn" doc:"The AS."`
	Routers      int32          `parquet:"routers" doc:"The number of routers in the AS."`
	Borders      int32          `parquet:"borders" unit:"routers" doc:"The number of the AS's border routers, which are those with a link to another AS."`
	Parts        int32          `parquet:"parts" unit:"components" doc:"The number of connected components that the AS's internal links form; 1 if the AS is connected."`
	IntraLinks   int32          `parquet:"intra_links" doc:"The number of links inside the AS."`
	InterLinks   int32          `parquet:"inter_links" doc:"The number of links from the AS to other ASes."`
	VirtualLinks int64          `parquet:"virtual_links" doc:"The number of virtual links: one for each pair of the AS's border routers."`
	Unjoined     []topology.ASN `parquet:"unjoined,list" doc:"The neighbours of the AS in the AS graph that have a router map, but no router link to this AS."`
	Synthetic    bool           `parquet:"synthetic" doc:"Whether the routers are synthetic."`
}

type routerLinkRow struct {
	ASA       topology.ASN `parquet:"as_a" doc:"The AS at one end of the link."`
	RouterA   string       `parquet:"router_a,dict" doc:"The router at one end of the link, in as_a."`
	ASB       topology.ASN `parquet:"as_b" doc:"The AS at the other end of the link."`
	RouterB   string       `parquet:"router_b,dict" doc:"The router at the other end of the link, in as_b."`
	Cost      float64      `parquet:"cost" unit:"link cost" doc:"The cost of the link, which is the same in both directions."`
	DelayMS   float64      `parquet:"delay_ms" doc:"The delay of the link in milliseconds, which is the same in both directions."`
	Assumed   bool         `parquet:"assumed" doc:"Whether the link is not in any map, and was added to join two maps in a city that they share."`
	Synthetic bool         `parquet:"synthetic" doc:"Whether the link is synthetic."`
}

type routerMatrixRow struct {
	ASN       topology.ASN `parquet:"asn" doc:"The AS."`
	RouterA   string       `parquet:"router_a,dict" doc:"A border router of the AS."`
	RouterB   string       `parquet:"router_b,dict" doc:"Another border router of the AS, whose name sorts after router_a."`
	Cost      *float64     `parquet:"cost,optional" unit:"link cost" doc:"The cost of the shortest path between the two routers inside the AS. Null if there is no path."`
	Synthetic bool         `parquet:"synthetic" doc:"Whether the routers are synthetic."`
}

type routerEntryRow struct {
	ASN         topology.ASN `parquet:"asn" doc:"The AS of the border router."`
	Router      string       `parquet:"router,dict" doc:"The border router."`
	Destination topology.ASN `parquet:"destination" doc:"The destination AS."`
	IsPrimary   bool         `parquet:"is_primary" doc:"True for the primary route and false for the backup. There is a backup only if two disjoint routes exist."`
	Hops        int32        `parquet:"hops" doc:"The number of hops in the source route."`
	Cost        float64      `parquet:"cost" unit:"link cost" doc:"The cost of the route, up to the point where it enters the destination AS."`
	Route       []string     `parquet:"route,list" doc:"The border routers of the source route, as AS:name. The route enters the destination AS at the last of them."`
	Synthetic   bool         `parquet:"synthetic" doc:"Whether the routers are synthetic."`
}

var (
	routerDomainTable = study.NewTable[routerDomainRow]("router_domains", "Each AS that has routers, sorted by ASN.")
	routerLinkTable   = study.NewTable[routerLinkRow]("router_links", "Every link of the router network, sorted by its ends. Exported as CSV, this table can be used as an input.")
	routerMatrixTable = study.NewTable[routerMatrixRow]("router_matrices", "The cost between each two border routers of an AS (the virtual links), sorted by AS and routers.")
	routerEntryTable  = study.NewTable[routerEntryRow]("router_tables", "The routing table of each border router, sorted by AS, router and destination, with the primary route before the backup.")
)

// A RouterWorld is a study's router network, with a record of which parts of it are
// synthetic or assumed.
type RouterWorld struct {
	*router.Network
	synthetic bool
	joins     []router.Link     // the links that were added to join maps in shared cities
	unjoined  [][2]topology.ASN // neighbours in the AS graph whose maps have no link to each other
}

// RouterMaps returns the study's real router maps, joined to each other as the settings
// section routers specifies. It returns nil if the study has no maps. The maps may
// contain ASes that are not in the AS graph.
func RouterMaps(ctx context.Context, w *study.World) (*RouterWorld, error) {
	return study.Shared(w, "router maps", func() (*RouterWorld, error) {
		net, err := load.RouterMaps(ctx, w.Inputs, w.Settings.Routers)
		if net == nil {
			return nil, err
		}
		for id := range router.ID(net.Len()) {
			if r := net.Router(id); strings.ContainsFunc(r.Name, unicode.IsControl) {
				return nil, load.Unusable(fmt.Errorf("in the router map of AS %d, the router name %.40q contains a control character; remove it", r.AS, r.Name))
			}
		}
		var r RouterWorld
		r.joins, r.unjoined = load.JoinMaps(net, w.Graph, w.Settings.Routers)
		r.Network, err = router.New(slices.Concat(net.Links(), r.joins))
		return &r, err
	})
}

// mapsOrSynthetic returns the study's maps, or else synthetic interiors.
func mapsOrSynthetic(ctx context.Context, w *study.World) (*RouterWorld, error) {
	if r, err := RouterMaps(ctx, w); r != nil || err != nil {
		return r, err
	}
	s := w.Settings
	net, err := router.New(interiors.Links(w.Graph, Section.Of(s).SyntheticASes, s.Routers.JoinCost, s.Seed))
	return &RouterWorld{Network: net, synthetic: true}, err
}

// parts returns the routers of each connected component of an AS, in ascending order.
func (r *RouterWorld) parts(as topology.ASN) (parts [][]router.ID) {
	seen := make(map[router.ID]bool)
	for _, first := range r.Routers(as) {
		if seen[first] {
			continue
		}
		seen[first] = true
		part := []router.ID{first}
		for i := 0; i < len(part); i++ {
			for _, a := range r.Arcs(part[i]) {
				if !seen[a.To] && !r.IsInterDomain(a) {
					seen[a.To], part = true, append(part, a.To)
				}
			}
		}
		slices.Sort(part)
		parts = append(parts, part)
	}
	return parts
}

func (r *RouterWorld) domainRow(as topology.ASN) routerDomainRow {
	routers, borders := r.Routers(as), int64(len(r.Borders(as)))
	row := routerDomainRow{
		ASN: as, Routers: int32(len(routers)), Borders: int32(borders), Parts: int32(len(r.parts(as))),
		VirtualLinks: borders * (borders - 1) / 2, Synthetic: r.synthetic,
	}
	for _, id := range routers {
		for _, a := range r.Arcs(id) {
			if r.IsInterDomain(a) {
				row.InterLinks++
			} else if a.From < a.To {
				row.IntraLinks++
			}
		}
	}
	for _, pair := range r.unjoined {
		if i := slices.Index(pair[:], as); i >= 0 {
			row.Unjoined = append(row.Unjoined, pair[1-i])
		}
	}
	return row
}

func (r *RouterWorld) linkRows() []routerLinkRow {
	assumed := make(map[[2]topology.ASN]bool)
	for _, l := range r.joins {
		assumed[[2]topology.ASN{l.A.AS, l.B.AS}] = true
	}
	var rows []routerLinkRow
	for _, l := range r.Links() {
		rows = append(rows, routerLinkRow{
			ASA: l.A.AS, RouterA: l.A.Name, ASB: l.B.AS, RouterB: l.B.Name, Cost: l.Cost, DelayMS: millis(l.Delay),
			Assumed: assumed[[2]topology.ASN{l.A.AS, l.B.AS}], Synthetic: r.synthetic,
		})
	}
	return rows
}

func (r *RouterWorld) matrixRows(d *suurballe.Domains, as topology.ASN) (rows []routerMatrixRow) {
	borders := r.Borders(as)
	for i, costs := range d.Matrix(as) {
		for j := i + 1; j < len(costs); j++ {
			cost := stats.OrNull(costs[j], !math.IsInf(costs[j], 1))
			rows = append(rows, routerMatrixRow{as, r.Router(borders[i]).Name, r.Router(borders[j]).Name, cost, r.synthetic})
		}
	}
	return rows
}

// addEntries adds the routing tables of the given border routers to a batch.
func (r *RouterWorld) addEntries(ctx context.Context, b *study.Batch, d *suurballe.Domains, borders []router.ID) error {
	for _, id := range borders {
		for _, to := range r.ASes() {
			if err := ctx.Err(); err != nil {
				return err
			}
			for i, route := range d.Routes(id, to) {
				routerEntryTable.Add(b, routerEntryRow{
					ASN: r.Router(id).AS, Router: r.Router(id).Name, Destination: to, IsPrimary: i == 0,
					Hops: int32(len(route.Hops)), Cost: route.Cost, Route: r.names(route.Hops), Synthetic: r.synthetic,
				})
			}
		}
	}
	return nil
}

// names returns the routers at which the arcs end.
func (r *RouterWorld) names(arcs []router.Arc) (names []string) {
	for _, a := range arcs {
		names = append(names, r.Router(a.To).String())
	}
	return names
}

func millis(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }
