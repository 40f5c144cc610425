package settings

import (
	"cmp"
	"time"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/ingest/fetch"
)

// Fetch selects the public archives to download inputs from, and configures downloads.
type Fetch struct {
	RouteViews  []string `yaml:"routeviews" doc:"RouteViews collectors, such as route-views2 or route-views.linx, whose routing table dump for the study's date is downloaded as an input."`
	RIS         []string `yaml:"ris" doc:"RIPE RIS collectors, such as rrc00, whose routing table dump for the study's date is downloaded as an input."`
	CAIDA       string   `yaml:"caida" default:"none" enum:"none,serial-1,serial-2,v6-stable" doc:"The series of CAIDA's AS relationships whose file for the study's month is downloaded as an input. serial-1 and serial-2 describe IPv4, and v6-stable describes IPv6."`
	Cones       bool     `yaml:"cones" doc:"Download CAIDA's observed customer cones (ppdc-ases) of the month. They are the evidence of real routes for a study without dumps."`
	Delegations []string `yaml:"delegations" doc:"Registries whose delegation file for the study's date is downloaded as an input: afrinic, apnic, arin, lacnic, ripencc, or nro for all five in one."`
	AS2Org      bool     `yaml:"as2org" doc:"Download CAIDA's newest mapping of ASes to names, organisations and countries as an input. If the file is unavailable, the run warns and continues without it."`
	Pfx2as      string   `yaml:"pfx2as" default:"none" enum:"none,ipv4,ipv6" doc:"The address family for which CAIDA's newest mapping of prefixes to ASes is downloaded as an input. If the file is unavailable, the run warns and continues without it."`
	Hour        int      `yaml:"hour" min:"0" max:"22" doc:"The hour of the routing table dumps to download, in UTC: any even hour for RouteViews, and 0, 8 or 16 for RIS."`
	DaysBack    int      `yaml:"days_back" default:"3" min:"0" max:"366" doc:"If a daily file is missing for the study's date, how many earlier days to try. For pfx2as, which is published late, three more days are tried."`
	MonthsBack  int      `yaml:"months_back" default:"2" min:"0" max:"120" doc:"If a monthly file is missing for the study's date, how many earlier months to try. For as2org, which is not published every month, three more months are tried."`
	MinShare    float64  `yaml:"min_share" default:"0.5" min:"0" max:"1" doc:"A collector's dump is rejected if its size is less than this fraction of the size of its dumps on the previous days. A dump without routes is always rejected."`
	Collectors  string   `yaml:"collectors" default:"all" enum:"all,any" doc:"Which collectors must have a usable dump within fetch.days_back. With any, the run warns and continues without the others, as long as one has."`
	Mirrors     Mirrors  `yaml:"mirrors"`

	Cache        Folder        `yaml:"cache" doc:"The folder for downloads. The default is the folder valleyfree in the user's cache folder."`
	KeepDays     int           `yaml:"keep_days" min:"0" max:"36500" doc:"Remove downloads that no run has used for this many days. 0 keeps them for ever."`
	Offline      bool          `yaml:"offline" doc:"Make no network requests, and use only files that are already in the download cache."`
	Retries      int           `yaml:"retries" default:"5" min:"0" max:"100" doc:"How many times to retry a download after a failure that may be temporary."`
	Backoff      time.Duration `yaml:"backoff" default:"2s" min:"1ms" max:"1h" doc:"The wait before the first retry. The wait doubles with each further retry."`
	MaxWait      time.Duration `yaml:"max_wait" default:"10m" min:"1ms" max:"24h" doc:"The longest wait between attempts. If a server asks for a longer wait, the download fails."`
	Stall        time.Duration `yaml:"stall" default:"1m" min:"1ms" doc:"How long a server may send nothing before the attempt fails."`
	Timeout      time.Duration `yaml:"timeout" default:"2h" min:"1ms" doc:"The time limit for downloading one file, including all retries."`
	MaxMegabytes int64         `yaml:"max_megabytes" default:"4096" min:"1" max:"100000000" doc:"The size limit for one download, in MiB."`
}

