package load

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/valleyfree-project/valleyfree/ingest/fetch"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/store"
)

// findAll returns each archive's file for l.Date, and records the fallbacks. If the
// run may go on without an archive's file, the result has a warning and no path.
func (l *Loader) findAll(ctx context.Context, c *fetch.Client, archives []settings.Archive) ([]fetch.File, error) {
	date := cmp.Or(l.Date, time.Now().UTC())
	var files []fetch.File
	var leftOut []error // of the collectors
	hasCollector := false
	for _, a := range archives {
		file, err := c.Find(ctx, a.Archive, date, a.Steps)
		switch {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case err == nil:
			hasCollector = hasCollector || a.Collector != ""
		case a.Optional:
			file.Warning = err.Error() + "; the study goes on without it"
		case a.Collector == "" || l.Settings.Fetch.Collectors == "all" || !isCausedByFile(err) && !errors.Is(err, fetch.ErrUnavailable):
			return nil, advise(a, err)
		case l.hadTableOf(a.Collector):
			return nil, fmt.Errorf("%w; the finished run of this day has that collector's table, so it is kept", err)
		default:
			err = advise(a, err)
			leftOut = append(leftOut, err)
			file.Warning = "The study goes on without one of its collectors. " + err.Error()
		}
		if file.Warning != "" {
			_, name := filepath.Split(file.Path)
			l.Fallbacks = append(l.Fallbacks, store.Fallback{Archive: a.Title(), Used: name})
		}
		files = append(files, file)
	}
	if len(leftOut) > 0 && !hasCollector {
		return nil, fmt.Errorf("no collector has a usable table: %w", errors.Join(leftOut...))
	}
	return files, nil
}

// hadTableOf reports whether the run that this one would replace read a table of the
// collector. The cache puts the collector's name in front of the published name.
func (l *Loader) hadTableOf(collector string) bool {
	return slices.ContainsFunc(l.Replaces, func(in store.Input) bool {
		return strings.HasPrefix(in.Name, collector+".rib.") || strings.HasPrefix(in.Name, collector+".bview.")
	})
}

// advise extends the error for an archive without a usable file with the keys that can help.
func advise(a settings.Archive, err error) error {
	switch {
	case !isCausedByFile(err):
		return err
	case a.Collector != "":
		return fmt.Errorf("%w; the collector may be retired (if so, remove it from %s), or see fetch.days_back and fetch.collectors", err, a.Key)
	case a.Monthly():
		return fmt.Errorf("%w; see fetch.months_back", err)
	}
	return fmt.Errorf("%w; see fetch.days_back", err)
}
