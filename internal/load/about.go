package load

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/ingest/registry"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Addresses gives the unit and the source of the ASes' address counts. It is zero if no input has
// prefixes.
type Addresses struct {
	Family ingest.Family // IPv4 for addresses, IPv6 for /48s
	From   string        // pfx2as or dumps
}

// facts collects the facts about ASes from the inputs, while the graph is being built.
type facts struct {
	listed      *about.Directory // from the inputs of listReaders
	delegations *registry.Map
	family      ingest.Family // the study's ingest.family
	addresses   Addresses
	originators []about.AS // the ASes that originate prefixes, with their addresses and prefixes
	// dumped receives the origins of prefixes while the table dumps are read. It is nil if a pfx2as
	// file has already supplied them.
	dumped *about.Origins
	lists  []factList
	warn   func(format string, args ...any)
}

// A factList is the ASes that one input describes.
type factList struct {
	input string
	ases  []about.AS
}

// listReaders read the kinds of input that list facts per AS. Where two give the same fact, the
// earlier kind wins.
var listReaders = []struct {
	kind ingest.Kind
	read func(io.Reader, string) ([]about.AS, error)
}{
	{ingest.ASTable, about.ReadTable},
	{ingest.RegionTable, about.ReadTable}, // for any columns besides the region
	{ingest.Organisations, about.ReadOrganisations},
	{ingest.ASNames, about.ReadNames},
	{ingest.ASTypes, about.ReadTypes},
	{ingest.Population, about.ReadPopulation},
}

// readFacts reads the inputs that describe ASes, and stores the number of records of each in r.Counts.
func (l *Loader) readFacts(ctx context.Context, inputs []Input, r *Result) (*facts, error) {
	// Among files of one kind, the name that sorts last wins, since names start with dates.
	each := func(kind ingest.Kind, read func(Input, *ingest.File) (records int, err error)) error {
		for _, in := range slices.Backward(OfKind(inputs, kind)) {
			err := in.Read(ctx, func(file *ingest.File) error {
				records, err := read(in, file)
				if kind == ingest.RegionTable && errors.Is(err, about.ErrNoTable) {
					return nil // the table has regions only
				}
				r.Counts[in.Name] = Counts{Records: int64(records)}
				return err
			})
			if err != nil {
				return err
			}
		}
		return nil
	}
	f := &facts{family: ingest.Family(l.Settings.Ingest.Family), warn: l.warn}
	var lists [][]about.AS
	for _, reader := range listReaders {
		err := each(reader.kind, func(in Input, file *ingest.File) (int, error) {
			list, err := reader.read(file, file.Name)
			lists, f.lists = append(lists, list), append(f.lists, factList{in.Name, list})
			return len(list), err
		})
		if err != nil {
			return nil, err
		}
	}
	var blocks []registry.Block
	err := each(ingest.Delegations, func(_ Input, file *ingest.File) (int, error) {
		more, err := registry.ReadDelegations(file, file.Name)
		blocks = append(blocks, more...)
		return len(more), err
	})
	if err != nil {
		return nil, err
	}
	var origins about.Origins
	err = each(ingest.PrefixOrigins, func(_ Input, file *ingest.File) (int, error) { return origins.ReadPfx2as(file, file.Name) })
	if err != nil {
		return nil, err
	}
	f.listed, f.delegations = about.NewDirectory(lists...), registry.NewMap(blocks)
	if !f.countAddresses(&origins, "pfx2as") {
		f.dumped = new(about.Origins)
	}
	return f, nil
}

// countAddresses counts each AS's addresses in origins, and reports whether origins has any prefix of
// the study's address family. A study of both families counts IPv4, unless there are only IPv6
// prefixes.
func (f *facts) countAddresses(origins *about.Origins, from string) bool {
	family := ingest.IPv4
	if f.family != ingest.IPv6 {
		f.originators = origins.IPv4()
	}
	if f.family != ingest.IPv4 && len(f.originators) == 0 {
		family, f.originators = ingest.IPv6, origins.IPv6()
	}
	if len(f.originators) == 0 {
		return false
	}
	f.addresses = Addresses{Family: family, From: from}
	return true
}

// makeSiblings changes every link between two ASes of one organisation to s2s, in place, and returns
// the number of links changed.
func (f *facts) makeSiblings(links []topology.Link) (changed int64, err error) {
	if !slices.ContainsFunc(f.listed.All(), func(as about.AS) bool { return as.Org != "" }) {
		return 0, settings.Errorf("ingest.org_siblings", "no input gives an AS an organisation; add CAIDA's as2org, or a table with the column org")
	}
	for i, link := range links {
		if org := f.listed.AS(link.A).Org; org != "" && org == f.listed.AS(link.B).Org && link.Rel != topology.S2S {
			link.Rel = topology.S2S
			links[i] = link.Canonical()
			changed++
		}
	}
	return changed, nil
}

// describe returns the facts about the graph's ASes, and warns about inputs that describe none of
// them. It must be called after the dumps have been read.
func (f *facts) describe(g *topology.Graph) (*about.Directory, Addresses) {
	inGraph := func(as about.AS) bool {
		_, ok := g.Node(as.ASN)
		return ok
	}
	for _, list := range f.lists {
		if len(list.ases) > 0 && !slices.ContainsFunc(list.ases, inGraph) {
			f.warn("None of the ASes that %s describes is in the graph, so the file adds nothing.", list.input)
		}
	}
	if f.dumped != nil {
		f.countAddresses(f.dumped, "dumps")
	}
	originators := about.NewDirectory(f.originators)
	listed, derived := make([]about.AS, g.Len()), make([]about.AS, g.Len())
	for i, n := range g.Nodes() {
		asn := g.ASN(n)
		listed[i], derived[i] = f.listed.AS(asn), originators.AS(asn)
		if len(f.originators) > 0 && derived[i].Prefixes == nil {
			derived[i].Addresses, derived[i].Prefixes = new(float64), new(int64)
		}
		derived[i].Country, _ = f.delegations.Country(asn)
	}
	return about.NewDirectory(listed, derived), f.addresses
}
