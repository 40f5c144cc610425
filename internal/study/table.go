package study

import (
	"io"
	"reflect"
	"slices"
	"strings"

	"github.com/valleyfree-project/valleyfree/export"
	"github.com/valleyfree-project/valleyfree/internal/kernel/parquetfile"
)

// Table is a table whose schema is the struct Row. Each field is a column with
// a parquet tag and a doc tag:
//
//	ASN    topology.ASN   `parquet:"asn" doc:"The source."`
//	Hops   int64          `parquet:"hops" doc:"..."`
//	Phi    *float64       `parquet:"phi,optional" doc:"Null if ..."`
//	Scheme string         `parquet:"scheme,dict" doc:"..."`
//	Path   []topology.ASN `parquet:"path,list" doc:"..."`
//
// Columns are ASNs, int32, int64, float64, bool or string; pointers to these
// for nullable columns; or lists of them. An int32 field is normally written as a
// 64-bit column (see width.go). A numeric column also needs a tag such as
// unit:"hops", unless [unitOf] can derive its unit.
type Table[Row any] struct{ name, doc string }

// NewTable declares a table. doc says what a row is and how rows are sorted.
func NewTable[Row any](name, doc string) Table[Row] { return Table[Row]{name, doc} }

// AnyTable is a [Table] of some row type.
type AnyTable interface {
	Name() string
	Doc() string
	Columns() []Column
	open(b *Batch)
	write(w io.Writer, schema Schema, batches []*Batch, narrow bool) (rows int, err error)
}

// Name returns the name of the table and its folder.
func (t Table[Row]) Name() string { return t.name }

// Doc returns the description of the table.
func (t Table[Row]) Doc() string { return t.doc }

// Columns describes the columns, in order, with the types that Row declares.
func (t Table[Row]) Columns() []Column {
	var columns []Column
	for _, f := range columnFields[Row]() {
		name, _, _ := strings.Cut(f.Tag.Get("parquet"), ",")
		columns = append(columns, Column{Name: name, Type: typeName(f.Type), Unit: unitOf(f, name), Doc: f.Tag.Get("doc")})
	}
	return columns
}

func columnFields[Row any]() []reflect.StructField {
	return slices.DeleteFunc(reflect.VisibleFields(reflect.TypeFor[Row]()), func(f reflect.StructField) bool { return f.Anonymous })
}

func typeName(t reflect.Type) string {
	switch t.Kind() {
	case reflect.Pointer:
		return typeName(t.Elem()) + nullableSuffix
	case reflect.Slice:
		return listPrefix + typeName(t.Elem())
	case reflect.Float64:
		return "double"
	default:
		return t.Kind().String()
	}
}

func (t Table[Row]) open(b *Batch) { b.rows[t.name] = new([]Row) }

// Add appends rows that were computed from the batch's items to the table.
func (t Table[Row]) Add(b *Batch, rows ...Row) {
	held, ok := b.rows[t.name].(*[]Row)
	if !ok {
		panic("study: the job does not declare table " + t.name)
	}
	*held = append(*held, rows...)
}

func (t Table[Row]) write(w io.Writer, schema Schema, batches []*Batch, narrow bool) (int, error) {
	var groups [][]Row
	total := 0
	for _, b := range batches {
		rows := *b.rows[t.name].(*[]Row)
		groups = append(groups, rows)
		total += len(rows)
	}
	return total, parquetfile.Write(w, groups, t.writerOptions(schema, narrow)...)
}

// Write writes rows as one Parquet file, with the table's metadata and 64-bit counts.
func (t Table[Row]) Write(w io.Writer, rows []Row) error {
	return parquetfile.Write(w, [][]Row{rows}, t.writerOptions(schemaOf(t), false)...)
}

// Read returns the table's rows. A missing table is an error, with one exception:
// in a folder that has its graph, a table that the study did not produce has no
// rows. Most tables are optional, because a study chooses its analyses and older
// releases had fewer tables. Use [Results.Parts] for a table that must exist.
func (t Table[Row]) Read(r *Results) ([]Row, error) {
	name := r.tablePrefix + t.name
	if r.hasGraph() && !r.Has(name) {
		return nil, nil
	}
	paths, err := r.Parts(name)
	if err != nil {
		return nil, err
	}
	return export.ReadParquet[Row](paths...)
}

// Rows is [Table.Read] for an analysis's Present. If reading fails, it returns
// no rows and records the error on the page, which makes the run fail.
func (t Table[Row]) Rows(p *Page) []Row {
	rows, err := t.Read(p.Results)
	if err != nil && p.err == nil {
		p.err = err
	}
	return rows
}
