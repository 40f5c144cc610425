package load

import "github.com/valleyfree-project/valleyfree/topology"

// routerLinks returns the links between ASes that the router maps imply. They
// are the graph of a study that has neither relationships nor routes.
func (l *Loader) routerLinks([]Input) ([]topology.Link, error) {
	return nil, nil
}