// Mirrors are base URLs to use instead of the publishers' own servers.
type Mirrors struct {
	RouteViews  string `yaml:"routeviews" doc:"A base URL to use instead of https://archive.routeviews.org."`
	RIS         string `yaml:"ris" doc:"A base URL to use instead of https://data.ris.ripe.net."`
	CAIDA       string `yaml:"caida" doc:"A base URL to use instead of https://publicdata.caida.org/datasets/as-relationships."`
	Delegations string `yaml:"delegations" doc:"A base URL to use instead of every registry's statistics folder, such as https://ftp.ripe.net/pub/stats."`
	AS2Org      string `yaml:"as2org" doc:"A base URL to use instead of https://publicdata.caida.org/datasets/as-organizations. If only fetch.mirrors.caida is set, the default is the folder as-organizations next to that mirror's folder."`
	Pfx2as      string `yaml:"pfx2as" doc:"A base URL to use instead of https://publicdata.caida.org/datasets/routing. If only fetch.mirrors.caida is set, the default is the folder routing next to that mirror's folder."`
}

// An Archive is a public archive from which the study downloads a file.
type Archive struct {
	fetch.Archive
	Key       string // the study key that asks for it
	Collector string // the collector's name, or empty if the archive is not a collector's
	Steps     int    // how many earlier days or months to try if the file is missing
	Optional  bool   // the run always continues if no file is available
}

// usualDelay is how many of the latest as2org and pfx2as dates normally have no file yet.
const usualDelay = 3

// Archives returns the archives that the study takes files from.
func (f *Fetch) Archives() ([]Archive, error) {
	unless := func(off bool, name string) []string {
		if off {
			return nil
		}
		return []string{name}
	}
	atHour := func(open func(string, string, int) (fetch.Archive, error)) func(string, string) (fetch.Archive, error) {
		return func(mirror, collector string) (fetch.Archive, error) { return open(mirror, collector, f.Hour) }
	}
	as2org := func(mirror, _ string) (fetch.Archive, error) { return fetch.AS2Org(mirror) }
	cones := func(mirror, _ string) (fetch.Archive, error) { return fetch.Cones(mirror) }
	pfx2as := func(mirror, family string) (fetch.Archive, error) { return fetch.Pfx2as(mirror, ingest.Family(family)) }
	var archives []Archive
	for _, publisher := range []struct {
		key, mirror string
		names       []string
		open        func(mirror, name string) (fetch.Archive, error)
		optional    bool
	}{
		{"caida", f.Mirrors.CAIDA, unless(f.CAIDA == "none", f.CAIDA), fetch.CAIDA, false},
		{"caida", f.Mirrors.CAIDA, unless(!f.Cones, ""), cones, false},
		{"delegations", f.Mirrors.Delegations, f.Delegations, fetch.Delegations, false},
		{"routeviews", f.Mirrors.RouteViews, f.RouteViews, atHour(fetch.RouteViews), false},
		{"ris", f.Mirrors.RIS, f.RIS, atHour(fetch.RIS), false},
		{"as2org", cmp.Or(f.Mirrors.AS2Org, f.Mirrors.besideCAIDA("as-organizations")), unless(!f.AS2Org, ""), as2org, true},
		{"pfx2as", cmp.Or(f.Mirrors.Pfx2as, f.Mirrors.besideCAIDA("routing")), unless(f.Pfx2as == "none", f.Pfx2as), pfx2as, true},
	} {
		if _, err := fetch.ParseURL(publisher.mirror); err != nil && publisher.mirror != "" {
			return nil, &Error{Key: "fetch.mirrors." + publisher.key, Err: err}
		}
		for _, name := range publisher.names {
			archive, err := publisher.open(publisher.mirror, name)
			if err != nil {
				return nil, &Error{Key: "fetch." + publisher.key, Err: err}
			}
			a := Archive{Archive: archive, Key: "fetch." + publisher.key, Steps: f.DaysBack, Optional: publisher.optional}
			if a.Monthly() {
				a.Steps = f.MonthsBack
			}
			if a.Optional {
				a.Steps += usualDelay
			}
			if publisher.key == "routeviews" || publisher.key == "ris" {
				a.Collector = name
			}
			archives = append(archives, a)
		}
	}
	return archives, nil
}

// besideCAIDA returns the URL of a folder next to the mirror of CAIDA's AS
// relationships, or "" if no such mirror is set.
func (m Mirrors) besideCAIDA(folder string) string {
	base, err := fetch.ParseURL(m.CAIDA)
	if err != nil {
		return ""
	}
	return base.JoinPath("/").JoinPath("..", folder).String()
}

// Validate checks the keys that constrain one another.
func (f *Fetch) Validate() error {
	_, err := f.Archives()
	return err
}
