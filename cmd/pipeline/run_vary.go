package main

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/nightly"
	"github.com/valleyfree-project/valleyfree/internal/present/document"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/store"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/vary"
)

// runVaried runs one study for each combination of --vary, and then compares them.
func (f *runFlags) runVaried(ctx context.Context, args []string, base study.Options, summary io.Writer) error {
	combinations, err := vary.Expand(f.vary)
	if err != nil {
		return usageErrorf("--vary: %w", err)
	}
	studies, err := f.variedStudies(args, base, combinations)
	if err != nil {
		return err
	}
	var dirs []string
	var values [][]string
	for i, o := range studies {
		dirs, values = append(dirs, o.Dir), append(values, combinations[i].Values)
	}
	var shown *study.Presentation
	for i, o := range studies {
		o.Reporter.Log.Info("running a combination", "settings", combinations[i].String(), "number", i+1, "of", len(studies))
		err := study.Borrow(ctx, o, slices.Delete(slices.Clone(dirs), i, i+1))
		if err == nil {
			shown, err = nightly.RunDay(ctx, o)
		}
		if err != nil {
			return fmt.Errorf("with %s: %w", combinations[i], err)
		}
	}
	if err := document.CompareVaried(ctx, base.Catalog, dirs, combinations[0].Keys, values, f.out, f.workers); err != nil {
		return err
	}
	printSyntheticNotice(summary, shown.Results)
	table := newTable(summary)
	for i, dir := range dirs {
		fmt.Fprintf(table, "%s\t%s\n", combinations[i], dir)
	}
	fmt.Fprintf(table, "\nreport\t%s\n", filepath.Join(f.out, "report.html"))
	fmt.Fprintf(table, "findings\t%s\n", filepath.Join(f.out, study.SummaryTable.Name(), "*.parquet"))
	return table.Flush()
}

// variedStudies returns the study of each combination. It checks all of them, and writes nothing.
func (f *runFlags) variedStudies(args []string, o study.Options, combinations []vary.Combination) ([]study.Options, error) {
	if o.Shard != (study.Shard{}) {
		return nil, usageErrorf("--vary cannot be used with --shard or --prepare; run each combination with --set, and compare them with pipeline report")
	}
	if _, err := store.ReadManifest(f.out); err == nil {
		return nil, usageErrorf("%s holds a run; --vary needs a folder of its own", f.out)
	}
	if err := applySetFlag(settings.Default(), f.set); err != nil { // checked first, so that no combination is blamed
		return nil, err
	}
	var studies []study.Options
	seen := make(map[string]vary.Combination) // by settings
	for _, c := range combinations {
		if err := settings.Default().Set(c.Assignments()...); err != nil {
			return nil, usageErrorf("--vary: %w", err)
		}
		flags := f.studyFlags
		flags.set = slices.Concat(f.set, c.Assignments())
		s, err := flags.settings(args)
		if err == nil {
			err = checkVariable(s)
		}
		if err != nil {
			return nil, fmt.Errorf("with %s: %w", c, err)
		}
		days, err := flags.days(s)
		if err != nil {
			return nil, err
		}
		text, err := s.MarshalJSON()
		if err != nil {
			return nil, err
		}
		if same, ok := seen[string(text)]; ok {
			return nil, usageErrorf("--vary: %s and %s are the same study", same, c)
		}
		seen[string(text)] = c
		o.Settings, o.Date, o.Dir = s, days[0], filepath.Join(f.out, c.Folder())
		studies = append(studies, o)
	}
	return studies, nil
}

// checkVariable checks that a study is not a series, and that its files exist and can be read repeatedly.
func checkVariable(s *settings.Settings) error {
	if s.Output.Dated {
		return usageErrorf("--vary studies one day, and cannot be used with a series; set output.dated=false")
	}
	for _, file := range s.Files() {
		if _, err := os.Stat(string(file)); err != nil {
			return load.Unusable(err)
		}
	}
	for _, input := range s.Inputs {
		info, err := os.Stat(string(input))
		if input == "-" || err == nil && info.Mode()&(fs.ModeNamedPipe|fs.ModeCharDevice) != 0 {
			return usageErrorf("--vary reads the inputs several times, and %s can be read only once; save it to a file", input)
		}
		if input.IsURL() {
			continue
		}
		if _, err := load.Expand(input); err != nil {
			return err
		}
	}
	return nil
}
