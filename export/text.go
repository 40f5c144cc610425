package export

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"io"
	"math"
	"strconv"

	"github.com/parquet-go/parquet-go"

	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
)

// appendValue appends v without quotes. Doubles get the shortest form that
// reads back exactly.
func (c column) appendValue(text []byte, v parquet.Value) []byte {
	switch {
	case c.kind == parquet.Boolean:
		return strconv.AppendBool(text, v.Boolean())
	case c.kind == parquet.Int32 && c.unsigned:
		return strconv.AppendUint(text, uint64(v.Uint32()), 10)
	case c.kind == parquet.Int32:
		return strconv.AppendInt(text, int64(v.Int32()), 10)
	case c.kind == parquet.Int64 && c.unsigned:
		return strconv.AppendUint(text, v.Uint64(), 10)
	case c.kind == parquet.Int64:
		return strconv.AppendInt(text, v.Int64(), 10)
	case c.kind == parquet.Double:
		if size := math.Abs(v.Double()); size != 0 && size < 1e-6 || size >= 1e21 {
			return strconv.AppendFloat(text, v.Double(), 'e', -1, 64)
		}
		return strconv.AppendFloat(text, v.Double(), 'f', -1, 64)
	default:
		return append(text, v.ByteArray()...)
	}
}

type csvPrinter struct {
	out            *csv.Writer
	columns        []column
	escapeFormulas bool
	record         []string
	text           []byte
}

func newCSVPrinter(w io.Writer, columns []column, escapeFormulas bool) *csvPrinter {
	p := &csvPrinter{out: csv.NewWriter(w), columns: columns, escapeFormulas: escapeFormulas}
	for _, c := range columns {
		p.record = append(p.record, c.name)
	}
	_ = p.out.Write(p.record) // the writer keeps any error, and close reports it
	return p
}

func (p *csvPrinter) print(cells [][]parquet.Value) error {
	for i, c := range p.columns {
		p.text = p.text[:0]
		for j, v := range cells[i] {
			if j > 0 {
				p.text = append(p.text, ' ')
			}
			p.text = c.appendValue(p.text, v)
		}
		p.record[i] = string(p.text)
		if p.escapeFormulas && c.kind == parquet.ByteArray {
			p.record[i] = words.NoFormula(p.record[i])
		}
	}
	return p.out.Write(p.record)
}

func (p *csvPrinter) close() error {
	p.out.Flush()
	return p.out.Error()
}

type jsonPrinter struct {
	out     *bufio.Writer
	columns []column
	keys    [][]byte
}

func newJSONPrinter(w io.Writer, columns []column) *jsonPrinter {
	p := &jsonPrinter{out: bufio.NewWriter(w), columns: columns}
	for _, c := range columns {
		p.keys = append(p.keys, append(jsonString(c.name), ':'))
	}
	return p
}

func jsonString(s string) []byte {
	quoted, _ := json.Marshal(s) // a string always encodes
	return quoted
}

func (p *jsonPrinter) print(cells [][]parquet.Value) error {
	line := append(p.out.AvailableBuffer(), '{')
	for i, c := range p.columns {
		if i > 0 {
			line = append(line, ',')
		}
		line = c.appendJSONCell(append(line, p.keys[i]...), cells[i])
	}
	_, err := p.out.Write(append(line, '}', '\n'))
	return err
}

func (c column) appendJSONCell(line []byte, cell []parquet.Value) []byte {
	switch {
	case len(cell) == 0 && c.nullable:
		return append(line, "null"...)
	case !c.list:
		return c.appendJSON(line, cell[0])
	}
	line = append(line, '[')
	for j, v := range cell {
		if j > 0 {
			line = append(line, ',')
		}
		line = c.appendJSON(line, v)
	}
	return append(line, ']')
}

func (c column) appendJSON(line []byte, v parquet.Value) []byte {
	switch {
	case c.kind == parquet.ByteArray:
		return append(line, jsonString(string(v.ByteArray()))...)
	case c.kind == parquet.Double && (math.IsNaN(v.Double()) || math.IsInf(v.Double(), 0)):
		return append(line, "null"...)
	default:
		return c.appendValue(line, v)
	}
}

func (p *jsonPrinter) close() error { return p.out.Flush() }
