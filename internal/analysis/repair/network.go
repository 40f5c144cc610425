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
	Routers      int32          `parquet:"routers" doc:"Its routers."`
	Borders      int32          `parquet:"borders" doc:"Those with an inter-domain link."`
	Parts        int32          `parquet:"parts" doc:"The pieces into which its own links leave it; 1 if it is connected."`
	IntraLinks   int32          `parquet:"intra_links" doc:"The links inside it."`
	InterLinks   int32          `parquet:"inter_links" doc:"Its links to other ASes."`
	VirtualLinks int64          `parquet:"virtual_links" doc:"The pairs of its border routers."`
	Unjoined     []topology.ASN `parquet:"unjoined,list" doc:"Mapped ASes that are its neighbours in the AS graph, but to which no router links it."`
	Synthetic    bool           `parquet:"synthetic" doc:"Whether its routers are generated."`
}

type routerLinkRow struct {
	ASA       topology.ASN `parquet:"as_a" doc:"The AS of one end."`
	RouterA   string       `parquet:"router_a,dict" doc:"Its router."`
	ASB       topology.ASN `parquet:"as_b" doc:"The AS of the other end."`
	RouterB   string       `parquet:"router_b,dict" doc:"Its router."`
	Cost      float64      `parquet:"cost" doc:"The cost in either direction."`
	DelayMS   float64      `parquet:"delay_ms" doc:"The delay in either direction."`
	Assumed   bool         `parquet:"assumed" doc:"Whether it is in no map, but joins two of them in a shared city."`
	Synthetic bool         `parquet:"synthetic" doc:"Whether it is generated."`
}

type routerMatrixRow struct {
	ASN       topology.ASN `parquet:"asn" doc:"The AS."`
	RouterA   string       `parquet:"router_a,dict" doc:"One of its border routers."`
	RouterB   string       `parquet:"router_b,dict" doc:"Another, whose name sorts later."`
	Cost      *float64     `parquet:"cost,optional" doc:"The cost of the shortest path between them inside the AS; null if there is none."`
	Synthetic bool         `parquet:"synthetic" doc:"Whether the routers are generated."`
}

type routerEntryRow struct {
	ASN         topology.ASN `parquet:"asn" doc:"The AS of the border router."`
	Router      string       `parquet:"router,dict" doc:"The border router."`
	Destination topology.ASN `parquet:"destination" doc:"The destination AS."`
	IsPrimary   bool         `parquet:"is_primary" doc:"False for the backup, which exists only where there is a disjoint pair."`
	Hops        int32        `parquet:"hops" doc:"The length of the source route."`
	Cost        float64      `parquet:"cost" doc:"The cost up to the destination AS."`
	Route       []string     `parquet:"route,list" doc:"The border routers of the source route, as AS:name; the last is where it enters the destination."`
	Synthetic   bool         `parquet:"synthetic" doc:"Whether the routers are generated."`
}

var (
	routerDomainTable = study.NewTable[routerDomainRow]("router_domains", "Each AS that has routers, by ASN.")
	routerLinkTable   = study.NewTable[routerLinkRow]("router_links", "Every link of the router network, by its ends. As CSV it is a router table.")
	routerMatrixTable = study.NewTable[routerMatrixRow]("router_matrices", "The virtual links, by AS and routers.")
	routerEntryTable  = study.NewTable[routerEntryRow]("router_tables", "The routing table of each border router, by AS, router and destination, the primary first.")
)

// A RouterWorld is a study's router network and how it came about.
type RouterWorld struct {
	*router.Network
	synthetic bool
	joins     []router.Link     // the links that are assumed in shared cities
	apart     [][2]topology.ASN // neighbours in the AS graph that are not joined
}

// RouterMaps returns the study's real router maps, joined as the section routers
// says, or nil if it has none. They may hold ASes that the graph lacks.
func RouterMaps(w *study.World) (*RouterWorld, error) {
	return study.Shared(w, "router maps", func() (*RouterWorld, error) {
		net, err := load.RouterMaps(w.Inputs, w.Settings.Routers)
		if net == nil {
			return nil, err
		}
		for id := range router.ID(net.Len()) {
			if r := net.Router(id); strings.ContainsFunc(r.Name, unicode.IsControl) {
				return nil, load.Unusable(fmt.Errorf("in the router map of AS %d, the router name %.40q contains a control character; remove it", r.AS, r.Name))
			}
		}
		var r RouterWorld
		r.joins, r.apart = load.JoinMaps(net, w.Graph, w.Settings.Routers)
		r.Network, err = router.New(slices.Concat(net.Links(), r.joins))
		return &r, err
	})
}

// mapsOrSynthetic returns the study's maps, or else synthetic interiors.
func mapsOrSynthetic(w *study.World) (*RouterWorld, error) {
	if r, err := RouterMaps(w); r != nil || err != nil {
		return r, err
	}
	s := w.Settings
	net, err := router.New(interiors.Links(w.Graph, Section.Of(s).SyntheticASes, s.Routers.JoinCost, s.Seed))
	return &RouterWorld{Network: net, synthetic: true}, err
}

// parts returns the routers of each connected piece of an AS.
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
	for _, pair := range r.apart {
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
