// Package whatif answers two questions about a finished run: what a change of links
// would do ([Run.Ask]), and which new provider would help an AS most ([Run.Suggest]).
// The algorithms are in package exposure.
package whatif

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/failures/exposure"
	"github.com/valleyfree-project/valleyfree/failures/sweep"
	"github.com/valleyfree-project/valleyfree/internal/kernel/edit"
	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/progress"
	"github.com/valleyfree-project/valleyfree/internal/routing"
	"github.com/valleyfree-project/valleyfree/internal/selector"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Run is a finished run that can be asked.
type Run struct {
	*study.View
	Workers  int
	Reporter *progress.Reporter
}

// Baseline is what a run has already computed about its graph. Any field may be nil.
type Baseline struct {
	Reachable []int // per node: the number of ASes that it reaches
	// Model is the run's calibrated routing model, and nil if it routes by the textbook.
	Model *routing.Model
	Loads // under that model
}

// Loads holds the load of each link, in the order of the graph's links, and of each node.
type Loads struct{ Links, ASes []float64 }

// Question is a change of links.
type Question struct {
	Fail []string // selectors of the ASes and links that fail
	Add  []string // links to add or relabel, as A:B:RELATIONSHIP
	// Pair is empty, or the source and destination whose route is wanted.
	Pair []topology.ASN
}

// An Event is a question that has been checked against the graph.
type Event struct {
	Question
	failure sweep.Failure // in the nodes of the graph with the added links
	added   []topology.Link
	after   *topology.Graph
}

// Check resolves a question. The links are added first, so a failure may name one of them.
func (r *Run) Check(ctx context.Context, q Question) (*Event, error) {
	if len(q.Fail)+len(q.Add) == 0 {
		return nil, settings.Errorf("", "nothing changes; name something that fails, or a link to add")
	}
	e := &Event{Question: q}
	for _, text := range q.Add {
		link, err := r.parseLink(text)
		if err == nil && slices.ContainsFunc(e.added, func(l topology.Link) bool { return edit.Ends(l) == edit.Ends(link) }) {
			err = fmt.Errorf("the link between AS %d and AS %d is given twice", link.A, link.B)
		}
		if err != nil {
			return nil, settings.Errorf("", "new link %.80q: %w", text, err)
		}
		e.added = append(e.added, link)
	}
	if err := r.checkASes(q.Pair...); err != nil {
		return nil, settings.Errorf("", "%w", err)
	}
	edited, err := edit.Add(ctx, r.Graph, e.added)
	if err != nil {
		return nil, err
	}
	e.failure, err = selector.NewResolver(edited, r.About).Failure(q.Fail...)
	if err != nil {
		return nil, settings.Errorf("", "%w", err)
	}
	e.after = edit.Fail(edited, e.failure.Links, e.failure.ASes)
	return e, nil
}

// checkASes returns an error unless the ASes are in the graph and differ from each other.
func (r *Run) checkASes(asns ...topology.ASN) error {
	for i, asn := range asns {
		if _, ok := r.Graph.Node(asn); !ok {
			return fmt.Errorf("AS %d is not in the graph", asn)
		}
		if slices.Contains(asns[:i], asn) {
			return fmt.Errorf("both ends are AS %d", asn)
		}
	}
	return nil
}

func (r *Run) parseLink(text string) (l topology.Link, err error) {
	parts := strings.Split(text, ":")
	if len(parts) != 3 {
		return l, errors.New("write it as A:B:RELATIONSHIP, such as 174:1930:p2c if AS 174 is the provider")
	}
	a, errA := topology.ParseASN(parts[0])
	b, errB := topology.ParseASN(parts[1])
	if err := cmp.Or(errA, errB, r.checkASes(a, b)); err != nil {
		return l, err
	}
	name := strings.ToLower(strings.TrimSpace(parts[2]))
	if !slices.Contains([]string{"p2c", "c2p", "p2p", "s2s", "backup"}, name) {
		return l, fmt.Errorf("the relationship must be p2c, c2p, p2p, s2s or backup, not %.20q", parts[2])
	}
	return load.FromEdit.Mark(settings.LinkEdit{A: a, B: b, Relationship: name}.Link()), nil
}

