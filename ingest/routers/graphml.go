package routers

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/valleyfree-project/valleyfree/ingest/internal/sheet"
	"github.com/valleyfree-project/valleyfree/topology"
	"github.com/valleyfree-project/valleyfree/topology/router"
)

// ReadGraphML reads the map of one AS from GraphML, such as the Internet
// Topology Zoo publishes. Attribute names may be in any letter case.
//
//   - A router's name is its label or name, followed by # and its id if that is
//     not unique; or else its id. Its city is its city attribute, or its label.
//   - A link's cost is its cost, weight or metric. If no link has one, all cost 1.
//   - A link's delay is its delay_ms, delay or latency in milliseconds; or else
//     the time that light in fibre takes between the latitude and longitude of its
//     ends; or else [DefaultDelay].
//   - Nodes whose Internal attribute is 0 or false belong to other networks. They are
//     left out with their links, as are links from a node to itself.
func ReadGraphML(r io.Reader, name string, as topology.ASN) ([]router.Link, error) {
	doc, err := parseGraphML(r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return doc.links(name, as)
}

// links returns the links of a GraphML or GML document.
func (d *document) links(name string, as topology.ASN) ([]router.Link, error) {
	nodes, err := d.routers(as)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	weighted := slices.ContainsFunc(d.edges, func(e element) bool { return e.value(costNames...) != "" })
	var links list
	for _, e := range d.edges {
		if err := links.addEdge(e, nodes, weighted); err != nil {
			return nil, fmt.Errorf("%s: line %d: %w", name, e.line, err)
		}
	}
	return links.result(name, nil)
}

var (
	costNames  = []string{"cost", "weight", "metric"}
	delayNames = []string{"delayms", "latencyms", "delay", "latency"}
)

type node struct {
	router.Router
	external            bool
	latitude, longitude float64 // in radians, or NaN
}

// routers returns the nodes by their ids.
func (d *document) routers(as topology.ASN) (map[string]node, error) {
	label := func(e element) string {
		if l := e.value("label", "name"); l != "None" { // the Topology Zoo labels unnamed junctions "None"
			return sheet.Normalize(l)
		}
		return ""
	}
	uses := make(map[string]int)
	for _, e := range d.nodes {
		uses[cmp.Or(label(e), e.ID)]++
	}
	nodes, names := make(map[string]node), make(map[string]bool)
	for _, e := range d.nodes {
		n := node{Router: router.Router{AS: as, Name: cmp.Or(label(e), e.ID), City: cmp.Or(sheet.Normalize(e.value("city")), label(e))}}
		if uses[n.Name] > 1 {
			n.Name += "#" + e.ID
		}
		if _, repeated := nodes[e.ID]; repeated || names[n.Name] || e.ID == "" {
			return nil, fmt.Errorf("line %d: node %q needs an id and a name of its own", e.line, e.ID)
		}
		internal, errInternal := parseBool("Internal", cmp.Or(e.value("internal"), "true"))
		n.external = !internal
		latitude, errLatitude := e.number(math.NaN(), "latitude", "lat")
		longitude, errLongitude := e.number(math.NaN(), "longitude", "lon")
		if err := cmp.Or(errInternal, errLatitude, errLongitude); err != nil {
			return nil, fmt.Errorf("line %d: %w", e.line, err)
		}
		n.latitude, n.longitude = latitude*math.Pi/180, longitude*math.Pi/180
		nodes[e.ID], names[n.Name] = n, true
	}
	return nodes, nil
}

func (l *list) addEdge(e element, nodes map[string]node, weighted bool) error {
	for _, id := range []string{e.Source, e.Target} {
		if _, ok := nodes[id]; !ok {
			return fmt.Errorf("an edge names the node %q, which the file does not define", id)
		}
	}
	a, b := nodes[e.Source], nodes[e.Target]
	if a.external || b.external || e.Source == e.Target {
		return nil
	}
	if weighted && e.value(costNames...) == "" {
		return errors.New("an edge has no cost, though others have; give it one, or give their key a default")
	}
	cost, errCost := e.number(1, costNames...)
	ms, errDelay := e.number(fibreDelay(a, b), delayNames...)
	directed, errDirected := parseBool("directed", e.Directed)
	if err := cmp.Or(errCost, errDelay, errDirected); err != nil {
		return err
	}
	link := router.Link{A: a.Router, B: b.Router, Cost: cost, Delay: milliseconds(ms)}
	return l.add(link, directed, e.line)
}

// fibreDelay returns the milliseconds that light in fibre takes along the great
// circle between two nodes, by the haversine formula.
func fibreDelay(a, b node) float64 {
	const earthRadiusKM, kmPerMillisecond = 6371, 200
	haversine := func(angle float64) float64 { return (1 - math.Cos(angle)) / 2 }
	h := haversine(a.latitude-b.latitude) + math.Cos(a.latitude)*math.Cos(b.latitude)*haversine(a.longitude-b.longitude)
	if math.IsNaN(h) {
		return float64(DefaultDelay.Milliseconds())
	}
	return 2 * math.Asin(math.Sqrt(min(1, max(0, h)))) * earthRadiusKM / kmPerMillisecond
}

// number returns the value of the first of the named attributes that e has. If e has none of them, it
// returns absent.
func (e element) number(absent float64, names ...string) (float64, error) {
	text := e.value(names...)
	if text == "" {
		return absent, nil
	}
	x, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return 0, fmt.Errorf("the %s %.40q is not a number", names[0], text)
	}
	return x, nil
}

// parseBool reads a truth value as XML Schema, Python or a spreadsheet writes it.
func parseBool(attribute, text string) (bool, error) {
	switch strings.ToLower(strings.TrimSpace(text)) {
	case "1", "1.0", "true", "yes":
		return true, nil
	case "0", "0.0", "false", "no":
		return false, nil
	}
	return false, fmt.Errorf("%s is %.40q, but must be true, false, 1 or 0", attribute, text)
}
