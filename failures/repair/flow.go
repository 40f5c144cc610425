package repair

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/valleyfree-project/valleyfree/compute/suurballe"
	"github.com/valleyfree-project/valleyfree/topology/router"
)

// Timers are the processing delays of routers, which add to the delays of links. None
// may be negative.
type Timers struct {
	Detect time.Duration // until the ends of a link notice that it is down
	Relay  time.Duration // for a router to forward a link-state update inside its AS
	SPF    time.Duration // for a router to compute and install new interior routes
	Flood  time.Duration // for a border router to forward a failure notification to other border routers
}

// Simulator holds the data that all flows of one network share. A Simulator and its
// flows are safe for concurrent use.
type Simulator struct {
	domains *suurballe.Domains
	net     *router.Network
	timers  Timers
	mesh    [][]session // for each border router, its iBGP sessions; indexed by router ID
}

// A session is an iBGP connection.
type session struct {
	to    router.ID
	delay time.Duration
}

// New returns a Simulator. It runs one shortest-path search for each border router.
func New(domains *suurballe.Domains, timers Timers) *Simulator {
	s, _ := NewContext(context.Background(), domains, timers) // only cancellation is an error
	return s
}

// NewContext is like [New], but stops and returns ctx.Err() if ctx is cancelled.
func NewContext(ctx context.Context, domains *suurballe.Domains, timers Timers) (*Simulator, error) {
	net := domains.Network()
	s := &Simulator{domains, net, timers, make([][]session, net.Len())}
	for _, as := range net.ASes() {
		for _, from := range net.Borders(as) {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			tree := net.Tree(from, nil)
			for _, to := range net.Borders(as) {
				if path, _ := tree.Path(to); len(path) > 0 {
					s.mesh[from] = append(s.mesh[from], session{to, net.Delay(path)})
				}
			}
		}
	}
	return s, nil
}

// Flow is a stream of packets between routers of two ASes. As in section IV of the
// paper, the packets first go to the border router nearest to the source, called the
// head. They then follow the head's primary route into the destination AS, and finally
// interior routing to the destination.
//
// The head's route may lead back through routers that the packets have already passed,
// so a path can revisit a router even without a failure.
type Flow struct {
	sim      *Simulator
	net      *router.Network
	src, dst router.ID
	access   access
	path     router.Path
}

// Flow returns the flow from src to dst, or an error that says why its packets
// would not arrive even without a failure.
func (s *Simulator) Flow(src, dst router.ID) (*Flow, error) {
	from, to := s.net.Router(src), s.net.Router(dst)
	if from.AS == to.AS {
		return nil, fmt.Errorf("%v and %v are in the same AS, but a flow must run between two different ASes", from, to)
	}
	f := &Flow{sim: s, net: s.net, src: src, dst: dst}
	f.access = f.findAccess(nil)
	switch {
	case len(f.access.entries) == 0:
		return nil, fmt.Errorf("%v has no route to AS %d", from, to.AS)
	case f.access.entries[0].path == nil:
		return nil, fmt.Errorf("the route from %v enters AS %d in a part that has no path to %v", from, to.AS, to)
	}
	f.path = slices.Concat(f.access.path, f.access.entries[0].path)
	return f, nil
}

// Path returns the flow's path without a failure. It must not be changed.
func (f *Flow) Path() router.Path { return f.path }

// HasTransit reports whether the path crosses a transit domain, which is an AS other
// than the source and destination ASes. The paper compares the methods on a failure in
// a transit domain (section VI.B).
func (f *Flow) HasTransit() bool {
	src, dst := f.net.Router(f.src).AS, f.net.Router(f.dst).AS
	return slices.ContainsFunc(f.path, func(a router.Arc) bool {
		as := f.net.Router(a.To).AS
		return as != src && as != dst
	})
}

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

// An access describes how a flow leaves its source AS: the head, the path from the
// source to the head, and the head's table entries for the destination AS. The entries
// are the primary route followed by the backup, where these exist.
type access struct {
	head    router.ID
	path    router.Path
	entries []entry
}

type entry struct {
	route suurballe.Route
	path  router.Path // from the head to the destination before any failure; nil if there is none
}

// findAccess finds the nearest border router, avoiding the arcs for which down is true.
// The result has no entries if the source cannot reach a border router.
func (f *Flow) findAccess(down func(router.Arc) bool) access {
	tree := f.net.Tree(f.src, down)
	var a access
	found := false
	for _, id := range f.net.Borders(f.net.Router(f.src).AS) {
		if tree.Reaches(id) && (!found || tree.Cost(id) < tree.Cost(a.head)) {
			a.head, found = id, true
		}
	}
	if !found {
		return a
	}
	a.path, _ = tree.Path(a.head)
	for _, route := range f.sim.domains.Routes(a.head, f.net.Router(f.dst).AS) {
		path, _ := route.Expand(f.net, f.dst, nil)
		a.entries = append(a.entries, entry{route, path})
	}
	return a
}

// accessAfter returns the flow's access after interior routing has reconverged around a
// failure.
func (f *Flow) accessAfter(failure Failure) access {
	if !slices.ContainsFunc(f.access.path, failure.Hits) {
		return f.access
	}
	return f.findAccess(failure.Hits)
}

// follow returns the path from the source to the destination that uses entry e, after
// interior routing has reconverged around a failure. It also reports whether packets
// arrive.
func (f *Flow) follow(a access, e entry, failure Failure) (router.Path, bool) {
	rest := e.path
	if slices.ContainsFunc(rest, failure.Hits) {
		rest, _ = e.route.Expand(f.net, f.dst, failure.Hits)
	}
	return slices.Concat(a.path, rest), rest != nil
}
