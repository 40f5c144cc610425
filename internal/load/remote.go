package load

import (
	"context"

	"github.com/valleyfree-project/valleyfree/internal/settings"
)

// download fetches the study's URLs, and its archive files for l.Date, and
// returns their local paths.
func (l *Loader) download(context.Context) ([]string, error) {
	for _, pattern := range l.Settings.Inputs {
		if pattern.IsURL() {
			l.warn("cannot download %s", pattern)
			return nil, settings.Errorf("inputs", "cannot download %s", pattern)
		}
	}
	return nil, nil
}
