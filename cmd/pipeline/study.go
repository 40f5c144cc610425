package main

import (
	"cmp"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/valleyfree-project/valleyfree/configs"
	"github.com/valleyfree-project/valleyfree/internal/analysis"
	"github.com/valleyfree-project/valleyfree/internal/nightly"
	"github.com/valleyfree-project/valleyfree/internal/settings"
)

// studyFlags are the flags that define a study; run and submit share them.
type studyFlags struct {
	out  string
	only []string
	set  []string
	date string
}

func (f *studyFlags) declare(cmd *cobra.Command, dateUsage string) {
	flags := cmd.Flags()
	flags.StringVarP(&f.out, "output", "o", "out", "the output `folder`")
	flags.StringSliceVar(&f.only, "only", nil, "run only these `analyses`, and those that they depend on: "+strings.Join(analysis.Catalog.Names(), ", "))
	flags.StringArrayVar(&f.set, "set", nil, "set a study key, as `key=value` with the value in YAML; repeatable")
	flags.StringVar(&f.date, "date", "", dateUsage)

	var keys []string
	for _, key := range settings.Keys() {
		keys = append(keys, cobra.CompletionWithDesc(key.Name+"=", key.Takes))
	}
	completeFlag(cmd, "set", keys, cobra.ShellCompDirectiveNoSpace)
	completeFlag(cmd, "only", analysis.Catalog.Names(), cobra.ShellCompDirectiveDefault)
}

// completeFlag makes shell completion offer the given choices, and no file names,
// for a flag's value.
func completeFlag(cmd *cobra.Command, name string, choices []string, directive cobra.ShellCompDirective) {
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(choices, directive|cobra.ShellCompDirectiveNoFileComp)))
}

// settings returns the study of the arguments, which are inputs and at most one
// study file. If neither the arguments nor --set name an input, it returns the
// bundled synthetic study.
func (f *studyFlags) settings(args []string) (*settings.Settings, error) {
	if f.out == "" { // probably an unset shell variable; tables would land in the working directory
		return nil, usageErrorf("--output cannot be empty")
	}
	if _, err := analysis.Catalog.Choose(f.only); err != nil {
		return nil, usageErrorf("--only: %w", err)
	}
	if err := applySetFlag(settings.Default(), f.set); err != nil { // checked first, so that the error names the flag
		return nil, err
	}
	s, err := settings.FromArguments(args, f.set)
	if err == nil && len(args) == 0 && len(s.Inputs) == 0 && !s.FetchesArchives() {
		return f.syntheticStudy()
	}
	return s, err
}

// applySetFlag applies the values of --set to s. Its errors name the flag.
func applySetFlag(s *settings.Settings, assignments []string) error {
	if err := s.Set(assignments...); err != nil {
		return usageErrorf("--set: %w", err)
	}
	return nil
}

func (f *studyFlags) syntheticStudy() (*settings.Settings, error) {
	const name = "synthetic.yaml"
	s := settings.Default()
	text, err := configs.Files.ReadFile(name)
	if err != nil {
		return nil, err
	}
	if err := s.Parse(text, name, ""); err != nil {
		return nil, err
	}
	if err := s.Set(f.set...); err != nil {
		return nil, err
	}
	return s, s.Validate()
}

// days returns the days to run. For an undated study it returns one zero time.
func (f *studyFlags) days(s *settings.Settings) ([]time.Time, error) {
	if f.date == "" && !nightly.NeedsDay(s) {
		return []time.Time{{}}, nil
	}
	days, err := nightly.ParseDays(cmp.Or(f.date, "today"), time.Now())
	if err != nil {
		return nil, usageErrorf("--date: %w", err)
	}
	if len(days) > 1 && !s.Output.Dated {
		return nil, usageErrorf("--date: a range needs a folder for each day; set output.dated")
	}
	return days, nil
}
