package repair_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/compute/suurballe"
	"github.com/valleyfree-project/valleyfree/failures/repair"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/routertest"
	"github.com/valleyfree-project/valleyfree/topology/router"
)

const ms = time.Millisecond

var (
	timers  = repair.Timers{Detect: 50 * ms, Relay: 10 * ms, SPF: 200 * ms, Flood: 30 * ms}
	methods = []repair.Method{repair.Neighbor, repair.Border, repair.Domain}
)

func Example() {
	a, b, c := router.Router{AS: 1, Name: "a"}, router.Router{AS: 2, Name: "b"}, router.Router{AS: 2, Name: "c"}
	d := router.Router{AS: 2, Name: "d"}
	net, err := router.New([]router.Link{
		{A: a, B: b, Cost: 10, Delay: 5 * ms}, {A: a, B: c, Cost: 11, Delay: 5 * ms},
		{A: b, B: c, Cost: 1, Delay: ms}, {A: b, B: d, Cost: 1, Delay: ms}, {A: c, B: d, Cost: 1, Delay: ms},
	})
	if err != nil {
		log.Fatal(err)
	}
	domains, err := suurballe.Aggregate(net)
	if err != nil {
		log.Fatal(err)
	}
	src, _ := net.ID(a)
	dst, _ := net.ID(d)
	flow, err := repair.New(domains, repair.Timers{Detect: 50 * ms, Relay: 10 * ms, SPF: 200 * ms, Flood: 30 * ms}).Flow(src, dst)
	if err != nil {
		log.Fatal(err)
	}
	lastLink := repair.Failure{Arc: flow.Path()[1]}
	for _, method := range []repair.Method{repair.Neighbor, repair.Border, repair.Domain} {
		o := flow.Repair(lastLink, method)
		fmt.Println(method, len(o.Path), "hops after", o.Reconvergence, "with", o.Lost(1000, o.LostUntil), "packets lost")
	}
	// Output:
	// neighbor 3 hops after 50ms with 50 packets lost
	// border 3 hops after 261ms with 261 packets lost
	// domain 2 hops after 296ms with 301 packets lost
}

func simulator(t rapid.TB, net *router.Network) *repair.Simulator {
	domains, err := suurballe.Aggregate(net)
	if err != nil {
		t.Fatal(err)
	}
	return repair.New(domains, timers)
}

func TestRepair(t *testing.T) {
	const (
		paper = routertest.FourDomains
		// The primary path from s is s h x m y t, and the backup path is s h z t.
		ladder = "1:s 1:h 1, 1:s 1:g 2, 1:g 1:h 9, 1:h 2:x 5, 2:x 2:m 1, 2:m 2:y 1, 2:x 2:y 4, 2:y 3:t 5, 1:h 4:z 10, 4:z 3:t 10, 1:g 3:t 20"
		// Both routes cross the link from h to b.
		shared = "1:h 9:q 1, 1:h 1:b 1, 1:h 1:c 1, 1:c 1:b 1, 1:b 2:t 5, 1:b 2:t 6"
	)
	for _, c := range []struct {
		links, src, dst, failed string
		method                  repair.Method
		want                    string
	}{
		// The paper's figure 6, with a destination that lies beyond R4.
		{paper + ", 2:R4 5:D 1", "2:R1", "5:D", "R5 R6", repair.Neighbor, "R1 R5 R1 R3 R6 R4 D, 1 revisits, 50ms, 50 lost, 2 notified"},
		{paper, "2:R1", "4:R18", "R5 R6", repair.Neighbor, "R1 R5 R1 R3 R6 R3 R7 R11 R12 R10 R17 R18, 2 revisits, 50ms, 50 lost, 2 notified"},
		{paper, "2:R1", "4:R18", "R5 R6", repair.Border, "R1 R3 R7 R11 R12 R10 R17 R18, 0 revisits, 261ms, 261 lost, 6 notified"},
		{paper, "2:R1", "4:R18", "R5 R6", repair.Domain, "R1 R3 R6 R4 R8 R11 R12 R9 R16 R18, 0 revisits, 261ms, 262 lost, 14 notified"},
		// R10 notifies R8 after 30+3 ms, R8 notifies R4 after 30+20 ms, and R4 notifies
		// R1 after 30+3 ms.
		{paper, "2:R1", "4:R18", "R10 R17", repair.Domain, "R1 R5 R6 R4 R8 R11 R12 R9 R16 R18, 0 revisits, 166ms, 192 lost, 12 notified"},
		{paper, "2:R1", "4:R18", "R10 R17", repair.Neighbor, "not repaired"},
		{paper, "2:R1", "4:R18", "R10 R17", repair.Border, "not repaired"},
		{paper, "2:R1", "4:R18", "R11 R12", repair.Domain, "not repaired"}, // it splits AS 3
		{ladder, "1:s", "3:t", "m", repair.Neighbor, "not repaired"},
		{ladder, "1:s", "3:t", "m", repair.Border, "s h x y t, 0 revisits, 250ms, 250 lost, 2 notified"},
		{ladder, "1:s", "3:t", "m", repair.Domain, "s h z t, 0 revisits, 285ms, 290 lost, 6 notified"},
		{ladder, "1:s", "3:t", "x", repair.Border, "not repaired"},
		{ladder, "1:s", "3:t", "x", repair.Domain, "s h z t, 0 revisits, 50ms, 50 lost, 6 notified"},
		// When the head h fails, g becomes the head, but the primary route of g leads
		// through h.
		{ladder, "1:s", "3:t", "h", repair.Border, "not repaired"},
		{ladder, "1:s", "3:t", "h", repair.Domain, "s g t, 0 revisits, 250ms, 250 lost, 6 notified"},
		{shared, "1:h", "2:t", "h b", repair.Domain, "h c b t, 0 revisits, 261ms, 261 lost, 5 notified"},
	} {
		net := routertest.Parse(t, c.links)
		flow, err := simulator(t, net).Flow(routertest.ID(t, net, c.src), routertest.ID(t, net, c.dst))
		if err != nil {
			t.Fatal(err)
		}
		at := slices.IndexFunc(flow.Failures(), func(f repair.Failure) bool {
			return f.Router && net.Router(f.Arc.To).Name == c.failed || !f.Router && routertest.Names(net, router.Path{f.Arc}) == c.failed
		})
		if at < 0 {
			t.Fatalf("%s is not on %s", c.failed, routertest.Names(net, flow.Path()))
		}
		got := "not repaired"
		if o := flow.Repair(flow.Failures()[at], c.method); o.Repaired {
			got = fmt.Sprintf("%s, %d revisits, %v, %d lost, %d notified",
				routertest.Names(net, o.Path), o.Path.Revisits(), o.Reconvergence, o.Lost(1000, time.Hour), o.Notified)
		}
		if got != c.want {
			t.Errorf("%v repair of %s:\n got %s\nwant %s", c.method, c.failed, got, c.want)
		}
	}
}

