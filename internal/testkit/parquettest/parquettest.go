// Package parquettest checks Parquet files in tests.
package parquettest

import (
	"bytes"
	"os"
	"slices"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

// WantCommonEncodings fails unless every column chunk of a file has only the
// pages and encodings that all common Parquet readers support.
func WantCommonEncodings(tb testing.TB, path string) {
	tb.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	f, err := parquet.OpenFile(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		tb.Fatal(err)
	}
	for _, group := range f.Metadata().RowGroups {
		for _, chunk := range group.Columns {
			pages := chunk.MetaData.EncodingStats
			if len(pages) == 0 || slices.ContainsFunc(pages, isUncommon) {
				tb.Errorf("%s: the column %v has the pages %v", path, chunk.MetaData.PathInSchema, pages)
			}
		}
	}
}

func isUncommon(pages format.PageEncodingStats) bool {
	return pages.PageType == format.DataPageV2 || pages.Encoding != format.Plain && pages.Encoding != format.RLEDictionary
}
