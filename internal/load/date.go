package load

import (
	"bytes"
	"context"
	"errors"
	"regexp"
	"time"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/ingest/mrt"
)

// datedHeadSize is how much of a file is searched for its date.
const datedHeadSize = 256 << 10

// headerDate matches the first date in the header of CAIDA's relationship files, and of SNAP's copies.
var headerDate = regexp.MustCompile(`(?m)^#.*(?:source:topology\|BGP\||as-caida)(\d{8})`)

// contentDate returns the day that the start of a file gives for its data, as YYYY-MM-DD.
// For a dump, that is the day of its first route. The result is "" if the file does not say.
func contentDate(ctx context.Context, kind ingest.Kind, head []byte) string {
	var day time.Time
	if kind.HasRoutes() {
		day = firstRouteTime(ctx, head)
	} else if match := headerDate.FindSubmatch(head); match != nil {
		day, _ = time.Parse("20060102", string(match[1])) // zero if it is no date
	}
	if day.Year() < 1990 || day.Year() > 2099 { // such times come from clocks that were never set
		return ""
	}
	return day.Format(time.DateOnly)
}

// firstRouteTime ignores errors, because they are reported when the whole file is read.
func firstRouteTime(ctx context.Context, head []byte) (first time.Time) {
	f, err := ingest.NewFile(bytes.NewReader(head), "")
	if err != nil {
		return first
	}
	defer f.Close()
	_, _ = f.EachDetailedRoute(ctx, ingest.Options{}, func(_ *mrt.Route, d *mrt.Details) error {
		first = d.Time
		return errors.New("only the first route is needed")
	})
	return first
}
