package load

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/ingest/routers"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/topology"
	"github.com/valleyfree-project/valleyfree/topology/router"
)

// RouterMaps reads the router maps among the inputs into one network. It adds no links between the
// maps; see [JoinMaps]. It returns nil if there is no map.
func RouterMaps(ctx context.Context, inputs []Input, s settings.Routers) (*router.Network, error) {
	byAS, err := bindMaps(inputs, s.Maps)
	if err != nil {
		return nil, err
	}
	var links []router.Link
	for _, as := range slices.Sorted(maps.Keys(byAS)) {
		inside, err := readInterior(ctx, byAS[as], as)
		if err != nil {
			return nil, err
		}
		links = append(links, inside...)
	}
	read := make(map[string]bool) // by hash, because reading a copy of a table would duplicate every link
	for _, in := range OfKind(inputs, ingest.RouterTable) {
		if read[in.SHA256] {
			continue
		}
		read[in.SHA256] = true
		rows, err := readMap(ctx, in, 0)
		if err != nil {
			return nil, err
		}
		links = append(links, rows...)
	}
	if len(links) == 0 {
		return nil, nil
	}
	net, err := router.New(links)
	return net, Unusable(err)
}

// interiorReaders read the kinds of map that show the routers of a single AS without saying which AS
// it is.
var interiorReaders = map[ingest.Kind]func(io.Reader, string, topology.ASN) ([]router.Link, error){
	ingest.GraphML: routers.ReadGraphML, ingest.GML: routers.ReadGML, ingest.Rocketfuel: routers.ReadRocketfuel,
}

// bindMaps groups the single-AS maps by their AS. The AS comes from the key routers.maps or, for
// Rocketfuel, from the name of the file's folder.
func bindMaps(inputs []Input, bindings []settings.RouterMap) (map[topology.ASN][]Input, error) {
	byAS := make(map[topology.ASN][]Input)
	for _, in := range inputs {
		ofOneAS, bound := interiorReaders[in.Kind] != nil, false
		for _, b := range bindings {
			if !in.Is(b.File) {
				continue
			}
			if !ofOneAS {
				return nil, settings.Errorf("routers.maps", "%s is of the kind %s, not GraphML, GML or Rocketfuel; list it under inputs", in.Path, in.Kind)
			}
			byAS[b.ASN], bound = append(byAS[b.ASN], in), true
		}
		if !ofOneAS || bound {
			continue
		}
		as, err := topology.ParseASN(path.Base(path.Dir(in.Name)))
		if err != nil || in.Kind != ingest.Rocketfuel {
			return nil, settings.Errorf("routers.maps", "%s does not say which AS it shows; add {file: %q, asn: ...}", in.Path, in.Path)
		}
		byAS[as] = append(byAS[as], in)
	}
	return byAS, nil
}

// readInterior reads the links inside one AS, from a single map or from Rocketfuel's pair of weights
// and latencies. If only latencies are given, they are also used as weights.
func readInterior(ctx context.Context, files []Input, as topology.ASN) ([]router.Link, error) {
	isLatencies := func(in Input) bool {
		return in.Kind == ingest.Rocketfuel && strings.Contains(strings.ToLower(path.Base(in.Name)), "latenc")
	}
	weights, latencies := files[0], files[len(files)-1]
	if isLatencies(weights) {
		weights, latencies = latencies, weights
	}
	if len(files) > 2 || len(files) == 2 && (weights.Kind != ingest.Rocketfuel || isLatencies(weights) || !isLatencies(latencies)) {
		return nil, Unusable(fmt.Errorf("%s: AS %d has %d maps, %s among them; give it one, or Rocketfuel's weights.intra and latencies.intra",
			files[0].Path, as, len(files), files[1].Path))
	}
	links, err := readMap(ctx, weights, as)
	if err != nil || !isLatencies(latencies) {
		return links, err
	}
	delays, err := readMap(ctx, latencies, as)
	if err != nil {
		return nil, err
	}
	links, err = routers.WithLatencies(links, delays)
	if err != nil {
		return nil, Unusable(fmt.Errorf("%s and %s: %w", weights.Path, latencies.Path, err))
	}
	return links, nil
}

func readMap(ctx context.Context, in Input, as topology.ASN) (links []router.Link, err error) {
	err = in.Read(ctx, func(f *ingest.File) (err error) {
		if read := interiorReaders[in.Kind]; read != nil {
			links, err = read(f, f.Name, as)
		} else {
			links, err = routers.ReadTable(f, f.Name)
		}
		return err
	})
	return links, err
}

// JoinMaps returns new links that connect the ASes of net in the cities where both have a router, as
// the key routers.join asks. It also returns the pairs of ASes that are neighbours in g but were not
// connected. Pairs that net already links are skipped. g may be nil.
func JoinMaps(net *router.Network, g *topology.Graph, s settings.Routers) (joins []router.Link, apart [][2]topology.ASN) {
	linked := make(map[[2]topology.ASN]bool)
	for _, l := range net.Links() {
		linked[[2]topology.ASN{l.A.AS, l.B.AS}] = true
	}
	for i, a := range net.ASes() {
		for _, b := range net.ASes()[i+1:] {
			if linked[[2]topology.ASN{a, b}] {
				continue
			}
			var meetings [][2]router.ID
			wanted := areNeighbors(g, a, b)
			if s.Join == "cities" || s.Join == "graph" && wanted {
				meetings = net.Meetings(a, b)
			}
			for _, m := range meetings {
				joins = append(joins, router.Link{A: net.Router(m[0]), B: net.Router(m[1]), Cost: s.JoinCost, Delay: s.JoinDelay})
			}
			if wanted && len(meetings) == 0 {
				apart = append(apart, [2]topology.ASN{a, b})
			}
		}
	}
	return joins, apart
}

func areNeighbors(g *topology.Graph, a, b topology.ASN) bool {
	if g == nil {
		return false
	}
	nodeA, hasA := g.Node(a)
	nodeB, hasB := g.Node(b)
	if !hasA || !hasB {
		return false
	}
	_, linked := g.Role(nodeA, nodeB)
	return linked
}

// routerLinks returns the links between ASes that the router maps imply. They
// are the graph of a study that has neither relationships nor routes.
func (l *Loader) routerLinks(ctx context.Context, inputs []Input) ([]topology.Link, error) {
	net, err := RouterMaps(ctx, inputs, l.Settings.Routers)
	if net == nil {
		return nil, err
	}
	joins, _ := JoinMaps(net, nil, l.Settings.Routers)
	var links []topology.Link
	for _, link := range slices.Concat(net.Links(), joins) {
		if link.A.AS != link.B.AS {
			links = append(links, topology.Link{A: link.A.AS, B: link.B.AS, Rel: topology.P2P})
		}
	}
	if len(links) == 0 {
		return nil, Unusable(errors.New("the router maps link no two ASes; add a relationship file or links between ASes, or set routers.join to cities"))
	}
	l.warn("The AS graph comes from router maps, which give no relationships, so every link counts as p2p.")
	return links, nil
}
