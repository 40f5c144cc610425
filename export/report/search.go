package report

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	_ "embed" // for the script
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html/template"
	"math"
)

// Search is the data of the search box, in which a reader looks up an AS by number or
// by name. It is the only part of a report that needs JavaScript.
type Search struct {
	Note    string // shown under the answer
	ASes    []SearchAS
	Columns []SearchColumn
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
	// Values are shown with their rank among all ASes. NaN leaves the line out.
	Values []float64
	Share  bool // the values are fractions of 1
	// In Texts, a mention such as "AS3356" becomes a link that also shows the AS's
	// name. An empty text leaves the line out.
	Texts []string
}

//go:embed search.js
var searchScript string

// scriptHash returns the hash with which the page's Content-Security-Policy allows
// the search script and no other script.
func scriptHash() string {
	sum := sha256.Sum256([]byte(searchScript))
	return "sha256-" + base64.StdEncoding.EncodeToString(sum[:])
}

func script() template.JS { return template.JS(searchScript) }

// packed returns the search data as JSON arranged by column, gzipped and encoded in
// base64. The result is about a fifth of the size of the JSON, and contains no markup
// whatever the names are.
func packed(s *Search) (string, error) {
	type column struct {
		Label  string     `json:"label"`
		Values []*float64 `json:"values,omitempty"`
		Share  bool       `json:"share,omitempty"`
		Texts  []string   `json:"texts,omitempty"`
	}
	var data struct {
		ASNs    []uint32 `json:"asns"`
		Names   []string `json:"names"`
		About   []string `json:"about"`
		Columns []column `json:"columns"`
	}
	data.Columns = []column{}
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
		data.Columns = append(data.Columns, column{c.Label, values, c.Share, c.Texts})
	}
	var buffer bytes.Buffer
	out := gzip.NewWriter(&buffer)
	if err := json.NewEncoder(out).Encode(data); err != nil {
		return "", err
	}
	err := out.Close()
	return base64.RawURLEncoding.EncodeToString(buffer.Bytes()), err
}