// Ask computes the effect of an event.
func (r *Run) Ask(ctx context.Context, e *Event, base Baseline) (*Answer, error) {
	g := r.Graph
	// Observed routes say nothing about a link that does not exist yet.
	if base.Model != nil && len(e.added) > 0 {
		base.Model, base.Loads = nil, Loads{}
	}
	opts := exposure.CompareOptions{Workers: r.Workers, SkipLoad: base.Model != nil, LinkLoad: base.Links, ASLoad: base.ASes}
	task := r.Reporter.Start("routes before and after", "destinations", int64(g.Len()))
	opts.Progress = task.Add
	change, err := exposure.Compare(ctx, g, e.after, opts)
	task.Done()
	if err == nil && base.Model != nil {
		err = r.shiftCalibratedLoads(ctx, e, &base, change)
	}
	if err == nil && base.Reachable == nil {
		base.Reachable, err = r.countReachable(ctx)
	}
	if err != nil {
		return nil, err
	}
	a := r.newAnswer(e, base, change)
	if len(e.Pair) > 0 {
		a.Route, err = r.route(ctx, e, base.Model)
	}
	return a, err
}

func (r *Run) countReachable(ctx context.Context) ([]int, error) {
	counts, err := bgp.NewCounter(r.Graph).CountContext(ctx, r.Graph.Nodes())
	reachable := make([]int, len(counts))
	for i, c := range counts {
		reachable[r.Graph.Nodes()[i]] = c.Reached() // reachability is symmetric
	}
	return reachable, err
}

func (r *Run) shiftCalibratedLoads(ctx context.Context, e *Event, base *Baseline, change *exposure.Change) (err error) {
	if base.Links == nil {
		base.Loads, err = CalibratedLoads(ctx, base.Model, r.Graph, r.Graph, r.Workers, r.Reporter)
		if err != nil {
			return err
		}
	}
	after, err := CalibratedLoads(ctx, base.Model, r.Graph, e.after, r.Workers, r.Reporter)
	if err != nil {
		return err
	}
	change.ASShift, change.LinkShift = make([]float64, r.Graph.Len()), make(map[[2]topology.ASN]float64)
	for n, load := range after.ASes {
		change.ASShift[n] = load - base.ASes[n]
	}
	for i, l := range r.Graph.Links() {
		change.LinkShift[edit.Ends(l)] = after.Links[i] - base.Links[i]
	}
	return nil
}

// CalibratedLoads returns the loads of g's links and ASes under a calibrated model, once
// only the links of left remain. A failed link has the load 0.
func CalibratedLoads(ctx context.Context, model *routing.Model, g, left *topology.Graph, workers int, reporter *progress.Reporter) (Loads, error) {
	task := reporter.Start("calibrated routes", "destinations", int64(g.Len()))
	defer task.Done()
	routed, err := model.After(left).Loads(ctx, exposure.Options{Workers: workers}, task.Add)
	if err != nil {
		return Loads{}, err
	}
	loads := Loads{make([]float64, len(g.Links())), make([]float64, g.Len())}
	for n, l := range routed.ASes {
		loads.ASes[n] = l.Load
	}
	next := 0 // the links that are left keep their order
	for i, link := range g.Links() {
		if next < len(routed.Links) && left.Links()[next] == link {
			loads.Links[i] = routed.Links[next].Load
			next++
		}
	}
	return loads, nil
}

func (r *Run) route(ctx context.Context, e *Event, model *routing.Model) (*Route, error) {
	route := &Route{Src: e.Pair[0], Dst: e.Pair[1]}
	for g, path := range map[*topology.Graph]*[]topology.ASN{r.Graph: &route.Before, e.after: &route.After} {
		src, _ := g.Node(route.Src)
		dst, _ := g.Node(route.Dst)
		if model == nil {
			*path = g.ASNs(bgp.Toward(g, dst).Path(src))
			continue
		}
		err := model.After(g).Toward(ctx, []topology.Node{dst}, func(_ topology.Node, routes []routing.Route) { *path = g.ASNs(routes[src].Path) })
		if err != nil {
			return nil, err
		}
	}
	return route, nil
}
