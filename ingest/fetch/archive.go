package fetch

import (
	"cmp"
	"fmt"
	"path"
	"regexp"
	"strings"
	"time"

	"github.com/valleyfree-project/valleyfree/ingest"
)

// An Archive is a published series of files, one for each day or month. Each constructor
// takes the URL of a mirror that has the publisher's layout, or "" to use the publisher.
type Archive struct {
	title   string
	base    string
	kind    ingest.Kind
	monthly bool
	prefix  string   // added to the file's name in the cache, if the published name alone is ambiguous
	paths   []string // relative to base, and tried in turn; {YYYY}, {MM} and {DD} stand for the date

	// delay is the number of days that the publisher usually needs, counted from the date
	// in a file's name. Until then, a missing file causes no warning.
	delay     int
	irregular bool // some days or months never get a file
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
		a.paths = append(a.paths, file) // its address before 2026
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

// CAIDA returns the monthly AS relationships of the series serial-1 or serial-2,
// which describe IPv4, or of the series v6-stable, which describes IPv6.
func CAIDA(mirror, series string) (Archive, error) {
	file, ok := map[string]string{
		"serial-1":  "serial-1/{YYYY}{MM}01.as-rel.txt.bz2",
		"serial-2":  "serial-2/{YYYY}{MM}01.as-rel2.txt.bz2",
		"v6-stable": "serial-1/{YYYY}{MM}01.as-rel.v6-stable.txt.bz2",
	}[series]
	if !ok {
		return Archive{}, fmt.Errorf("the series is serial-1 or serial-2, or v6-stable for IPv6, not %q", series)
	}
	a := Archive{title: "CAIDA " + series, kind: ingest.Relationships, monthly: true, paths: []string{file}, delay: caidaDelay}
	return a.at(mirror, caidaDatasets+"/as-relationships")
}

// Cones returns CAIDA's monthly customer cones, which lie beside the relationships of serial-1.
func Cones(mirror string) (Archive, error) {
	a := Archive{title: "CAIDA cones", kind: ingest.Cones, monthly: true, paths: []string{"serial-1/{YYYY}{MM}01.ppdc-ases.txt.bz2"}, delay: caidaDelay}
	return a.at(mirror, caidaDatasets+"/as-relationships")
}

const (
	caidaDatasets = "https://publicdata.caida.org/datasets"
	caidaDelay    = 20 // most monthly files are published by the 20th
)

// AS2Org returns CAIDA's mappings of ASes to organisations. They are monthly, but older
// years have only one per quarter, so allow [Client.Find] three extra steps.
func AS2Org(mirror string) (Archive, error) {
	const monthsLeftOut = 2 * 31
	a := Archive{title: "CAIDA as2org", kind: ingest.Organisations, monthly: true, delay: monthsLeftOut + caidaDelay, irregular: true}
	// Most files are dated on the first of their month, but not all: one is 20180703.
	for day := 1; day <= 31; day++ {
		a.paths = append(a.paths, fmt.Sprintf("{YYYY}{MM}%02d.as-org2info.txt.gz", day))
	}
	return a.at(mirror, caidaDatasets+"/as-organizations")
}

// Pfx2as returns CAIDA's daily mappings of IPv4 or IPv6 prefixes to ASes, which take up to
// three days to be published. A mirror's URL names the parent of both families' folders.
func Pfx2as(mirror string, family ingest.Family) (Archive, error) {
	stem, ok := map[ingest.Family]string{
		ingest.IPv4: "routeviews-prefix2as/{YYYY}/{MM}/routeviews-rv2",
		ingest.IPv6: "routeviews6-prefix2as/{YYYY}/{MM}/routeviews-rv6",
	}[family]
	if !ok {
		return Archive{}, fmt.Errorf("the family is %s or %s, not %q", ingest.IPv4, ingest.IPv6, family)
	}
	a := Archive{title: "CAIDA pfx2as", kind: ingest.PrefixOrigins, delay: 3, irregular: true}
	// The file's name contains the hour of that day's median-sized table, which is most often noon.
	for _, hour := range []int{12, 10, 14, 8, 16, 6, 18, 4, 20, 2, 22, 0} {
		a.paths = append(a.paths, fmt.Sprintf("%s-{YYYY}{MM}{DD}-%02d00.pfx2as.gz", stem, hour))
	}
	return a.at(mirror, caidaDatasets+"/routing")
}

// Delegations returns the daily extended delegation files of afrinic, apnic,
// arin, lacnic or ripencc, or with nro those of all five combined. A mirror has
// a folder for each registry.
func Delegations(mirror, registry string) (Archive, error) {
	a := Archive{title: "the delegations of " + registry, kind: ingest.Delegations, delay: 1} // each file is published during its own day
	folder, file := registry+"/", "delegated-"+registry+"-extended-{YYYY}{MM}{DD}"
	home := "https://ftp." + registry + ".net/pub/stats"
	switch registry {
	case "afrinic":
		a.paths = []string{folder + "{YYYY}/" + file}
	case "apnic":
		home, a.paths = "https://ftp.apnic.net/stats", []string{folder + "{YYYY}/" + file + ".gz"}
	case "arin":
		a.paths = []string{folder + file, folder + "archive/{YYYY}/" + file, folder + "archive/{YYYY}/" + file + ".gz"}
	case "lacnic":
		a.paths = []string{folder + file, folder + "archive/{YYYY}/" + file}
	case "ripencc":
		home, a.paths = ripeStats, []string{folder + "{YYYY}/" + file + ".bz2"}
	case "nro":
		const day = "ripencc/nro-stats/{YYYY}{MM}{DD}/" // before September 2021, this folder has only combined-stat
		home, a.paths = ripeStats, []string{day + "nro-delegated-stats", day + "combined-stat"}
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

// Title names the archive in messages, for example "RIS rrc00".
func (a Archive) Title() string { return a.title }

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

// back returns the date of the file that is the given number of days or months before the file of date.
func (a Archive) back(date time.Time, steps int) time.Time {
	if a.monthly {
		return date.AddDate(0, -steps, 1-date.Day())
	}
	return date.AddDate(0, 0, -steps)
}

// period formats the day or the month that the file of date covers.
func (a Archive) period(date time.Time) string {
	if a.monthly {
		return date.Format("2006-01")
	}
	return date.Format(time.DateOnly)
}