func TestNewStopsWhenCancelled(t *testing.T) {
	domains, err := suurballe.Aggregate(routertest.Parse(t, routertest.FourDomains))
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := repair.NewContext(ctx, domains, timers); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want context.Canceled", err)
	}
}

func TestFlowErrors(t *testing.T) {
	net := routertest.Parse(t, "1:a 1:b 1, 1:b 2:x 1, 2:y 2:z 1, 3:p 3:q 1")
	for dst, want := range map[string]string{"1:b": "same AS", "3:p": "no route to AS 3", "2:z": "no path to 2:z"} {
		_, err := simulator(t, net).Flow(routertest.ID(t, net, "1:a"), routertest.ID(t, net, dst))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("to %s: error %v, want %q", dst, err, want)
		}
	}
}

// eachFailure visits the failures of the flows from a random source.
func eachFailure(t *testing.T, visit func(*rapid.T, *router.Network, *repair.Flow, repair.Failure)) {
	visits := 0
	graphtest.Check(t, func(t *rapid.T) {
		net := routertest.Random(t)
		s, src := simulator(t, net), router.ID(rapid.IntRange(0, net.Len()-1).Draw(t, "src"))
		for dst := range router.ID(net.Len()) {
			if flow, err := s.Flow(src, dst); err == nil {
				for _, failure := range flow.Failures() {
					visits++
					visit(t, net, flow, failure)
				}
			}
		}
	})
	if visits < 1000 {
		t.Errorf("only %d failures were tried", visits)
	}
}

func TestRepairedPathsWork(t *testing.T) {
	eachFailure(t, func(t *rapid.T, net *router.Network, flow *repair.Flow, failure repair.Failure) {
		old := flow.Path()
		for _, method := range methods {
			o := flow.Repair(failure, method)
			if !o.Repaired {
				continue
			}
			at := old[0].From
			for _, a := range o.Path {
				if !slices.Contains(net.Arcs(at), a) || failure.Hits(a) {
					t.Fatalf("%v repair of %v: %v does not work", method, failure, o.Path)
				}
				at = a.To
			}
			if at != old[len(old)-1].To || o.Reconvergence < timers.Detect || o.LostUntil-o.LostFrom < o.Reconvergence {
				t.Fatalf("%v repair of %v: %+v", method, failure, o)
			}
			if method == repair.Neighbor && failure.Router || method != repair.Domain && !failure.Router && net.IsInterDomain(failure.Arc) {
				t.Fatalf("%v repair cannot repair %v", method, failure)
			}
		}
	})
}

// The time at which the head switches to its backup must match a message-by-message
// simulation of the paper's figure 5.
func TestFloodEqualsMessagePassing(t *testing.T) {
	type message struct {
		to   router.ID
		at   time.Duration
		iBGP bool
	}
	eachFailure(t, func(t *rapid.T, net *router.Network, flow *repair.Flow, failure repair.Failure) {
		o := flow.Repair(failure, repair.Domain)
		if failure.Router || !net.IsInterDomain(failure.Arc) || !o.Repaired {
			return
		}
		notifiedAt := make(map[router.ID]time.Duration)
		pending := []message{{to: failure.Arc.From, at: timers.Detect}, {to: failure.Arc.To, at: timers.Detect}}
		for len(pending) > 0 {
			slices.SortStableFunc(pending, func(a, b message) int { return int(a.at - b.at) })
			m := pending[0]
			pending = pending[1:]
			if _, old := notifiedAt[m.to]; old {
				continue
			}
			notifiedAt[m.to] = m.at
			send := func(path router.Path, iBGP bool) {
				pending = append(pending, message{path[len(path)-1].To, m.at + timers.Flood + net.Delay(path), iBGP})
			}
			for _, a := range net.Arcs(m.to) {
				if net.IsInterDomain(a) && !failure.Hits(a) {
					send(router.Path{a}, false)
				}
			}
			for _, peer := range net.Borders(net.Router(m.to).AS) {
				if path, _ := net.Tree(m.to, nil).Path(peer); len(path) > 0 && !m.iBGP {
					send(path, true)
				}
			}
		}
		head := flow.Path()[slices.IndexFunc(flow.Path(), func(a router.Arc) bool {
			return slices.Contains(net.Borders(net.Router(a.From).AS), a.From)
		})].From
		if o.Reconvergence != notifiedAt[head] || o.Notified != len(notifiedAt) {
			t.Fatalf("%v: %+v, but the head hears at %v, as one of %d", failure, o, notifiedAt[head], len(notifiedAt))
		}
	})
}
