package whatif

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"text/tabwriter"

	"github.com/valleyfree-project/valleyfree/failures/exposure"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/selector"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Suggestions ranks the providers that an AS could add. Its JSON is what the command prints.
type Suggestions struct {
	ASN       topology.ASN `json:"asn"`
	Synthetic bool         `json:"synthetic"`
	Warnings  []string     `json:"warnings"`
	Current   Standing     `json:"current"` // without a new provider
	// Considered counts all candidates, and Tied those whose worst loss is as low as the first's.
	Considered int `json:"considered"`
	Tied       int `json:"tied"`
	// Sufficient counts the candidates with which the AS has a chain to tier 1, and no single failure cuts it off.
	// Largest has those of them that have the most customers.
	Sufficient int         `json:"sufficient"`
	Largest    []Candidate `json:"largest"`
	Candidates []Candidate `json:"candidates"` // the best first

	run *Run
}

// Candidate is a possible provider, and the standing of the AS with that provider.
type Candidate struct {
	ASN topology.ASN `json:"asn"`
	Standing
}

// Standing has an AS's columns of the table exposure, and the mean length of the other
// ASes' routes to it.
type Standing struct {
	Reachable     int     `json:"reachable"`
	UplinkCut     *int    `json:"uplink_cut"` // nil for a tier-1 AS
	WorstLinkLoss int     `json:"worst_link_loss"`
	WorstASLoss   int     `json:"worst_as_loss"`
	Fragile       int     `json:"fragile"`
	MeanHops      float64 `json:"mean_hops"`
}

func (s Standing) worstLoss() int { return max(s.WorstLinkLoss, s.WorstASLoss) }

func (s Standing) canBeCutOff() bool { return IsCutOff(s.worstLoss(), s.Reachable) }

func (s Standing) lacksChain() bool { return s.UplinkCut != nil && *s.UplinkCut == 0 }

// Suggest ranks the candidates for a new provider of an AS. If among has selectors, only
// the ASes that they name are candidates.
func (r *Run) Suggest(ctx context.Context, asn topology.ASN, among []string) (*Suggestions, error) {
	g := r.Graph
	if err := r.checkASes(asn); err != nil {
		return nil, settings.Errorf("", "%w", err)
	}
	as, _ := g.Node(asn)
	candidates, err := r.candidates(as, among)
	if err != nil {
		return nil, settings.Errorf("", "%w", err)
	}
	task := r.Reporter.Start("providers", "candidates", int64(len(candidates)+1))
	defer task.Done()
	trials, err := exposure.TryProviders(ctx, g, as, append(candidates, topology.None), exposure.CompareOptions{Workers: r.Workers, Progress: task.Add})
	if errors.Is(err, exposure.ErrTooDeep) {
		return nil, load.Unusable(err)
	} else if err != nil {
		return nil, err
	}
	standing := func(t exposure.Trial) Standing {
		s := Standing{t.Reachable, &t.UplinkCut, t.WorstLinkLoss, t.WorstASLoss, t.Fragile, float64(t.Hops) / float64(t.Reachable)}
		if g.IsTier1(as) {
			s.UplinkCut = nil
		}
		return s
	}
	s := &Suggestions{ASN: asn, Synthetic: r.Manifest.Synthetic, Warnings: r.Caveats, Current: standing(trials[len(candidates)]), Considered: len(candidates), run: r}
	for i, n := range candidates {
		s.Candidates = append(s.Candidates, Candidate{g.ASN(n), standing(trials[i])})
	}
	slices.SortStableFunc(s.Candidates, func(a, b Candidate) int {
		return cmp.Or(cmp.Compare(a.worstLoss(), b.worstLoss()), cmp.Compare(a.Fragile, b.Fragile), cmp.Compare(a.MeanHops, b.MeanHops))
	})
	for s.Tied < len(candidates) && s.Candidates[s.Tied].worstLoss() == s.Candidates[0].worstLoss() {
		s.Tied++
	}
	customers := func(c Candidate) int {
		n, _ := g.Node(c.ASN)
		return len(g.Customers(n))
	}
	sufficient := slices.DeleteFunc(slices.Clone(s.Candidates), func(c Candidate) bool { return c.canBeCutOff() || c.lacksChain() })
	slices.SortStableFunc(sufficient, func(a, b Candidate) int { return cmp.Compare(customers(b), customers(a)) })
	s.Sufficient, s.Largest = len(sufficient), sufficient[:min(len(sufficient), shown)]
	return s, nil
}

// candidates returns the ASes with customers, except the neighbours and the customer cone of as, by ASN.
func (r *Run) candidates(as topology.Node, among []string) ([]topology.Node, error) {
	g := r.Graph
	all, err := selector.NewResolver(g, r.About).ASes(among...)
	if err != nil {
		return nil, err
	} else if len(among) == 0 {
		all = slices.Clone(g.Nodes())
	}
	inCone := make([]bool, g.Len())
	inCone[as] = true
	for n := as; int(n) < g.Core(); n++ { // every provider comes before its customers
		for _, customer := range g.Customers(n) {
			inCone[customer] = inCone[customer] || inCone[n]
		}
	}
	all = slices.DeleteFunc(all, func(n topology.Node) bool {
		_, linked := g.Role(as, n)
		return linked || inCone[n] || len(g.Customers(n)) == 0
	})
	if len(all) == 0 {
		where := "in the graph"
		if len(among) > 0 {
			where = fmt.Sprintf("among %.80q", among)
		}
		return nil, fmt.Errorf("there is no candidate %s: a new provider of AS %d must have customers, "+
			"and must be neither its neighbour nor in its customer cone", where, g.ASN(as))
	}
	return all, nil
}

