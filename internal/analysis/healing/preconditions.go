package healing

import (
	"slices"

	"github.com/valleyfree-project/valleyfree/failures/heal"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// meetsPreconditions reports whether a split meets the preconditions of the paper's
// section II: no neighbour uses sender-side loop detection, and each two sides are joined
// by a valley-free path of ASes that relay their prefixes. An aggregating AS relays them
// only if it is the only AS on the path.
//
// The answer comes from the graph alone, so that it can test the routes of package heal.
func meetsPreconditions(g *topology.Graph, s heal.Split) bool {
	if len(s.LoopChecking) > 0 {
		return false
	}
	barred := map[topology.Node]bool{s.AS: true}
	for _, n := range s.Aggregating {
		barred[n] = true
	}
	var ascents []ascent
	for _, neighbors := range s.AllSides() {
		a := newAscent(g, s.AS, neighbors, barred)
		if slices.ContainsFunc(ascents, func(b ascent) bool { return !a.meets(g, b) }) {
			return false
		}
		ascents = append(ascents, a)
	}
	return true
}

// An ascent holds the ASes at which a valley-free path from one side can turn downward.
type ascent struct {
	parents []topology.Node // the side's providers and siblings, even if they aggregate
	others  []topology.Node // the side's other neighbours
	above   []topology.Node // the ASes that the side reaches through providers and siblings
	isAbove map[topology.Node]bool
}

func newAscent(g *topology.Graph, as topology.Node, neighbors []topology.Node, barred map[topology.Node]bool) ascent {
	a := ascent{isAbove: make(map[topology.Node]bool)}
	for _, n := range neighbors {
		switch role, _ := g.Role(as, n); role {
		case topology.Provider, topology.Sibling:
			a.parents = append(a.parents, n)
		default:
			a.others = append(a.others, n)
		}
	}
	add := func(nodes []topology.Node) {
		for _, n := range nodes {
			if !barred[n] && !a.isAbove[n] {
				a.above, a.isAbove[n] = append(a.above, n), true
			}
		}
	}
	add(a.parents)
	for i := 0; i < len(a.above); i++ { //nolint:intrange // the slice grows during the loop
		add(g.Providers(a.above[i]))
		add(g.ByRole(a.above[i], topology.Sibling))
	}
	return a
}

// meets reports whether two ascents share an AS, or are joined by one link.
func (a ascent) meets(g *topology.Graph, b ascent) bool {
	return b.includesAny(a.above) || b.includesAny(a.others) || a.includesAny(b.others) ||
		slices.ContainsFunc(a.parents, func(n topology.Node) bool { return slices.Contains(b.parents, n) }) ||
		slices.ContainsFunc(a.above, func(n topology.Node) bool {
			return b.includesAny(g.Peers(n)) || b.includesAny(g.ByRole(n, topology.BackupPeer))
		})
}

func (a ascent) includesAny(nodes []topology.Node) bool {
	return slices.ContainsFunc(nodes, func(n topology.Node) bool { return a.isAbove[n] })
}

// findHealable reports how the schemes fare on the splits that meet the preconditions.
func (s splits) findHealable(p *study.Page) {
	if s.rows[heal.Tags][0].Preconditions == nil {
		return // the folder was written before the column existed
	}
	meets := func(r row) bool { return *r.Preconditions }
	p.Estimate(stats.ShareOf(s.Sampled, s.rows[heal.Tags], meets),
		study.Finding{Name: "healable", Label: "Splits that meet the paper's preconditions", Unit: study.Share})
	for _, scheme := range []heal.Scheme{heal.Tags, heal.Tunnel} {
		rows, name := stats.Where(s.rows[scheme], meets), scheme.String()
		p.Estimate(stats.ShareOf(s.Sampled, rows, healed), study.Finding{
			Name: "healable_" + name, Label: "Splits healed under " + name + ", among those that meet the paper's preconditions", Unit: study.Share,
		})
		p.Measure("unhealed_"+name, stats.ShareOf(s.Sampled, rows, func(r row) bool { return !r.Healed }), study.Share)
	}
}
