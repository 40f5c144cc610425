package ingest

// Rows can share many links and still not be paths. In an edge list with two columns of codes, "4323
// 12122 1 2", the pairs of an AS and a code repeat just as links do. The difference is that a table's
// columns hold different kinds of value, whereas every position of a path holds an AS. The tests in
// this file look for such columns.

import (
	"errors"
	"fmt"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// checkColumns returns an error if the rows look like a table and not like paths.
func (rows numberRows) checkColumns() error {
	if len(rows) <= tooFewToJudge {
		return nil
	}
	table := rows.ofCommonWidth()
	if table == nil {
		if rows.areLinksWithCodes() {
			return errors.New("the numbers from column 3 on look like codes or counts")
		}
		return nil
	}
	for column := range table[0] {
		if table.holdsCodes(column) || column == 2 && table.holdsCategories() {
			return fmt.Errorf("they form a table whose column %d looks like codes, counts or years", column+1)
		}
	}
	return nil
}

// ofCommonWidth returns the rows that have the width of the table, or nil if the rows
// form no table. That width is one that nine rows in ten have, since there may be a
// line of totals. It may also be the greatest width, if half of the rows have it and
// the others may lack their last cells; in a real list, few paths are the longest.
func (rows numberRows) ofCommonWidth() numberRows {
	byWidth, widest := make(map[int]numberRows), 0
	for _, row := range rows {
		byWidth[len(row)], widest = append(byWidth[len(row)], row), max(widest, len(row))
	}
	for width, same := range byWidth {
		if 10*len(same) >= 9*len(rows) || width == widest && len(same) > fewRows && 2*len(same) >= len(rows) {
			return same
		}
	}
	return nil
}

// isCode reports whether a number is so small that it is more likely a code or a count than an AS.
func isCode(n topology.ASN) bool { return n < 100 }

// mostlyCodes reports whether at least half of a column's numbers are codes or, in
// more than a few rows, years. All rows must have the column.
func (rows numberRows) mostlyCodes(column int) bool {
	return 2*rows.count(func(row []topology.ASN) bool {
		n := row[column]
		return isCode(n) || len(rows) > fewRows && 1990 <= n && n <= 2040
	}) >= len(rows)
}

// holdsCodes reports whether the column has mostly numbers that are small enough to be relationship
// codes, while some column other than the last has mostly larger numbers. Without the second condition,
// hand-written example paths such as "1 2 3" would be mistaken for rows of codes.
func (rows numberRows) holdsCodes(column int) bool {
	for other := range len(rows[0]) - 1 {
		if !rows.mostlyCodes(other) {
			return rows.mostlyCodes(column)
		}
	}
	return false
}

// holdsCategories reports whether the third column has only a few different values,
// such as link speeds, which the first two columns do not have. Longer paths to a few
// origins narrow down in that way too, but unlike edges they often start with the same link.
func (rows numberRows) holdsCategories() bool {
	if len(rows) <= fewRows || len(rows[0]) < 3 {
		return false
	}
	values := func(column int) int { return rows.distinct(func(row []topology.ASN) int { return int(row[column]) }) }
	ends, links := make(map[topology.ASN]bool), make(map[[2]topology.ASN]bool)
	for _, row := range rows {
		ends[row[0]], ends[row[1]], links[[2]topology.ASN(row)] = true, true, true
	}
	linksRepeat := len(rows[0]) > 3 && 10*len(links) < 9*len(rows)
	seenAsEnds := rows.count(func(row []topology.ASN) bool { return ends[row[2]] })
	return !linksRepeat && 4*values(2) <= values(1) && 2*seenAsEnds < len(rows)
}

// areLinksWithCodes reports whether nearly all rows are two ASes followed only by
// codes, and at least a quarter of the rows have such codes.
func (rows numberRows) areLinksWithCodes() bool {
	isAS := func(n topology.ASN) bool { return !isCode(n) }
	isLink := func(row []topology.ASN) bool {
		return len(row) >= 2 && slices.ContainsFunc(row[:2], isAS) && !slices.ContainsFunc(row[2:], isAS)
	}
	withCodes := rows.count(func(row []topology.ASN) bool { return len(row) > 2 && isLink(row) })
	return 5*rows.count(isLink) >= 4*len(rows) && 4*withCodes >= len(rows)
}
