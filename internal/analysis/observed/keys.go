package observed

import (
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Section holds the keys that choose the routing model.
var Section = settings.NewSection[Keys]("routing")

// The values of the key routing.model.
const (
	Auto     = "auto"
	Textbook = "textbook"
	Observed = "observed"
)

// Keys is the section routing of a study.
type Keys struct {
	Model  string         `yaml:"model" default:"auto" enum:"auto,textbook,observed" doc:"The routes that carry load, and that query shows first. textbook: customer, then peer, then provider routes, and then the shortest. observed: follow the dumps where they show a route, and predict the rest. auto: observed if the study has a table dump, a list of paths or a file of customer cones, and otherwise textbook."`
	Tables []topology.ASN `yaml:"tables" doc:"The destinations for which the table routing_tables lists the main route of every AS."`
}
