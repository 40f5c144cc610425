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

// Paths reads what [Loader.Graph] gives as [Result.Paths], and infers nothing.
// The relationship files are read too, for the route servers that they name.
func (l *Loader) Paths(ctx context.Context, inputs []Input) (*ingest.Paths, error) {
	unused := &Result{Counts: make(map[string]Counts)}
	given, err := l.readRelationships(ctx, OfKind(inputs, ingest.Relationships), unused)
	if err != nil {
		return nil, err
	}
	return l.readRoutes(ctx, inputs, given.RouteServers, nil, unused)
}
