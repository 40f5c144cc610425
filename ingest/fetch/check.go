package fetch

import (
	"context"
	"fmt"
	"io"
	"os"
	"path"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/ingest/mrt"
	"github.com/valleyfree-project/valleyfree/ingest/registry"
)

// check reads a download to its end. The error matches ErrBadContent if the file
// is no input, is of the wrong kind, or is damaged or cut short.
func check(ctx context.Context, file string, r request) error {
	raw, err := os.Open(file)
	if err != nil {
		return err
	}
	defer raw.Close()
	f, err := ingest.NewFile(raw, path.Base(r.name))
	if err == nil {
		defer f.Close()
		err = checkContent(ctx, f, r.kind)
	}
	if err == nil || ctx.Err() != nil {
		return ctx.Err()
	}
	return fmt.Errorf("%w: %w", ErrBadContent, err)
}

func checkContent(ctx context.Context, f *ingest.File, want ingest.Kind) error {
	switch {
	case want != "" && f.Kind != want:
		return fmt.Errorf("the file is of the kind %q, not %q", f.Kind, want)
	case f.Kind.HasRoutes():
		// How many bad records are too many is for the study to say.
		lenient := ingest.Options{AllowTruncated: true, MaxSkipped: 1}
		report, err := f.EachRoute(ctx, lenient, func(*mrt.Route) error { return nil })
		if report.Truncated {
			return fmt.Errorf("the file is cut short after %d records; to use these, save it and set ingest.allow_truncated",
				report.Records)
		}
		return err
	case f.Kind == ingest.Delegations:
		_, err := registry.ReadDelegations(f, f.Name)
		return err
	}
	_, err := io.Copy(io.Discard, f)
	return err
}
