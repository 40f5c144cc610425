package load

import (
	"fmt"
	"maps"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/topology"
)

// An Edit is one change that the study made to its graph. Old and New are relationships
// as [Labels.Between] gives them for A and B, so "" means that there is no link.
type Edit struct {
	A, B     topology.ASN
	Old, New string
}

// edit applies the section edits to links, which it may modify, and lists the changes in r.Edits.
func (l *Loader) edit(links []topology.Link, r *Result) ([]topology.Link, error) {
	edits := l.Settings.Edits
	if len(edits.Links)+len(edits.Remove) == 0 {
		return links, nil
	}
	for _, e := range edits.Links {
		r.Edits = append(r.Edits, Edit{A: e.A, B: e.B, New: e.Relationship})
	}
	for _, pair := range edits.Remove {
		r.Edits = append(r.Edits, Edit{A: pair[0], B: pair[1]})
	}
	touched, replaced := make(map[topology.ASN]bool), make(map[[2]topology.ASN]bool)
	for _, e := range r.Edits {
		touched[e.A], touched[e.B], replaced[unordered(e.A, e.B)] = true, true, true
	}
	known, old := asesOf(links), LabelsAround(links, touched)
	for i, e := range r.Edits {
		r.Edits[i].Old = old.Between(e.A, e.B)
		if err := r.Edits[i].check(known); err != nil {
			return nil, err
		}
	}

	links = slices.DeleteFunc(links, func(link topology.Link) bool { return replaced[unordered(link.A, link.B)] })
	for _, e := range edits.Links {
		links = append(links, r.record(e.Link(), FromEdit))
	}
	if len(links) == 0 {
		return nil, settings.Errorf("edits.remove", "no link of the graph is left")
	}
	remaining := asesOf(links)
	if gone := slices.DeleteFunc(slices.Sorted(maps.Keys(touched)), func(asn topology.ASN) bool { return remaining[asn] }); len(gone) > 0 {
		l.warn("The key edits.remove takes away the last link of %s. An AS without links is left out of the graph, "+
			"so no result counts it as cut off. To count what it loses, name the links in failures.sets instead.",
			words.List(gone, 10, func(asn topology.ASN) string { return fmt.Sprint("AS ", asn) }))
	}
	return links, nil
}

// check returns an error if the edit names an AS that is not known, or removes a link that does not exist.
func (e Edit) check(known map[topology.ASN]bool) error {
	key := "edits.links"
	if e.New == "" {
		key = "edits.remove"
	}
	for _, asn := range []topology.ASN{e.A, e.B} {
		if !known[asn] {
			return settings.Errorf(key, "AS %d of the link %d-%d is not in the graph", asn, e.A, e.B)
		}
	}
	if e.Old == "" && e.New == "" {
		return settings.Errorf(key, "the graph has no link %d-%d", e.A, e.B)
	}
	return nil
}
