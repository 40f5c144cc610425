package registry

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/valleyfree-project/valleyfree/ingest/internal/sheet"
	"github.com/valleyfree-project/valleyfree/topology"
)

// The fields of a delegation file's records and summary lines.
const (
	fieldRegistry = iota
	fieldCountry
	fieldType
	fieldStart
	fieldCount
	fieldDate // or the word "summary"
	fieldStatus
	fieldHolder // only in the extended form
)

// ReadDelegations reads the AS numbers of a file in the RIR statistics exchange format: plain,
// extended, the NRO's combined file, or IANA's. A block is marked [Block.Coarse] if a registry lists
// it as available or reserved, or if IANA has allocated it to a registry. Numbers that IANA keeps for
// itself are left out.
//
// It is an error if the file has fewer AS records than its summary line announces. A file that is
// truncated after its last AS record is accepted.
func ReadDelegations(r io.Reader, name string) ([]Block, error) {
	rows := sheet.NewReader(r, name)
	rows.SetDelimiter('|')
	var blocks []Block
	announced, records := -1, 0
	for rows.Next() {
		if !strings.EqualFold(rows.Field(fieldType), "asn") {
			continue
		}
		if strings.EqualFold(rows.Field(fieldDate), "summary") {
			n, err := strconv.ParseUint(rows.Field(fieldCount), 10, 31)
			if err != nil {
				return nil, rows.Errorf("%.40q is not a number of records", rows.Field(fieldCount))
			}
			announced = max(announced, 0) + int(n) // concatenated files have several summary lines
			continue
		}
		if records == MaxRows {
			return nil, errTooManyRows(rows)
		}
		block, err := delegation(rows)
		if err != nil {
			return nil, err
		}
		records++
		if block.Region != "" {
			blocks = append(blocks, block)
		}
	}
	whole := announced >= 0 && records >= announced
	switch err := rows.Err(); {
	case err != nil && (!whole || !errors.Is(err, io.ErrUnexpectedEOF)):
		return nil, err
	case records < announced:
		return nil, fmt.Errorf("%s: the file is cut short: it has %d of the %d AS records that its summary line announces",
			name, records, announced)
	case len(blocks) == 0:
		return nil, fmt.Errorf("%s: the file delegates no AS numbers", name)
	}
	return blocks, nil
}

// delegation reads one record. The block's region is empty for numbers that IANA keeps for itself.
func delegation(rows *sheet.Reader) (Block, error) {
	status := strings.ToLower(rows.Field(fieldStatus))
	if status == "" {
		return Block{}, rows.Errorf("the record %.60q is incomplete; the file may be cut short", rows.Row())
	}
	first, err := topology.ParseASN(rows.Field(fieldStart))
	if err != nil {
		return Block{}, rows.Errorf("%w", err)
	}
	count, err := strconv.ParseUint(rows.Field(fieldCount), 10, 33)
	if err != nil || count == 0 || uint64(first)+count-1 > math.MaxUint32 {
		return Block{}, rows.Errorf("%.40q is not a possible number of ASes from AS %d on", rows.Field(fieldCount), first)
	}
	block := Block{First: first, Last: first + topology.ASN(count-1), Coarse: status == "available" || status == "reserved"}
	if !block.Coarse {
		block.Country, _ = sheet.Country(rows.Field(fieldCountry))
	}
	if date, err := strconv.Atoi(rows.Field(fieldDate)); err == nil { // old records have none
		block.Date = date
	}
	name, err := rows.Name(fieldRegistry, "registry")
	if !strings.EqualFold(name, "iana") {
		block.Region, _ = registryName(strings.ToLower(name))
	} else if holder, isRegistry := registryName(rows.Field(fieldHolder)); isRegistry {
		block.Region, block.Coarse = holder, true
	}
	return block, err
}
