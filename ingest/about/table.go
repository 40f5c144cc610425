package about

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"reflect"
	"regexp"

	"github.com/valleyfree-project/valleyfree/ingest/internal/sheet"
	"github.com/valleyfree-project/valleyfree/topology"
)

// The indices of sheet.ASColumns.
const (
	columnASN = iota
	columnName
	columnOrg
	columnOrgName
	columnCountry
	columnAddresses
	columnPrefixes
	columnUsers
	columnWeight
	columnType
)

// ErrNoTable is the error of [ReadTable] for a text without a header that names
// the column asn and at least one fact.
var ErrNoTable = sheet.ErrNoHeader

// ReadTable reads a user's table. Its header has the column asn and any of name,
// org, org_name, country, addresses, prefixes, users, weight and type. An empty cell
// is unknown. Two different rows for one AS are an error that names both lines.
//
// A table with APNIC's headings "CC" and "Users (est.)" is read as by [ReadPopulation].
func ReadTable(r io.Reader, name string) ([]AS, error) {
	rows := sheet.NewReader(r, name)
	at, err := rows.Header(sheet.ASColumns)
	if err != nil {
		return nil, err
	}
	if sheet.IsPopulationHeader(rows.Headings()) {
		return readPopulationRows(rows, at, name)
	}
	type entry struct{ index, line int }
	seen := make(map[topology.ASN]entry)
	var ases []AS
	err = eachRow(rows, func() error {
		as, err := tableRow(rows, at)
		if err != nil {
			return err
		}
		if earlier, repeated := seen[as.ASN]; !repeated {
			seen[as.ASN] = entry{len(ases), rows.Line()}
			ases = append(ases, as)
		} else if !reflect.DeepEqual(as, ases[earlier.index]) {
			return rows.Errorf("AS %d has another row, with other values, at line %d", as.ASN, earlier.line)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if len(ases) == 0 {
		return nil, fmt.Errorf("%s: the table has no rows below its header", name)
	}
	return ases, nil
}

// eachRow calls read once for each row below the header.
func eachRow(rows *sheet.Reader, read func() error) error {
	for n := 1; rows.Next(); n++ {
		if n > MaxRows {
			return rows.Errorf("%w", errTooManyRows)
		}
		if cells, columns := len(rows.Fields()), len(rows.Headings()); rows.Delimiter() == sheet.Blanks && cells < columns {
			return rows.Errorf("the row has %d cells and the table %d columns, and spaces do not show which cell is empty; "+
				"separate the cells with commas or tabs", cells, columns)
		}
		if err := read(); err != nil {
			return err
		}
	}
	return rows.Err()
}

// tableRow parses the current row. at gives the position of each of sheet.ASColumns, or -1.
func tableRow(rows *sheet.Reader, at []int) (AS, error) {
	var as AS
	var errs [columnType + 1]error
	as.ASN, errs[columnASN] = rows.ASN(at[columnASN])
	as.Name, errs[columnName] = text(rows, at[columnName], "name")
	as.Org, errs[columnOrg] = text(rows, at[columnOrg], "organisation")
	as.OrgName, errs[columnOrgName] = text(rows, at[columnOrgName], "organisation's name")
	as.Country, errs[columnCountry] = country(rows, at[columnCountry])
	as.Addresses, errs[columnAddresses] = quantity(rows, at[columnAddresses], "number of addresses")
	as.Prefixes, errs[columnPrefixes] = count(rows, at[columnPrefixes], "number of prefixes")
	as.Users, errs[columnUsers] = count(rows, at[columnUsers], "number of users")
	as.Weight, errs[columnWeight] = amount(rows, at[columnWeight], "weight")
	as.Type, errs[columnType] = text(rows, at[columnType], "type")
	return as, cmp.Or(errs[:]...)
}

// isMissing reports whether a cell is empty or has R's mark for a missing value.
func isMissing(cell string) bool { return cell == "" || cell == "NA" }

func text(rows *sheet.Reader, i int, what string) (string, error) {
	if isMissing(rows.Field(i)) {
		return "", nil
	}
	cell, err := rows.Name(i, what)
	return plainText(cell), err
}

func country(rows *sheet.Reader, i int) (string, error) {
	code, ok := sheet.Country(rows.Field(i))
	if !ok && rows.Field(i) != "" {
		return "", rows.Errorf("the country %.40q is not a two-letter code, such as PT", rows.Field(i))
	}
	return code, nil
}

var groupedByDot = regexp.MustCompile(`^[1-9]\d{0,2}\.\d{3}$`)

// amount returns cell i as a number that is not negative, or nil if it is missing.
func amount(rows *sheet.Reader, i int, what string) (*float64, error) {
	cell := rows.Field(i)
	if isMissing(cell) {
		return nil, nil
	}
	// A table that is separated by semicolons probably uses a decimal comma, so its dots may group
	// thousands.
	if rows.Delimiter() == ';' && groupedByDot.MatchString(cell) {
		return nil, rows.Errorf("the dot in the %s %s may group thousands; write it without, or with a decimal comma", what, cell)
	}
	x, err := rows.Number(i)
	if err != nil {
		return nil, err
	}
	if x < 0 || x > maxNumber {
		return nil, rows.Errorf("the %s %.40s is not from 0 to %g", what, cell, maxNumber)
	}
	return new(math.Abs(x)), nil // Abs turns -0 into 0
}

// shortened matches a large number as a spreadsheet shows it in a narrow column, such as 3.07E+08.
var shortened = regexp.MustCompile(`^\d[.,]\d{1,5}E\+(0[6-9]|1\d)$`)

// quantity is like amount, for a number of things such as users. It also refuses the forms in which a
// spreadsheet may have grouped the thousands or rounded the number.
func quantity(rows *sheet.Reader, i int, what string) (*float64, error) {
	switch cell := rows.Field(i); {
	case groupedByDot.MatchString(cell):
		return nil, rows.Errorf("the dot in the %s %s may group thousands; the number must be whole, and written without it", what, cell)
	case shortened.MatchString(cell):
		return nil, rows.Errorf("the %s %s may have been rounded by a spreadsheet; write all its digits", what, cell)
	}
	return amount(rows, i, what)
}

// count is like quantity for a whole number.
func count(rows *sheet.Reader, i int, what string) (*int64, error) {
	x, err := quantity(rows, i, what)
	if x == nil {
		return nil, err
	}
	if *x != math.Trunc(*x) {
		return nil, rows.Errorf("the %s %.40s must be whole", what, rows.Field(i))
	}
	return new(int64(*x)), nil
}
