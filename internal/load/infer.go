package load

import (
	"context"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/valleyfree-project/valleyfree/infer"
	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/internal/kernel/guard"
	"github.com/valleyfree-project/valleyfree/topology"
)

// The values of the key infer.method.
const (
	learnedMethod = "learned"
	gaoMethod     = "gao"
	asrankMethod  = "asrank"
)

// A family holds the inference state of one address family. IPv4 and IPv6 have
// different topologies, so each is inferred separately.
type family struct {
	view      *infer.View
	clique    []topology.ASN   // from the key tier1, or else inferred from the paths; never from a relationship file
	estimates []infer.Estimate // set only for the method learned
}

// families prepares inference for each address family that has paths, IPv4 first.
func (l *Loader) families(ctx context.Context, paths *ingest.Paths, given []topology.Link) ([]family, error) {
	if !l.Settings.Infer.Adapt {
		given = nil
	}
	var families []family
	for _, name := range []ingest.Family{ingest.IPv4, ingest.IPv6} {
		part := paths.Of(name)
		if part.Len() == 0 {
			continue
		}
		f, err := l.family(ctx, part, given)
		if err != nil {
			return nil, err
		}
		families = append(families, f)
	}
	return families, nil
}

func (l *Loader) family(ctx context.Context, paths *ingest.Paths, given []topology.Link) (f family, err error) {
	f.clique = l.Settings.Tier1
	f.view, err = infer.NewViewContext(ctx, paths.All())
	if err == nil && len(f.clique) == 0 {
		f.clique, err = f.view.CliqueContext(ctx)
	}
	if err == nil && l.Settings.Infer.Method == learnedMethod {
		f.estimates, err = f.view.EstimateContext(ctx, f.clique, given)
	}
	return f, err
}

// infer labels the links of r.Paths that are not among the given links. It returns the
// given and inferred links together, and the tier-1 set, which it infers if tier1 is empty.
func (l *Loader) infer(ctx context.Context, given []topology.Link, tier1 []topology.ASN, r *Result) ([]topology.Link, []topology.ASN, error) {
	var families []family
	err := l.concurrently(
		func() (err error) { families, err = l.families(ctx, r.Paths, given); return err },
		func() (err error) { r.Evidence, err = gatherEvidence(ctx, r.Paths); return err },
		l.AfterDumps,
	)
	if err != nil {
		return nil, nil, err
	}
	var own []topology.ASN
	if i := slices.IndexFunc(families, func(f family) bool { return len(f.clique) > 0 }); i >= 0 {
		own = families[i].clique
	}
	// These labels are scored against the relationship file, so they must not use the file's clique or labels.
	method := l.Settings.Infer.Method
	links, err := label(ctx, method, families, nil, own)
	if err != nil {
		return nil, nil, err
	}
	r.keepLabelling(method, links)
	if r.ASPAs != nil && method != asrankMethod { // it is quick, and is the usual baseline
		baseline, err := label(ctx, asrankMethod, families, nil, own)
		if err != nil {
			return nil, nil, err
		}
		r.keepLabelling(asrankMethod, baseline)
	}
	if len(given) > 0 {
		r.Agreement = infer.Compare(given, links)
	}
	switch {
	case len(tier1) > 0:
	case len(given) > 0 && 2*len(given) >= len(links): // the file holds most of the graph, and not just a few corrections
		tier1, r.Tier1From = infer.CliqueOf(given), "links"
	default:
		tier1, r.Tier1From = own, "paths"
	}
	if len(given) > 0 || !slices.Equal(tier1, own) {
		links, err = label(ctx, method, families, given, tier1)
		if err != nil {
			return nil, nil, err
		}
	}
	for _, f := range slices.Backward(families) {
		r.Evidence.addEstimates(f.estimates)
	}
	return links, tier1, nil
}

// concurrently runs the steps that are not nil on the loader's workers, and waits for all of them.
func (l *Loader) concurrently(steps ...func() error) error {
	var group errgroup.Group
	group.SetLimit(max(1, l.Workers))
	for _, step := range steps {
		if step != nil {
			group.Go(func() error { return guard.Do(step) })
		}
	}
	return group.Wait()
}

// label returns the given links plus the inferred links of each family. The first label of a link wins.
func label(ctx context.Context, method string, families []family, given []topology.Link, tier1 []topology.ASN) ([]topology.Link, error) {
	links := given
	for i, f := range families {
		var inferred []topology.Link
		var err error
		switch method {
		case learnedMethod:
			inferred, err = infer.DecideContext(ctx, f.estimates, links, tier1)
		case gaoMethod:
			inferred, err = f.view.GaoContext(ctx)
		default:
			inferred, err = f.view.ASRankContext(ctx, tier1)
		}
		if err != nil {
			return nil, err
		}
		if i > 0 { // so that provider cycles are broken at IPv6 links rather than IPv4 links
			for j := range inferred {
				inferred[j].Support = 0
			}
		}
		links = infer.Merge(links, inferred)
	}
	return links, ctx.Err()
}
