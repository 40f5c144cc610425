package query

import (
	"cmp"
	"slices"
	"strings"

	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/topology"
)

// offered is the number of candidates listed in the error for an ambiguous name.
const offered = 8

// Find returns the AS that the user typed as a number or a name. A name must equal the
// name of exactly one AS, or else be part of the name or organisation of exactly one AS.
func (r *Run) Find(typed string) (topology.ASN, error) {
	asn, notANumber := topology.ParseASN(typed)
	if notANumber == nil {
		return asn, nil
	}
	wanted := words.Fold(strings.TrimSpace(typed))
	var whole, partial []about.AS
	named := false
	for _, as := range r.About.All() {
		named = named || as.Name != ""
		if name := words.Fold(as.Name); name == wanted {
			whole = append(whole, as)
		} else if strings.Contains(name, wanted) || strings.Contains(words.Fold(as.OrgName), wanted) {
			partial = append(partial, as)
		}
	}
	found := partial
	if len(whole) > 0 {
		found = whole
	}
	switch {
	case !named && len(partial) == 0 || wanted == "":
		return 0, settings.Errorf("", "%w; to ask by name, give the study a file of names, such as CAIDA's as2org", notANumber)
	case len(found) == 0:
		return 0, settings.Errorf("", "%w, nor a part of any name in %s", notANumber, r.Dir)
	case len(found) == 1:
		return found[0].ASN, nil
	}
	degree := func(as about.AS) int {
		n, _ := r.Graph.Node(as.ASN) // a run stores facts only about the ASes in its graph
		return r.Graph.Degree(n)
	}
	slices.SortStableFunc(found, func(a, b about.AS) int { return cmp.Compare(degree(b), degree(a)) })
	return 0, settings.Errorf("", "%q matches several ASes; give the number of one: %s", typed, words.List(found, offered, about.AS.Label))
}
