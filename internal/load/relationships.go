package load

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/ingest/caida"
	"github.com/valleyfree-project/valleyfree/internal/kernel/asnset"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/topology"
)

func (l *Loader) readRelationships(ctx context.Context, inputs []Input, r *Result) (*caida.File, error) {
	orAuto := func(value string) string { return strings.TrimPrefix(value, "auto") }
	options := caida.Options{
		MinusOne: caida.Direction(orAuto(l.Settings.Ingest.MinusOne)),
		PlusOne:  caida.PlusOne(orAuto(l.Settings.Ingest.PlusOne)),
		MaxASes:  MaxASes,
	}
	files := make([]*caida.File, len(inputs))
	for i, in := range inputs {
		err := in.Read(ctx, func(f *ingest.File) (err error) {
			files[i], err = options.Read(f, f.Name)
			return adviseOnCodes(err)
		})
		if err != nil {
			return nil, err
		}
		if n := files[i].SiblingsByLayout; n > 0 {
			l.warn("%s is laid out as ProbLink and TopoScope write, so its rows with the code 1 (%s of them) were read as siblings. "+
				"Set ingest.plus_one to sibling to confirm that, or else to opposite.", in.Name, words.Count(int64(n)))
		}
		r.Counts[in.Name] = Counts{Records: int64(files[i].Rows)}
	}
	merged, err := caida.Merge(files...)
	return merged, Unusable(err)
}

// The content of CAIDA's relationship files does not say which address family they describe, but their names do.
var (
	ipv4Labels = regexp.MustCompile(`\d{8}\.as-rel2?\.txt`)
	ipv6Labels = regexp.MustCompile(`\d{8}\.as-rel\.v6-stable`)
)

// warnOfOtherFamily warns about each of CAIDA's files that does not describe the family
// of the paths. A study of both families takes its labels from IPv4.
func (l *Loader) warnOfOtherFamily(files []Input, paths *ingest.Paths) {
	const consequence = "The graph has all of its links, and they keep its labels, although the two families have different links and relationships."
	for _, in := range files {
		switch {
		case ipv4Labels.MatchString(in.Name) && paths.Of(ingest.IPv4).Len() == 0 && paths.Len() > 0:
			l.warn("%s describes IPv4, but all routes are IPv6. %s Use CAIDA's as-rel.v6-stable file instead (fetch.caida: v6-stable).", in.Name, consequence)
		case ipv6Labels.MatchString(in.Name) && paths.Of(ingest.IPv4).Len() > 0:
			l.warn("%s describes IPv6, but the study has IPv4 routes. %s Set ingest.family to ipv6, or use an IPv4 file.", in.Name, consequence)
		}
	}
}

// selectByMethod returns the links of the relationship files that the key ingest.mlp
// keeps, and stores their methods in r.
func (l *Loader) selectByMethod(given *caida.File, r *Result) ([]topology.Link, error) {
	links := make([]topology.Link, 0, len(given.Links))
	for i, link := range given.Links {
		method := given.Method(i)
		if method == "mlp" && !l.Settings.Ingest.MLP {
			r.MLPLeftOut++
			continue
		}
		links = append(links, link)
		if method != "" {
			if r.methods == nil {
				r.methods = make(map[[2]topology.ASN]string, len(given.Links))
			}
			r.methods[unordered(link.A, link.B)] = method
		}
	}
	if len(links) == 0 && r.MLPLeftOut > 0 {
		return nil, settings.Errorf("ingest.mlp", "every link of the relationship files has the method mlp, so none is left")
	}
	return links, nil
}

// adviseOnCodes extends an error about ambiguous relationship codes with the study keys that resolve
// it.
func adviseOnCodes(err error) error {
	switch {
	case errors.Is(err, caida.ErrPlusOne):
		return fmt.Errorf("%w; set ingest.plus_one=provider if 1 makes the first AS the provider, as in C-BGP's files; "+
			"set ingest.minus_one=provider and ingest.plus_one=opposite if 1 makes it the customer; "+
			"or set ingest.plus_one to sibling if 1 marks siblings, as ProbLink and TopoScope write", err)
	case errors.Is(err, caida.ErrDirection):
		return fmt.Errorf("%w; set ingest.minus_one to provider or customer", err)
	}
	return err
}

// checkSize returns an error if links and paths together have more than MaxASes ASes. It is called
// before any costly work on them. paths may be nil.
func checkSize(links []topology.Link, paths *ingest.Paths) error {
	var ases asnset.Set
	for _, link := range links {
		ases.Add(link.A)
		ases.Add(link.B)
	}
	if paths != nil {
		for path := range paths.All() {
			for _, asn := range path {
				ases.Add(asn)
			}
		}
	}
	if ases.Len() > MaxASes {
		return Unusable(fmt.Errorf("the inputs have %d ASes; the limit is %d", ases.Len(), MaxASes))
	}
	return nil
}
