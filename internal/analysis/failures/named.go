package failures

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/valleyfree-project/valleyfree/failures/sweep"
	"github.com/valleyfree-project/valleyfree/internal/selector"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// Named is a failure that the study lists explicitly, as opposed to one that comes from
// a random sample or from the selection "all".
type Named struct {
	Kind    string // set, link or as
	Name    string
	Failure sweep.Failure
}

// NamedFailures returns the sets of a study, then its listed links, then its listed ASes.
// Each kind is in the order of its table. The calling analysis must set
// [study.Analysis.About], because sets may name organisations and countries.
func NamedFailures(w *study.World) ([]Named, error) {
	named, err := namedSets(w)
	if err != nil {
		return nil, err
	}
	keys := Section.Of(w.Settings)
	if len(keys.Links.List) > 0 {
		links, err := chosenLinks(w, "failures.links", Section.Of(w.Settings).Links)
		if err != nil {
			return nil, err
		}
		for _, l := range links {
			named = append(named, Named{"link", fmt.Sprintf("%d-%d", l.A, l.B), linkFailure(w.Graph, l)})
		}
	}
	ases, err := w.Nodes("failures.ases", keys.ASes.List)
	for _, n := range ases {
		named = append(named, Named{"as", fmt.Sprint(w.Graph.ASN(n)), sweep.AS(n)})
	}
	return named, err
}

const setsKey = "failures.sets"

// namedSets returns the failures of the key failures.sets, sorted by name.
func namedSets(w *study.World) ([]Named, error) {
	var named []Named
	resolver := selector.NewResolver(w.Graph, w.About)
	byName := func(a, b Set) int { return cmp.Compare(a.Name, b.Name) }
	for _, set := range slices.SortedFunc(slices.Values(Section.Of(w.Settings).sets()), byName) {
		failure, err := set.resolve(resolver)
		if err != nil {
			return nil, settings.Errorf(setsKey, "set %q: %w", set.Name, err)
		}
		named = append(named, Named{"set", set.Name, failure})
	}
	return named, nil
}

// selectors returns the items of the set as selectors of ASes and selectors of links.
func (s Set) selectors() (ases, links []string) {
	for _, item := range s.ASes {
		ases = append(ases, cmp.Or(item.Text, fmt.Sprint(item.Value)))
	}
	for _, org := range s.Orgs {
		ases = append(ases, "org:"+org)
	}
	for _, country := range s.Countries {
		ases = append(ases, "country:"+country)
	}
	for _, item := range s.Links {
		links = append(links, cmp.Or(item.Text, fmt.Sprintf("%d-%d", item.Value[0], item.Value[1])))
	}
	return ases, links
}

func (s Set) resolve(r *selector.Resolver) (failure sweep.Failure, err error) {
	if s.isSelector {
		return r.Failure(s.Name)
	}
	ases, links := s.selectors()
	failure.ASes, err = r.ASes(ases...)
	if err == nil {
		failure.Links, err = r.Links(links...)
	}
	return failure, err
}

// setsUseAbout reports whether a set names an organisation or a country.
func setsUseAbout(s *settings.Settings) bool {
	return slices.ContainsFunc(Section.Of(s).sets(), func(set Set) bool {
		ases, links := set.selectors()
		return set.isSelector && selector.UsesAbout(set.Name) || slices.ContainsFunc(slices.Concat(ases, links), selector.UsesAbout)
	})
}
