package topology

import (
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

type inputRow struct {
	Name      string `parquet:"name" doc:"The file's name, with as many parent folders as are needed to make it unique."`
	Kind      string `parquet:"kind,dict" doc:"The kind of file, as recognised from its content."`
	SHA256    string `parquet:"sha256" doc:"The SHA-256 of the file as stored, before decompression."`
	Bytes     int64  `parquet:"bytes" doc:"The size of the file as stored, before decompression."`
	Records   *int64 `parquet:"records,optional" unit:"records" doc:"The number of MRT records or rows of text. For a file of facts about ASes it is the number of ASes, and for a delegation file the number of blocks of ASes. Null for a file that is used neither for the graph nor for the table ases."`
	Routes    int64  `parquet:"routes" doc:"The number of routes in the file, before cleaning."`
	Skipped   int64  `parquet:"skipped" unit:"records" doc:"The number of damaged records that were skipped in whole or in part."`
	Truncated bool   `parquet:"truncated" doc:"Whether the file is cut short."`
	Synthetic bool   `parquet:"synthetic" doc:"Whether the file holds synthetic data."`
}

type cleaningRow struct {
	Input  string `parquet:"input,dict" doc:"The name of the input."`
	Action string `parquet:"action,dict" doc:"What was done: records were skipped, or tolerated (read despite a defect); routes were dropped, or changed."`
	Cause  string `parquet:"cause,dict" doc:"The reason for the action."`
	Count  int64  `parquet:"count" unit:"records or routes" doc:"The number of records or routes to which the action and cause apply."`
}

type pathRow struct {
	Path   []topology.ASN `parquet:"path,list" doc:"The ASes of the path, from the vantage point to the origin."`
	Routes int64          `parquet:"routes" doc:"The number of routes that have this path after cleaning."`
}

var (
	inputTable    = study.NewTable[inputRow]("inputs", "The files that the run read, sorted by name.")
	cleaningTable = study.NewTable[cleaningRow]("cleaning", "How many records and routes of each dump were left out or changed, for each cause.")
	pathTable     = study.NewTable[pathRow]("paths", "The distinct cleaned AS paths, sorted. Written if ingest.paths is set.")
)

// inputJobs returns the jobs that write the tables about the inputs, their cleaning, and inference.
func inputJobs(w *study.World) []study.Job {
	jobs := []study.Job{study.Single(func(_ context.Context, b *study.Batch) error {
		addInputs(b, w)
		return nil
	}, inputTable, cleaningTable)}

	if paths := w.Loaded.Paths; paths != nil && w.Settings.Ingest.Paths {
		jobs = append(jobs, study.Single(func(_ context.Context, b *study.Batch) error {
			for path, routes := range paths.All() {
				pathTable.Add(b, pathRow{Path: slices.Clone(path), Routes: int64(routes)})
			}
			return nil
		}, pathTable))
	}
	if agreement := w.Loaded.Agreement; agreement != nil {
		jobs = append(jobs, inferenceJob(w.Settings.Infer.Method, agreement))
	}
	return jobs
}

func addInputs(b *study.Batch, w *study.World) {
	for _, in := range w.Inputs {
		counts, read := w.Loaded.Counts[in.Name]
		inputTable.Add(b, inputRow{
			Name: in.Name, Kind: string(in.Kind), SHA256: in.SHA256, Bytes: in.Bytes, Synthetic: in.Synthetic,
			Records: stats.OrNull(counts.Records, read), Routes: counts.Routes, Skipped: counts.Skipped, Truncated: counts.Truncated,
		})
		for _, c := range counts.Causes {
			cleaningTable.Add(b, cleaningRow{Input: in.Name, Action: c.Action, Cause: c.Cause, Count: c.Count})
		}
	}
}
