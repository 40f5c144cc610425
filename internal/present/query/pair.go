package query

import (
	"context"

	"golang.org/x/sync/errgroup"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/compute/stamp"
	"github.com/valleyfree-project/valleyfree/compute/suurballe"
	"github.com/valleyfree-project/valleyfree/internal/kernel/guard"
	"github.com/valleyfree-project/valleyfree/internal/routing"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Path lists the ASes from a source to a destination. It is nil if there is no route.
type Path = []topology.ASN

// Pair holds every scheme's routes from one AS to another.
type Pair struct {
	Src       topology.ASN `json:"src"`
	Dst       topology.ASN `json:"dst"`
	Synthetic bool         `json:"synthetic"`
	// Calibrated is the main route of the calibrated model. It is nil if the run routes by the textbook.
	Calibrated *CalibratedRoute `json:"calibrated,omitempty"`
	BGP        struct {
		Path Path   `json:"path"`
		Via  string `json:"via"` // customer, peer, provider or none
	} `json:"bgp"`
	DTIA  []FirstHop `json:"dtia"`
	STAMP struct {
		Blue     Path `json:"blue"`
		Red      Path `json:"red"`
		Disjoint bool `json:"disjoint"` // whether the two routes share no AS on their downhill parts
	} `json:"stamp"`
	Disjoint []DisjointPair `json:"disjoint"`
}

// CalibratedRoute is a route that the feeds show, or one that is predicted from those.
type CalibratedRoute struct {
	Path     Path `json:"path"`
	Observed bool `json:"observed"`
}

// Label says in a word where the route comes from.
func (r *CalibratedRoute) Label() string {
	if r.Observed {
		return "observed"
	}
	return "predicted"
}

// FirstHop is one DTIA entry with its best path.
type FirstHop struct {
	FirstHop  topology.ASN `json:"first_hop"`
	Signature string       `json:"signature"`
	Selected  bool         `json:"selected"`
	Path      Path         `json:"path"`
}

// DisjointPair is the shortest pair of disjoint paths of one kind.
type DisjointPair struct {
	Kind    string `json:"kind"`
	Status  string `json:"status"`
	Primary Path   `json:"primary"`
	Backup  Path   `json:"backup"`
}

func (p *Pair) valleyFreePair() DisjointPair { return p.Disjoint[suurballe.ValleyFree] }

// Pair computes the routes between two different ASes.
func (r *Run) Pair(ctx context.Context, srcASN, dstASN topology.ASN) (*Pair, error) {
	src, err := r.node(srcASN)
	if err != nil {
		return nil, err
	}
	dst, err := r.node(dstASN)
	if err != nil {
		return nil, err
	}
	if src == dst {
		return nil, settings.Errorf("", "the source and the destination are both AS %d", srcASN)
	}
	p := &Pair{Src: srcASN, Dst: dstASN, Synthetic: r.Manifest.Synthetic, DTIA: []FirstHop{}}

	if r.Routing != nil {
		err := r.Routing.Toward(ctx, []topology.Node{dst}, func(_ topology.Node, routes []routing.Route) {
			p.Calibrated = &CalibratedRoute{r.Graph.ASNs(routes[src].Path), routes[src].Observed}
		})
		if err != nil {
			return nil, err
		}
	}
	routes := bgp.Toward(r.Graph, dst)
	p.BGP.Path, p.BGP.Via = r.Graph.ASNs(routes.Path(src)), routes.Class(src).String()

	var background errgroup.Group // DTIA is computed concurrently with the other schemes
	background.Go(func() error {
		return guard.Do(func() error {
			for _, route := range dtia.New(r.Graph, r.DTIA).Routes(src, dst) {
				p.DTIA = append(p.DTIA, FirstHop{
					FirstHop: r.Graph.ASN(route.FirstHop), Signature: route.Signature.String(), Selected: route.Selected, Path: r.Graph.ASNs(route.Path),
				})
			}
			return nil
		})
	})

	colors := stamp.New(r.Graph, r.STAMP).Routes(dst, stamp.Random)
	p.STAMP.Blue, p.STAMP.Red = r.Graph.ASNs(colors.Path(stamp.Blue, src)), r.Graph.ASNs(colors.Path(stamp.Red, src))
	p.STAMP.Disjoint = colors.Disjoint(src)

	finder := suurballe.NewFinder(r.Graph)
	finder.SearchLimit = r.SearchLimit
	for _, kind := range []suurballe.Kind{suurballe.LinkDisjoint, suurballe.ASDisjoint, suurballe.ValleyFree} {
		pair := finder.Find(src, dst, kind)
		p.Disjoint = append(p.Disjoint, DisjointPair{
			Kind: kind.String(), Status: pair.Status.String(), Primary: r.Graph.ASNs(pair.Primary), Backup: r.Graph.ASNs(pair.Backup),
		})
	}
	return p, background.Wait()
}
