package about

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/valleyfree-project/valleyfree/ingest/internal/sheet"
	"github.com/valleyfree-project/valleyfree/topology"
)

// ReadNames reads the RIPE NCC's list of AS names, asn.txt, and copies in its
// layout. A line has an AS, a space or tab, a name, and usually a comma and the
// country of registration. If an AS is repeated, its first line is used.
//
//	64496 EXAMPLE-AS Example, Inc., PT
//
// See https://ftp.ripe.net/ripe/asnames/asn.txt.
func ReadNames(r io.Reader, name string) ([]AS, error) {
	return readList(r, name, func(line string) (as AS, err error) {
		m := nameLine.FindStringSubmatch(line)
		if m == nil {
			return as, fmt.Errorf("%.60q is not an AS and its name", line)
		}
		as.Name = publishedText(m[2])
		as.Country, _ = sheet.Country(m[3])
		as.ASN, err = topology.ParseASN(m[1])
		return as, err
	})
}

var nameLine = regexp.MustCompile(`^(\S+)[ \t]+(.*?)(?:, *([A-Z]{2})?)?$`)

// ReadTypes reads CAIDA's classification of ASes, as2types, into [AS.Type]. A line has
// an AS, the source of its class, and the class. If an AS is repeated, its first line is used.
//
//	64496|CAIDA_class|Transit/Access
//
// See https://www.caida.org/catalog/datasets/as-classification/.
func ReadTypes(r io.Reader, name string) ([]AS, error) {
	return readList(r, name, func(line string) (as AS, err error) {
		fields := strings.Split(line, "|")
		if len(fields) != 3 || fields[2] == "" {
			return as, fmt.Errorf("%.60q is not an AS, a source and a type; the file may be cut short", line)
		}
		as.Type = plainText(fields[2])
		as.ASN, err = topology.ParseASN(fields[0])
		return as, err
	})
}

// readList reads a file that has one AS on each line, apart from blank lines and
// comments. It returns the ASes in order of ASN.
func readList(r io.Reader, name string, parse func(line string) (AS, error)) ([]AS, error) {
	var ases []AS
	lines := sheet.NewLines(r, name)
	for lines.Next() {
		line := bytes.TrimSpace(lines.Bytes())
		if len(line) == 0 || line[0] == '#' {
			continue
		}
		as, err := parse(string(line))
		if len(ases) == MaxRows {
			err = errTooManyRows
		}
		if err != nil {
			return nil, fmt.Errorf("%s, line %d: %w", name, lines.Number(), err)
		}
		ases = append(ases, as)
	}
	if err := lines.Err(); err != nil {
		return nil, err
	}
	if len(ases) == 0 {
		return nil, fmt.Errorf("%s: the file lists no AS", name)
	}
	return NewDirectory(ases).All(), nil
}
