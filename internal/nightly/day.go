package nightly

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/store"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// NeedsDay reports whether a study is of a day even if none is given.
func NeedsDay(s *settings.Settings) bool { return s.Output.Dated || s.FetchesArchives() }

// OutputFolder returns the folder into which a study writes a day.
func OutputFolder(s *settings.Settings, dir string, day time.Time) string {
	if s.Output.Dated {
		return Folder(dir, day)
	}
	return dir
}

// RunDay is [study.Run] for a study that may be part of the series in o.Dir. It
// logs the run's warnings, and marks a complete day as the latest.
func RunDay(ctx context.Context, o study.Options) (*study.Presentation, error) {
	series := o.Dir
	o.Dir = OutputFolder(o.Settings, series, o.Date)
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
	return shown, MarkLatest(series, o.Date)
}

// unfinishedBefore returns the day of the series' last folder before a day, if
// its run was cut off. A killed run cannot say so itself; the next one says it once.
func unfinishedBefore(series string, day time.Time) string {
	entries, _ := os.ReadDir(series) // by name, and so by day
	for _, entry := range slices.Backward(entries) {
		earlier, dated := strings.CutPrefix(entry.Name(), folderPrefix)
		if !dated || earlier >= day.Format(time.DateOnly) {
			continue
		}
		if m, err := store.ReadManifest(filepath.Join(series, entry.Name())); err == nil && !m.Complete {
			return earlier
		}
		break
	}
	return ""
}
