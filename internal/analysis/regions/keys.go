package regions

import (
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/topology"
	"strings"
	"unicode"
)

// Section is the section regions of a study.
var Section = settings.NewSection[Keys]("regions")

// Keys holds the keys of the regions analysis.
type Keys struct {
	Method string        `yaml:"method" default:"default" enum:"default,auto,rir,file" doc:"auto makes balanced regions that cut few links; rir takes each AS's registry from the delegation files and IANA's blocks among the inputs; file takes its region from a table. The default is file where a table is given, else rir where registry files are, else auto."`
	Count  int           `yaml:"count" min:"0" doc:"The number of regions; rir and file keep that many of the largest. With 0, auto makes 5 and rir keeps all, both as far as the tier-1 ASes go, and file keeps all."`
	File   settings.File `yaml:"file" doc:"A table of ASNs and regions."`
	Homes  []Home        `yaml:"homes" doc:"The same table, written in the study. It counts as the method file."`

	Pairs           settings.Selection[[2]topology.ASN] `yaml:"pairs" default:"10000" doc:"The pairs [src, dst] between which a packet is forwarded with one region and with several."`
	BGPPaths        []int                               `yaml:"bgp_paths" default:"[1, 2, 4, 8, 14]" doc:"The numbers of paths, from 1 to 64, that multipath BGP advertises in the comparison of table sizes."`
	BGPDestinations settings.Selection[topology.ASN]    `yaml:"bgp_destinations" default:"100" doc:"The destinations from which the table sizes of multipath BGP are estimated."`
}

// Home lists the ASes whose home a region is.
type Home struct {
	Region string         `yaml:"region" doc:"The name of the region."`
	ASes   []topology.ASN `yaml:"ases" doc:"Its ASes."`
}

const maxBGPPaths = 64

// Validate checks the keys that constrain one another.
func (r *Keys) Validate() error {
	if r.File != "" && (r.Method == "auto" || r.Method == "rir") {
		return settings.Errorf("regions.file", "the method %s does not read it; set regions.method to file, or leave one of them out", r.Method)
	}
	for _, n := range r.BGPPaths {
		if n < 1 || n > maxBGPPaths {
			return settings.Errorf("regions.bgp_paths", "%d is not from 1 to %d", n, maxBGPPaths)
		}
	}
	return r.validateHomes()
}

func (r *Keys) validateHomes() error {
	const key = "regions.homes"
	if len(r.Homes) > 0 && (r.File != "" || r.Method == "auto" || r.Method == "rir") {
		return settings.Errorf(key, "it gives the regions itself, so leave out regions.file and regions.method")
	}
	homes := make(map[topology.ASN]string)
	for _, home := range r.Homes {
		if home.Region == "" || len(home.ASes) == 0 {
			return settings.Errorf(key, "each needs a region and its ases, as in {region: west, ases: [174, 701]}")
		}
		if strings.ContainsFunc(home.Region, unicode.IsControl) {
			return settings.Errorf(key, "the region name %.40q contains a control character; remove it", home.Region)
		}
		for _, asn := range home.ASes {
			if other, ok := homes[asn]; ok && other != home.Region {
				return settings.Errorf(key, "AS %d is in both %q and %q", asn, other, home.Region)
			}
			homes[asn] = home.Region
		}
	}
	return nil
}
