// Package selector resolves the texts by which people name groups of ASes and links:
//
//	AS812, org:ID, country:IR   those ASes
//	174-3356                    that link
//	174-country:RU              every link between the two groups
//	border:IR                   every link with exactly one end registered in that country
//
// Letter case is ignored. A selector that matches nothing is an error.
package selector

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/valleyfree-project/valleyfree/failures/sweep"
	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/topology"
)

// longest limits the length of a selector in bytes. Each of its hyphens is tried as a separator.
const longest = 1000

// UsesAbout reports whether a selector needs the organisations or countries of the ASes.
func UsesAbout(text string) bool { return strings.Contains(text, ":") }

// A Resolver resolves selectors in one graph.
type Resolver struct {
	g *topology.Graph
	// groups lists the ASes of each organisation and country, by keys such as "country:ir".
	groups func() map[string][]topology.Node
}

// NewResolver returns a resolver. d may be nil if no selector uses it.
func NewResolver(g *topology.Graph, d *about.Directory) *Resolver {
	return &Resolver{g, sync.OnceValue(func() map[string][]topology.Node {
		groups := make(map[string][]topology.Node)
		for _, n := range g.Nodes() {
			as := d.AS(g.ASN(n))
			for _, key := range slices.Compact([]string{"org:" + fold(as.Org), "org:" + fold(as.OrgName), "country:" + fold(as.Country)}) {
				groups[key] = append(groups[key], n)
			}
		}
		delete(groups, "org:")
		delete(groups, "country:")
		return groups
	})}
}

// fold removes differences of letter case and surrounding space from a name.
func fold(name string) string { return strings.ToLower(strings.ToUpper(strings.TrimSpace(name))) }

// Failure returns all that the selectors name, without repeats and sorted by ASN.
func (r *Resolver) Failure(texts ...string) (sweep.Failure, error) {
	return r.union(texts, func(sweep.Failure) error { return nil })
}

// ASes is like [Resolver.Failure] for selectors that must name ASes.
func (r *Resolver) ASes(texts ...string) ([]topology.Node, error) {
	all, err := r.union(texts, func(f sweep.Failure) error {
		if len(f.Links) > 0 {
			return errors.New("it names links, but ASes are needed here, as in AS812, org:ID or country:IR")
		}
		return nil
	})
	return all.ASes, err
}

// Links is like [Resolver.Failure] for selectors that must name links.
func (r *Resolver) Links(texts ...string) ([][2]topology.Node, error) {
	all, err := r.union(texts, func(f sweep.Failure) error {
		if len(f.ASes) > 0 {
			return errors.New("it names ASes, but links are needed here, as in [174, 3356], 174-country:RU or border:IR")
		}
		return nil
	})
	return all.Links, err
}

func (r *Resolver) union(texts []string, check func(sweep.Failure) error) (all sweep.Failure, err error) {
	for _, text := range texts {
		one, err := r.resolve(text)
		if err := cmp.Or(err, check(one)); err != nil {
			return sweep.Failure{}, fmt.Errorf("selector %.80q: %w", text, err)
		}
		all.ASes, all.Links = append(all.ASes, one.ASes...), append(all.Links, one.Links...)
	}
	byASN := func(a, b topology.Node) int { return cmp.Compare(r.g.ASN(a), r.g.ASN(b)) }
	for i := range all.Links {
		slices.SortFunc(all.Links[i][:], byASN)
	}
	slices.SortFunc(all.ASes, byASN)
	slices.SortFunc(all.Links, func(a, b [2]topology.Node) int { return slices.CompareFunc(a[:], b[:], byASN) })
	return sweep.Failure{ASes: slices.Compact(all.ASes), Links: slices.Compact(all.Links)}, nil
}

var errSyntax = errors.New("it is not a selector; write AS812, org:ID, country:IR, 174-3356, 174-country:RU or border:IR")

