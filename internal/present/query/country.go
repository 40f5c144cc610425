package query

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/present/profile"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// FindCountry returns the country whose code or English name the user typed, or nil if the
// text names none of the run's countries. After the prefix "country:", that is an error.
func (r *Run) FindCountry(typed string) (*study.Country, error) {
	wanted, explicit := strings.CutPrefix(words.Fold(strings.TrimSpace(typed)), "country:")
	isNamed := func(code string) bool {
		names := append([]string{code, words.Country(code), words.CountryLabel(code)}, words.CountryAliases(code)...)
		return slices.ContainsFunc(names, func(name string) bool { return words.Fold(name) == wanted })
	}
	if strings.ContainsAny(wanted, "0123456789") && !explicit {
		return nil, nil // saves reading the countries for an AS number
	}
	countries, err := profile.Countries(r.View)
	if i := slices.IndexFunc(countries, func(c study.Country) bool { return isNamed(c.Code) }); i >= 0 {
		return &countries[i], err
	}
	if err == nil && explicit {
		err = settings.Errorf("", "no AS or user of %s is in the country %q; countries come from an input such as CAIDA's as2org", r.Dir, wanted)
	}
	return nil, err
}

// Country is the full answer about a country.
type Country struct {
	Code      string  `json:"country"`
	Name      string  `json:"name"`
	Synthetic bool    `json:"synthetic"`
	Verdict   string  `json:"verdict"`
	Figures   Figures `json:"figures"`
	Note      string  `json:"note,omitempty"`
}

// Country returns a country's verdict and its row of the table countries.
func (r *Run) Country(c *study.Country) *Country {
	answer := &Country{Code: c.Code, Name: words.Country(c.Code), Synthetic: r.Manifest.Synthetic, Note: c.Record.Note}
	answer.Verdict, _ = c.Describe(r.Label)
	if c.Record.Table != "" {
		answer.Figures = Figures{c.Record}
	}
	return answer
}

// DescribeCountry writes the profile of a country as text.
func (r *Run) DescribeCountry(w io.Writer, c *study.Country) error {
	verdict, tables := c.Describe(r.Label)
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(out, "%s\n\n%s\n", words.CountryLabel(c.Code), verdict)
	for _, t := range tables {
		if len(t.Rows) == 0 {
			continue
		}
		lines := []string{t.Title}
		for _, row := range slices.Insert(t.Rows, 0, t.Header) {
			lines = append(lines, strings.Join(row, "\t"))
		}
		fmt.Fprintf(out, "\n%s\n", strings.TrimSpace(strings.Join(append(lines, t.Note), "\n")))
	}
	return r.finish(out)
}
