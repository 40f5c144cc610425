package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/valleyfree-project/valleyfree/internal/analysis"
	"github.com/valleyfree-project/valleyfree/internal/cluster"
	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/nightly"
	"github.com/valleyfree-project/valleyfree/internal/progress"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/store"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

const maxShards = 10_000

type submitFlags struct {
	studyFlags
	shards, cpus int
	sbatch       []string
	dryRun       string
	wait         bool
	image, claim string
}

func submitCommand() *cobra.Command {
	var f submitFlags
	cmd := &cobra.Command{
		Use:   "submit [STUDY.yaml] [INPUT...]",
		Short: "Run a study on a Slurm cluster",
		Long: `Queue three Slurm jobs: one that prepares the graph, an array of shards, and one that
finishes the study. The nodes must see this program, the inputs and the output
folder at the same paths. After a failure, submit again: only missing parts are computed.`,
		Example: `  pipeline submit 20250901.as-rel2.txt.bz2 --shards 16 --sbatch=--partition=short --wait
  pipeline submit study.yaml --dry-run`,
		RunE: f.submit,
	}
	f.declare(cmd, "the `day` to fetch and study, as YYYY-MM-DD (default today, in UTC)")
	flags := cmd.Flags()
	flags.IntVar(&f.shards, "shards", 8, "the `number` of tasks in the array")
	flags.IntVar(&f.cpus, "cpus", 2, "the `number` of CPUs, and of workers, for each task")
	flags.StringArrayVar(&f.sbatch, "sbatch", nil, "pass an `option` on to sbatch, as in --sbatch=--mem=4G; repeatable")
	flags.BoolVar(&f.wait, "wait", false, "wait for the jobs, and exit 0 only if the study is complete")
	flags.StringVar(&f.dryRun, "dry-run", "", "print the jobs instead of submitting them, for this `system`: slurm, kubernetes or both")
	flags.Lookup("dry-run").NoOptDefVal = "both"
	flags.StringVar(&f.image, "image", "valleyfree", "the container `image` of the Kubernetes jobs")
	flags.StringVar(&f.claim, "claim", "valleyfree", "the volume `claim` that the Kubernetes jobs mount at the working folder")
	return cmd
}

func (f *submitFlags) submit(cmd *cobra.Command, args []string) error {
	s, err := f.study(args)
	if err != nil {
		return err
	}
	slurm := cluster.Slurm{Study: s, Options: f.sbatch}
	if f.dryRun != "" {
		return f.printJobs(cmd.OutOrStdout(), slurm)
	}
	before, _ := store.ReadManifest(s.Output) // nil if there is no earlier run
	jobs, err := slurm.Submit(cmd.Context())
	if err != nil {
		return err
	}
	for _, job := range jobs {
		fmt.Fprintln(cmd.OutOrStdout(), strings.TrimSpace(job.Step+" "+job.ID+" "+job.Cluster))
	}
	if !f.wait {
		return nil
	}
	log := progress.New(cmd.ErrOrStderr(), false, false)
	defer log.Close()
	if err := slurm.Wait(cmd.Context(), jobs, log.Log); errors.Is(err, context.Canceled) {
		return fmt.Errorf("%w; the jobs stay in the queue", errInterrupted)
	} else if err != nil {
		return err
	}
	after, err := store.Verify(s.Output)
	if err == nil && before != nil && after.Finished.Equal(before.Finished) {
		err = errors.New("the folder still holds the earlier run")
	}
	if err != nil {
		return fmt.Errorf("a job failed; see %s, then submit again: %w", slurm.LogDir(), err)
	}
	shown, err := study.Present(analysis.Catalog, s.Output)
	if err == nil {
		printSummary(cmd.OutOrStdout(), shown)
	}
	return err
}

// study returns the study to submit. It checks whatever it can now, so that the
// user does not wait in the queue only to learn of a mistake.
func (f *submitFlags) study(args []string) (cluster.Study, error) {
	c := cluster.Study{Args: args, Shards: f.shards, CPUs: f.cpus}
	if f.shards < 1 || f.shards > maxShards || f.cpus < 1 || f.cpus > maxWorkers {
		return c, usageErrorf("--shards is from 1 to %d, and --cpus from 1 to %d", maxShards, maxWorkers)
	}
	s, err := f.settings(args)
	if err != nil {
		return c, err
	}
	if err := checkSharedInputs(s); err != nil {
		return c, err
	}
	days, err := f.days(s)
	if err != nil {
		return c, err
	}
	if len(days) > 1 {
		return c, usageErrorf("--date: submit takes one day at a time")
	}

	c.Paths = namedPaths(args, s)
	c.Flags = []string{"--output=" + f.out}
	if len(f.only) > 0 {
		c.Flags = append(c.Flags, "--only="+strings.Join(f.only, ","))
	}
	if !days[0].IsZero() { // fixed now, since the jobs may start tomorrow
		c.Flags = append(c.Flags, "--date="+days[0].Format(time.DateOnly))
	}
	for _, assignment := range f.set {
		c.Flags = append(c.Flags, "--set="+assignment)
	}
	var errProgram, errDir, errOutput error
	c.Program, errProgram = os.Executable()
	c.Dir, errDir = os.Getwd()
	c.Output, errOutput = filepath.Abs(nightly.OutputFolder(s, f.out, days[0]))
	if strings.Contains(filepath.ToSlash(c.Output), `\`) {
		return c, usageErrorf("Slurm cannot write logs below %s, since it drops backslashes from their paths; choose another -o", c.Output)
	}
	return c, errors.Join(errProgram, errDir, errOutput)
}

// namedPaths returns the local files and folders of a study, each once.
func namedPaths(args []string, s *settings.Settings) []string {
	paths := append(slices.Clone(args), string(s.Fetch.Cache))
	for _, pattern := range s.Inputs {
		paths = append(paths, string(pattern))
	}
	for _, file := range s.Files() {
		paths = append(paths, string(file))
	}
	slices.Sort(paths)
	return slices.DeleteFunc(slices.Compact(paths), func(path string) bool { return path == "" || settings.Pattern(path).IsURL() })
}

func checkSharedInputs(s *settings.Settings) error {
	for _, pattern := range s.Inputs {
		if pattern == "-" {
			return usageErrorf("jobs cannot read standard input; save it to a file")
		}
		if pattern.IsURL() {
			continue
		}
		paths, err := load.Expand(pattern)
		if err != nil {
			return err
		}
		for _, path := range paths {
			if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
				return usageErrorf("jobs cannot read the stream %s; save it to a file", path)
			}
		}
	}
	return nil
}

func (f *submitFlags) printJobs(w io.Writer, slurm cluster.Slurm) error {
	kubernetes := cluster.Kubernetes{Study: slurm.Study, Image: f.image, Claim: f.claim, User: os.Getuid(), Group: os.Getgid()}
	switch f.dryRun {
	case "slurm":
		return slurm.WriteScript(w)
	case "kubernetes":
		return kubernetes.WriteJobs(w)
	case "both":
		err := slurm.WriteScript(w)
		fmt.Fprint(w, "exit\n\n# The same study for Kubernetes:\n")
		return cmp.Or(err, kubernetes.WriteJobs(w))
	default:
		return usageErrorf("--dry-run is slurm, kubernetes or both, not %q", f.dryRun)
	}
}
