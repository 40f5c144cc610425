// Package valleyfree is the entry point for Go programs. [LoadGraph] turns the
// files that the command pipeline reads into a graph for the packages below
// compute and failures. [Run] runs a whole study into an output folder, and
// [Open] reads the folder of a finished study.
//
// All three are safe for concurrent use, but only one run at a time can write to a
// given folder.
package valleyfree

import (
	"cmp"
	"context"
	"io"
	"log/slog"
	"os"
	"runtime"
	"time"

	"github.com/valleyfree-project/valleyfree/internal/analysis"
	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/nightly"
	"github.com/valleyfree-project/valleyfree/internal/progress"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/store"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Errors that callers can match with [errors.Is].
var (
	// ErrUnusable means that an input, or an output folder that is being read, is
	// missing, damaged or not understood.
	ErrUnusable = load.ErrUnusable
	// ErrBusy means that another run is writing to the folder.
	ErrBusy = store.ErrBusy
)

// LoadGraph returns the graph that "pipeline run" makes of the same arguments:
// files, folders, globs and URLs of any kind that it reads, and at most one
// study file. Relationships and the tier-1 set are inferred where no input
// gives them. Warnings go to [slog.Default].
func LoadGraph(ctx context.Context, paths ...string) (*topology.Graph, error) {
	o, err := Study{Inputs: paths}.options()
	if err != nil {
		return nil, err
	}
	loader := &load.Loader{Settings: o.Settings, Date: o.Date, Stdin: o.Stdin, Workers: o.Workers, Reporter: o.Reporter}
	defer loader.Close()
	inputs, err := loader.Inputs(ctx)
	if err != nil {
		return nil, loader.NameStreams(err)
	}
	loaded, err := loader.Graph(ctx, inputs)
	if err != nil {
		return nil, loader.NameStreams(err)
	}
	for _, warning := range loader.Warnings {
		slog.WarnContext(ctx, warning)
	}
	return loaded.Graph, nil
}

// Study says what to run, as the arguments and flags of "pipeline run" do.
type Study struct {
	// Inputs are as for [LoadGraph].
	Inputs []string
	// Set holds study keys as "key=value", with the value in YAML.
	Set []string
	// Only names the analyses to run. Those that they depend on also run. Empty means all.
	Only []string
	// Date is the day to fetch from archives, and the date of the output folder
	// if output.dated is set. If the study needs a date, zero means today in UTC.
	Date time.Time
	// Workers is the number of goroutines that compute; 0 means one per core.
	Workers int
	// Log receives progress and warnings as text. Nil discards them.
	Log io.Writer
}

// Run runs a study into the folder dir, and returns its results. They are the
// same as [Open] returns for that folder. Run computes only what the folder does
// not have yet, so calling it again resumes a run that was cancelled.
func Run(ctx context.Context, dir string, s Study) (*Results, error) {
	if dir == "" {
		return nil, settings.Errorf("", "the output folder has no name")
	}
	o, err := s.options()
	if err != nil {
		return nil, err
	}
	defer o.Reporter.Close()
	o.Dir = dir
	shown, err := nightly.RunDay(ctx, o)
	if err != nil {
		return nil, err
	}
	return &Results{shown.Results}, nil
}

func (s Study) options() (study.Options, error) {
	if s.Workers < 0 {
		return study.Options{}, settings.Errorf("", "Study.Workers is %d, and must not be negative", s.Workers)
	}
	keys, err := settings.FromArguments(s.Inputs, s.Set)
	if err != nil {
		return study.Options{}, err
	}
	day := s.Date
	if day.IsZero() && nightly.NeedsDay(keys) {
		day = time.Now().UTC()
	}
	return study.Options{
		Catalog: analysis.Catalog, Settings: keys, Only: s.Only,
		Date:    time.Date(day.Year(), day.Month(), day.Day(), 0, 0, 0, 0, time.UTC),
		Workers: cmp.Or(s.Workers, runtime.GOMAXPROCS(0)),
		Stdin:   os.Stdin, Reporter: progress.New(cmp.Or(s.Log, io.Discard), false, false),
	}, nil
}
