// Package export writes rows as Parquet, reads them back, and prints Parquet
// files as CSV, JSON lines or Arrow IPC.
package export

import (
	"errors"
	"io"
	"reflect"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/valleyfree-project/valleyfree/internal/kernel/parquetfile"
)

// WriteParquet writes groups of rows, one after the other, as one
// zstd-compressed Parquet file. Row is a struct with parquet-go's tags. With no
// rows the file still has the schema.
//
// Columns use the plain encoding, or the dictionary encoding if their tag says dict,
// in version 1 data pages. Every common reader accepts these. By default parquet-go
// would delta-encode strings, which fastparquet and Spark 3.2 reject.
func WriteParquet[Row any](w io.Writer, rows ...[]Row) error {
	return parquetfile.Write(w, rows)
}

// readBatch is the number of rows decoded at a time: few enough to stay in the CPU cache.
const readBatch = 512

// ReadParquet returns the rows of the given files, in order. Row may omit some of a
// file's columns. A field of Row whose column is missing from a file keeps its zero value.
func ReadParquet[Row any](paths ...string) ([]Row, error) {
	var rows []Row
	for _, path := range paths {
		err := parquetfile.Open(path, func(f *parquet.File) error {
			in := parquet.NewGenericReader[Row](f, widened(reflect.TypeFor[Row](), f.Schema())...)
			defer in.Close()
			rows = slices.Grow(rows, int(min(f.NumRows(), 1<<22))+readBatch) // a corrupt row count must not exhaust memory
			for {
				rows = slices.Grow(rows, readBatch)
				n, err := in.Read(rows[len(rows) : len(rows)+readBatch])
				rows = rows[:len(rows)+n]
				if errors.Is(err, io.EOF) {
					return nil
				} else if err != nil {
					return err
				}
			}
		})
		if err != nil {
			return nil, err
		}
	}
	return rows, nil
}

// widened returns an option for each int32 field of row whose column has 64 bits. Without
// these, parquet-go converts every row to the struct's schema, which doubles the time to read.
func widened(row reflect.Type, file *parquet.Schema) (options []parquet.ReaderOption) {
	if row.Kind() != reflect.Struct {
		return nil
	}
	for _, f := range reflect.VisibleFields(row) {
		column, found := file.Lookup(strings.TrimSuffix(f.Tag.Get("parquet"), ",optional"))
		isInt32 := f.Type == reflect.TypeFor[int32]() || f.Type == reflect.TypeFor[*int32]()
		if found && isInt32 && column.Node.Type().Kind() == parquet.Int64 {
			options = append(options, parquetfile.Widen(f))
		}
	}
	return options
}
