package diff

import (
	"cmp"
	"math"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Movers lists the ASes at which one measure of resilience rose or fell most.
type Movers struct {
	Measure string `json:"measure"`
	Label   string `json:"label"`
	Moved   int    `json:"moved"` // the number of ASes at which the measure changed
	Top     []Move `json:"top"`
}

// Move is the change of a measure at one AS.
type Move struct {
	ASN topology.ASN `json:"asn"`
	Old float64      `json:"old"`
	New float64      `json:"new"`
}

// movers compares the measures of resilience of the analyses that both runs include.
func movers(before, after *study.View, top int) ([]Movers, error) {
	all := []Movers{}
	for _, a := range after.Analyses {
		if a.Overview.Resilience == nil || !slices.Contains(before.Manifest.Analyses, a.Name) || !slices.Contains(after.Manifest.Analyses, a.Name) {
			continue
		}
		old, errOld := a.Overview.Resilience(before)
		now, errNow := a.Overview.Resilience(after)
		if err := cmp.Or(errOld, errNow); err != nil {
			return nil, err
		}
		for i, m := range now {
			moved := moves(before.Graph, after.Graph, old[i], m)
			all = append(all, Movers{Measure: m.Name, Label: m.Label, Moved: len(moved), Top: moved[:min(top, len(moved))]})
		}
	}
	return all, nil
}

// moves returns the ASes whose value changed by more than the sum of its two margins
// of error, the largest change first. It skips an AS that lacks a value in either run.
func moves(oldGraph, newGraph *topology.Graph, old, now study.Measure) []Move {
	moved := []Move{}
	for _, n := range newGraph.Nodes() {
		was, ok := oldGraph.Node(newGraph.ASN(n))
		if ok && math.Abs(now.Values[n]-old.Values[was]) > marginAt(old, was)+marginAt(now, n) {
			moved = append(moved, Move{ASN: newGraph.ASN(n), Old: old.Values[was], New: now.Values[n]})
		}
	}
	slices.SortStableFunc(moved, func(a, b Move) int { return cmp.Compare(math.Abs(b.New-b.Old), math.Abs(a.New-a.Old)) })
	return moved
}

func marginAt(m study.Measure, n topology.Node) float64 {
	if m.Margins == nil {
		return 0
	}
	return m.Margins[n]
}
