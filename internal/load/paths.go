package load

import (
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/ingest"
)

// HasRoutes reports whether any of the inputs is a dump or a list of paths.
func HasRoutes(inputs []Input) bool {
	return slices.ContainsFunc(inputs, func(in Input) bool { return in.Kind.HasRoutes() })
}

// Paths returns the same paths as [Loader.Graph] puts in [Result.Paths], without inferring
// relationships. It also reads the relationship files, because their headers list route servers.
func (l *Loader) Paths(ctx context.Context, inputs []Input) (*ingest.Paths, error) {
	unused := &Result{Counts: make(map[string]Counts)}
	given, err := l.readRelationships(ctx, OfKind(inputs, ingest.Relationships), unused)
	if err != nil {
		return nil, err
	}
	return l.readRoutes(ctx, inputs, given.RouteServers, nil, unused)
}
