package repair

import (
	"fmt"
	"slices"
	"time"

	"github.com/valleyfree-project/valleyfree/compute/suurballe"
	"github.com/valleyfree-project/valleyfree/topology/router"
)

// Timers are the delays that routers add to those of the links. None may be negative.
type Timers struct {
	Detect time.Duration // until the ends of a link notice that it is down
	Relay  time.Duration // for a router to pass on news inside its AS
	SPF    time.Duration // for a router to compute and install new interior routes
	Flood  time.Duration // for a border router to act on news from another one
}

// Simulator holds what the flows of one network share. It and its flows are
// safe for concurrent use.
type Simulator struct {
	domains *suurballe.Domains
	net     *router.Network
	timers  Timers
	mesh    [][]session // by router: a border router's sessions inside its AS
}

// A session is an iBGP connection.
type session struct {
	to    router.ID
	delay time.Duration
}

// New returns a Simulator. It runs one shortest-path search for each border router.
func New(domains *suurballe.Domains, timers Timers) *Simulator {
	net := domains.Network()
	s := &Simulator{domains, net, timers, make([][]session, net.Len())}
	for _, as := range net.ASes() {
		for _, from := range net.Borders(as) {
			tree := net.Tree(from, nil)
			for _, to := range net.Borders(as) {
				if path, _ := tree.Path(to); len(path) > 0 {
					s.mesh[from] = append(s.mesh[from], session{to, net.Delay(path)})
				}
			}
		}
	}
	return s
}

// Flow is a stream of packets between routers of two ASes. They go to the
// source's nearest border router, the head; along its primary route into the
// destination AS; and from there by interior routing (section IV of the paper).
// The route may lead back the way the packets came, so even this path can
// revisit routers.
type Flow struct {
	sim      *Simulator
	net      *router.Network
	src, dst router.ID
	head     router.ID
	path     router.Path
	toHead   int // the number of arcs before the head
}

// Flow returns the flow from src to dst, or an error that says why its packets
// would not arrive even without a failure.
func (s *Simulator) Flow(src, dst router.ID) (*Flow, error) {
	from, to := s.net.Router(src), s.net.Router(dst)
	f := &Flow{sim: s, net: s.net, src: src, dst: dst}
	access := f.access(nil)
	path, ok := f.follow(access, primary, nil)
	switch {
	case from.AS == to.AS:
		return nil, fmt.Errorf("%v and %v are in the same AS, and a flow must join two", from, to)
	case len(access.routes) == 0:
		return nil, fmt.Errorf("%v has no route to AS %d", from, to.AS)
	case !ok:
		return nil, fmt.Errorf("the route from %v enters AS %d in a part that has no path to %v", from, to.AS, to)
	}
	f.head, f.path, f.toHead = access.head, path, len(access.path)
	return f, nil
}

// Path returns the flow's path without a failure. It must not be changed.
func (f *Flow) Path() router.Path { return f.path }

// Failures returns every link of the path and every router between its ends,
// once each, in the order in which packets meet them.
func (f *Flow) Failures() []Failure {
	var failures []Failure
	links, routers := map[int32]bool{}, map[router.ID]bool{f.src: true, f.dst: true}
	for _, a := range f.path {
		if !links[a.Link] {
			links[a.Link] = true
			failures = append(failures, Failure{Arc: a})
		}
		if !routers[a.To] {
			routers[a.To] = true
			failures = append(failures, Failure{Arc: a, Router: true})
		}
	}
	return failures
}

// An access is the way from the source to its head, with the head's entries for
// the destination. It has no routes if the source reaches no border router.
type access struct {
	head   router.ID
	path   router.Path
	routes []suurballe.Route
}

// The entries of a head.
const (
	primary = iota
	backup
)

func (f *Flow) access(down func(router.Arc) bool) access {
	tree := f.net.Tree(f.src, down)
	var a access
	found := false
	for _, id := range f.net.Borders(f.net.Router(f.src).AS) {
		if tree.Reaches(id) && (!found || tree.Cost(id) < tree.Cost(a.head)) {
			a.head, found = id, true
		}
	}
	if found {
		a.path, _ = tree.Path(a.head)
		a.routes = f.sim.domains.Routes(a.head, f.net.Router(f.dst).AS)
	}
	return a
}

// follow returns the whole path by one entry, once interior routing avoids
// what is down.
func (f *Flow) follow(a access, entry int, down func(router.Arc) bool) (router.Path, bool) {
	if entry >= len(a.routes) {
		return nil, false
	}
	rest, ok := a.routes[entry].Expand(f.net, f.dst, down)
	return slices.Concat(a.path, rest), ok
}
