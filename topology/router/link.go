package router

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Router is one router. AS and Name identify it.
type Router struct {
	AS   topology.ASN
	Name string
	// City is the router's location, such as "Paris" or "Paris, France". It may be empty.
	City string
}

// Parse reads a router in the form of [Router.String].
func Parse(s string) (Router, error) {
	as, name, _ := strings.Cut(s, ":")
	asn, err := topology.ParseASN(as)
	name = strings.TrimSpace(name)
	if err != nil || name == "" {
		return Router{}, fmt.Errorf("%q is not a router; write its AS, a colon and its name, such as 64500:R1", s)
	}
	return Router{AS: asn, Name: name}, nil
}

// String returns the router as "AS:name".
func (r Router) String() string { return fmt.Sprintf("%d:%s", r.AS, r.Name) }

func compareRouters(a, b Router) int {
	return cmp.Or(cmp.Compare(a.AS, b.AS), strings.Compare(a.Name, b.Name))
}

// The limits of a link. Costs are rounded to multiples of MinCost, so that
// their sums are exact.
const (
	MinCost  = 1e-6
	MaxCost  = 1e8
	MaxDelay = time.Hour
)

// Link joins two routers, at the same cost and delay in both directions. It is
// intra-domain if they are in the same AS, and otherwise inter-domain.
type Link struct {
	A, B  Router
	Cost  float64
	Delay time.Duration
}

// Check returns an error if a [Network] cannot have the link.
func (l Link) Check() error {
	switch {
	case compareRouters(l.A, l.B) == 0:
		return fmt.Errorf("the link joins router %v to itself", l.A)
	case !(l.Cost >= MinCost && l.Cost <= MaxCost): // NaN too
		return fmt.Errorf("the link from %v to %v costs %v, but a cost must be positive, from %.6f to %.0f", l.A, l.B, l.Cost, MinCost, MaxCost)
	case l.Delay < 0 || l.Delay > MaxDelay:
		return fmt.Errorf("the delay of the link from %v to %v must be from 0 to %d ms", l.A, l.B, MaxDelay.Milliseconds())
	}
	return nil
}

func compareLinks(a, b Link) int {
	return cmp.Or(compareRouters(a.A, b.A), compareRouters(a.B, b.B), cmp.Compare(a.Cost, b.Cost), cmp.Compare(a.Delay, b.Delay))
}
