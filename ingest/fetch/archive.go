package fetch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path"
	"regexp"
	"strings"
	"time"

	"github.com/valleyfree-project/valleyfree/ingest"
)

// An Archive is a series of files, one for each day or month. Each constructor
// takes the URL of a mirror with the publisher's layout, or "" for the publisher.
type Archive struct {
	title   string
	base    string
	kind    ingest.Kind
	monthly bool
	prefix  string   // of the name in the cache, where the publisher's does not tell
	paths   []string // below base, each tried in turn; {YYYY}, {MM} and {DD} stand for the date
}

var (
	routeViewsCollector = regexp.MustCompile(`^[a-z][a-z0-9.-]*$`)
	risCollector        = regexp.MustCompile(`^rrc\d\d$`)
)

// RouteViews returns the table dumps of a collector, such as route-views2 or
// route-views.linx, at an even hour in UTC.
func RouteViews(mirror, collector string, hour int) (Archive, error) {
	if !routeViewsCollector.MatchString(collector) {
		return Archive{}, fmt.Errorf("%q is not the name of a collector, such as route-views2 or route-views.linx", collector)
	}
	if hour < 0 || hour > 23 || hour%2 != 0 {
		return Archive{}, fmt.Errorf("RouteViews dumps its tables at even hours, not at %d", hour)
	}
	file := fmt.Sprintf("bgpdata/{YYYY}.{MM}/RIBS/rib.{YYYY}{MM}{DD}.%02d00.bz2", hour)
	a := Archive{title: "RouteViews " + collector, kind: ingest.MRT, prefix: collector + ".", paths: []string{collector + "/" + file}}
	if collector == "route-views2" {
		a.paths = []string{file, a.paths[0]}
	}
	return a.at(mirror, "https://archive.routeviews.org")
}

// RIS returns the table dumps of a RIPE RIS collector, such as rrc00, at the
// hour 0, 8 or 16 in UTC.
func RIS(mirror, collector string, hour int) (Archive, error) {
	if !risCollector.MatchString(collector) {
		return Archive{}, fmt.Errorf("%q is not the name of a collector, such as rrc00", collector)
	}
	if hour != 0 && hour != 8 && hour != 16 {
		return Archive{}, fmt.Errorf("RIS dumps its tables at the hours 0, 8 and 16, not at %d", hour)
	}
	file := fmt.Sprintf("%s/{YYYY}.{MM}/bview.{YYYY}{MM}{DD}.%02d00.gz", collector, hour)
	a := Archive{title: "RIS " + collector, kind: ingest.MRT, prefix: collector + ".", paths: []string{file}}
	return a.at(mirror, "https://data.ris.ripe.net")
}

// CAIDA returns the monthly AS relationships of the series serial-1 or serial-2.
func CAIDA(mirror, series string) (Archive, error) {
	name, ok := map[string]string{"serial-1": "as-rel", "serial-2": "as-rel2"}[series]
	if !ok {
		return Archive{}, fmt.Errorf("the series is serial-1 or serial-2, not %q", series)
	}
	file := series + "/{YYYY}{MM}01." + name + ".txt.bz2"
	a := Archive{title: "CAIDA " + series, kind: ingest.Relationships, monthly: true, paths: []string{file}}
	return a.at(mirror, "https://publicdata.caida.org/datasets/as-relationships")
}

