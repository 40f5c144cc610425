package export

import (
	"cmp"
	"io"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/parquet-go/parquet-go"
)

// arrowBatchRows is the number of rows in a record batch.
const arrowBatchRows = 1 << 16

// arrowType returns the type of c's values, or nil if the type is not supported.
func (c column) arrowType() arrow.DataType {
	switch {
	case c.kind == parquet.Boolean:
		return arrow.FixedWidthTypes.Boolean
	case c.kind == parquet.Int32 && c.unsigned:
		return arrow.PrimitiveTypes.Uint32
	case c.kind == parquet.Int32:
		return arrow.PrimitiveTypes.Int32
	case c.kind == parquet.Int64 && c.unsigned:
		return arrow.PrimitiveTypes.Uint64
	case c.kind == parquet.Int64:
		return arrow.PrimitiveTypes.Int64
	case c.kind == parquet.Double:
		return arrow.PrimitiveTypes.Float64
	case c.kind == parquet.ByteArray:
		return arrow.BinaryTypes.String
	default:
		return nil
	}
}

type arrowPrinter struct {
	out     *ipc.Writer
	batch   *array.RecordBuilder
	columns []column
}

func newArrowPrinter(w io.Writer, columns []column) *arrowPrinter {
	fields := make([]arrow.Field, len(columns))
	for i, c := range columns {
		fields[i] = arrow.Field{Name: c.name, Type: c.arrowType(), Nullable: c.nullable}
		if c.list {
			fields[i].Type = arrow.ListOf(fields[i].Type)
		}
	}
	schema := arrow.NewSchema(fields, nil)
	return &arrowPrinter{
		out:     ipc.NewWriter(w, ipc.WithSchema(schema)),
		batch:   array.NewRecordBuilder(memory.DefaultAllocator, schema),
		columns: columns,
	}
}

func (p *arrowPrinter) print(cells [][]parquet.Value) error {
	for i, cell := range cells {
		b := p.batch.Field(i)
		if len(cell) == 0 && p.columns[i].nullable {
			b.AppendNull()
			continue
		}
		if list, ok := b.(*array.ListBuilder); ok {
			list.Append(true)
			b = list.ValueBuilder()
		}
		for _, v := range cell {
			appendArrow(b, v)
		}
	}
	if p.batch.Field(0).Len() < arrowBatchRows {
		return nil
	}
	return p.flush()
}

func appendArrow(b array.Builder, v parquet.Value) {
	switch b := b.(type) {
	case *array.BooleanBuilder:
		b.Append(v.Boolean())
	case *array.Uint32Builder:
		b.Append(v.Uint32())
	case *array.Int32Builder:
		b.Append(v.Int32())
	case *array.Uint64Builder:
		b.Append(v.Uint64())
	case *array.Int64Builder:
		b.Append(v.Int64())
	case *array.Float64Builder:
		b.Append(v.Double())
	case *array.StringBuilder:
		b.Append(string(v.ByteArray()))
	}
}

func (p *arrowPrinter) flush() error {
	record := p.batch.NewRecord()
	defer record.Release()
	return p.out.Write(record)
}

func (p *arrowPrinter) close() error {
	defer p.batch.Release()
	return cmp.Or(p.flush(), p.out.Close())
}
