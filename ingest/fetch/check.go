package fetch

import (
	"context"
	"fmt"
	"io"
	"os"
	"path"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/ingest/mrt"
	"github.com/valleyfree-project/valleyfree/ingest/registry"
)

// check reads a download to its end, and returns the number of its routes. The error
// matches ErrBadContent if the file is not a recognised input, is of the wrong kind, is
// damaged or truncated, or is an archive's routing table with too few routes.
func check(ctx context.Context, file string, r request) (routes int64, err error) {
	raw, err := os.Open(file)
	if err != nil {
		return 0, err
	}
	defer raw.Close()
	info, err := raw.Stat()
	if err != nil {
		return 0, err
	}
	f, err := ingest.NewFile(contextFile{raw, ctx}, path.Base(r.name))
	if err == nil {
		defer f.Close()
		routes, err = checkContent(ctx, f, r.kind)
	}
	switch {
	case ctx.Err() != nil:
		return 0, ctx.Err()
	case err != nil:
		return 0, fmt.Errorf("%w: %w", ErrBadContent, err)
	case r.checkTable != nil:
		return routes, r.checkTable(tableSize{routes, info.Size()})
	}
	return routes, nil
}

// A contextFile is a file whose Read fails once ctx is cancelled. That stops the parsers that take no context.
type contextFile struct {
	*os.File
	ctx context.Context
}

func (f contextFile) Read(p []byte) (int, error) {
	if err := f.ctx.Err(); err != nil {
		return 0, err
	}
	return f.File.Read(p)
}

func checkContent(ctx context.Context, f *ingest.File, want ingest.Kind) (routes int64, err error) {
	switch {
	case want != "" && f.Kind != want:
		err = fmt.Errorf("the file is of the kind %q, not %q", f.Kind, want)
	case f.Kind.HasRoutes():
		return countRoutes(ctx, f)
	case f.Kind == ingest.Delegations:
		_, err = registry.ReadDelegations(f, f.Name)
	case f.Kind == ingest.Organisations:
		_, err = about.ReadOrganisations(f, f.Name)
	case f.Kind == ingest.PrefixOrigins:
		_, err = new(about.Origins).ReadPfx2as(f, f.Name)
	default:
		_, err = io.Copy(io.Discard, f)
	}
	return 0, err
}

func countRoutes(ctx context.Context, f *ingest.File) (int64, error) {
	// Bad records are accepted here. The study applies its own limit when it reads the file.
	lenient := ingest.Options{AllowTruncated: true, MaxSkipped: 1}
	report, err := f.EachRoute(ctx, lenient, func(*mrt.Route) error { return nil })
	if report.Truncated {
		return 0, fmt.Errorf("the file is cut short after %d records; to use these, save it and set Options.AllowTruncated", report.Records)
	}
	return int64(report.Routes), err
}
