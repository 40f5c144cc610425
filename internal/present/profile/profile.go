// Package profile collects what the analyses of a run report about each AS and country. The
// report's search box and the query command both show these profiles.
package profile

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"

	"github.com/valleyfree-project/valleyfree/internal/kernel/guard"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

const generalCaveat = "These results come from a model of a public AS graph. One link in that graph may stand for many circuits, and private links are missing."

// Caveat returns the text that ends every profile and route: the run's own caveats, and
// then the one that applies to any run.
func Caveat(v *study.View) string {
	return strings.Join(slices.Concat(v.Caveats, []string{generalCaveat}), " ")
}

// Read returns the statements and measures of all analyses, in the order of the
// catalog. It leaves out a measure for which no AS has a value.
func Read(v *study.View) (study.Profile, error) {
	parts := make([]study.Profile, len(v.Analyses))
	var group errgroup.Group
	for i, a := range v.Analyses {
		if a.Overview.Profile == nil {
			continue
		}
		group.Go(func() error {
			return guard.Do(func() (err error) {
				parts[i], err = a.Overview.Profile(v)
				return err
			})
		})
	}
	var all study.Profile
	if err := group.Wait(); err != nil {
		return all, err
	}
	for _, part := range parts {
		if part.Verdict != nil {
			all.Verdict, all.Ways = part.Verdict, part.Ways
		}
		all.Statements = append(all.Statements, part.Statements...)
		for _, m := range part.Measures {
			if m.Share {
				roundShares(m.Values)
			}
			if slices.ContainsFunc(m.Values, func(x float64) bool { return !math.IsNaN(x) }) {
				all.Measures = append(all.Measures, m)
			}
		}
	}
	return all, nil
}

// roundShares keeps nine significant digits, so that values which differ only by
// floating-point error get the same rank. Most shares are below 0.1% and are shown with one
// digit. They keep only three, which makes the report smaller.
func roundShares(values []float64) {
	for i, x := range values {
		digits := 9
		if x < 0.001 {
			digits = 3
		}
		values[i], _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64) // a formatted float always parses
	}
}

// Standing says where n's value lies among those of all ASes that have one, as in "higher
// than 88% of 500 ASes". The report's script has a copy of these rules.
func Standing(m study.Measure, n topology.Node) string {
	var known, lower, same int
	for _, x := range m.Values {
		if !math.IsNaN(x) {
			known++
		}
		if x < m.Values[n] {
			lower++
		} else if x == m.Values[n] {
			same++
		}
	}
	percent := func(count int) string { return words.Percent(float64(count) / float64(known)) }
	var like, andSame string
	if same > 1 && 20*same >= known { // fewer ties do not change the reading
		like, andSame = ", like "+percent(same)+" of them", ", and the same as "+percent(same)
	}
	switch all := words.Count(known) + " ASes"; {
	case known == 1:
		return "the only AS with a value"
	case same == known:
		return "the same for all " + all
	case lower == 0:
		return "the lowest of " + all + like
	case lower+same == known:
		return "the highest of " + all + like
	default:
		return "higher than " + percent(lower) + " of " + all + andSame
	}
}

// Countries returns the profile of each country, sorted by code.
func Countries(v *study.View) ([]study.Country, error) {
	for _, a := range v.Analyses {
		if a.Overview.Countries != nil {
			return a.Overview.Countries(v)
		}
	}
	return nil, nil
}

// BySize returns all ASes, the largest first. An AS's size is the sum of its shares of
// all customer links, all addresses and all users, so that carriers, hosting companies
// and access networks all count. The number of neighbours breaks ties.
func BySize(v *study.View) []topology.Node {
	g := v.Graph
	customers, addresses, users := make([]float64, g.Len()), make([]float64, g.Len()), make([]float64, g.Len())
	for _, n := range g.Nodes() {
		customers[n] = float64(len(g.Customers(n)))
		as := v.About.AS(g.ASN(n))
		if as.Addresses != nil {
			addresses[n] = *as.Addresses
		}
		if as.Users != nil {
			users[n] = float64(*as.Users)
		}
	}
	allCustomers, allAddresses, allUsers := max(1, floats.Sum(customers)), max(1, floats.Sum(addresses)), max(1, floats.Sum(users))
	size := func(n topology.Node) float64 {
		return customers[n]/allCustomers + addresses[n]/allAddresses + users[n]/allUsers
	}
	nodes := slices.Clone(g.Nodes())
	slices.SortStableFunc(nodes, func(a, b topology.Node) int {
		return cmp.Or(cmp.Compare(size(b), size(a)), cmp.Compare(g.Degree(b), g.Degree(a)))
	})
	return nodes
}

// Holder returns the organisation that holds an AS and its country of registration,
// as far as they are known.
func Holder(v *study.View, n topology.Node) string {
	as := v.About.AS(v.Graph.ASN(n))
	switch {
	case as.Country == "":
		return as.OrgName
	case as.OrgName == "":
		return "Registered in " + words.CountryLabel(as.Country)
	default:
		return as.OrgName + ", registered in " + words.CountryLabel(as.Country)
	}
}
