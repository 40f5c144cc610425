package failures

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/valleyfree-project/valleyfree/failures/sweep"
	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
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
		links, err := chosenLinks(w)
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
	index := sync.OnceValue(func() asIndex { return newASIndex(w.About) })
	byName := func(a, b Set) int { return cmp.Compare(a.Name, b.Name) }
	for _, set := range slices.SortedFunc(slices.Values(Section.Of(w.Settings).Sets), byName) {
		failure, err := set.resolve(w, index)
		if err != nil {
			return nil, err
		}
		named = append(named, Named{"set", set.Name, failure})
	}
	return named, nil
}

func (s Set) resolve(w *study.World, index func() asIndex) (failure sweep.Failure, err error) {
	asns := slices.Clone(s.ASes)
	for _, org := range s.Orgs {
		members := index().byOrg[fold(org)]
		if len(members) == 0 {
			return failure, settings.Errorf(setsKey, "set %q: no AS of the graph is known to belong to %q; "+
				"use an org or a full org_name from the table ases, and include an as2org file or your own table in the inputs", s.Name, org)
		}
		asns = append(asns, members...)
	}
	for _, country := range s.Countries {
		code := fold(country)
		if code == "uk" { // input tables accept this spelling too
			code = "gb"
		}
		members := index().byCountry[code]
		if len(members) == 0 {
			return failure, settings.Errorf(setsKey, "set %q: no AS of the graph is known to be registered in %q; "+
				"use a two-letter code, and include an as2org file, delegation files or your own table in the inputs", s.Name, country)
		}
		asns = append(asns, members...)
	}
	failure.Links, err = linkEnds(w, setsKey, s.Links)
	if err != nil {
		return failure, err
	}
	failure.ASes, err = w.Nodes(setsKey, asns)
	return failure, err
}

// asIndex lists the ASes of each organisation and country, keyed by the folded name.
type asIndex struct{ byOrg, byCountry map[string][]topology.ASN }

func newASIndex(directory *about.Directory) asIndex {
	index := asIndex{make(map[string][]topology.ASN), make(map[string][]topology.ASN)}
	for _, as := range directory.All() {
		add := func(lists map[string][]topology.ASN, name string) {
			if key := fold(name); key != "" {
				lists[key] = append(lists[key], as.ASN)
			}
		}
		add(index.byOrg, as.Org)
		add(index.byOrg, as.OrgName)
		add(index.byCountry, as.Country)
	}
	return index
}

// fold removes differences of letter case and surrounding space from a name.
func fold(name string) string { return strings.ToLower(strings.ToUpper(strings.TrimSpace(name))) }

// setsUseAbout reports whether a set names an organisation or a country.
func setsUseAbout(s *settings.Settings) bool {
	return slices.ContainsFunc(Section.Of(s).Sets, func(set Set) bool { return len(set.Orgs)+len(set.Countries) > 0 })
}
