package study

import (
	"cmp"
	"slices"
)

// Source says which columns of one table a figure is drawn from.
type Source struct {
	Table   string
	Columns []string

	// If the rows are a random sample, Sample is the number of sampled items that the figure
	// is drawn from, and Items says what they are, in the plural. Otherwise Sample is 0.
	Sample int
	Items  string
}

// Source names the table's columns whose values a figure shows, for [Page.Draw].
func (t Table[Row]) Source(columns ...string) Source { return Source{Table: t.name, Columns: columns} }

// SampledIf returns s marked as a sample of n items, such as 500 "ASes", if sampled is true.
func (s Source) SampledIf(sampled bool, n int, items string) Source {
	if sampled {
		s.Sample, s.Items = n, items
	}
	return s
}

type figureRow struct {
	Name        string   `parquet:"name" doc:"The figure's file name, without its extension."`
	Analysis    string   `parquet:"analysis,dict" doc:"The analysis that drew the figure."`
	Title       string   `parquet:"title" doc:"The figure's title."`
	Caption     string   `parquet:"caption" doc:"The figure's caption, which explains how to read it."`
	XLabel      string   `parquet:"x_label" doc:"The label of the x axis; empty if the axis has none."`
	YLabel      string   `parquet:"y_label" doc:"The label of the y axis."`
	Table       string   `parquet:"source_table,dict" doc:"The table that the figure is drawn from."`
	Columns     []string `parquet:"source_columns,list" doc:"The columns of source_table from which the plotted values are computed. Columns that only select or group the rows are not listed."`
	Sampled     bool     `parquet:"sampled" doc:"Whether the rows of source_table are a random sample."`
	Sample      *int64   `parquet:"sample,optional" unit:"items" doc:"The number of sampled items that the figure is drawn from; null if it is not drawn from a sample. A single curve or bar may use only some of them."`
	SampleItems *string  `parquet:"sample_items,optional" doc:"What the sampled items are, such as ASes; null if the figure is not drawn from a sample."`
}

var figureTable = NewTable[figureRow]("figures", "The figures of the report, with one row for each figure and each table that it is drawn from, "+
	"sorted by name and source_table. Its folder also holds the images, so give readers the file figures/part-00000.parquet instead of the folder.")

func (p *Presentation) figureRows() []figureRow {
	var rows []figureRow
	for _, page := range p.Pages {
		for _, f := range page.Figures {
			for _, s := range page.Sources[f.Name] {
				row := figureRow{
					Name: f.Name, Analysis: page.Analysis.Name, Title: f.Title, Caption: f.Reading, XLabel: f.X.Label, YLabel: f.Y.Label,
					Table: s.Table, Columns: s.Columns, Sampled: s.Sample > 0,
				}
				if row.Sampled {
					row.Sample, row.SampleItems = new(int64(s.Sample)), &s.Items
				}
				rows = append(rows, row)
			}
		}
	}
	slices.SortFunc(rows, func(a, b figureRow) int { return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.Table, b.Table)) })
	return rows
}
