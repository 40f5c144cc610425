package diff

import (
	"cmp"
	"math"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/study"
)

// FindingChange is a finding that both runs have and whose value changed.
type FindingChange struct {
	Analysis string  `json:"analysis"`
	Name     string  `json:"name"`
	Label    string  `json:"label"`
	Unit     string  `json:"unit"`
	Old      float64 `json:"old"`
	New      float64 `json:"new"`
	Noise    Noise   `json:"noise"`
}

// NotCompared is a finding that both runs have, but that describes different items in them.
type NotCompared struct {
	Analysis string `json:"analysis"`
	Name     string `json:"name"`
	Key      string `json:"key"` // the study key that chose the items
}

// Noise says whether sampling error can explain a change.
type Noise string

// The kinds of change.
const (
	Exact       Noise = "exact" // neither value comes from a sample
	BeyondNoise Noise = "beyond the noise"
	WithinNoise Noise = "within the noise"
	// UnknownNoise is for a value that has no confidence interval although it comes from
	// a sample, such as the maximum of a sample, or whose sample is too small for its
	// interval to be trusted. It is also for a folder of format 1, which does not record
	// whether a finding comes from a sample.
	UnknownNoise Noise = "noise unknown"
)

// findings returns the findings that changed, and those that cannot be compared. Changes
// that exceed the sampling error come first, and changes within it come last.
func findings(before, after *study.View) ([]FindingChange, []NotCompared, error) {
	old, errOld := ReadSummary(before.Results)
	now, errNow := ReadSummary(after.Results)
	if err := cmp.Or(errOld, errNow); err != nil {
		return nil, nil, err
	}
	changes, skipped := []FindingChange{}, []NotCompared{}
	for _, is := range now.Rows {
		a := &study.Analysis{Name: is.Analysis} // in case a later release wrote the folders
		if i := slices.IndexFunc(after.Analyses, func(known *study.Analysis) bool { return known.Name == a.Name }); i >= 0 {
			a = after.Analyses[i]
		}
		was, ok := old.Finding(a, is.Name)
		if !ok || was.Value == nil || is.Value == nil {
			continue
		}
		if key := old.DifferingKey(now, a, is.Name); key != "" {
			skipped = append(skipped, NotCompared{a.Name, is.Name, key})
			continue
		}
		if sameValue(*was.Value, *is.Value) {
			continue
		}
		change := FindingChange{a.Name, is.Name, is.Label + a.ListNote(after.Settings, is.Name), is.Unit, *was.Value, *is.Value, noiseOf(was, is)}
		if old.HasUnknownError(a, is.Name) || now.HasUnknownError(a, is.Name) ||
			before.Manifest.FormatVersion == 1 && was.Sample == nil || after.Manifest.FormatVersion == 1 && is.Sample == nil {
			change.Noise = UnknownNoise
		}
		changes = append(changes, change)
	}
	order := []Noise{BeyondNoise, Exact, UnknownNoise, WithinNoise}
	slices.SortStableFunc(changes, func(a, b FindingChange) int { return slices.Index(order, a.Noise) - slices.Index(order, b.Noise) })
	return changes, skipped, nil
}

// sameValue ignores the floating-point error of summing in a different order.
func sameValue(a, b float64) bool { return math.Abs(a-b) <= 1e-12*math.Abs(a) }

// noiseOf compares the difference between two values with their combined margin of
// error. That margin is sqrt(up² + down²), where up is the distance from the lower value
// to the top of its interval, and down is the distance from the higher value to the
// bottom of its interval. This gives the 95% confidence interval of a difference of
// independent estimates (Newcombe, Statistics in Medicine 17, 1998).
func noiseOf(low, high study.SummaryRow) Noise {
	if low.Sample == nil && high.Sample == nil {
		return Exact
	}
	if *low.Value > *high.Value {
		low, high = high, low
	}
	up, down := *cmp.Or(low.High, low.Value)-*low.Value, *high.Value-*cmp.Or(high.Low, high.Value)
	isTooSmall := func(r study.SummaryRow) bool { return r.Sample != nil && *r.Sample < study.FewestForVerdict }
	switch {
	case *high.Value-*low.Value <= math.Hypot(up, down):
		return WithinNoise
	case isTooSmall(low) || isTooSmall(high): // such a sample often misses the rare items that make up a mean
		return UnknownNoise
	default:
		return BeyondNoise
	}
}
