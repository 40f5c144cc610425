package ingest

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/valleyfree-project/valleyfree/ingest/internal/sheet"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Many things besides AS paths are written as rows of numbers: customer cones, lists of neighbours or
// of edges, rankings and counts. Reading them as paths would silently create links that do not exist.
// So rows are accepted as paths only if they behave like paths: they are short, hold no counts or
// timestamps, and overlap with one another, since real paths start at few vantage points and cross few
// transit networks. The line "# paths" above the rows overrides these tests.

var (
	pathsHeading = regexp.MustCompile(`(?i)^[\s"]*(as[ _-]?)?paths?[\s":,;]*$`)
	conesHeading = regexp.MustCompile(`(?i)^\s*total size:`)
	// uniq -c writes its count right-aligned in seven characters.
	uniqCount = regexp.MustCompile(`\A(?:(?: {6}\d| {5}\d{2}| {4}\d{3}| {3}\d{4}) \d.*(?:\n|\z)){2}`)
)

// numberRows are the first distinct rows of a file of numbers.
type numberRows [][]topology.ASN

const sampledRows = 2000

// recognizeNumbers returns PathList or Cones, or else an error that says why the rows are not paths.
func recognizeNumbers(text []byte) (Kind, error) {
	var declared Kind
	reader := sheet.NewReader(bytes.NewReader(text), "")
	reader.OnComment = func(comment string) {
		switch {
		case pathsHeading.MatchString(comment):
			declared = PathList
		case conesHeading.MatchString(comment):
			declared = Cones
		}
	}
	var rows numberRows
	marked := false
	seen := make(map[string]bool)
	for len(rows) < sampledRows && reader.Next() {
		row, _, _ := strings.Cut(reader.Row(), "#")
		if seen[row] {
			continue
		}
		seen[row] = true
		if numbers := numbersOf(row); len(numbers) > 0 {
			rows, marked = append(rows, numbers), marked || hasPathMark(row)
		} else {
			reader.OnComment(row)
		}
	}
	switch {
	case declared != "":
		return declared, nil
	case !marked && rows.areCones():
		return Cones, nil
	case uniqCount.Match(text):
		return "", errors.New("each starts with a count")
	}
	if err := rows.checkValues(); err != nil {
		return "", err
	}
	switch {
	case marked:
		return PathList, nil
	case !rows.lookLikePaths():
		return "", errors.New("they have too little in common")
	}
	if err := rows.checkColumns(); err != nil {
		return "", err
	}
	return PathList, nil
}

// hasPathMark reports whether a row has what only a path has: a set of ASes, or an origin code.
func hasPathMark(row string) bool {
	row = strings.TrimRight(row, `" `)
	last := row[strings.LastIndexAny(row, " \t|")+1:]
	return strings.IndexByte(row, '{') > 0 || slices.Contains([]string{"i", "e", "?", "IGP", "EGP", "INCOMPLETE"}, last)
}

// numbersOf returns the numbers at the start of a row, up to its first word that is not a number.
func numbersOf(row string) []topology.ASN {
	var numbers []topology.ASN
	for word := range strings.FieldsFuncSeq(row, func(c rune) bool { return c != '.' && !unicode.IsDigit(c) && !unicode.IsLetter(c) }) {
		asn, err := topology.ParseASN(word)
		if err != nil {
			break
		}
		numbers = append(numbers, asn)
	}
	return numbers
}

func (rows numberRows) count(passes func(row []topology.ASN) bool) int {
	n := 0
	for _, row := range rows {
		if passes(row) {
			n++
		}
	}
	return n
}

// distinct returns the number of different values that key takes.
func (rows numberRows) distinct(key func(row []topology.ASN) int) int {
	seen := make(map[int]bool)
	for _, row := range rows {
		seen[key(row)] = true
	}
	return len(seen)
}

func firstNumber(row []topology.ASN) int { return int(row[0]) }
func rowWidth(row []topology.ASN) int    { return len(row) }

// areCones reports whether the rows look like customer cones: each row is an AS followed by a list
// that either contains that AS again or is sorted, in too many rows for chance.
func (rows numberRows) areCones() bool {
	const enoughRows, enoughSteps = 5, 12
	n := len(rows)
	holdItself := 10*rows.count(func(row []topology.ASN) bool { return slices.Contains(row[1:], row[0]) }) >= 9*n
	returning := rows.count(returnsToStart)
	steps := 0 // the number of adjacent pairs in all the lists; many sorted pairs rule out chance
	sorted := rows.count(func(row []topology.ASN) bool {
		list := slices.DeleteFunc(slices.Clone(row), func(asn topology.ASN) bool { return asn == row[0] })
		steps += max(0, len(slices.Compact(slices.Clone(list)))-1)
		return slices.IsSorted(list)
	}) == n
	sorted = sorted && steps >= enoughSteps
	if rows.distinct(firstNumber) < n { // some ASes have two rows, as when the files of two dates are concatenated
		return holdItself && (sorted || 2*returning > n)
	}
	return holdItself && (n >= enoughRows || n > 1 && returning > 0) || sorted && (n == 1 || rows.distinct(rowWidth) > 1)
}

