package document

import (
	"fmt"
	"io"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/valleyfree-project/valleyfree/internal/store"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// A runColumn is a column of the combined summary that has one value for each run.
type runColumn struct {
	tag   string // for parquet-go
	value func(*compared) any
}

// runColumns returns the columns that identify a run: its folder, its date if all runs
// have one, and its value of each key. A key's column is named with "_" in place of ".",
// so that SQL needs no quotes.
func (x axis) runColumns(runs []*compared) []runColumn {
	columns := []runColumn{{"run", func(run *compared) any { return run.id }}}
	if !slices.ContainsFunc(runs, func(run *compared) bool { return run.day.IsZero() }) {
		columns = append(columns, runColumn{"date,date", func(run *compared) any { return int32(run.day.Unix() / int64(24*time.Hour/time.Second)) }})
	}
	for i, key := range x.keys {
		column := runColumn{strings.ReplaceAll(key, ".", "_"), func(run *compared) any { return run.values[i] }}
		if !slices.ContainsFunc(runs, func(run *compared) bool { _, ok := run.integer(i); return !ok }) {
			column.value = func(run *compared) any { n, _ := run.integer(i); return n }
		} else if allNumbers(runs, i) {
			column.value = func(run *compared) any { return run.number(i) }
		}
		columns = append(columns, column)
	}
	return columns
}

func (c *compared) integer(key int) (int64, bool) {
	n, err := strconv.ParseInt(c.values[key], 10, 64)
	return n, err == nil
}

// A combinedRow is a finding of one run.
type combinedRow struct {
	study.SummaryRow
	// DifferingKey is the study key that made the finding describe other items than in
	// the last run that has it. It is null if the two values can be compared.
	DifferingKey *string `parquet:"differing_key,optional"`
	// Fallbacks lists the run's older or missing inputs. It is null if there are none.
	Fallbacks string `parquet:"fallbacks,optional"`
}

// combinedSummary returns a table with the findings of all runs. Its first columns depend
// on the keys, so the type of its rows is built with reflection.
func (x axis) combinedSummary(c study.Catalog, runs []*compared) store.Content {
	columns := x.runColumns(runs)
	var fields []reflect.StructField
	for i, column := range columns {
		fields = append(fields, reflect.StructField{
			Name: fmt.Sprint("Column", i), Type: reflect.TypeOf(column.value(runs[0])), Tag: reflect.StructTag(fmt.Sprintf("parquet:%q", column.tag)),
		})
	}
	row := reflect.New(reflect.StructOf(append(fields, reflect.StructField{Name: "Finding", Type: reflect.TypeFor[combinedRow](), Anonymous: true})))
	write := func(w io.Writer) (rows int, err error) {
		out := parquet.NewWriter(w, parquet.SchemaOf(row.Interface()), // with the encodings of export.WriteParquet
			parquet.Compression(&parquet.Zstd), parquet.DefaultEncoding(&parquet.Plain), parquet.DataPageVersion(1))
		for _, run := range runs {
			for i, column := range columns {
				row.Elem().Field(i).Set(reflect.ValueOf(column.value(run)))
			}
			fallbacks := run.Manifest.DescribeFallbacks()
			for _, finding := range run.summary.Rows {
				row.Elem().Field(len(columns)).Set(reflect.ValueOf(combinedRow{finding, differingKey(c, runs, run, finding), fallbacks}))
				if err := out.Write(row.Interface()); err != nil {
					return rows, err
				}
				rows++
			}
		}
		return rows, out.Close()
	}
	return store.Content{Path: store.PartPath(study.SummaryTable.Name(), 0), Write: write}
}

// differingKey returns the value of [combinedRow.DifferingKey] for a finding of one of the runs.
func differingKey(c study.Catalog, runs []*compared, run *compared, finding study.SummaryRow) *string {
	i := slices.IndexFunc(c.Analyses, func(a *study.Analysis) bool { return a.Name == finding.Analysis })
	if i < 0 {
		return nil
	}
	for _, last := range slices.Backward(runs) {
		if _, ok := last.summary.Finding(c.Analyses[i], finding.Name); !ok {
			continue
		}
		if key := run.summary.DifferingKey(last.summary, c.Analyses[i], finding.Name); key != "" {
			return &key
		}
		break
	}
	return nil
}
