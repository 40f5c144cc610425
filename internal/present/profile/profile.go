// Package profile collects what the analyses of a run report about each AS. The
// report's search box and the query command both show these profiles.
package profile

import (
	"math"
	"slices"
	"strconv"

	"golang.org/x/sync/errgroup"

	"github.com/valleyfree-project/valleyfree/internal/kernel/guard"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Caveat states the limits of the data. It is shown with every profile.
const Caveat = "These results come from a model of a public AS graph. One link in that graph may stand for many circuits, and private links are missing."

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
// floating-point error get the same rank.
func roundShares(values []float64) {
	for i, x := range values {
		values[i], _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', 8, 64), 64) // a formatted float always parses
	}
}

// Standing counts the ASes whose value is higher than n's, and those whose value is lower.
func Standing(m study.Measure, n topology.Node) (higher, lower int) {
	for _, x := range m.Values {
		if x > m.Values[n] {
			higher++
		} else if x < m.Values[n] {
			lower++
		}
	}
	return higher, lower
}

// Holder returns the organisation that holds an AS and its country of registration,
// as far as they are known.
func Holder(v *study.View, n topology.Node) string {
	as := v.About.AS(v.Graph.ASN(n))
	switch {
	case as.Country == "":
		return as.OrgName
	case as.OrgName == "":
		return "Registered in " + as.Country
	default:
		return as.OrgName + ", registered in " + as.Country
	}
}