// Describe returns the ranking in words, with a table of the first limit candidates, or of all if limit is 0.
func (s *Suggestions) Describe(limit int) string {
	var t text
	t.warn(s.Warnings)
	s.describeVerdict(&t)
	t.line("")
	table := tabwriter.NewWriter(&t, 0, 0, 2, ' ', 0)
	row := func(label, country string, s Standing) {
		chains := "tier 1"
		if s.UplinkCut != nil {
			chains = words.Count(*s.UplinkCut)
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\t%s\t%.2f\n", words.Legible(label), words.Legible(country), words.Count(s.Reachable),
			words.Count(s.WorstLinkLoss), words.Count(s.WorstASLoss), chains, words.Count(s.Fragile), s.MeanHops)
	}
	fmt.Fprintln(table, "New provider\tCountry\tReaches\tWorst link\tWorst AS\tChains\tFragile\tMean hops")
	row("none (today)", "", s.Current)
	for _, c := range s.Candidates[:min(cmp.Or(limit, len(s.Candidates)), len(s.Candidates))] {
		row(s.run.Label(c.ASN), s.run.About.AS(c.ASN).Country, c.Standing)
	}
	_ = table.Flush() // writing to a string cannot fail
	t.line("")
	t.line("Worst link, Worst AS: the most destinations lost when one link, or one other AS, fails.")
	t.line("Chains: link-disjoint paths up to tier 1. Fragile: destinations that some single failure disconnects.")
	t.line("Mean hops: the mean length of other ASes' routes to this AS, by the textbook policy.")
	t.line("The graph knows nothing of price or geography, nor of whether a candidate sells transit.")
	return t.String()
}

// describeVerdict says first whether the AS can be cut off. Among candidates that prevent
// that, the ranking turns on small losses far away, and so favours odd choices.
func (s *Suggestions) describeVerdict(t *text) {
	now, best, name := s.Current, s.Candidates[0], s.run.Label(s.ASN)
	loss := fmt.Sprintf("%s of the %s ASes that it reaches", words.Count(now.worstLoss()), words.Count(now.Reachable))
	switch {
	case now.lacksChain():
		s.describeWithoutChain(t)
		return
	case !now.canBeCutOff():
		t.line("No single failure cuts %s off today. At worst, it loses %s.", name, loss)
	case s.Sufficient == 0:
		t.line("A single failure can cut %s off today: it then loses %s.", name, loss)
		t.line("No candidate prevents that (%s tried).", words.Count(s.Considered))
	default:
		t.line("A single failure can cut %s off today: it then loses %s.", name, loss)
		t.line("Of the candidates for a new provider, %s of %s would prevent that. Those with the most customers are:",
			words.Count(s.Sufficient), words.Count(s.Considered))
		for _, c := range s.Largest {
			t.line("  %s, with a worst loss of %s", s.run.Label(c.ASN), words.Count(c.worstLoss()))
		}
	}
	t.line("")
	if s.Tied > 1 {
		t.line("%s candidates tie for the lowest worst loss, which is %s. Ties are ordered by Fragile, then by Mean hops.",
			words.Count(s.Tied), words.Count(best.worstLoss()))
	} else {
		t.line("The lowest worst loss is %s, with %s.", words.Count(best.worstLoss()), s.run.Label(best.ASN))
	}
	if !best.canBeCutOff() {
		t.line("Such a loss is usually a group of ASes elsewhere that has a single point of failure of its own.")
		t.line("Members of that group tend to rank first, however unsuitable they are as providers.")
	}
}

// describeWithoutChain is the verdict for an AS that has no chain to tier 1. Its losses cannot
// be compared between candidates, because one that leaves it isolated leaves little to lose.
func (s *Suggestions) describeWithoutChain(t *text) {
	t.line("%s has no chain of providers to tier 1 today, and reaches %s.", s.run.Label(s.ASN), words.Plural(s.Current.Reachable, "AS", "ASes"))
	connecting := slices.DeleteFunc(slices.Clone(s.Candidates), Candidate.lacksChain)
	if len(connecting) == 0 {
		t.line("No candidate gives it one (%s tried).", words.Count(s.Considered))
	} else {
		slices.SortStableFunc(connecting, func(a, b Candidate) int { return cmp.Compare(b.Reachable, a.Reachable) })
		t.line("Of the candidates for a new provider, %s of %s would give it one. It would reach the most ASes with:",
			words.Count(len(connecting)), words.Count(s.Considered))
		for _, c := range connecting[:min(shown, len(connecting))] {
			t.line("  %s: %s", s.run.Label(c.ASN), words.Plural(c.Reachable, "AS", "ASes"))
		}
	}
	t.line("")
	t.line("The table ranks by the worst loss, so a candidate with which the AS reaches little can come first.")
}
