package load

import (
	"context"
	"errors"

	"github.com/valleyfree-project/valleyfree/infer"
	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/topology"
)

// MaxASes is the number of ASes past which a graph is refused.
const MaxASes = 2_000_000

// Result is the graph of a study's inputs, and how it came about.
type Result struct {
	Graph *topology.Graph
	// Tier1From says where the tier-1 set came from: study, header, paths or links.
	Tier1From string
	// Counts has an entry, by name, for each input that was read for the graph or for facts about its ASes.
	Counts map[string]Counts
	// Paths holds the distinct cleaned paths. It is nil without dumps.
	Paths *ingest.Paths
	// Evidence says what the dumps show of each link. It is nil without dumps.
	Evidence Evidence
	// Agreement compares inference with the relationship files, where both are given.
	Agreement []infer.Agreement
	// About has an entry for each AS of the graph, and Addresses says what their addresses count.
	About     *about.Directory
	Addresses Addresses
	// OrgSiblings counts the links that the key ingest.org_siblings changed.
	OrgSiblings int64
}

// Counts says what one input held.
type Counts struct {
	Records, Routes, Skipped int64
	Truncated                bool
	Causes                   []Cause
}

// Cause counts the records that were skipped, or the routes that were dropped
// or changed, for one reason.
type Cause struct {
	Action, Cause string
	Count         int64
}

// Graph reads the relationship files and dumps among the inputs, and what is known of their ASes.
func (l *Loader) Graph(ctx context.Context, inputs []Input) (*Result, error) {
	r := &Result{Counts: make(map[string]Counts), Tier1From: "study"}
	given, err := l.readRelationships(ctx, OfKind(inputs, ingest.Relationships), r)
	if err != nil {
		return nil, err
	}
	facts, err := l.readFacts(ctx, inputs, r)
	if err != nil {
		return nil, err
	}
	links, tier1 := given.Links, l.Settings.Tier1
	if len(tier1) == 0 {
		tier1, r.Tier1From = given.Clique, "header"
	}
	if HasRoutes(inputs) {
		r.Paths, err = l.readRoutes(ctx, inputs, given.RouteServers, facts.dumped, r)
		if err != nil {
			return nil, err
		}
		if err := checkSize(links, r.Paths); err != nil {
			return nil, err
		}
		links, tier1 = l.infer(links, tier1, r)
	} else if len(links) == 0 {
		links, err = l.routerLinks(ctx, inputs)
		if err != nil {
			return nil, err
		}
	}
	if len(links) == 0 {
		return nil, Unusable(whyNoLinks(inputs, r))
	}
	if err := checkSize(links, nil); err != nil {
		return nil, err
	}
	if len(tier1) == 0 {
		tier1, r.Tier1From = infer.CliqueOf(links), "links"
	}
	links, err = subgraph(links, l.Settings.Ingest.Subgraph)
	if err != nil {
		return nil, err
	}
	if l.Settings.Ingest.OrgSiblings {
		r.OrgSiblings, err = facts.makeSiblings(links)
		if err != nil {
			return nil, err
		}
	}
	r.Graph, err = topology.New(links, tier1)
	if err != nil {
		return nil, Unusable(err)
	}
	for _, asn := range l.Settings.Tier1 {
		if _, ok := r.Graph.Node(asn); !ok {
			return nil, settings.Errorf("tier1", "AS %d is not in the graph", asn)
		}
	}
	r.About, r.Addresses = facts.describe(r.Graph)
	return r, ctx.Err()
}

func whyNoLinks(inputs []Input, r *Result) error {
	for _, in := range inputs {
		if r.Counts[in.Name].Routes > 0 {
			return errors.New(in.Path + ": no path of two ASes or more is left after cleaning; see ingest.keep_private and ingest.family")
		}
	}
	return errors.New(inputs[0].Path + ": no input links two ASes; a study needs relationships, a dump with routes, or a router table")
}
