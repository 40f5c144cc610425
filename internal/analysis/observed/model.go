package observed

import (
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/internal/feeds"
	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/routing"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Where the observed routes come from.
const (
	FromTables  = "tables"
	FromUpdates = "updates"
	NoRoutes    = "none"
)

// IsEvidence reports whether files of a kind say anything about real routes.
func IsEvidence(kind ingest.Kind) bool { return kind.HasRoutes() || kind == ingest.Cones }

// ModelInputs is the [study.Analysis.Reads] of an analysis that calls [Model].
func ModelInputs(s *settings.Settings, kind ingest.Kind) bool {
	return IsEvidence(kind) && Section.Of(s).Model != Textbook
}

func hasEvidence(w *study.World) bool {
	return slices.ContainsFunc(w.Inputs, func(in load.Input) bool { return IsEvidence(in.Kind) })
}

// CheckModel returns an error if the study asks for observed routes and has no evidence of any.
func CheckModel(w *study.World) error {
	if Section.Of(w.Settings).Model == Observed && !hasEvidence(w) {
		return settings.Errorf("routing.model", "observed needs a table dump, a list of paths or CAIDA's ppdc-ases file among the inputs")
	}
	return nil
}

// Evidence is what a study's inputs show of real routes.
type Evidence struct {
	Routes *feeds.Routes // nil without any
	Cones  *feeds.Cones  // from a file; nil without one
}

// Source returns where the observed routes come from.
func (e Evidence) Source() string {
	switch {
	case e.Routes == nil:
		return NoRoutes
	case e.Routes.FromUpdates:
		return FromUpdates
	default:
		return FromTables
	}
}

// ReadEvidence reads the evidence among the inputs of w. The analyses of a run share the result.
func ReadEvidence(ctx context.Context, w *study.World) (Evidence, error) {
	if !hasEvidence(w) {
		return Evidence{}, nil
	}
	return study.Shared(w, "observed", func() (e Evidence, err error) {
		e.Cones, _, err = load.ReadCones(ctx, w.Inputs)
		if err != nil || w.Paths == nil {
			return e, err
		}
		paths, err := w.Paths(ctx)
		if err != nil {
			return e, err
		}
		e.Routes, err = feeds.Read(ctx, paths)
		if err == nil && e.Routes.Len() == 0 {
			e.Routes = nil
		}
		return e, err
	})
}

// usable says which parts of the evidence a value of routing.model uses. Updates show
// too few routes to be used unless the study asks for them.
func usable(model, source string, hasCones bool) (routes, cones bool) {
	return model != Textbook && source == FromTables || model == Observed && source == FromUpdates, model != Textbook && hasCones
}

// Model returns the calibrated routing model of a study and the evidence that it
// uses. The model is nil if the study routes by the textbook.
func Model(ctx context.Context, w *study.World) (*routing.Model, Evidence, error) {
	e, err := ReadEvidence(ctx, w)
	routes, cones := usable(Section.Of(w.Settings).Model, e.Source(), e.Cones != nil)
	if err != nil || !routes && !cones {
		return nil, Evidence{}, err
	}
	if !routes {
		e.Routes = nil
	}
	return e.Model(w.Graph), e, nil
}

// Model returns the model that is calibrated on all of the evidence.
func (e Evidence) Model(g *topology.Graph) *routing.Model {
	evidence := routing.Evidence{Cones: e.Cones}
	if e.Routes != nil {
		evidence.Paths = e.Routes.Set
	}
	return routing.New(g, evidence)
}

// StoredModel returns the calibrated model of a finished run, or nil if that run routes
// by the textbook or lacks the analysis observed. It reads the run's tables, not its
// dumps. If only is not empty, the model is valid only toward those destinations.
func StoredModel(ctx context.Context, v *study.View, only ...topology.ASN) (*routing.Model, error) {
	totals, err := TotalsTable.Read(v.Results)
	if err != nil || len(totals) == 0 {
		return nil, err
	}
	routes, cones := usable(Section.Of(v.Settings).Model, totals[0].Routes, totals[0].ConeFile)
	if !routes && !cones {
		return nil, nil
	}
	var evidence routing.Evidence
	if routes {
		evidence.Paths, err = readPaths(ctx, v.Results, only)
	}
	if cones && err == nil {
		evidence.Cones, err = readCones(v.Results, only)
	}
	if err != nil {
		return nil, err
	}
	return routing.New(v.Graph, evidence), nil
}

func readPaths(ctx context.Context, r *study.Results, origins []topology.ASN) (*feeds.Set, error) {
	rows, err := pathTable.ReadAround(r, origins)
	if err != nil {
		return nil, err
	}
	return feeds.NewSet(ctx, func(yield func(feeds.Path) bool) {
		for _, row := range rows {
			if (len(origins) == 0 || slices.Contains(origins, row.Origin)) && !yield(feeds.Path{ASes: row.Path, Routes: int(row.Routes), Weight: row.Weight}) {
				return
			}
		}
	})
}

func readCones(r *study.Results, members []topology.ASN) (*feeds.Cones, error) {
	rows, err := coneTable.ReadAround(r, members)
	owners := make(map[topology.ASN][]topology.ASN, len(rows))
	for _, row := range rows {
		owners[row.ASN] = row.InConesOf
	}
	return feeds.NewCones(owners), err
}
