package convergence

import (
	"time"

	"github.com/valleyfree-project/valleyfree/internal/settings"
)

// Section is the "convergence" section of a study file.
var Section = settings.NewSection[Keys]("convergence")

// Keys holds the keys of the convergence analysis.
type Keys struct {
	Scenarios      int           `yaml:"scenarios" default:"-1" min:"-1" max:"100000" doc:"The number of scenarios for each kind of event. Each scenario is simulated under every protocol. With -1, the number depends on the event and the protocol, from 5 to 100, and STAMP's single link failures are sampled where its harm is forecast to be."`
	Scale          int           `yaml:"scale" default:"1" min:"1" max:"1000" doc:"Multiplies the numbers of scenarios if convergence.scenarios is -1. Four times as many scenarios halve the width of the intervals."`
	Events         []string      `yaml:"events" default:"[link, two_links_apart, two_links_same_as, as, link_up, core_link]" enum:"link,two_links_apart,two_links_same_as,as,link_up,core_link,prefix_down,prefix_up" doc:"The kinds of event to simulate. The events prefix_down and prefix_up are simulated under BGP only."`
	Protocols      []string      `yaml:"protocols" default:"[bgp, rbgp, rbgp_no_rci, stamp, dtia]" enum:"bgp,rbgp,rbgp_no_rci,stamp,dtia,disjoint" doc:"The routing protocols to simulate."`
	MinDelay       time.Duration `yaml:"min_delay" default:"10ms" min:"0s" max:"1h" doc:"The shortest time that an update takes to reach a neighbour."`
	MaxDelay       time.Duration `yaml:"max_delay" default:"20ms" min:"0s" max:"1h" doc:"The longest time that an update takes to reach a neighbour."`
	MRAI           time.Duration `yaml:"mrai" default:"30s" min:"0s" max:"1h" doc:"The minimum route advertisement interval of a session, before jitter."`
	MRAIJitter     float64       `yaml:"mrai_jitter" default:"0.25" min:"0" max:"1" doc:"Each advertisement interval is shortened by a random fraction, drawn uniformly between 0 and this value."`
	Withdrawals    string        `yaml:"withdrawals" default:"immediate" enum:"immediate,mrai,both" doc:"Whether a withdrawal is sent at once (immediate), or waits for the advertisement interval like an announcement, as RFC 4271 specifies (mrai). With both, the analysis is run under each rule, and the names of the findings for the second rule start with mrai_."`
	Timers         string        `yaml:"timers" default:"idle" enum:"idle,running" doc:"Whether each session's advertisement timer is idle when the event happens, or is kept running by updates for other prefixes, so that even the first update waits."`
	DetectionDelay time.Duration `yaml:"detection_delay" default:"0s" min:"0s" max:"1h" doc:"The time that the ends of a link take to notice that it has failed or come back. Until then, packets sent over a failed link are lost."`
	BlueProvider   string        `yaml:"blue_provider" default:"random" enum:"random,best" doc:"How the first multi-homed AS at or above the destination chooses the provider for its locked blue route under STAMP: at random, or the provider with the best odds of a disjoint red path."`
	Red            string        `yaml:"red" default:"deferred" enum:"deferred,immediate,keep" doc:"When STAMP withdraws red routes from the links that the locked blue route has moved to: after routing has converged (deferred), at once (immediate), or never (keep)."`
	Recolor        bool          `yaml:"recolor" doc:"Deprecated: set convergence.red to immediate, which has the same effect."`
}

// byProtocol is the value of the key scenarios that leaves the numbers to [Keys.runs].
const byProtocol = -1

// Validate checks the keys that constrain one another.
func (c *Keys) Validate() error {
	switch {
	case c.MinDelay > c.MaxDelay:
		return settings.Errorf("convergence.min_delay", "%v is more than convergence.max_delay, %v", c.MinDelay, c.MaxDelay)
	case c.Recolor && c.Red == "keep":
		return settings.Errorf("convergence.red", "keep contradicts convergence.recolor, which withdraws red routes at once")
	case len(c.Events) == 0:
		return settings.Errorf("convergence.events", "name at least one kind of event")
	case len(c.Protocols) == 0:
		return settings.Errorf("convergence.protocols", "name at least one protocol")
	}
	return nil
}

// withdrawals returns the rules for withdrawals that the study simulates.
func (c *Keys) withdrawals() []string {
	if c.Withdrawals == "both" {
		return []string{"immediate", "mrai"}
	}
	return []string{c.Withdrawals}
}

// red returns the effective value of the key red, which the deprecated key recolor overrides.
func (c *Keys) red() string {
	if c.Recolor {
		return "immediate"
	}
	return c.Red
}