func (r *Resolver) resolve(text string) (f sweep.Failure, err error) {
	if len(text) > longest {
		return f, fmt.Errorf("it is longer than %d bytes", longest)
	}
	if country, ok := strings.CutPrefix(fold(text), "border:"); ok {
		f.Links, err = r.border(country)
		return f, err
	}
	// The IDs of organisations contain hyphens, so the text is first tried as one group.
	f.ASes, err = r.group(text)
	if err == nil {
		return f, nil
	}
	var readings [][2][]topology.Node
	for i := range len(text) {
		if text[i] != '-' {
			continue
		}
		left, errLeft := r.group(text[:i])
		right, errRight := r.group(text[i+1:])
		switch {
		case errLeft == nil && errRight == nil:
			readings = append(readings, [2][]topology.Node{left, right})
		case errors.Is(errLeft, errSyntax) || errors.Is(errRight, errSyntax):
		case errLeft == nil || errRight == nil || errors.Is(err, errSyntax):
			err = cmp.Or(errLeft, errRight) // the likeliest meaning of the text is a link
		}
	}
	switch len(readings) {
	case 0:
		return f, err
	case 1:
		f.Links, err = r.between(readings[0][0], readings[0][1])
		return f, err
	default:
		return f, errors.New("its hyphens allow several readings; name one of the organisations by its ASNs")
	}
}

func (r *Resolver) group(text string) ([]topology.Node, error) {
	kind, name, _ := strings.Cut(text, ":")
	switch fold(kind) {
	case "org":
		if members := r.groups()["org:"+fold(name)]; len(members) > 0 {
			return members, nil
		}
		return nil, fmt.Errorf("no AS of the graph is known to belong to %q; "+
			"use an org or a full org_name from the table ases, and include an as2org file or your own table in the inputs", name)
	case "country":
		if strings.Contains(name, "-") {
			return nil, errSyntax
		}
		code := fold(name)
		if code == "uk" { // input tables accept this spelling too
			code = "gb"
		}
		if members := r.groups()["country:"+code]; len(members) > 0 {
			return members, nil
		}
		return nil, fmt.Errorf("no AS of the graph is known to be registered in %q; "+
			"use a two-letter code, and include an as2org file, delegation files or your own table in the inputs", strings.ToUpper(name))
	}
	asn, err := topology.ParseASN(text)
	if err != nil {
		return nil, errSyntax
	}
	n, ok := r.g.Node(asn)
	if !ok {
		return nil, fmt.Errorf("AS %d is not in the graph", asn)
	}
	return []topology.Node{n}, nil
}

func (r *Resolver) between(left, right []topology.Node) ([][2]topology.Node, error) {
	links := r.linksFrom(left, right, true)
	switch {
	case len(links) > 0:
		return links, nil
	case len(left) == 1 && len(right) == 1:
		return nil, fmt.Errorf("the graph has no link between AS %d and AS %d", r.g.ASN(left[0]), r.g.ASN(right[0]))
	default:
		return nil, errors.New("the graph has no link between the two groups")
	}
}

func (r *Resolver) border(country string) ([][2]topology.Node, error) {
	inside, err := r.group("country:" + country)
	links := r.linksFrom(inside, inside, false)
	if err == nil && len(links) == 0 {
		err = errors.New("the graph has no link that leaves the country")
	}
	return links, err
}

// linksFrom returns the links from the given ASes whose other end is in group or, if
// inGroup is false, is not in it.
func (r *Resolver) linksFrom(ases, group []topology.Node, inGroup bool) (links [][2]topology.Node) {
	member := make(map[topology.Node]bool, len(group))
	for _, n := range group {
		member[n] = true
	}
	for _, n := range ases {
		for _, neighbor := range r.g.Neighbors(n) {
			if member[neighbor] == inGroup {
				links = append(links, [2]topology.Node{n, neighbor})
			}
		}
	}
	return links
}