// Delegations returns the daily extended delegation files of afrinic, apnic,
// arin, lacnic or ripencc, or with nro those of all five combined. A mirror has
// a folder for each registry.
func Delegations(mirror, registry string) (Archive, error) {
	a := Archive{title: "the delegations of " + registry, kind: ingest.Delegations}
	folder, file := registry+"/", "delegated-"+registry+"-extended-{YYYY}{MM}{DD}"
	home := "https://ftp." + registry + ".net/pub/stats"
	switch registry {
	case "afrinic":
		a.paths = []string{folder + "{YYYY}/" + file}
	case "apnic":
		home, a.paths = "https://ftp.apnic.net/stats", []string{folder + "{YYYY}/" + file + ".gz"}
	case "arin", "lacnic":
		a.paths = []string{folder + file, folder + "archive/{YYYY}/" + file}
	case "ripencc":
		home, a.paths = ripeStats, []string{folder + "{YYYY}/" + file + ".bz2"}
	case "nro":
		home, a.paths = ripeStats, []string{"ripencc/nro-stats/{YYYY}{MM}{DD}/nro-delegated-stats"}
		a.prefix = "{YYYY}{MM}{DD}."
	default:
		return Archive{}, fmt.Errorf("the registry is nro, afrinic, apnic, arin, lacnic or ripencc, not %q", registry)
	}
	return a.at(mirror, home)
}

const ripeStats = "https://ftp.ripe.net/pub/stats"

func (a Archive) at(mirror, home string) (Archive, error) {
	a.base = cmp.Or(mirror, home)
	_, err := ParseURL(a.base)
	return a, err
}

// Monthly reports whether the archive has a file for each month, not each day.
func (a Archive) Monthly() bool { return a.monthly }

// URLs returns the addresses at which the file of a date may be, in the order
// in which they are tried.
func (a Archive) URLs(date time.Time) []string {
	var urls []string
	for _, r := range a.requests(date) {
		urls = append(urls, r.url.String())
	}
	return urls
}

func (a Archive) requests(date time.Time) []request {
	base, err := ParseURL(a.base)
	if err != nil {
		return nil // the zero Archive
	}
	fill := strings.NewReplacer("{YYYY}", date.Format("2006"), "{MM}", date.Format("01"), "{DD}", date.Format("02")).Replace
	var requests []request
	for _, p := range a.paths {
		requests = append(requests, request{url: base.JoinPath(fill(p)), name: fill(a.prefix + path.Base(p)), kind: a.kind})
	}
	return requests
}

// back returns the date so many files earlier, and its name.
func (a Archive) back(date time.Time, steps int) (time.Time, string) {
	if a.monthly {
		date = date.AddDate(0, -steps, 1-date.Day())
		return date, date.Format("2006-01")
	}
	date = date.AddDate(0, 0, -steps)
	return date, date.Format(time.DateOnly)
}

// Find returns an archive's file of a date. A published file is taken never to
// change, so one that is in the cache costs no request.
//
// If the file is missing or unusable, Find steps back by up to maxSteps days or
// months, and the File has a warning. If the server is unavailable, it steps
// back through the cache alone.
func (c *Client) Find(ctx context.Context, a Archive, date time.Time, maxSteps int) (File, error) {
	_, wanted := a.back(date, 0)
	var reason error // why the newest file would not do
	var name string
	for step := range max(maxSteps, 0) + 1 {
		var day time.Time
		day, name = a.back(date, step)
		file, err := c.findOne(ctx, a.requests(day), errors.Is(reason, errUnavailable))
		switch {
		case err == nil:
			if step > 0 {
				file.Warning = fmt.Sprintf("%s: using the file of %s in place of %s: %v", a.title, name, wanted, reason)
			}
			return file, nil
		case errors.Is(err, errUnavailable):
			reason = err
		case errors.Is(err, ErrNotFound), errors.Is(err, ErrBadContent):
			reason = cmp.Or(reason, err)
		default:
			return File{}, err
		}
	}
	key := "fetch.days_back"
	if a.monthly {
		key = "fetch.months_back"
	}
	return File{}, fmt.Errorf("%s: no file from %s back to %s (%s): %w", a.title, wanted, name, key, reason)
}

// findOne returns a file that may be at any of several addresses.
func (c *Client) findOne(ctx context.Context, requests []request, cacheOnly bool) (File, error) {
	for _, r := range requests {
		if cached, ok := c.slot(r).lookUp(); ok {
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
