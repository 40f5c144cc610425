package registry

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/valleyfree-project/valleyfree/ingest/internal/sheet"
	"github.com/valleyfree-project/valleyfree/topology"
)

// ReadIANA reads IANA's registry of AS numbers in XML, and returns the blocks
// that it has assigned to the regional registries, all of them coarse.
func ReadIANA(r io.Reader, name string) ([]Block, error) {
	var document struct {
		Records []struct {
			Number      string `xml:"number"`
			Description string `xml:"description"`
		} `xml:"registry>record"`
	}
	decoder := xml.NewDecoder(sheet.Decode(r))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	if err := decoder.Decode(&document); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	var blocks []Block
	for _, record := range document.Records {
		region, assigned := registryName(strings.TrimPrefix(strings.TrimSpace(record.Description), "Assigned by"))
		if !assigned {
			continue
		}
		from, to, isRange := strings.Cut(record.Number, "-")
		if !isRange {
			to = from
		}
		first, errFirst := topology.ParseASN(from)
		last, errLast := topology.ParseASN(to)
		if errors.Join(errFirst, errLast) != nil || first > last {
			return nil, fmt.Errorf("%s: %.40q is not a range of AS numbers", name, record.Number)
		}
		blocks = append(blocks, Block{First: first, Last: last, Region: region, Coarse: true})
	}
	if len(blocks) == 0 {
		return nil, fmt.Errorf("%s: the file assigns no AS numbers to a registry", name)
	}
	return blocks, nil
}
