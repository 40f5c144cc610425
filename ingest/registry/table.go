package registry

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/valleyfree-project/valleyfree/ingest/internal/sheet"
	"github.com/valleyfree-project/valleyfree/topology"
)

// MaxRows is the maximum number of rows in a table of regions or a list of ASes, and of AS records in
// a delegation file.
const MaxRows = 2_000_000

func errTooManyRows(rows *sheet.Reader) error {
	return rows.Errorf("the file has more than the limit of %d rows", MaxRows)
}

// ReadTable reads a table of ASes and their regions. The table either has a header with the columns
// asn and region (or registry), or has no header and just those two columns, in either order. Names
// that differ only in letter case or Unicode normal form are one region, spelt as it first appears. An
// AS in two regions is an error that names both lines.
func ReadTable(r io.Reader, name string) ([]Block, error) {
	rows, at, found, err := regionRows(r, name)
	if err != nil {
		return nil, err
	}
	type entry struct {
		region string
		line   int
	}
	seen := make(map[topology.ASN]entry)
	spelling := make(map[string]string)
	var blocks []Block
	for n := 0; found; n, found = n+1, rows.Next() {
		if n == MaxRows {
			return nil, errTooManyRows(rows)
		}
		asn, errASN := rows.ASN(at[0])
		region, errRegion := rows.Name(at[1], "region")
		if err := cmp.Or(errASN, errRegion); err != nil {
			return nil, err
		}
		region, _ = registryName(region)
		folded := strings.ToLower(norm.NFKC.String(region))
		region = cmp.Or(spelling[folded], region)
		spelling[folded] = region
		if earlier, repeated := seen[asn]; !repeated {
			seen[asn] = entry{region, rows.Line()}
			blocks = append(blocks, Block{First: asn, Last: asn, Region: region})
		} else if earlier.region != region {
			return nil, rows.Errorf("AS %d is in the region %q, but line %d has it in %q", asn, region, earlier.line, earlier.region)
		}
	}
	if rows.Err() == nil && len(blocks) == 0 {
		return nil, fmt.Errorf("%s: the file gives no AS a region", name)
	}
	return blocks, rows.Err()
}

// regionRows returns a reader positioned on the first data row, the positions of the AS and region
// columns, and whether there is a data row. It looks for a header first, because a title such as
// "Regions 2024" would pass for a data row.
func regionRows(r io.Reader, name string) (rows *sheet.Reader, at []int, found bool, err error) {
	var seen bytes.Buffer
	_, err = sheet.NewReader(io.TeeReader(r, &seen), name).Header(sheet.RegionColumns)
	hasHeader := err == nil
	if !hasHeader && !errors.Is(err, sheet.ErrNoHeader) {
		return nil, nil, false, err
	}
	rows = sheet.NewReader(io.MultiReader(&seen, r), name)
	if hasHeader {
		at, err = rows.Header(sheet.RegionColumns)
		return rows, at, rows.Next(), err
	}
	for titles := 0; titles <= sheet.MaxTitles && rows.Next(); titles++ {
		if rows.Detect(sheet.IsRegionRow) {
			rows.LimitCells(2)
			if sheet.IsASN(rows.Field(0)) {
				return rows, []int{0, 1}, true, nil
			}
			return rows, []int{1, 0}, true, nil
		}
	}
	return rows, nil, false, nil
}

// ReadASNs reads a list of ASes, such as route servers, with one AS on each line. A line may end in a
// comment after #, and titles may precede the list.
func ReadASNs(r io.Reader, name string) ([]topology.ASN, error) {
	rows := sheet.NewReader(r, name)
	var asns []topology.ASN
	for titles := 0; rows.Next(); {
		cell := sheet.LoneCell(rows.Row())
		asn, err := topology.ParseASN(cell)
		switch {
		case len(asns) == MaxRows:
			return nil, errTooManyRows(rows)
		case err == nil:
			asns = append(asns, asn)
		case len(asns) > 0 || titles == sheet.MaxTitles || strings.IndexAny(cell, "0123456789") == 0:
			return nil, rows.Errorf("%w", err)
		default:
			titles++
		}
	}
	if rows.Err() == nil && len(asns) == 0 {
		return nil, fmt.Errorf("%s: the file lists no AS", name)
	}
	return asns, rows.Err()
}
