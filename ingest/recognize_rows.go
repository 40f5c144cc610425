package ingest

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/valleyfree-project/valleyfree/ingest/internal/sheet"
)

// recognizeRows recognises a table by its header if it has one. Otherwise it takes
// the kind of most rows, so that the parser can report a damaged row by its line.
func recognizeRows(text []byte) (recognized, error) {
	const sample = 200
	rows := sheet.NewReader(bytes.NewReader(text), "")
	p := poll{votes: make(map[Kind]int)}
	var kind Kind
	for kind == "" && p.rows < sample && rows.Next() {
		if p.rows <= sheet.MaxTitles {
			kind = headerKind(rows.Row())
		}
		p.add(rows.Row(), rows.Line())
	}
	if kind == "" {
		kind = recognizeCommentedHeader(text)
	}
	switch kind {
	case "":
	case ASTable, RegionTable, Population:
		return recognized{kind, shadowedColumns(text)}, nil
	default:
		return recognized{kind: kind}, nil
	}
	kind, err := p.result()
	switch kind {
	case RegionTable, ASNames:
		return recognizeLabels(text, kind)
	case PathList:
		kind, err = recognizeNumbers(text)
		if err != nil {
			err = unknownKind("the file is of no known kind: %s, but such rows of numbers are not taken for AS paths, as %v "+
				`(if they are paths, put the line "# paths" above them)`, p.first, err)
		}
	default:
	}
	return recognized{kind: kind}, err
}

// A poll counts how many of a file's rows look like each kind. A row such as "701 3356 1" may be a
// link or a path; it counts as a link unless other rows can only be paths.
type poll struct {
	rows         int
	votes        map[Kind]int
	best         Kind
	onlyLinks    int    // links that cannot be paths, because they have the code -1 or a label such as p2c
	peerings     int    // links with the code 0, which as paths would end in the reserved AS 0
	first        string // describes the first row, for error messages
	unrecognized string // describes the first row that clearly belongs to no kind
}

func (p *poll) add(row string, line int) {
	kind := rowKind(row)
	p.rows++
	if p.first == "" {
		p.first = describeRow(row, line)
	}
	p.votes[kind]++
	if kind != "" && (p.best == "" || p.votes[kind] > p.votes[p.best]) {
		p.best = kind
	}
	switch {
	case kind == Relationships && !pathRow.MatchString(row):
		p.onlyLinks++
	case kind == Relationships && strings.HasSuffix(row, "0"):
		p.peerings++
	case (kind == "" || kind == RegionTable) && p.unrecognized == "":
		p.unrecognized = describeRow(row, line)
	}
}

func describeRow(row string, line int) string { return fmt.Sprintf("line %d reads %.80q", line, row) }

func (p *poll) result() (Kind, error) {
	const titles = 3 // the number of unrecognised rows, such as titles, that any file may have
	switch best := p.best; {
	case p.rows == 0:
		return "", errors.New("the file is empty but for comments and blank rows")
	case best == "", p.votes[""] > max(p.votes[best], titles),
		best == RegionTable && p.votes[best] == 1: // a single row such as "Error 404" is not a table of regions
		return "", unknownKind("the file is of no known kind: %s", strings.Join(slices.Compact([]string{p.first, p.unrecognized}), " and "))
	case best == PathList && (p.onlyLinks > 0 || 10*p.peerings >= p.rows):
		return Relationships, nil
	case best == ASNList && p.votes[PathList] > 0,
		best == Relationships && p.votes[PathList] > 0 && p.onlyLinks+p.peerings == 0:
		return PathList, nil
	}
	return p.best, nil
}

var routerColumns = []sheet.Column{{Names: []string{"router_a"}}, {Names: []string{"router_b"}}}

func headerKind(row string) Kind {
	for _, d := range declarations {
		if d.header != nil && d.header(row) {
			return d.kind
		}
	}
	return ""
}

// hasColumns returns a test for a header that has at least two of the columns. A header that lacks a
// required column passes too, so that the parser can report which column is missing.
func hasColumns(columns []sheet.Column) func(row string) bool {
	return func(row string) bool {
		at, err := sheet.OneRow(row).MatchHeader(columns)
		return at != nil || err != nil
	}
}

// hasCells returns a test for a row whose cells satisfy fit, when it is split at one of the supported
// delimiters.
func hasCells(fit func(cells []string) bool) func(row string) bool {
	return func(row string) bool { return sheet.OneRow(row).Detect(fit) }
}

var (
	bgpdumpRow    = regexp.MustCompile(`^(TABLE_DUMP\w*|BGP4MP\w*|BGP)\|`)
	bgpreaderRow  = regexp.MustCompile(`^(R|U|rib|update)\|[ARWSBME]\|[^|]*\|[^|]*\|`)
	bgpkitHeader  = regexp.MustCompile(`^type\|timestamp\|peer_ip\|peer_asn\|prefix\|as_path\|`)
	bgpkitRow     = regexp.MustCompile(`^[AW]\|[\d.]+\|[[:xdigit:].:]+\|(AS)?\d+\|[^|]+/\d+\|`)
	allPathsRow   = regexp.MustCompile(`^[^\s|/]+/[^\s|]+\|\d+\s+[\d{:]|^\d+(\|[\d{},]+)+\s+[[:xdigit:].:]+/\d+(\s|$)`)
	delegationRow = regexp.MustCompile(`(?i)^(\d(\.\d+)?\|[a-z]+\|\d*\|\d+\||[a-z-]+\|[^|]*\|(asn|ipv4|ipv6)\|)`)
	pathRow       = regexp.MustCompile(`^"?[\s{(\[]*(?i:AS)?\d+(\.\d+)?([\s|,{}()\[\]]+(?i:AS)?\d+(\.\d+)?)*` +
		`[\s|})\]]*([\s|]([ie?]|IGP|EGP|INCOMPLETE))?"?\s*(#.*)?$`)
)

func rowKind(row string) Kind {
	for _, d := range declarations {
		if d.row != nil && d.row(row) {
			return d.kind
		}
	}
	return ""
}

func isASNRow(row string) bool { return sheet.IsASN(sheet.LoneCell(row)) }

func isPathRow(row string) bool {
	const enough = 1 << 10
	if end := strings.LastIndexAny(row[:min(len(row), enough)], " \t|"); len(row) > enough && end > 0 {
		row = row[:end]
	}
	row, _, _ = strings.Cut(row, "#")
	return pathRow.MatchString(row) && (!strings.Contains(row, ",") || strings.ContainsAny(row, "{["))
}

func isRocketfuelRow(row string) bool {
	words := sheet.OneRow(row).Fields()
	return len(words) == 3 && isRouterName(words[0]) && isRouterName(words[1]) && isNumber(words[2])
}

func isRouterName(s string) bool {
	return strings.ContainsFunc(s, unicode.IsLetter) && !strings.Contains(s, "|") && !sheet.IsASN(s)
}

func isNumber(s string) bool {
	_, err := strconv.ParseFloat(strings.Replace(s, ",", ".", 1), 64)
	return err == nil
}
