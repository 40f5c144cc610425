package about

import (
	"cmp"
	"fmt"
	"io"
	"net/netip"
	"strconv"
	"strings"

	"github.com/valleyfree-project/valleyfree/ingest/internal/sheet"
	"github.com/valleyfree-project/valleyfree/topology"
)

// ReadPfx2as adds the prefixes of a CAIDA prefix-to-AS file to o, and returns the number of rows. A
// row has an address, a prefix length and the origins. An underscore separates several origins, and a
// comma separates the members of an AS_SET:
//
//	192.0.2.0	24	64496_64497,64498
//
// It also reads pyasn's IPASN files, which write "192.0.2.0/24	64496" and start comments with ";".
//
// See https://www.caida.org/catalog/datasets/routeviews-prefix2as/.
func (o *Origins) ReadPfx2as(r io.Reader, name string) (rows int, err error) {
	lines := sheet.NewLines(r, name)
	for lines.Next() {
		row := strings.TrimSpace(string(lines.Bytes()))
		if row == "" || row[0] == '#' || row[0] == ';' {
			continue
		}
		if err := o.addRow(row); err != nil {
			return 0, fmt.Errorf("%s, line %d: %w", name, lines.Number(), err)
		}
		rows++
	}
	if err := lines.Err(); err != nil {
		return 0, err
	}
	if rows == 0 {
		return 0, fmt.Errorf("%s: the file lists no prefix", name)
	}
	if err := cmp.Or(o.v4.compact(), o.v6.compact()); err != nil {
		return 0, fmt.Errorf("%s: %w", name, err)
	}
	return rows, nil
}

func (o *Origins) addRow(row string) error {
	fields := strings.Fields(strings.Replace(row, "/", " ", 1))
	if len(fields) != 3 {
		return fmt.Errorf("the row %.60q is not an address, a length and its origins", row)
	}
	address, errAddress := netip.ParseAddr(fields[0])
	bits, errBits := strconv.Atoi(fields[1])
	prefix := netip.PrefixFrom(address, bits)
	if errAddress != nil || errBits != nil || !prefix.IsValid() {
		return fmt.Errorf("%.60q is not a prefix", fields[0]+"/"+fields[1])
	}
	for origin := range strings.SplitSeq(strings.ReplaceAll(fields[2], "_", ","), ",") {
		asn, err := topology.ParseASN(strings.Trim(origin, "{}"))
		if err != nil {
			return err
		}
		if err := o.Add(prefix, asn); err != nil {
			return err
		}
	}
	return nil
}
