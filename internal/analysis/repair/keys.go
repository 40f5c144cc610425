package repair

import (
	"time"

	"github.com/valleyfree-project/valleyfree/internal/settings"
)

// Section is the "repair" section of a study file.
var Section = settings.NewSection[Keys]("repair")

// Keys holds the keys of the repair analysis.
type Keys struct {
	Flows          settings.Selection[[2]string] `yaml:"flows" default:"500" doc:"The flows whose links and routers fail in turn. A flow is [src, dst], two routers in different ASes, each written AS:name."`
	ThroughTransit bool                          `yaml:"through_transit" doc:"Sample only flows that cross a transit domain, which is an AS other than the source and destination ASes."`
	Policy         string                        `yaml:"policy" default:"none" enum:"none,valley_free" doc:"The routing policy that the primary and backup routes obey: none, as in the paper, or valley_free."`
	SyntheticASes  int                           `yaml:"synthetic_ases" default:"40" min:"2" max:"300" doc:"The number of connected ASes that get synthetic routers, if the study has no router maps."`

	Detect     time.Duration `yaml:"detect" default:"50ms" min:"0s" max:"1h" doc:"The time until the ends of a link notice that it is down."`
	Relay      time.Duration `yaml:"relay" default:"10ms" min:"0s" max:"1h" doc:"The time that a router takes to forward a link-state update inside its AS."`
	SPF        time.Duration `yaml:"spf" default:"200ms" min:"0s" max:"1h" doc:"The time that a router takes to compute and install new interior routes."`
	Flood      time.Duration `yaml:"flood" default:"30ms" min:"0s" max:"1h" doc:"The time that a border router takes to forward a failure notification to other border routers."`
	PacketRate float64       `yaml:"packet_rate" default:"1000" min:"0.001" max:"1000000000" doc:"The number of packets per second that each flow sends."`

	TimelineFlow []string `yaml:"timeline_flow" doc:"The flow, as [src, dst], whose loss and delay are plotted over time. The default is a flow of repair.flows with a link that as many methods as possible repair, preferably in a transit domain."`
	TimelineLink []string `yaml:"timeline_link" doc:"The two routers of the intra-domain link that fails on the path of timeline_flow. The default is the middle one of the links that the most methods repair, preferably in a transit domain."`
}

// Validate checks the keys that constrain one another.
func (r *Keys) Validate() error {
	switch {
	case len(r.TimelineFlow) != 0 && len(r.TimelineFlow) != 2:
		return settings.Errorf("repair.timeline_flow", `want two routers, as in ["1:R15", "4:R18"]`)
	case len(r.TimelineLink) != 0 && (len(r.TimelineLink) != 2 || len(r.TimelineFlow) == 0):
		return settings.Errorf("repair.timeline_link", "want two routers, and a repair.timeline_flow that crosses their link")
	}
	return nil
}

func (r *Keys) isValleyFree() bool { return r.Policy == "valley_free" }
