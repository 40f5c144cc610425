package study

import (
	"os"
	"slices"

	"github.com/parquet-go/parquet-go"

	"github.com/valleyfree-project/valleyfree/export"
	"github.com/valleyfree-project/valleyfree/topology"
)

// ReadAround is like [Table.Read] for a table that is sorted by an ASN in its first
// column. It skips the files that cannot hold any of the given ASes, and returns all
// rows of the others. If asns is empty, it reads every file.
func (t Table[Row]) ReadAround(r *Results, asns []topology.ASN) ([]Row, error) {
	if len(asns) == 0 || !r.Has(t.name) {
		return t.Read(r)
	}
	paths, err := r.Parts(t.name)
	if err != nil {
		return nil, err
	}
	return export.ReadParquet[Row](slices.DeleteFunc(paths, func(path string) bool { return lacks(path, asns) })...)
}

// lacks reports whether a file's statistics prove that its first column has none of the
// ASes. It is false for a file that cannot be opened, so that reading it reports the error.
func lacks(path string, asns []topology.ASN) bool {
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return false
	}
	file, err := parquet.OpenFile(f, info.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return false
	}
	return !slices.ContainsFunc(file.RowGroups(), func(group parquet.RowGroup) bool {
		chunk, ok := group.ColumnChunks()[0].(*parquet.FileColumnChunk)
		if !ok {
			return true
		}
		low, high, ok := chunk.Bounds()
		return !ok || slices.ContainsFunc(asns, func(asn topology.ASN) bool { return low.Uint32() <= uint32(asn) && uint32(asn) <= high.Uint32() })
	})
}
