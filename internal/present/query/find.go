package query

import (
	"regexp"
	"slices"
	"strings"

	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/present/profile"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/topology"
)

// offered is the number of candidates listed in the error for an ambiguous name.
const offered = 8

// looseASN matches the spellings of an AS number that [topology.ParseASN] refuses, such as
// "AS-1930", "ASN 1930" and the label "AS 1930 (RCCN)".
var looseASN = regexp.MustCompile(`^#?asn?[\s\p{Pd}_:#]*(\d+)(?: \(.*\))?$`)

// Find returns the AS that the user typed as a number or a name. A name must equal the
// name of exactly one AS, or else be part of the name or organisation of exactly one AS.
// If it is part of none, its words may come in any order.
func (r *Run) Find(typed string) (topology.ASN, error) {
	asn, notANumber := topology.ParseASN(typed)
	if notANumber == nil {
		return asn, nil
	}
	wanted := words.Fold(strings.TrimSpace(typed))
	found := r.Named(typed)
	if match := looseASN.FindStringSubmatch(wanted); match != nil && len(found) != 1 {
		return topology.ParseASN(match[1])
	}
	for _, parts := range [][]string{{wanted}, strings.Fields(wanted)} {
		if len(found) == 0 {
			found = r.containing(parts)
		}
	}
	switch {
	case wanted == "" || len(found) == 0 && !slices.ContainsFunc(r.About.All(), func(as about.AS) bool { return as.Name != "" }):
		return 0, settings.Errorf("", "%w; to ask by name, give the study a file of names, such as CAIDA's as2org", notANumber)
	case len(found) == 0:
		return 0, settings.Errorf("", "%w, nor a part of any name in %s", notANumber, r.Dir)
	case len(found) == 1:
		return found[0].ASN, nil
	}
	rank := make(map[topology.ASN]int)
	for i, n := range profile.BySize(r.View) {
		rank[r.Graph.ASN(n)] = i
	}
	slices.SortFunc(found, func(a, b about.AS) int { return rank[a.ASN] - rank[b.ASN] })
	return 0, settings.Errorf("", "%q matches several ASes; give the number of one: %s", typed, words.List(found, offered, about.AS.Label))
}

// Named returns the ASes whose whole name the user typed.
func (r *Run) Named(typed string) []about.AS {
	wanted := words.Fold(strings.TrimSpace(typed))
	return slices.DeleteFunc(slices.Clone(r.About.All()), func(as about.AS) bool { return words.Fold(as.Name) != wanted })
}

// containing returns the ASes that have each of the parts in their name or organisation.
func (r *Run) containing(parts []string) []about.AS {
	return slices.DeleteFunc(slices.Clone(r.About.All()), func(as about.AS) bool {
		names := words.Fold(as.Name + "\n" + as.OrgName)
		return slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(names, part) })
	})
}
