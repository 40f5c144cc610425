package about

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/valleyfree-project/valleyfree/ingest/internal/sheet"
	"github.com/valleyfree-project/valleyfree/topology"
)

// ReadOrganisations reads CAIDA's mapping of ASes to organisations, as2org, in its text form or as
// JSON lines. It gives each AS a name, an organisation, and that organisation's country. If an AS or
// an organisation is repeated, its first record is used. Names that were encoded as UTF-8 twice are
// repaired.
//
// See https://www.caida.org/catalog/datasets/as-organizations/.
func ReadOrganisations(r io.Reader, name string) ([]AS, error) {
	m := orgMapping{orgs: make(map[string]organisation)}
	lines := sheet.NewLines(r, name)
	for lines.Next() {
		if err := m.addLine(bytes.TrimSpace(lines.Bytes())); err != nil {
			return nil, fmt.Errorf("%s, line %d: %w", name, lines.Number(), err)
		}
	}
	if err := lines.Err(); err != nil {
		return nil, err
	}
	if len(m.ases) == 0 {
		return nil, fmt.Errorf("%s: the file lists no AS; it may be cut short", name)
	}
	for i, as := range m.ases {
		org := m.orgs[as.Org]
		m.ases[i].OrgName, m.ases[i].Country = org.name, org.country
	}
	return NewDirectory(m.ases).All(), nil
}

type organisation struct{ name, country string }

// An orgRecord describes an AS if it has an ASN, and else an organisation.
type orgRecord struct {
	ASN     json.Number `json:"asn"`
	Name    string      `json:"name"`
	Org     string      `json:"organizationId"`
	Country string      `json:"country"`
}

// An orgMapping holds the records that have been read so far.
type orgMapping struct {
	format  []string // the fields of the text form's current section
	records int
	ases    []AS
	orgs    map[string]organisation
}

func (m *orgMapping) addLine(line []byte) (err error) {
	var record orgRecord
	switch {
	case len(line) == 0:
		return nil
	case line[0] == '#':
		if format, ok := strings.CutPrefix(strings.TrimSpace(string(line[1:])), "format:"); ok {
			m.format = strings.Split(strings.TrimSpace(format), "|")
		}
		return nil
	case m.format != nil:
		record, err = m.parseRow(string(line))
	case line[0] == '{':
		err = json.Unmarshal(line, &record)
	default:
		err = errors.New(`the row is not JSON, and no line above it starts with "# format:"`)
	}
	if err != nil {
		return err
	}
	return m.add(record)
}

// parseRow reads a row of the text form. That form has no quoting, so quotes are ordinary characters,
// and any surplus "|" is taken to be part of the name.
func (m *orgMapping) parseRow(row string) (orgRecord, error) {
	fields := strings.Split(row, "|")
	extra := len(fields) - len(m.format)
	if extra < 0 {
		return orgRecord{}, fmt.Errorf("the row %.60q has %d of %d fields; the file may be cut short", row, len(fields), len(m.format))
	}
	nameAt := slices.IndexFunc(m.format, func(field string) bool { return strings.HasSuffix(field, "name") })
	if nameAt < 0 {
		return orgRecord{}, fmt.Errorf("the format %.60q has no name", strings.Join(m.format, "|"))
	}
	record := orgRecord{Name: strings.Join(fields[nameAt:nameAt+extra+1], "|")}
	for i, value := range slices.Delete(fields, nameAt, nameAt+extra) {
		switch m.format[i] {
		case "aut":
			if value == "" {
				return orgRecord{}, errors.New("the AS number is missing")
			}
			record.ASN = json.Number(value)
		case "org_id":
			record.Org = value
		case "country":
			record.Country = value
		}
	}
	return record, nil
}

func (m *orgMapping) add(record orgRecord) error {
	m.records++
	if m.records > MaxRows {
		return errTooManyRows
	}
	name, org := publishedText(record.Name), plainText(record.Org)
	if record.ASN != "" {
		asn, err := topology.ParseASN(string(record.ASN))
		m.ases = append(m.ases, AS{ASN: asn, Name: name, Org: org})
		return err
	}
	if org == "" {
		return errors.New("the record names neither an AS nor an organisation")
	}
	country, _ := sheet.Country(strings.TrimSpace(record.Country)) // WHOIS records may hold any text here, so an invalid country is ignored
	m.orgs[org] = cmp.Or(m.orgs[org], organisation{name, country})
	return nil
}