// returnsToStart reports whether a row's first AS appears again in a way that prepending does not
// explain.
func returnsToStart(row []topology.ASN) bool {
	other := slices.IndexFunc(row, func(asn topology.ASN) bool { return asn != row[0] })
	return len(row) > 1 && (other < 0 || slices.Contains(row[other:], row[0]))
}

// tooFewToJudge is the number of rows up to which any rows of one length are taken for paths.
const tooFewToJudge = 3

// fewRows is the number of rows up to which real paths may have nothing in common, just by chance.
const fewRows = 20

// checkValues returns an error if the rows have something that paths never have, such as timestamps,
// row numbers or counts.
func (rows numberRows) checkValues() error {
	const unallocated, private = 1_000_000, 4_200_000_000 // IANA's blocks end near 400,000; RFC 6996
	isTime := func(asn topology.ASN) bool { return unallocated <= asn && asn < private }
	numbered := len(rows) > fewRows
	for i := 1; i < len(rows); i++ {
		numbered = numbered && rows[i][0] == rows[i-1][0]+1
	}
	switch {
	case 10*rows.count(isOverlong) > len(rows):
		return fmt.Errorf("many have more than %d different numbers", longestPath)
	case 2*rows.count(func(row []topology.ASN) bool { return slices.ContainsFunc(row, isTime) }) > len(rows):
		return errors.New("most have a number that no AS has, such as a timestamp")
	case numbered:
		return errors.New("they are numbered")
	case rows.haveCounts(func([]topology.ASN) int { return 0 }):
		return errors.New("each starts with a count")
	case rows.distinct(rowWidth) == 1 && rows.haveCounts(func(row []topology.ASN) int { return len(row) - 1 }):
		return errors.New("each ends in a count or a weight")
	}
	return nil
}

// longestPath exceeds the number of ASes on any real path, not counting prepending.
const longestPath = 30

func isOverlong(row []topology.ASN) bool {
	return len(row) > longestPath && len(slices.Compact(slices.Clone(row))) > longestPath
}

// haveCounts reports whether the given column has at least three different values, mostly small, while
// the other columns have mostly large numbers. Few ASes have such small numbers, and those would not
// be confined to one column.
func (rows numberRows) haveCounts(column func(row []topology.ASN) int) bool {
	const small = 100
	var inColumn, outside, cells int
	for _, row := range rows {
		for i, asn := range row {
			switch {
			case i == column(row) && asn <= small:
				inColumn++
			case asn <= small:
				outside++
			}
		}
		cells += len(row) - 1
	}
	various := rows.distinct(func(row []topology.ASN) int { return int(min(row[column(row)], small+1)) }) >= 3
	return various && 5*inColumn >= 4*len(rows) && 10*outside < cells
}

// lookLikePaths reports whether the rows have enough in common.
func (rows numberRows) lookLikePaths() bool {
	n, starts := len(rows), rows.distinct(firstNumber)
	shareLinks := 4*rows.sharingALink() >= n && rows.count(isOverlong) == 0
	if rows.distinct(rowWidth) == 1 { // all rows have one width, as in a table
		oneVantagePoint := starts == 1 && n < sampledRows // a longer run may be the start of a sorted edge list
		return n <= tooFewToJudge || shareLinks || oneVantagePoint || n <= fewRows && rows.sharingTransit() > 0
	}
	// Lists of neighbours also share transit ASes, but each of their rows starts with a different AS.
	// So two rows must start alike, unless there are few rows.
	shareTransit := 4*rows.sharingTransit() >= n && (starts < n || n <= 2*fewRows)
	return n <= fewRows || shareLinks || shareTransit || 10*starts <= 9*n
}

// sharingTransit counts the rows that have an inner AS, neither first nor last, that is also an inner
// AS of an earlier row.
func (rows numberRows) sharingTransit() int {
	passed := make(map[topology.ASN]bool)
	return rows.count(func(row []topology.ASN) bool {
		transit := row[1:max(1, len(row)-1)]
		shares := slices.ContainsFunc(transit, func(asn topology.ASN) bool { return passed[asn] })
		for _, asn := range transit {
			passed[asn] = true
		}
		return shares
	})
}

// sharingALink counts the rows that have a pair of adjacent ASes in common with another row. The last
// pair of a row is ignored, because in a table it is often an AS and a code, which repeat by chance.
func (rows numberRows) sharingALink() int {
	uses := make(map[[2]topology.ASN]int)
	for _, row := range rows {
		for i := 2; i < len(row); i++ {
			uses[[2]topology.ASN(row[i-2:i])]++
		}
	}
	return rows.count(func(row []topology.ASN) bool {
		for i := 2; i < len(row); i++ {
			if uses[[2]topology.ASN(row[i-2:i])] > 1 {
				return true
			}
		}
		return false
	})
}
