package about

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/valleyfree-project/valleyfree/ingest/internal/sheet"
	"github.com/valleyfree-project/valleyfree/topology"
)

// maxPopulationBytes is the maximum size of the file, about five times the size of APNIC's.
const maxPopulationBytes = 64 << 20

// ReadPopulation reads APNIC Labs' estimates of the users of each AS in each
// country: its CSV, its JSON, or the array of rows in its web page. An AS that
// the file lacks has too few users to measure, which does not mean none.
//
// The column CC is the country of the users, so it does not set [AS.Country]. Any
// other column that [ReadTable] knows, such as the name, is read as it is there.
//
// See https://stats.labs.apnic.net/aspop.
func ReadPopulation(r io.Reader, name string) ([]AS, error) {
	text, err := io.ReadAll(io.LimitReader(sheet.Decode(r), maxPopulationBytes+1))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if len(text) > maxPopulationBytes {
		return nil, fmt.Errorf("%s: the file is larger than the limit of %d MiB", name, maxPopulationBytes>>20)
	}
	if start := bytes.TrimSpace(text); bytes.HasPrefix(start, []byte("{")) || bytes.HasPrefix(start, []byte("[")) {
		p := make(population)
		if err := p.readJSON(start); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		return p.list(name)
	}
	rows := sheet.NewReader(bytes.NewReader(text), name)
	at, err := rows.Header(sheet.ASColumns)
	if err != nil {
		return nil, err
	}
	return readPopulationRows(rows, at, name)
}

func readPopulationRows(rows *sheet.Reader, at []int, name string) ([]AS, error) {
	p := make(population)
	if err := eachRow(rows, func() error { return p.add(rows, at) }); err != nil {
		return nil, err
	}
	return p.list(name)
}

// A population collects the rows of each AS. An AS has one row for each country.
type population map[topology.ASN]populationEntry

type populationEntry struct {
	facts AS // all but the users
	users []CountryUsers
}

// list returns the ASes in order of ASN.
func (p population) list(name string) ([]AS, error) {
	if len(p) == 0 {
		return nil, fmt.Errorf("%s: the file gives no AS any users", name)
	}
	ases := make([]AS, len(p))
	for i, asn := range slices.Sorted(maps.Keys(p)) {
		ases[i] = p[asn].facts
		ases[i].setUsers(p[asn].users)
	}
	return ases, nil
}

var htmlTag = regexp.MustCompile(`<[^<>]*>`)

// add reads the current row. at gives the position of each of sheet.ASColumns, or -1.
func (p population) add(rows *sheet.Reader, at []int) error {
	if at[columnCountry] < 0 || at[columnUsers] < 0 {
		return rows.Errorf(`the row lacks "Users (est.)" or "CC"`)
	}
	// APNIC's names need not be UTF-8, and in its web page the country is the text of a link.
	cells := rows.Fields()
	if i := at[columnName]; 0 <= i && i < len(cells) {
		cells[i] = publishedText(cells[i])
	}
	if i := at[columnCountry]; i < len(cells) {
		cells[i] = htmlTag.ReplaceAllString(cells[i], "")
	}
	row, err := tableRow(rows, at)
	if err != nil {
		return err
	}
	if row.Users == nil {
		return rows.Errorf("the number of users is missing; the file may be cut short")
	}
	users := CountryUsers{row.Country, *row.Users}
	row.Country, row.Users = "", nil
	entry := p[row.ASN]
	entry.facts.ASN = row.ASN
	entry.facts.fillFrom(row)
	row.fillFrom(entry.facts)
	row.Name = entry.facts.Name // the first spelling is kept
	if !reflect.DeepEqual(row, entry.facts) {
		return rows.Errorf("AS %d has an earlier row with other values; only its country and users may differ", row.ASN)
	}
	i := slices.IndexFunc(entry.users, func(c CountryUsers) bool { return c.Country == users.Country })
	if i < 0 {
		entry.users = append(entry.users, users)
	} else if earlier := entry.users[i]; earlier != users {
		return rows.Errorf("AS %d has %d users in %q, but an earlier row gives it %d", row.ASN, users.Users, users.Country, earlier.Users)
	}
	p[row.ASN] = entry
	return nil
}

// readJSON reads a JSON array of rows, which is either the whole document or its member Data. Each row
// is an object, or else all rows are arrays and the first holds the headings.
func (p population) readJSON(text []byte) error {
	var document struct{ Data []json.RawMessage }
	var err error
	if text[0] == '{' {
		err = json.Unmarshal(text, &document)
	} else {
		err = json.Unmarshal(text, &document.Data)
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("the JSON is damaged or cut short at byte %d: %w", syntax.Offset, err)
	} else if err != nil {
		return errors.New("the member Data of the JSON is not a list of rows")
	}
	var headings []string
	for i, raw := range document.Data {
		if i == 0 && json.Unmarshal(raw, &headings) == nil {
			continue
		}
		if err := p.addJSONRow(raw, headings); err != nil {
			return fmt.Errorf("row %d: %w", i+1, err)
		}
	}
	return nil
}

func (p population) addJSONRow(raw json.RawMessage, headings []string) error {
	var values []json.RawMessage
	var members map[string]json.RawMessage
	if json.Unmarshal(raw, &members) == nil {
		headings = slices.Sorted(maps.Keys(members))
		for _, heading := range headings {
			values = append(values, members[heading])
		}
	} else if json.Unmarshal(raw, &values) != nil || len(values) != len(headings) {
		return fmt.Errorf("%.60q is neither an object nor a list with a value for each heading", []byte(raw))
	}
	at := make([]int, len(sheet.ASColumns))
	cells := make([]string, len(values))
	for c, column := range sheet.ASColumns {
		at[c] = slices.IndexFunc(headings, column.Has)
		if i := at[c]; i >= 0 {
			cells[i] = jsonCell(values[i], c == columnUsers)
		}
	}
	if at[columnASN] < 0 {
		return errors.New(`the row lacks "AS"`)
	}
	if number := values[at[columnASN]]; number[0] != '"' && strings.Contains(cells[at[columnASN]], ".") {
		return fmt.Errorf("%.40s is not an AS number", number)
	}
	return p.add(sheet.OfCells(cells), at)
}

// jsonCell returns a JSON value as a table would hold it. A JSON number is never
// ambiguous, so it is written in a form that the checks of cells accept: 3356.0 becomes 3356.
func jsonCell(value json.RawMessage, round bool) string {
	var text string
	if json.Unmarshal(value, &text) == nil { // null is an empty cell
		return strings.TrimSpace(text)
	}
	x, err := strconv.ParseFloat(string(value), 64)
	switch {
	case err != nil:
		return string(value)
	case round || x == math.Trunc(x):
		return strconv.FormatFloat(math.Round(x), 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'e', -1, 64)
}
