package ingest

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/valleyfree-project/valleyfree/ingest/internal/sheet"
)

// recognizeRows goes by a header if there is one, and else by the kind of most
// rows, so that a damaged row is left for the parser to name.
func recognizeRows(text []byte) (Kind, error) {
	const sample = 200
	rows := sheet.NewReader(bytes.NewReader(text), "")
	votes := make(map[Kind]int)
	var best Kind
	var unknown string
	labelled := false // whether some link cannot be taken for a path
	n := 0
	for ; n < sample && rows.Next(); n++ {
		row := rows.Row()
		if kind := headerKind(row); kind != "" && n <= sheet.MaxTitles {
			return kind, nil
		}
		kind := rowKind(row)
		labelled = labelled || kind == Relationships && (!pathRow.MatchString(row) || endsInZero.MatchString(row))
		if kind == "" && unknown == "" {
			unknown = fmt.Sprintf("line %d reads %.60q", rows.Line(), row)
		}
		if votes[kind]++; kind != "" && (best == "" || votes[kind] > votes[best]) {
			best = kind
		}
	}
	switch {
	case n == 0:
		return "", errors.New("the file is empty but for comments and blank rows")
	case best == "" || votes[""] > max(votes[best], 3):
		return "", fmt.Errorf("the file is of no known kind: %s", unknown)
	case best == ASNList && votes[PathList] > 0:
		return PathList, nil
	case best == Relationships && votes[PathList] > 0 && !labelled:
		return PathList, nil // some of whose paths end in AS 1 or 2
	}
	return best, nil
}

var routerColumns = []sheet.Column{{Names: []string{"router_a"}}, {Names: []string{"router_b"}}}

func headerKind(row string) Kind {
	for _, table := range []struct {
		kind    Kind
		columns []sheet.Column
	}{{RouterTable, routerColumns}, {Relationships, sheet.LinkColumns}, {RegionTable, sheet.RegionColumns}} {
		if at, err := sheet.OneRow(row).MatchHeader(table.columns); at != nil || err != nil {
			return table.kind
		}
	}
	return ""
}

var (
	bgpdumpRow    = regexp.MustCompile(`^(TABLE_DUMP|BGP4MP)\w*\|`)
	delegationRow = regexp.MustCompile(`(?i)^(\d(\.\d+)?\|[a-z]+\|\d*\|\d+\||[a-z-]+\|[^|]*\|(asn|ipv4|ipv6)\|)`)
	endsInZero    = regexp.MustCompile(`\D0$`)
	pathRow       = regexp.MustCompile(`(?i)^"?([{(\[]?(AS)?\d+(\.\d+)?(,\d+)*[})\]]?[\s|]*)+"?$`)
)

func rowKind(row string) Kind {
	r := sheet.OneRow(row)
	words := r.Fields()
	switch {
	case bgpdumpRow.MatchString(row):
		return BGPDump
	case delegationRow.MatchString(row):
		return Delegations
	case sheet.IsASN(sheet.LoneCell(row)):
		return ASNList
	case len(words) == 3 && !sheet.IsASN(words[0]) && !sheet.IsASN(words[1]) && isNumber(words[2]) && !strings.Contains(row, "|"):
		return Rocketfuel
	case r.Detect(sheet.IsLink):
		return Relationships
	case pathRow.MatchString(row) && (!strings.Contains(row, ",") || strings.ContainsAny(row, "{[")):
		return PathList
	case r.Detect(sheet.IsRegionRow):
		return RegionTable
	}
	return ""
}

func isNumber(s string) bool {
	_, err := strconv.ParseFloat(strings.Replace(s, ",", ".", 1), 64)
	return err == nil
}
