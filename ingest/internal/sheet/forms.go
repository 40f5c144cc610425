package sheet

import (
	"regexp"
	"strings"
)

// These columns are declared here because both the parsers and the recognition of files need them.
var (
	// LinkColumns are the columns of a table of relationships.
	LinkColumns = []Column{
		{Names: []string{"as_a", "asn_a", "as1", "asn1"}},
		{Names: []string{"as_b", "asn_b", "as2", "asn2"}},
		{Names: []string{"relationship", "relation", "rel"}},
	}
	// RegionColumns are the columns of a table of regions.
	RegionColumns = []Column{
		{Names: []string{"asn", "as", "as_number"}},
		{Names: []string{"region", "registry", "rir"}},
	}
)

// A Label is the relationship that a row gives its link, as written in the file.
type Label uint8

// The labels. MinusOne and PlusOne are opposite directions of transit; which is
// which depends on the file.
const (
	NoLabel Label = iota
	MinusOne
	PlusOne
	P2C
	C2P
	P2P
	S2S
	Backup
)

// ParseLabel reads a relationship's code or name, which a comment may follow.
// It returns NoLabel for anything else.
func ParseLabel(cell string) Label {
	if before, _, commented := strings.Cut(cell, "#"); commented {
		cell = trim(before)
	}
	switch strings.ToLower(plainMinus(cell)) {
	case "-1":
		return MinusOne
	case "1", "+1":
		return PlusOne
	case "p2c":
		return P2C
	case "c2p":
		return C2P
	case "0", "p2p":
		return P2P
	case "2", "s2s", "p2patt":
		return S2S
	case "backup", "p2pbkp":
		return Backup
	}
	return NoLabel
}

// IsLink reports whether fields are a row of a relationship file without a header: two ASes, a label,
// and optionally a remark such as CAIDA's source.
func IsLink(fields []string) bool {
	return len(fields) >= 3 && IsASN(fields[0]) && IsASN(fields[1]) && ParseLabel(fields[2]) != NoLabel &&
		(len(fields) == 3 || ParseLabel(fields[3]) == NoLabel && !IsASN(fields[3]))
}

// figure matches a number, an address or a prefix, none of which names a region.
var figure = regexp.MustCompile(`^[-+]?[\d.,/]+([eE][-+]?\d+)?%?$|^([[:xdigit:]]*:){2}[[:xdigit:]:./]*$`)

// IsRegionRow reports whether fields are a row of a region table without a header: an AS and a name,
// in either order.
func IsRegionRow(fields []string) bool {
	isName := func(s string) bool { return s != "" && !IsASN(s) && !figure.MatchString(s) }
	return len(fields) == 2 && (IsASN(fields[0]) && isName(fields[1]) || isName(fields[0]) && IsASN(fields[1]))
}

// LoneCell returns the content of a row that has a single cell, without quotes, padding or a trailing
// comment.
func LoneCell(row string) string {
	if cell, _, _ := strings.Cut(row, "#"); cell != "" {
		row = cell
	}
	return strings.TrimFunc(row, isFiller)
}
