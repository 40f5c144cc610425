package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/valleyfree-project/valleyfree/internal/analysis"
	"github.com/valleyfree-project/valleyfree/internal/nightly"
	"github.com/valleyfree-project/valleyfree/internal/progress"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// maxWorkers limits --workers; a larger value is probably a typing mistake.
const maxWorkers = 4096

var errResumable = fmt.Errorf("%w; finished work is kept, and the same command resumes it", errInterrupted)

type runFlags struct {
	studyFlags
	vary      []string
	workers   int
	shard     string
	prepare   bool
	quiet     bool
	logFormat string
	metrics   string
}

func runCommand() *cobra.Command {
	var f runFlags
	cmd := &cobra.Command{
		Use:   "run [STUDY.yaml] [INPUT...]",
		Short: "Run a study",
		Long: `Run a study and write its tables, figures and report.

Inputs are files, folders, globs, URLs or - for standard input, and are recognised
by content. With no argument, a synthetic Internet is generated and studied.
Running again on the same folder computes only what is missing. If the inputs or
settings have changed, the old results are set aside. A later run with the old inputs
and settings restores them, and "pipeline clean" deletes them.

With --vary, run one study for each combination of values, in subfolders of the output
folder, and write a report that compares them. Results that a key does not affect are
computed only once.`,
		Example: `  pipeline run
  pipeline run 20250901.as-rel2.txt.bz2 --only bgp,stamp -o out-2025
  pipeline run rib.20140530.2200.bz2 --set infer.method=gao --set ases=1000
  pipeline run rib.20140530.2200.bz2 --vary infer.method=gao,asrank,learned -o methods
  pipeline run nightly.yaml --date 2025-09-01..2025-09-07 -o nights`,
		RunE: func(cmd *cobra.Command, args []string) error { return f.runAndRecord(cmd, args) },
	}
	f.declare(cmd, "the `day` to fetch and study, as YYYY-MM-DD, or a range FIRST..LAST[/DAYS|/month] (default today, in UTC)")
	flags := cmd.Flags()
	flags.StringArrayVar(&f.vary, "vary", nil, "run the study with each value of a key, as `key=a,b,c` with the values in YAML; repeatable")
	flags.IntVar(&f.workers, "workers", runtime.GOMAXPROCS(0), "the `number` of workers")
	flags.StringVar(&f.shard, "shard", "", "compute only shard `I/N` of every analysis, with I from 0 to N-1; afterwards, run without --shard to finish the study")
	flags.BoolVar(&f.prepare, "prepare", false, "only fetch and check the inputs and write the graph's tables, so that shards can start at once")
	flags.BoolVarP(&f.quiet, "quiet", "q", false, "show no progress, only warnings and errors")
	flags.StringVar(&f.logFormat, "log-format", "text", "the `format` of logs: text or json")
	flags.StringVar(&f.metrics, "metrics", "", "write Prometheus metrics to this `file`, also after a failure")
	completeFlag(cmd, "log-format", []string{"text", "json"}, cobra.ShellCompDirectiveDefault)
	return cmd
}

// runAndRecord runs the study, and reports the outcome to logs and metrics.
func (f *runFlags) runAndRecord(cmd *cobra.Command, args []string) error {
	if f.logFormat != "text" && f.logFormat != "json" {
		return usageErrorf("--log-format is text or json, not %q", f.logFormat)
	}
	reporter := progress.New(cmd.ErrOrStderr(), f.quiet, f.logFormat == "json")
	outcome := nightly.Outcome{Folder: f.out, Started: time.Now()}
	var summaries strings.Builder // printed only after the progress bars have been removed
	err := nightly.CheckMetrics(f.metrics)
	if err != nil {
		err, f.metrics = usageErrorf("--metrics: %w", err), ""
	} else {
		err = f.run(cmd, args, reporter, &summaries, &outcome)
	}
	if err != nil && cmd.Context().Err() != nil {
		err = errResumable
	}
	reporter.Close()
	_, printErr := io.WriteString(cmd.OutOrStdout(), summaries.String())

	outcome.Ended = time.Now()
	if err != nil {
		outcome.ExitCode = exitCode(cmd.Context(), err)
	}
	if f.metrics != "" {
		if metricsErr := nightly.WriteMetrics(f.metrics, outcome); metricsErr != nil {
			err = errors.Join(err, fmt.Errorf("writing the metrics to %s: %w", f.metrics, metricsErr))
		}
	}
	if err != nil && f.logFormat == "json" {
		reporter.Log.Error("run failed", "error", err.Error(), "exit_code", exitCode(cmd.Context(), err))
		return loggedError{err}
	}
	return cmp.Or(err, printErr)
}

// run runs the study of each day, and stores the study's name and the last day's results
// in outcome. If one day of a range fails, the later days still run.
func (f *runFlags) run(cmd *cobra.Command, args []string, reporter *progress.Reporter, summaries io.Writer, outcome *nightly.Outcome) error {
	o := study.Options{Catalog: analysis.Catalog, Only: f.only, Workers: f.workers, Stdin: cmd.InOrStdin(), Reporter: reporter, OwnsProcess: true}
	if f.workers < 1 || f.workers > maxWorkers {
		return usageErrorf("--workers is from 1 to %d, not %d", maxWorkers, f.workers)
	}
	var err error
	o.Shard, err = f.parseShard()
	if err != nil {
		return err
	}
	if len(f.vary) > 0 {
		return f.runVaried(cmd.Context(), args, o, summaries)
	}
	o.Settings, err = f.settings(args)
	if err != nil {
		return err
	}
	outcome.Study = o.Settings.Output.Study
	days, err := f.days(o.Settings)
	if err != nil {
		return err
	}
	var failures []error
	for _, o.Date = range days {
		outcome.Shown, err = f.runDay(cmd.Context(), o, summaries)
		if err == nil {
			continue
		}
		if len(days) == 1 || cmd.Context().Err() != nil {
			return err
		}
		reporter.Log.Error("a day failed", "date", o.Date.Format(time.DateOnly), "error", err.Error())
		failures = append(failures, fmt.Errorf("%s: %w", o.Date.Format(time.DateOnly), err))
	}
	return errors.Join(failures...)
}

func (f *runFlags) runDay(ctx context.Context, o study.Options, summary io.Writer) (*study.Presentation, error) {
	o.Dir = f.out
	shown, err := nightly.RunDay(ctx, o)
	if shown != nil {
		printSummary(summary, shown)
	} else if err == nil {
		fmt.Fprintf(summary, "This shard of %s is done; run the study without --shard or --prepare to finish it.\n", nightly.OutputFolder(o.Settings, f.out, o.Date))
	}
	return shown, err
}

func (f *runFlags) parseShard() (study.Shard, error) {
	switch {
	case f.prepare && f.shard != "":
		return study.Shard{}, usageErrorf("--prepare and --shard cannot be used together")
	case f.prepare:
		return study.Preparation, nil
	case f.shard == "":
		return study.Shard{}, nil
	}
	i, n, _ := strings.Cut(f.shard, "/")
	index, errIndex := strconv.Atoi(i)
	count, errCount := strconv.Atoi(n)
	if errIndex != nil || errCount != nil || index < 0 || index >= count {
		return study.Shard{}, usageErrorf("--shard is I/N with I from 0 to N-1, not %q", f.shard)
	}
	return study.Shard{Index: index, Count: count}, nil
}
