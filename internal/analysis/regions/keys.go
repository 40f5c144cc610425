package regions

import (
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/topology"
	"strings"
	"unicode"
)

// Section is the "regions" section of a study file.
var Section = settings.NewSection[Keys]("regions")

// Keys holds the keys of the regions analysis.
type Keys struct {
	Method string        `yaml:"method" default:"default" enum:"default,auto,rir,file" doc:"How ASes are assigned to regions. auto makes regions of similar size with few links between them. rir uses each AS's registry, from the delegation files and IANA's list among the inputs. file uses a table of regions. The default is file if a table is given, otherwise rir if registry files are given, and otherwise auto."`
	Count  int           `yaml:"count" min:"0" doc:"The number of regions. The methods rir and file keep this many of the largest regions. With 0, auto makes 5 regions and rir keeps all, but no more than the tier-1 ASes allow; file keeps all."`
	File   settings.File `yaml:"file" doc:"A table that gives the region of each ASN, for the method file."`
	Homes  []Home        `yaml:"homes" doc:"The ASes of each region, listed in the study file instead of in regions.file. It selects the method file."`

	Pairs           settings.Selection[[2]topology.ASN] `yaml:"pairs" default:"10000" doc:"The pairs of ASes, each as [src, dst], whose paths are compared with one region and with several."`
	BGPPaths        []int                               `yaml:"bgp_paths" default:"[1, 2, 4, 8, 14]" doc:"The limits, each from 1 to 64, on the number of paths per destination that multipath BGP advertises. Table sizes are compared with DTIA for each limit."`
	BGPDestinations settings.Selection[topology.ASN]    `yaml:"bgp_destinations" default:"100" doc:"The destinations from which the table sizes of multipath BGP are estimated."`
}

// Home lists the ASes that belong to one region.
type Home struct {
	Region string         `yaml:"region" doc:"The name of the region."`
	ASes   []topology.ASN `yaml:"ases" doc:"The ASes of the region."`
}

const maxBGPPaths = 64

// Validate checks the keys that constrain one another.
func (r *Keys) Validate() error {
	if r.File != "" && (r.Method == "auto" || r.Method == "rir") {
		return settings.Errorf("regions.file", "the method %s does not read this file; set regions.method to file, or remove one of the two keys", r.Method)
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
		return settings.Errorf(key, "this key lists the regions directly, so remove regions.file and regions.method")
	}
	homes := make(map[topology.ASN]string)
	for _, home := range r.Homes {
		if home.Region == "" || len(home.ASes) == 0 {
			return settings.Errorf(key, "each entry needs a region and its ases, as in {region: west, ases: [174, 701]}")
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
