package export

import (
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/valleyfree-project/valleyfree/internal/kernel/parquetfile"
)

// Format is an output format of [Print].
type Format uint8

// The formats in which a table can be printed.
const (
	// CSV has a header row. Null is an empty field, and spaces separate the items of a list.
	// Text that a spreadsheet would run as a formula gets a leading apostrophe.
	CSV Format = iota
	// RawCSV is CSV without the apostrophes, so text is unchanged.
	RawCSV
	// JSONLines has one JSON object per row.
	JSONLines
	// Arrow is an uncompressed Arrow IPC stream.
	Arrow
)

// Print writes the rows of Parquet files as one table. The files must have the
// same columns, each a bool, integer, double or string, or a list of these.
func Print(w io.Writer, as Format, paths ...string) error {
	if len(paths) == 0 {
		return errors.New("no files to print")
	}
	var out printer
	var schema string
	var columns []column
	for _, path := range paths {
		err := parquetfile.Open(path, func(f *parquet.File) (err error) {
			if out == nil {
				schema = f.Schema().String()
				columns, err = columnsOf(f.Schema())
				if err != nil {
					return err
				}
				out = newPrinter(w, as, columns)
			} else if f.Schema().String() != schema {
				return fmt.Errorf("its columns differ from those of %s", paths[0])
			}
			return printRows(out, f, len(columns))
		})
		if err != nil {
			return err
		}
	}
	return out.close()
}

// printer writes rows in one format. A cell holds one value, the items of a list, or
// nothing for null.
type printer interface {
	print(cells [][]parquet.Value) error
	close() error
}

func newPrinter(w io.Writer, as Format, columns []column) printer {
	switch as {
	case JSONLines:
		return newJSONPrinter(w, columns)
	case Arrow:
		return newArrowPrinter(w, columns)
	default:
		return newCSVPrinter(w, columns, as == CSV)
	}
}

func printRows(out printer, f *parquet.File, columns int) error {
	in := parquet.NewReader(f)
	defer in.Close()
	rows := make([]parquet.Row, 256)
	cells := make([][]parquet.Value, columns)
	for {
		n, readErr := in.ReadRows(rows)
		for _, row := range rows[:n] {
			row.Range(func(i int, values []parquet.Value) bool {
				cells[i] = values
				if values[0].IsNull() {
					cells[i] = nil
				}
				return true
			})
			if err := out.print(cells); err != nil {
				return err
			}
		}
		if errors.Is(readErr, io.EOF) {
			return nil
		} else if readErr != nil {
			return readErr
		}
	}
}

// column describes the name and type of a column.
type column struct {
	name                     string
	kind                     parquet.Kind
	unsigned, list, nullable bool
}

func columnsOf(schema *parquet.Schema) ([]column, error) {
	var columns []column
	for _, field := range schema.Fields() {
		leaf := field
		for len(leaf.Fields()) == 1 {
			leaf = leaf.Fields()[0]
		}
		if !leaf.Leaf() {
			return nil, fmt.Errorf("column %s is nested", field.Name())
		}
		c := column{name: field.Name(), kind: leaf.Type().Kind(), list: !field.Leaf() || field.Repeated(), nullable: field.Optional()}
		if logical := leaf.Type().LogicalType(); logical != nil {
			integer, ok := logical.Value.(*format.IntType)
			c.unsigned = ok && !integer.IsSigned
		}
		if c.arrowType() == nil {
			return nil, fmt.Errorf("column %s has type %v", c.name, leaf.Type())
		}
		columns = append(columns, c)
	}
	return columns, nil
}
