package load

import (
	"context"
	"maps"
	"slices"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/topology"
)

// ASPAs holds the sorted providers that each AS declares in the RPKI. An AS that declares
// that it has no provider has an empty list, and an AS without an ASPA has no entry.
type ASPAs map[topology.ASN][]topology.ASN

// Declares reports whether the ASPA of customer lists provider.
func (a ASPAs) Declares(customer, provider topology.ASN) bool {
	_, found := slices.BinarySearch(a[customer], provider)
	return found
}

// A Labelling is the relationships that one source gives to the links of the ASes that
// have an ASPA, before the study changes any of them.
type Labelling struct {
	Name string // file, or the name of an inference method
	Labels
}

// readASPAs sets r.ASPAs. If several files have an ASPA of one AS, the file whose name sorts last wins.
func (l *Loader) readASPAs(ctx context.Context, inputs []Input, r *Result) error {
	for _, in := range OfKind(inputs, ingest.ASPA) {
		err := in.Read(ctx, func(f *ingest.File) error {
			aspas, err := about.ReadASPAs(f, f.Name)
			if r.ASPAs == nil {
				r.ASPAs = make(ASPAs)
			}
			maps.Copy(r.ASPAs, aspas)
			r.Counts[in.Name] = Counts{Records: int64(len(aspas))}
			return err
		})
		if err != nil {
			return err
		}
	}
	if r.ASPAs == nil && l.addsDeclared() {
		return settings.Errorf("ingest.aspa", "no input has ASPAs; add the JSON output of rpki-client or Routinator")
	}
	return nil
}

func (l *Loader) addsDeclared() bool { return l.Settings.Ingest.ASPA == "add" }

// keepLabelling stores one source's labels for the comparison with the ASPAs, if the study has any.
func (r *Result) keepLabelling(name string, links []topology.Link) {
	if r.ASPAs != nil && len(links) > 0 {
		r.Labellings = append(r.Labellings, Labelling{name, LabelsAround(links, r.ASPAs)})
	}
}

// addDeclared appends the declared links that links lacks, between ASes that it has.
// Two ASes that list each other give each other transit, so their link is s2s.
func (r *Result) addDeclared(links []topology.Link) []topology.Link {
	known, labels := asesOf(links), LabelsAround(links, r.ASPAs)
	for _, customer := range slices.Sorted(maps.Keys(r.ASPAs)) {
		for _, provider := range r.ASPAs[customer] {
			if !known[customer] || !known[provider] || labels.Between(provider, customer) != "" {
				continue
			}
			link := topology.Link{A: provider, B: customer, Rel: topology.P2C}
			if r.ASPAs.Declares(provider, customer) {
				link.Rel = topology.S2S
			}
			labels[unordered(provider, customer)] = link
			links = append(links, r.record(link.Canonical(), FromASPA))
		}
	}
	return links
}
