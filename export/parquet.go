// Package export writes rows as Parquet, reads them back, and prints Parquet
// files as CSV, JSON lines or Arrow IPC.
package export

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/parquet-go/parquet-go"
)

// WriteParquet writes groups of rows, one after the other, as one
// zstd-compressed Parquet file. Row is a struct with parquet-go's tags. With no
// rows the file still has the schema.
//
// Columns use the plain encoding, or the dictionary encoding if their tag says dict,
// in version 1 data pages. Every common reader accepts these. By default parquet-go
// would delta-encode strings, which fastparquet and Spark 3.2 reject.
func WriteParquet[Row any](w io.Writer, rows ...[]Row) error {
	out := parquet.NewGenericWriter[Row](w, parquet.Compression(&parquet.Zstd), parquet.MaxRowsPerRowGroup(1<<20),
		parquet.DefaultEncoding(&parquet.Plain), parquet.DataPageVersion(1))
	for _, group := range rows {
		if _, err := out.Write(group); err != nil {
			return err
		}
	}
	return out.Close()
}

// readBatch is the number of rows decoded at a time: few enough to stay in the CPU cache.
const readBatch = 512

// ReadParquet returns the rows of the given files, in order. Row may omit some of a
// file's columns. A field of Row whose column is missing from a file keeps its zero value.
func ReadParquet[Row any](paths ...string) ([]Row, error) {
	var rows []Row
	for _, path := range paths {
		err := withParquet(path, func(f *parquet.File) error {
			in := parquet.NewGenericReader[Row](f)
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

// withParquet opens a Parquet file and passes it to use. Any error includes the file's path.
func withParquet(path string, use func(*parquet.File) error) (err error) {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return err
	}
	defer func() {
		// parquet-go panics on an incompatible schema, and on some corrupt files.
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
		if err != nil {
			err = fmt.Errorf("%s: %w", path, err)
		}
	}()
	file, err := parquet.OpenFile(f, info.Size())
	if err != nil {
		return err
	}
	return use(file)
}
