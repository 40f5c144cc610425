// Package parquetfile writes and opens Parquet files, with the settings that all of
// Valleyfree's files share.
package parquetfile

import (
	"fmt"
	"io"
	"os"
	"reflect"

	"github.com/parquet-go/parquet-go"
)

// Write writes groups of rows as one zstd-compressed file, in encodings that every
// common reader accepts. The options are applied after those settings.
func Write[Row any](w io.Writer, groups [][]Row, options ...parquet.WriterOption) error {
	common := []parquet.WriterOption{
		parquet.Compression(&parquet.Zstd), parquet.MaxRowsPerRowGroup(1 << 20),
		parquet.DefaultEncoding(&parquet.Plain), parquet.DataPageVersion(1),
	}
	out := parquet.NewGenericWriter[Row](w, append(common, options...)...)
	for _, group := range groups {
		if _, err := out.Write(group); err != nil {
			return err
		}
	}
	return out.Close()
}

// Widen returns the option that maps an int32 field of a row to a 64-bit column.
func Widen(f reflect.StructField) *parquet.StructTagOption {
	tag := reflect.StructTag(`parquet:"` + f.Tag.Get("parquet") + `,int(64)"`)
	return &parquet.StructTagOption{ColumnPath: []string{f.Name}, StructTag: tag}
}

// Open opens a Parquet file and passes it to use. Any error includes the file's path.
func Open(path string, use func(*parquet.File) error) (err error) {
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
