package nightly

import (
	"context"
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/store"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// NeedsDay reports whether a study needs a date, because it writes dated folders or downloads from archives.
func NeedsDay(s *settings.Settings) bool { return s.Output.Dated || s.FetchesArchives() }

// OutputFolder returns the folder into which a study writes its results for a day.
func OutputFolder(s *settings.Settings, dir string, day time.Time) string {
	if s.Output.Dated {
		return Folder(dir, day)
	}
	return dir
}

// RunDay calls [study.Run] and logs the run's warnings. If the study is dated, it writes to the
// day's subfolder of o.Dir, and updates the link "latest" and the series' views once the day is complete.
func RunDay(ctx context.Context, o study.Options) (*study.Presentation, error) {
	series := o.Dir
	o.Dir = OutputFolder(o.Settings, series, o.Date)
	o.NarrowSeries = o.Settings.Output.Dated && beganNarrow(o.Catalog, series)
	shown, err := study.Run(ctx, o)
	if shown == nil || err != nil {
		return nil, err
	}
	for _, warning := range shown.Manifest.Warnings {
		o.Reporter.Log.Warn(warning)
	}
	if !o.Settings.Output.Dated || !shown.Manifest.Complete {
		return shown, nil
	}
	if day := unfinishedBefore(series, o.Date); day != "" {
		o.Reporter.Log.Warn("the run for " + day + " did not finish, so its tables may lack rows; run the study again for that date")
	}
	return shown, errors.Join(MarkLatest(series, o.Date), writeViews(o.Catalog, series, o.Reporter.Log))
}

// unfinishedBefore looks at the newest folder of the series before day. It returns that folder's
// date if its run did not finish, and otherwise "". A killed run cannot log a warning, so the
// next day's run warns in its place.
func unfinishedBefore(series string, day time.Time) string {
	for _, night := range slices.Backward(nights(series)) {
		earlier := strings.TrimPrefix(night, folderPrefix)
		if earlier >= day.Format(time.DateOnly) {
			continue
		}
		if m, err := store.ReadManifest(filepath.Join(series, night)); err == nil && !m.Complete {
			return earlier
		}
		break
	}
	return ""
}
