package stamp

import (
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Section is the "stamp" section of a study file.
var Section = settings.NewSection[Keys]("stamp")

// Keys holds the keys of the stamp analysis.
type Keys struct {
	ExactLimit   int                              `yaml:"exact_limit" default:"10000" min:"1" doc:"The most branching steps that the exact computation of phi may take for each provider of an AS; beyond that, phi is estimated from a sample of paths. An AS with at most this many uphill paths always gets an exact value."`
	Destinations settings.Selection[topology.ASN] `yaml:"destinations" default:"300" doc:"The destinations whose red and blue routes are computed. A sample, or all, is taken from the ASes for which phi is defined."`
}
