package study

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/valleyfree-project/valleyfree/export/figure"
	"github.com/valleyfree-project/valleyfree/export/report"
	"github.com/valleyfree-project/valleyfree/internal/kernel/guard"
	"github.com/valleyfree-project/valleyfree/internal/store"
)

// SummaryRow is a row of the table summary, which stores one finding.
type SummaryRow struct {
	Analysis string   `parquet:"analysis,dict" doc:"The analysis that made the finding."`
	Name     string   `parquet:"name" doc:"The finding's identifier, which is unique within its analysis and stays the same in later releases."`
	Label    string   `parquet:"label" doc:"A description of the finding, for people."`
	Value    *float64 `parquet:"value,optional" unit:"see the column unit" doc:"The finding's value; null if the finding is not a number."`
	Unit     string   `parquet:"unit,dict" doc:"The unit of the value. The unit share means a fraction between 0 and 1."`
	Text     string   `parquet:"text" doc:"The finding's value, formatted as in the report."`
	Claim    *string  `parquet:"claim,optional" doc:"What the original paper reports about this finding; null if there is no such claim."`
	Low      *float64 `parquet:"low,optional" unit:"see the column unit" doc:"The lower end of the finding's 95% confidence interval; null if the finding is exact or its sample is too small for an interval."`
	High     *float64 `parquet:"high,optional" unit:"see the column unit" doc:"The upper end of the finding's 95% confidence interval; null if the finding is exact or its sample is too small for an interval."`
	Sample   *int64   `parquet:"sample,optional" unit:"items" doc:"The number of sampled items from which the finding was estimated; null if the finding is exact."`
	Verdict  *string  `parquet:"verdict,optional" doc:"Whether the finding supports the paper's claim: holds, does not hold, or not comparable. Null if no claim was judged."`
	Reason   *string  `parquet:"reason,optional" doc:"The explanation of the verdict, with the tolerance by which the claim was judged; null if there is no verdict."`
	Cause    *string  `parquet:"cause,optional" doc:"Why the verdict is not comparable: other measure, small sample, or paper is silent. Null for any other verdict."`
}

type cdfRow struct {
	Figure   string  `parquet:"figure,dict" doc:"The figure's file name."`
	Series   string  `parquet:"series,dict" doc:"The name of the curve in the figure."`
	X        float64 `parquet:"x" unit:"that of the figure's x axis" doc:"A value that occurs in the curve's data."`
	Fraction float64 `parquet:"fraction" unit:"share" doc:"The fraction of the curve's data that is less than or equal to x."`
}

var (
	// SummaryTable holds the findings of a run.
	SummaryTable = NewTable[SummaryRow]("summary", "The findings of the report, one per row, sorted by analysis and name.")
	cdfTable     = NewTable[cdfRow]("cdf", "The points of every cumulative distribution (CDF) in the figures, sorted by figure, series and x.")
)

const (
	reportPath = "report.html"
	figuresDir = "figures/"
)

// reportTables are the tables that are written with the report.
var reportTables = []AnyTable{SummaryTable, cdfTable, figureTable}

// reportPaths are the files that every report has. The set of figures varies.
var reportPaths = []string{reportPath, ViewsFile, store.PartPath(SummaryTable.name, 0), store.PartPath(cdfTable.name, 0), store.PartPath(figureTable.name, 0)}

// publish writes the figures, the report and their tables, and then the manifest.
// It adds the new files to p.Manifest, so that p can read them afterwards.
func (p *Presentation) publish(ctx context.Context, folder *store.Folder, workers int) error {
	m := p.Manifest
	m.Warnings = p.Warnings()
	doc, err := p.document()
	if err != nil {
		return err
	}
	contents, err := documentContents(ctx, doc, workers)
	if err != nil {
		return err
	}
	contents = append(contents, wholeTable(SummaryTable, p.summaryRows()), wholeTable(cdfTable, cdfRows(doc)), wholeTable(figureTable, p.figureRows()), p.views())
	return folder.Publish(m, contents)
}

// document lays out the report with [Catalog.Document]. If that is nil, the report
// has only the figures.
func (p *Presentation) document() (doc report.Document, err error) {
	if p.layout == nil {
		for _, page := range p.Pages {
			doc.Sections = append(doc.Sections, report.Section{Title: page.Analysis.Title, Figures: page.Figures})
		}
		return doc, nil
	}
	err = guard.Do(func() (err error) {
		doc, err = p.layout(p)
		return err
	})
	return doc, err
}

// documentContents draws a document's figures, and returns them and the
// document as files to write.
func documentContents(ctx context.Context, doc report.Document, workers int) ([]store.Content, error) {
	var contents []store.Content
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(workers)
	draw := func(path string, write func(io.Writer) error) {
		drawn := new(bytes.Buffer)
		group.Go(func() error { return cmp.Or(ctx.Err(), guard.Do(func() error { return write(drawn) })) })
		contents = append(contents, store.Content{Path: path, Write: func(w io.Writer) (int, error) {
			_, err := drawn.WriteTo(w)
			return 0, err
		}})
	}
	draw(reportPath, doc.WriteHTML)
	for _, section := range doc.Sections {
		for _, f := range section.Figures {
			draw(figuresDir+f.Name+".svg", f.WriteSVG)
			draw(figuresDir+f.Name+".pdf", f.WritePDF)
		}
	}
	return contents, group.Wait()
}

func wholeTable[Row any](t Table[Row], rows []Row) store.Content {
	return store.Content{
		Path:  store.PartPath(t.name, 0),
		Write: func(w io.Writer) (int, error) { return len(rows), t.Write(w, rows) },
	}
}

func (p *Presentation) summaryRows() []SummaryRow {
	var rows []SummaryRow
	for _, page := range p.Pages {
		for _, f := range page.Findings {
			row := SummaryRow{Analysis: page.Analysis.Name, Name: f.Name, Label: f.Label, Unit: f.Unit, Text: f.Display()}
			if f.Text == "" {
				row.Value = &f.Value
			}
			if f.Claim != "" {
				row.Claim = &f.Claim
			}
			if f.Sample > 0 {
				row.Sample = new(int64(f.Sample))
			}
			if f.HasInterval() {
				row.Low, row.High = &f.Low, &f.High
			}
			if f.Cause != "" {
				row.Cause = new(string(f.Cause))
			}
			if f.Verdict != "" {
				row.Verdict, row.Reason = new(string(f.Verdict)), &f.Reason
			}
			rows = append(rows, row)
		}
	}
	slices.SortStableFunc(rows, func(a, b SummaryRow) int {
		return cmp.Or(cmp.Compare(a.Analysis, b.Analysis), cmp.Compare(a.Name, b.Name))
	})
	return rows
}

func cdfRows(doc report.Document) []cdfRow {
	var rows []cdfRow
	for _, section := range doc.Sections {
		for _, f := range section.Figures {
			if f.Kind != figure.CDF {
				continue
			}
			for _, s := range f.Series {
				for _, point := range s.Points {
					rows = append(rows, cdfRow{Figure: f.Name, Series: s.Name, X: point.X, Fraction: point.Y})
				}
			}
		}
	}
	slices.SortStableFunc(rows, func(a, b cdfRow) int {
		return cmp.Or(cmp.Compare(a.Figure, b.Figure), cmp.Compare(a.Series, b.Series))
	})
	return rows
}
