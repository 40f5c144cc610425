package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/valleyfree-project/valleyfree/internal/analysis/exposure"
	"github.com/valleyfree-project/valleyfree/internal/present/query"
	"github.com/valleyfree-project/valleyfree/internal/progress"
	"github.com/valleyfree-project/valleyfree/internal/whatif"
	"github.com/valleyfree-project/valleyfree/topology"
)

// askFlags are the flags that whatif and suggest share.
type askFlags struct {
	json, quiet bool
	workers     int
}

func (f *askFlags) declare(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.json, "json", false, "print one JSON object instead of words")
	cmd.Flags().BoolVarP(&f.quiet, "quiet", "q", false, "show no progress")
	cmd.Flags().IntVar(&f.workers, "workers", runtime.GOMAXPROCS(0), "the `number` of goroutines that compute")
}

// open opens the folder args[0], and finds the ASes that the other arguments name.
func (f *askFlags) open(cmd *cobra.Command, args []string) (*whatif.Run, []topology.ASN, error) {
	if f.workers < 1 {
		return nil, nil, usageErrorf("--workers must be at least 1")
	}
	v, err := openView(args[0])
	if err != nil {
		return nil, nil, err
	}
	asns := make([]topology.ASN, len(args)-1)
	for i, text := range args[1:] {
		asns[i], err = (&query.Run{View: v}).Find(text)
		if err != nil {
			return nil, nil, err
		}
	}
	return &whatif.Run{View: v, Workers: f.workers, Reporter: progress.New(cmd.ErrOrStderr(), f.quiet, false)}, asns, nil
}

func (f *askFlags) print(w io.Writer, run *whatif.Run, answer any, inWords func() string) error {
	run.Reporter.Close()
	if f.json {
		return printJSON(w, answer)
	}
	printSyntheticNotice(w, run.Results)
	_, err := io.WriteString(w, inWords())
	return err
}

func whatIfCommand() *cobra.Command {
	var f askFlags
	var q whatif.Question
	var out string
	cmd := &cobra.Command{
		Use:   "whatif DIR [--fail SELECTOR]... [--add A:B:RELATIONSHIP]... [SRC DST]",
		Short: "Show who is cut off, and how routes change, if ASes or links fail or are added",
		Long: `Show what a change to a run's graph would do: who is cut off, how much longer
paths get, and who takes the load. With SRC and DST, also show that pair's route
before and after. The folder is not changed. Any finished run will do, and one
with the analysis exposure gives the quickest answer.

Selectors:
  AS812, org:ID, country:IR   those ASes
  174-3356                    that link
  174-country:RU              every link between the two groups
  border:IR                   every link with exactly one end in that country`,
		Example: `  pipeline whatif out --fail AS812
  pipeline whatif out --fail 174-country:RU 15169 8359
  pipeline whatif out --add 174:1930:p2c --json`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 && len(args) != 3 {
				return fmt.Errorf("give a folder, or a folder and two ASes, not %d arguments", len(args))
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			if out != "" && isInside(out, args[0]) {
				return usageErrorf("--out must be outside %s, which whatif does not change", args[0])
			}
			run, pair, err := f.open(cmd, args)
			if err != nil {
				return err
			}
			q.Pair = pair
			answer, err := exposure.WhatIf(cmd.Context(), run, q)
			if err == nil && out != "" {
				err = answer.WriteTables(out)
			}
			if err != nil {
				return err
			}
			return f.print(cmd.OutOrStdout(), run, answer, answer.Describe)
		},
	}
	f.declare(cmd)
	cmd.Flags().StringArrayVar(&q.Fail, "fail", nil, "fail the ASes or links of this `selector`; repeatable")
	cmd.Flags().StringArrayVar(&q.Add, "add", nil, "add or relabel this `link`, as A:B:p2c (A is the provider), c2p, p2p, s2s or backup; repeatable")
	cmd.Flags().StringVarP(&out, "out", "o", "", "also write ases.parquet and links.parquet into this `folder`")
	return cmd
}

// isInside reports whether path, which need not exist, is the folder dir or lies below it.
func isInside(path, dir string) bool {
	folder, err := os.Stat(dir)
	path, errPath := filepath.Abs(path)
	for ; err == nil && errPath == nil; path = filepath.Dir(path) {
		if resolved, err := filepath.EvalSymlinks(path); err == nil {
			path = resolved
		}
		if info, err := os.Stat(path); err == nil && os.SameFile(info, folder) {
			return true
		}
		if path == filepath.Dir(path) {
			break
		}
	}
	return false
}
