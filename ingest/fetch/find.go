package fetch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/valleyfree-project/valleyfree/ingest"
)

// Find returns an archive's file for a date. Published files are assumed never to
// change, so a cached file is returned without any request.
//
// If the file is missing or unusable, Find tries earlier files, going back at most maxSteps
// days or months. If the server is unavailable, it looks for them only in the cache. An
// earlier file is returned with a warning, unless the newer files are still within their
// publisher's usual delay.
func (c *Client) Find(ctx context.Context, a Archive, date time.Time, maxSteps int) (File, error) {
	wanted := a.requests(date)
	if len(wanted) == 0 {
		return File{}, fmt.Errorf("%w: the zero Archive has no files", ErrNotFound)
	}
	file, err := c.stepBack(ctx, a, date, max(maxSteps, 0))
	return c.syncOutcome(ctx, wanted[0], file, err)
}

func (c *Client) stepBack(ctx context.Context, a Archive, date time.Time, maxSteps int) (File, error) {
	var notPublished error // the error for the newest file that is missing but not due yet
	var fault error        // the error for the newest file that should have been usable
	for step := range maxSteps + 1 {
		day := a.back(date, step)
		file, err := c.findOne(ctx, a, day, errors.Is(fault, ErrUnavailable))
		switch {
		case err == nil && step == 0:
			return file, nil
		case err == nil:
			if fault == nil && c.wasSkipped(ctx, a, date) {
				fault = notPublished
			}
			if fault == nil {
				c.Log.Info("using the newest published file", "archive", a.title, "of", a.period(day))
				return file, nil
			}
			file.Warning = fmt.Sprintf("%s: using the file of %s in place of %s: %v", a.title, a.period(day), a.period(date), fault)
			return file, nil
		case errors.Is(err, ErrUnavailable):
			fault = err
		case errors.Is(err, ErrNotFound) && !c.Offline && date.Before(day.AddDate(0, 0, a.delay)):
			notPublished = cmp.Or(notPublished, err)
		case errors.Is(err, ErrNotFound), errors.Is(err, ErrBadContent):
			fault = cmp.Or(fault, err)
		default:
			return File{}, err
		}
	}
	return File{}, fmt.Errorf("%s: no file from %s back to %s: %w", a.title, a.period(date), a.period(a.back(date, maxSteps)), cmp.Or(fault, notPublished))
}

// wasSkipped reports whether the file that follows the file of date has been published.
// If so, a missing file for date is a gap in the archive rather than a delay.
func (c *Client) wasSkipped(ctx context.Context, a Archive, date time.Time) bool {
	if a.irregular {
		return false
	}
	_, out := c.sizeOnServer(ctx, a.requests(a.back(date, -1)))
	return out
}

// findOne returns the file of a day, which may be at any of several addresses.
func (c *Client) findOne(ctx context.Context, a Archive, day time.Time, cacheOnly bool) (File, error) {
	requests := a.requests(day)
	if a.kind == ingest.MRT {
		for i := range requests {
			requests[i].checkTable = func(size tableSize) error { return c.checkTable(ctx, a, day, size) }
		}
	}
	for _, r := range requests {
		if cached, ok := c.slot(r).lookUp(ctx); ok {
			return cached.file, nil
		}
	}
	var missing error
	for i := 0; i < len(requests) && !cacheOnly; i++ {
		file, err := c.get(ctx, requests[i], false)
		if !errors.Is(err, ErrNotFound) {
			return file, err
		}
		missing = cmp.Or(missing, err)
	}
	return File{}, cmp.Or(missing, ErrNotFound)
}
