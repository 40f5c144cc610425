package study

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/valleyfree-project/valleyfree/internal/kernel/parquetfile"
)

// Schema describes a table to its readers. Each file of the table stores it as JSON,
// in the Parquet metadata under schemaKey.
type Schema struct {
	Name    string   `json:"table"`
	Doc     string   `json:"description"`
	Columns []Column `json:"columns"`
}

const schemaKey = "valleyfree"

// Column describes a column.
type Column struct {
	Name string `json:"name"`
	Type string `json:"-"`              // such as "double", "int64, nullable" or "list of uint32"
	Unit string `json:"unit,omitempty"` // empty unless the column holds numbers
	Doc  string `json:"description"`
}

const (
	listPrefix     = "list of "
	nullableSuffix = ", nullable"
)

// isNarrow reports whether the column holds signed 32-bit integers.
func (c Column) isNarrow() bool { return strings.HasPrefix(c.Type, "int32") }

// Widened returns the column with int64 in place of int32, which is how it is normally written.
func (c Column) Widened() Column {
	if c.isNarrow() {
		c.Type = strings.Replace(c.Type, "32", "64", 1)
	}
	return c
}

func schemaOf(t AnyTable) Schema { return Schema{t.Name(), t.Doc(), t.Columns()} }

func (s Schema) column(name string) (Column, bool) {
	if i := slices.IndexFunc(s.Columns, func(c Column) bool { return c.Name == name }); i >= 0 {
		return s.Columns[i], true
	}
	return Column{}, false
}

// writerOptions returns the options that write schema as the table's metadata, and that write
// its int32 fields as 64-bit columns unless narrow is set.
func (t Table[Row]) writerOptions(schema Schema, narrow bool) []parquet.WriterOption {
	var options []parquet.WriterOption
	for i, f := range columnFields[Row]() {
		if c := &schema.Columns[i]; c.isNarrow() && !narrow {
			*c = c.Widened()
			options = append(options, parquetfile.Widen(f))
		}
	}
	described, _ := json.Marshal(schema) // strings always encode
	return append(options, parquet.KeyValueMetadata(schemaKey, string(described)), parquet.KeyValueMetadata("pandas", pandasMetadata(schema)))
}

// nullableDtypes are the pandas types that have a missing value. Without them, pandas
// reads integers with nulls as floats, and booleans with nulls as objects.
var nullableDtypes = map[string]string{"int32": "Int32", "int64": "Int64", "uint32": "UInt32", "bool": "boolean"}

// pandasMetadata returns the JSON from which pandas takes the type of each column.
func pandasMetadata(s Schema) string {
	var columns []map[string]any
	for _, c := range s.Columns {
		logical, nullable := strings.CutSuffix(c.Type, nullableSuffix)
		dtype := logical
		switch {
		case strings.HasPrefix(logical, listPrefix):
			logical, dtype = "object", "object"
		case logical == "string":
			logical, dtype = "unicode", "object"
		case logical == "double":
			logical, dtype = "float64", "float64"
		case nullable:
			dtype = nullableDtypes[logical]
		}
		columns = append(columns, map[string]any{"name": c.Name, "field_name": c.Name, "pandas_type": logical, "numpy_type": dtype, "metadata": nil})
	}
	text, _ := json.Marshal(map[string]any{"columns": columns, "index_columns": []string{}, "column_indexes": []string{}}) // strings always encode
	return string(text)
}

// ReadSchema returns the schema of one file of a table, with the columns and types
// that the file really has. If the file has no descriptions, because an earlier
// release wrote it, they come from the catalog.
func (c Catalog) ReadSchema(table, path string) (Schema, error) {
	s := Schema{Name: table}
	err := parquetfile.Open(path, func(f *parquet.File) error {
		var described Schema
		if text, _ := f.Lookup(schemaKey); json.Unmarshal([]byte(text), &described) != nil {
			tables := c.Tables()
			if i := slices.IndexFunc(tables, func(t AnyTable) bool { return t.Name() == table }); i >= 0 {
				described = schemaOf(tables[i])
			}
		}
		s.Doc = described.Doc
		for _, field := range f.Schema().Fields() {
			column, _ := described.column(field.Name())
			column.Name, column.Type = field.Name(), storedType(field)
			s.Columns = append(s.Columns, column)
		}
		return nil
	})
	return s, err
}

// storedTypes maps parquet-go's names of types to those of [Column.Type].
var storedTypes = map[string]string{
	"INT(32,true)": "int32", "INT(64,true)": "int64", "INT(32,false)": "uint32", "BOOLEAN": "bool",
}

func storedType(n parquet.Node) string {
	leaf := n
	for len(leaf.Fields()) > 0 {
		leaf = leaf.Fields()[0]
	}
	name := cmp.Or(storedTypes[leaf.Type().String()], strings.ToLower(leaf.Type().String()))
	if !n.Leaf() {
		name = listPrefix + name
	}
	if n.Optional() {
		name += nullableSuffix
	}
	return name
}
