package ingest

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/valleyfree-project/valleyfree/ingest/internal/sheet"
)

// These patterns recognise the files that package about reads.
var (
	// The text form of as2org has a "# format:" line among its first comments. The other form is JSON
	// lines.
	organisationsStart = regexp.MustCompile(`\A((#.*)?[\r\n]+)*#\s*format:\s*(org_id|aut)\||\A\{.*"organizationId"`)
	// pfx2as and pyasn's files start with an address, a length and origins.
	prefixOriginsStart = regexp.MustCompile(`\A(([#;].*)?[\r\n]+)*(\d+(\.\d+){3}|[[:xdigit:]]*:[[:xdigit:]:.]+)(/|[ \t]+)\d{1,3}[ \t]+[\d._,{}]+[ \t]*([\r\n]|\z)`)
	// as2types names its fields in a comment. Without the comment, its sources identify it.
	typesStart = regexp.MustCompile(`\A((#.*)?[\r\n]+)*(#\s*format:\s*as\|source\|type\s|\d+\|\w+_class\|)`)
	// A line of asn.txt has an AS, a name, a comma and a country.
	nameRow = regexp.MustCompile(`^(?i:AS)?\d+[ \t]+[^\t"]*, ?[A-Z]{2}$`)

	populationJSON = regexp.MustCompile(`\A[{\[]\s*["{\[]`)
	usersKey       = regexp.MustCompile(`"Users( \(est\.\))?"`)

	objectStart   = regexp.MustCompile(`\A\s*\{`)
	validatorList = regexp.MustCompile(`"(roas|aspas|routerKeys|bgpsec_keys)"\s*:\s*\[|"provider_authorizations"\s*:\s*\{`)
)

// isValidatorJSON reports whether text starts the JSON of an RPKI validator. Any of its
// lists identifies it, because the ASPAs usually come long after the start.
func isValidatorJSON(text []byte) bool { return objectStart.Match(text) && validatorList.Match(text) }

// isPopulationJSON reports whether text is JSON with APNIC's keys for users and their country.
func isPopulationJSON(text []byte) bool {
	const enough = 4 << 10
	text = text[:min(len(text), enough)]
	return populationJSON.Match(text) && usersKey.Match(text) && bytes.Contains(text, []byte(`"CC"`))
}

func isPopulationHeader(row string) bool { return sheet.OneRow(row).Detect(sheet.IsPopulationHeader) }

// recognizeLabels recognises a file without a known header in which each row has an AS and a text. The
// texts may be regions or names: many ASes share a region, whereas each AS has its own name. kind is
// the kind that most rows resemble.
func recognizeLabels(text []byte, kind Kind) (recognized, error) {
	const fewRegions = 5 // there are five registries
	labels, n := make(map[string]bool), 0
	for rows := sheet.NewReader(bytes.NewReader(text), ""); n < sampledRows && rows.Next(); {
		if row := sheet.OneRow(rows.Row()); row.Detect(sheet.IsRegionRow) {
			labels[strings.ToLower(row.Field(slices.IndexFunc(row.Fields(), func(cell string) bool { return !sheet.IsASN(cell) })))] = true
			n++
		}
	}
	const advice = `put a header above them, such as "asn,region" or "asn,name"`
	switch {
	case n > 0 && 2*len(labels) <= n:
		return recognized{kind: RegionTable}, nil
	case kind == ASNames:
		return recognized{kind: ASNames}, nil
	case len(labels) > fewRegions:
		return recognized{}, fmt.Errorf("the rows give each AS a text, and %d rows have %d different texts, which may be names or regions; %s", n, len(labels), advice)
	}
	return recognized{RegionTable, []string{"its rows give each AS a text, which was read as a region but may be a name; " + advice}}, nil
}

// recognizeCommentedHeader returns the kind of a table of ASes whose header is written as a comment, or "".
func recognizeCommentedHeader(text []byte) Kind {
	if _, err := sheet.NewReader(bytes.NewReader(text), "").Header(sheet.RegionColumns); err == nil {
		return RegionTable
	}
	rows := sheet.NewReader(bytes.NewReader(text), "")
	if _, err := rows.Header(sheet.ASColumns); err != nil {
		return ""
	}
	if sheet.IsPopulationHeader(rows.Headings()) {
		return Population
	}
	return ASTable
}

// shadowedColumns returns a warning for each column of a table of ASes that is not
// read because another column has the same meaning.
func shadowedColumns(text []byte) (warnings []string) {
	var headings []string
	for _, columns := range [][]sheet.Column{sheet.ASColumns, sheet.RegionColumns} {
		rows := sheet.NewReader(bytes.NewReader(text), "")
		if at, err := rows.Header(columns); err == nil {
			headings = append(headings, rows.Shadowed(columns, at)...)
		}
	}
	for _, heading := range slices.Compact(slices.Sorted(slices.Values(headings))) {
		warnings = append(warnings, fmt.Sprintf("the column %.40q is not read, because another column has the same meaning", heading))
	}
	return warnings
}
