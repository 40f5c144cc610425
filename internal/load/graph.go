package load

import (
	"cmp"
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

// Result is the graph built from a study's inputs, with details of how it was built.
type Result struct {
	Graph *topology.Graph
	// Tier1From says where the tier-1 set came from: study, header, paths or links.
	Tier1From string
	// Counts has an entry for each input that was read for the graph or for facts about ASes. The key is the input's name.
	Counts map[string]Counts
	// Paths holds the distinct cleaned paths. It is nil without dumps.
	Paths *ingest.Paths
	// Evidence holds what the dumps show about each link. It is nil without dumps.
	Evidence Evidence
	// Agreement compares inference with the relationship files, where both are given.
	Agreement []infer.Agreement
	// About has an entry for each AS of the graph. Addresses gives the unit and the source of its address counts.
	About     *about.Directory
	Addresses Addresses
	// OrgSiblings counts the links that the key ingest.org_siblings changed.
	OrgSiblings int64
	// MLPLeftOut counts the links of the relationship files that the key ingest.mlp left out.
	MLPLeftOut int64
	// Edits lists the changes that the section edits made.
	Edits []Edit
	// ASPAs is nil if no input has any. Labellings has the labels to compare with them.
	ASPAs      ASPAs
	Labellings []Labelling

	sources map[[2]topology.ASN]Source // only for the links from edits and ASPAs
	methods map[[2]topology.ASN]string
}

// Counts holds the number of records and routes in one input, and the problems found in it.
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

// Graph builds the AS graph from the relationship files and dumps among the inputs. It also
// reads the facts about its ASes, such as names and countries.
func (l *Loader) Graph(ctx context.Context, inputs []Input) (*Result, error) {
	_, counts, err := ReadCones(ctx, inputs) // they do not change the graph, but a bad file should be refused early
	if err != nil {
		return nil, err
	}
	r := &Result{Counts: counts, Tier1From: "study"}
	given, err := l.readRelationships(ctx, OfKind(inputs, ingest.Relationships), r)
	if err != nil {
		return nil, err
	}
	facts, err := l.readFacts(ctx, inputs, r)
	if err != nil {
		return nil, err
	}
	if err := l.readASPAs(ctx, inputs, r); err != nil {
		return nil, err
	}
	links, err := l.selectByMethod(given, r)
	if err != nil {
		return nil, err
	}
	r.keepLabelling(string(FromFile), links)
	tier1 := l.Settings.Tier1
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
		l.warnOfOtherFamily(OfKind(inputs, ingest.Relationships), r.Paths)
		links, tier1, err = l.infer(ctx, links, tier1, r)
		if err != nil {
			return nil, err
		}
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
	if err := checkTier1(links, l.Settings.Tier1); err != nil {
		return nil, err
	}
	if len(tier1) == 0 {
		tier1, r.Tier1From = infer.CliqueOf(links), "links"
	}
	links, err = l.adjust(links, facts, r)
	if err != nil {
		return nil, err
	}
	r.Graph, err = topology.NewContext(ctx, links, tier1)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), Unusable(err))
	}
	r.About, r.Addresses = facts.describe(r.Graph)
	return r, ctx.Err()
}

// adjust applies the keys that change the graph once its relationships and its tier-1
// set are known. The edits come last, so that no other key overrides them.
func (l *Loader) adjust(links []topology.Link, facts *facts, r *Result) ([]topology.Link, error) {
	links, err := subgraph(links, l.Settings.Ingest.Subgraph)
	if err != nil {
		return nil, err
	}
	if l.addsDeclared() {
		links = r.addDeclared(links)
	}
	if l.Settings.Ingest.OrgSiblings {
		r.OrgSiblings, err = facts.makeSiblings(links)
		if err != nil {
			return nil, err
		}
	}
	return l.edit(links, r)
}

// checkTier1 returns an error if the key tier1 names an AS that has no link. Pass the
// links of the whole graph, because ingest.subgraph is allowed to omit tier-1 ASes.
func checkTier1(links []topology.Link, tier1 []topology.ASN) error {
	if len(tier1) == 0 {
		return nil
	}
	linked := asesOf(links)
	for _, asn := range tier1 {
		if !linked[asn] {
			return settings.Errorf("tier1", "AS %d is not in the graph", asn)
		}
	}
	return nil
}

func whyNoLinks(inputs []Input, r *Result) error {
	for _, in := range inputs {
		if r.Counts[in.Name].Routes > 0 {
			return errors.New(in.Path + ": no path of two ASes or more is left after cleaning; see ingest.keep_private and ingest.family")
		}
	}
	return errors.New(inputs[0].Path + ": no input links two ASes; a study needs relationships, a dump with routes, or a router table")
}
