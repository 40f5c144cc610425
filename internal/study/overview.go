package study

import (
	"math"
	"reflect"
	"strings"

	"github.com/valleyfree-project/valleyfree/export/report"
	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Overview declares what is shown of an analysis outside its own section of the
// report: in the report's opening and rankings, in the profile of an AS, and by the
// commands query and diff. Every field is optional.
//
// The functions are called even if the run did not include the analysis. Its tables
// then have no rows. They may be called concurrently with those of other analyses.
type Overview struct {
	// Opening has the sentences that the analysis offers for the top of the report.
	Opening []Sentence
	// ChecksModel marks the analysis that compares the model with observed routes. The
	// opening says so if a run lacks it.
	ChecksModel bool
	// Rankings returns the tables of the links, ASes or countries that matter most.
	Rankings func(*View) (Rankings, error)
	// Profile returns what the search box and query show about each AS.
	Profile func(*View) (Profile, error)
	// Countries returns what the search box and query show about each country, sorted by
	// code. At most one analysis has it.
	Countries func(*View) ([]Country, error)
	// Caveats returns sentences that say how the run's graph differs from the whole Internet, for
	// example because it is a subgraph. Commands print them beside their answers.
	Caveats func(*Results) ([]string, error)
	// Compute returns one AS's row of the analysis's per-AS table, for query. It
	// computes the row from the graph and the settings where it can. It returns the zero
	// Record if the AS has no row.
	Compute func(*View, topology.Node) (Record, error)
	// Resilience returns the per-AS measures whose largest changes diff lists.
	Resilience func(*View) ([]Measure, error)
	// Populations lists the study keys that choose which items the findings and figures
	// describe. Two runs are compared only where they describe the same items.
	Populations []Population
}

// View is a finished run together with its graph and the facts about its ASes.
// [Catalog.View] reads one.
type View struct {
	*Results
	Analyses []*Analysis // all those of the catalog, whether or not the run included them
	Graph    *topology.Graph
	About    *about.Directory
	Caveats  []string // from [Catalog.Caveats]
}

// Label returns the number of an AS with its name, as in "AS 3356 (LEVEL3)".
func (v *View) Label(asn topology.ASN) string { return v.About.AS(asn).Label() }

// Sentence is one item in the report's opening.
type Sentence struct {
	Topic Topic
	// Template is one or more whole sentences. {name} stands for the analysis's finding
	// of that name, rounded, or else for that entry of [Rankings.Leaders]. The item is
	// left out if the run lacks one of its values. The wording must be true for every
	// value, so it must not give a cause or draw a contrast such as "but" or "only".
	Template string
	// Assumes lists the study keys that change the protocol that the sentence describes. If
	// the run has changed one from its default, the opening says so after the sentence.
	Assumes []string
	// When, if set, reports whether the sentence applies to the run.
	When func(*Page) bool
}

// Topic places a sentence in the report's opening. Scope and Accuracy have their own parts.
// The other topics are the main findings, for which there is room for only a few
// sentences. Sentences of the same topic keep the order of the catalog.
type Topic int

// The topics, the most important first.
const (
	Scope      Topic = iota // what was studied
	Accuracy                // how well the model matches observations
	Weaknesses              // what a failure can cut off today
	Measured                // what the dumps show
	Proposals               // what the proposed protocols would change
	Details
)

// Rankings is an analysis's ranked tables.
type Rankings struct {
	Tables []report.Table
	// Leaders has texts about the top rows, by the name that a [Sentence] uses for them.
	Leaders map[string]string
}

// Profile is an analysis's part of the profile of every AS.
type Profile struct {
	// Verdict returns the sentences that open an AS's profile. They call that AS "{AS}", and
	// use name for the others. Only one analysis has Verdict and Ways.
	Verdict func(n topology.Node, name func(topology.ASN) string) (string, report.Mark)
	// Ways returns a few chains of providers as [report.SearchVerdict.Ways] describes them.
	// It is not safe for concurrent use.
	Ways func(n topology.Node) [][]topology.Node

	Statements []Statement
	Measures   []Measure
}

// Statement is a line of a profile that is given in words.
type Statement struct {
	Label string
	// Text returns the line for one AS, or "" if the statement does not apply to that AS.
	// It must use name to refer to an AS, so that the report can turn the name into a link.
	Text func(n topology.Node, name func(topology.ASN) string) string
}

// Country is the profile of a country.
type Country struct {
	Code   string
	Record Record // zero if the run has no row for the country
	// Describe returns the opening sentences and the tables. It uses name as [Statement.Text] does.
	Describe func(name func(topology.ASN) string) (verdict string, tables []report.Table)
}

// Measure is a number for each AS.
type Measure struct {
	Name   string // identifies a measure of [Overview.Resilience] in the JSON of diff
	Label  string
	Share  bool      // the values are fractions of 1, and a profile shows them as percentages
	Values []float64 // indexed by node; NaN where the run has no value
	// Margins has the 95% margin of error of each value. It is nil if all values are exact.
	Margins []float64
}

// PerAS holds the rows of a per-AS table, indexed by node. An AS without a row has nil.
type PerAS[Row any] []*Row

// ReadPerAS reads a table that has at most one row for each AS.
func ReadPerAS[Row any](v *View, table Table[Row], asn func(*Row) topology.ASN) (PerAS[Row], error) {
	rows, err := table.Read(v.Results)
	byNode := make(PerAS[Row], v.Graph.Len())
	for i := range rows {
		if n, ok := v.Graph.Node(asn(&rows[i])); ok {
			byNode[n] = &rows[i]
		}
	}
	return byNode, err
}

// Values returns value(row) for each AS, and NaN for an AS without a row.
func (rows PerAS[Row]) Values(value func(*Row) float64) []float64 {
	values := make([]float64, len(rows))
	for n, row := range rows {
		values[n] = math.NaN()
		if row != nil {
			values[n] = value(row)
		}
	}
	return values
}

// Record is the numeric columns of one row of a per-AS table.
type Record struct {
	Table string
	Cells []Cell
	// Note, if not empty, is a sentence that a reader needs to interpret the cells.
	Note string
}

// Cell is the value of one column.
type Cell struct {
	Column string
	Value  float64 // NaN for null
	IsASN  bool    // the value identifies an AS, and is not a quantity
}

// RecordOf returns the numeric columns of a row. It omits the first column, which is
// the AS that the row is about, and the columns of embedded structs.
func RecordOf[Row any](table Table[Row], row Row) Record {
	record := Record{Table: table.Name()}
	for field, value := range reflect.ValueOf(row).Fields() {
		kind := field.Type
		if kind.Kind() == reflect.Pointer {
			kind, value = kind.Elem(), value.Elem()
		}
		if field.Index[0] == 0 || !kind.ConvertibleTo(reflect.TypeFor[float64]()) {
			continue
		}
		cell := Cell{Value: math.NaN(), IsASN: kind == reflect.TypeFor[topology.ASN]()}
		cell.Column, _, _ = strings.Cut(field.Tag.Get("parquet"), ",")
		if value.IsValid() {
			cell.Value = value.Convert(reflect.TypeFor[float64]()).Float()
		}
		record.Cells = append(record.Cells, cell)
	}
	return record
}
