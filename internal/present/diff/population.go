package diff

import (
	"slices"
	"strings"

	"github.com/valleyfree-project/valleyfree/internal/study"
)

// wholeGraph applies to every analysis: a study of a subgraph describes only the
// ASes that it keeps.
var wholeGraph = study.FilteredBy("ingest.subgraph", ".*")

// populations returns the keys that choose the items of a finding or figure.
func populations(a *study.Analysis, name string) []study.Population {
	all := append([]study.Population{wholeGraph}, a.Overview.Populations...)
	return slices.DeleteFunc(all, func(p study.Population) bool { return !p.Affects(name) })
}

func (c Choices) isList(key string) bool { return strings.HasPrefix(c[key], "[") }

// Summary is the stored findings of a run, with the settings that chose their items.
type Summary struct {
	Rows    []study.SummaryRow
	Choices Choices
}

// ReadSummary reads the table summary of a run.
func ReadSummary(r *study.Results) (Summary, error) {
	rows, err := study.SummaryTable.Read(r)
	return Summary{rows, ChoicesOf(r.Settings)}, err
}

// Finding returns a stored finding, and whether the run has it.
func (s Summary) Finding(a *study.Analysis, name string) (study.SummaryRow, bool) {
	if i := slices.IndexFunc(s.Rows, func(r study.SummaryRow) bool { return r.Analysis == a.Name && r.Name == name }); i >= 0 {
		return s.Rows[i], true
	}
	return study.SummaryRow{}, false
}

// DifferingKey returns a study key that makes the named finding or figure describe
// different items in the two runs. It returns "" if the two can be compared.
func (s Summary) DifferingKey(other Summary, a *study.Analysis, name string) string {
	for _, p := range populations(a, name) {
		if s.items(a, p, name) != other.items(a, p, name) {
			return p.Key
		}
	}
	return ""
}

// items identifies the items that one key chooses for a finding or figure. It returns
// "" for the whole population, whether that was measured or estimated from a sample.
func (s Summary) items(a *study.Analysis, p study.Population, name string) string {
	if p.Item != nil {
		row, _ := s.Finding(a, name)
		return p.Item(row.Label)
	}
	if !p.CanSample || s.Choices.isList(p.Key) || s.describesSample(a, p, name) {
		return s.Choices.unordered(p.Key)
	}
	return ""
}

// describesSample reports whether a finding is about the sampled items themselves, as
// their total or their maximum is, and so estimates nothing about the population.
//
// Such a finding has no sample size of its own. Neither has any finding if the sample
// was large enough to include every item, so the other findings of the same key show
// whether the run really drew a sample.
func (s Summary) describesSample(a *study.Analysis, p study.Population, name string) bool {
	row, ok := s.Finding(a, name)
	if !ok || row.Sample != nil || !p.CanSample || s.Choices[p.Key] == `"all"` || s.Choices.isList(p.Key) {
		return false
	}
	return slices.ContainsFunc(s.Rows, func(r study.SummaryRow) bool { return r.Analysis == a.Name && r.Sample != nil && p.Affects(r.Name) })
}

// HasUnknownError reports whether a finding comes from a sample but has no confidence interval.
func (s Summary) HasUnknownError(a *study.Analysis, name string) bool {
	row, _ := s.Finding(a, name)
	return row.Sample != nil && row.Low == nil ||
		slices.ContainsFunc(populations(a, name), func(p study.Population) bool { return s.describesSample(a, p, name) })
}
