package load

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/settings"
)

// The archives contain empty update files for intervals without updates. They are skipped with a
// warning, provided that other inputs have routes.

// unpackedUpdates matches the names that the archives give to update files, once the compression
// suffix has been removed.
var unpackedUpdates = regexp.MustCompile(`updates\.\d{8}\.\d{4}$`)

// IsEmptyDump reports whether a file, which failed to open with err, is a dump
// without records rather than a download that failed.
func IsEmptyDump(path string, err error) bool {
	if err == nil || !unpackedUpdates.MatchString(path) {
		return errors.Is(err, ingest.ErrEmptyArchive)
	}
	info, err := os.Stat(path)
	return err == nil && info.Size() == 0
}

// skippedFiles collects the files that may be skipped with a warning.
type skippedFiles struct {
	empty    []string
	emptyErr error // the error from opening the first empty file
}

// take records a file and returns true if it may be skipped. err is the error of identify.
// A file that a study key names explicitly is never skipped.
func (skipped *skippedFiles) take(s *settings.Settings, path string, err error) bool {
	switch {
	case slices.Contains(s.Files(), settings.File(absolute(path))):
		return false
	case IsEmptyDump(path, err):
		skipped.empty = append(skipped.empty, path)
		if skipped.emptyErr == nil {
			skipped.emptyErr = err
		}
	default:
		return false
	}
	return true
}

// reportSkipped warns about the skipped files, or returns an error if the remaining inputs have no
// routes or links to use instead. It also warns about a list of ASes in a study without paths, since
// that may be a table that has lost a column.
func (l *Loader) reportSkipped(skipped skippedFiles, inputs []Input) error {
	hasRoutes := slices.ContainsFunc(inputs, func(in Input) bool { return in.Kind.HasRoutes() })
	hasLinks := slices.ContainsFunc(inputs, func(in Input) bool { return in.Kind == ingest.Relationships || in.Kind.IsRouterMap() })
	list := func(paths []string) string {
		return words.List(paths, 5, func(path string) string { return words.Legible(filepath.Base(path)) })
	}
	if len(skipped.empty) > 0 {
		if !hasRoutes {
			return Unusable(skipped.emptyErr)
		}
		l.warn("Passed over as empty, as update files are for an interval without updates: %s.", list(skipped.empty))
	}
	if lists := OfKind(inputs, ingest.ASNList); len(lists) > 0 && !hasRoutes {
		l.warn("%s is a list of ASes, which is only used to remove route servers from paths. No input has paths, so it has no effect.", list([]string{lists[0].Path}))
	}
	if cones := OfKind(inputs, ingest.Cones); len(cones) > 0 && !hasRoutes && !hasLinks {
		return Unusable(fmt.Errorf("%s: the file holds customer cones, as CAIDA's ppdc-ases does, and these give neither links nor paths; "+
			"add the as-rel file of the same date", cones[0].Path))
	}
	return nil
}
