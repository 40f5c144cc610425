package exposure

import (
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/failures/exposure"
	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/topology"
)

// organisations holds the organisation of each node, or "" where it is unknown. It is
// nil if no AS has a known organisation.
type organisations []string

func organisationsOf(g *topology.Graph, d *about.Directory) organisations {
	orgs := make(organisations, g.Len())
	for n := range orgs {
		orgs[n] = d.AS(g.ASN(topology.Node(n))).Org
	}
	if !slices.ContainsFunc(orgs, func(org string) bool { return org != "" }) {
		return nil
	}
	return orgs
}

func (o organisations) same(a, b topology.Node) bool { return o[a] != "" && o[a] == o[b] }

// fill sets the columns org_uplink_cut of rows, which is indexed by node, and same_org of links.
func (o organisations) fill(ctx context.Context, g *topology.Graph, rows []Row, links []LinkRow) error {
	if o == nil {
		return nil
	}
	uplinks := exposure.NewUplinks(g)
	for n := range topology.Node(g.Len()) {
		if err := ctx.Err(); err != nil {
			return err
		}
		cut, possible := uplinks.CutExcept(n, o.same)
		rows[n].OrgUplinkCut = stats.OrNull(int64(cut), possible)
	}
	for i, l := range links {
		a, _ := g.Node(l.A)
		b, _ := g.Node(l.B)
		links[i].SameOrg = new(o.same(a, b))
	}
	return nil
}

func (r Row) behindOneExternalLink() bool { return stats.OrNaN(r.OrgUplinkCut) == 1 }

func (l LinkRow) isInternal() bool { return l.SameOrg != nil && *l.SameOrg }
func (l LinkRow) isExternal() bool { return !l.isInternal() }

func (t TotalsRow) hasOrganisations() bool { return t.OrgBehindOneLink != nil }
