package report

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
)

// Search is the data of the search box, in which a reader looks up the profile of an AS
// or a country. The addresses "#AS3356" and "#PT" open those profiles too.
type Search struct {
	Note    string // shown under the answer
	ASes    []SearchAS
	Columns []SearchColumn
	// Verdicts is empty, or has the opening of the profile for each of ASes.
	Verdicts  []SearchVerdict
	Countries []SearchCountry
}

// SearchAS is an AS that the search can find. If several ASes match equally well, they
// are listed in the order of [Search.ASes].
type SearchAS struct {
	ASN   uint32
	Name  string // may be empty
	About string // a description, such as the AS's organisation; it is also searched
}

// SearchColumn is one line of an AS's profile. It has either Values or Texts, with one
// entry for each of [Search.ASes].
type SearchColumn struct {
	Label string
	// Values are shown with their percentile among all ASes. NaN leaves the line out.
	Values []float64
	Share  bool // the values are fractions of 1
	// In Texts, a mention such as "AS3356" becomes a link that also shows the AS's
	// name, and "{AS}" stands for the AS itself. An empty text leaves the line out.
	Texts []string
}

// SearchVerdict is the opening of an AS's profile: a few sentences, and a drawing of the
// AS's ways up to tier 1.
type SearchVerdict struct {
	Text string // with mentions as in [SearchColumn.Texts]
	Mark Mark
	// Ways are chains of providers that start above the AS. Either they end at different
	// tier-1 ASes, or they all end at one AS, and the drawing goes on with the Ways of that AS.
	Ways [][]uint32
}

// SearchCountry is the profile of a country. Its texts have mentions as in [SearchColumn.Texts].
type SearchCountry struct {
	Code, Name string
	Aliases    []string // other names by which the search finds it
	Verdict    string
	Tables     []Table
}

// searchData returns the packed JSON of the search. Numbers are arranged by column, which
// compresses to about a fifth.
func searchData(s *Search) (string, error) {
	type column struct {
		Label  string     `json:"label"`
		Values []*float64 `json:"values,omitempty"` // absent from a column of texts
		Share  bool       `json:"share,omitempty"`
	}
	var data struct {
		ASNs      []uint32          `json:"asns"`
		Names     []string          `json:"names"`
		About     []string          `json:"about"`
		Columns   []column          `json:"columns"`
		Wordings  []json.RawMessage `json:"wordings"`
		WordingOf []int             `json:"wordingOf"`
		Countries []SearchCountry   `json:"countries"`
	}
	if len(s.Verdicts) != 0 && len(s.Verdicts) != len(s.ASes) {
		return "", fmt.Errorf("the search has %d verdicts for %d ASes", len(s.Verdicts), len(s.ASes))
	}
	for _, as := range s.ASes {
		data.ASNs, data.Names, data.About = append(data.ASNs, as.ASN), append(data.Names, as.Name), append(data.About, as.About)
	}
	for _, c := range s.Columns {
		if len(c.Values)+len(c.Texts) != len(s.ASes) || len(c.Values) > 0 && len(c.Texts) > 0 {
			return "", fmt.Errorf("the column %q has %d values and %d texts for %d ASes", c.Label, len(c.Values), len(c.Texts), len(s.ASes))
		}
		values := make([]*float64, len(c.Values))
		for i, x := range c.Values {
			if !math.IsNaN(x) && !math.IsInf(x, 0) {
				values[i] = &c.Values[i]
			}
		}
		data.Columns = append(data.Columns, column{c.Label, values, c.Share})
	}
	data.Wordings, data.WordingOf = wordings(s)
	data.Countries = s.Countries
	return pack(func(w io.Writer) error { return json.NewEncoder(w).Encode(data) })
}

// wordings stores the text of each profile only once. A wording is an AS's verdict together
// with its texts, and half of all ASes have the same one as another AS. distinct holds the
// wordings, sorted so that they compress well, and indexes gives each AS's position in it.
// This halves their compressed size.
func wordings(s *Search) (distinct []json.RawMessage, indexes []int) {
	all := make([]string, len(s.ASes))
	for i := range all {
		var wording struct {
			Texts []string
			SearchVerdict
		}
		for _, c := range s.Columns {
			if len(c.Texts) > 0 {
				wording.Texts = append(wording.Texts, c.Texts[i])
			}
		}
		if len(s.Verdicts) > 0 {
			wording.SearchVerdict = s.Verdicts[i]
		}
		text, _ := json.Marshal(wording) // strings and integers always encode
		all[i] = string(text)
	}
	sorted := slices.Compact(slices.Sorted(slices.Values(all)))
	for _, text := range sorted {
		distinct = append(distinct, json.RawMessage(text))
	}
	for _, text := range all {
		i, _ := slices.BinarySearch(sorted, text)
		indexes = append(indexes, i)
	}
	return distinct, indexes
}
