package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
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
	memory       memoryFlag
	sbatch       []string
	dryRun       string
	wait         bool

	kubernetes         bool
	kubectl            []string
	image, claim, user string
}

func submitCommand() *cobra.Command {
	f := submitFlags{memory: memoryFlag{mebibytes: defaultMemory}}
	cmd := &cobra.Command{
		Use:   "submit [STUDY.yaml] [INPUT...]",
		Short: "Run a study on a Slurm or Kubernetes cluster",
		Long: `Queue three Slurm jobs: one that prepares the graph, an array of shards, and one that
finishes the study. The nodes must see this program, the inputs and the output
folder at the same paths. After a failure, submit again: only missing parts are computed.

With --kubernetes, create the same three jobs with kubectl, each when the previous one
is complete. The command therefore always waits. The pods mount a volume claim at the
working folder, which must hold the inputs and the output.`,
		Example: `  pipeline submit 20250901.as-rel2.txt.bz2 --shards 16 --sbatch=--partition=short --wait
  pipeline submit study.yaml --kubernetes --image valleyfree:1.0 --claim studies --kubectl=--namespace=bgp
  pipeline submit study.yaml --dry-run`,
		RunE: f.submit,
	}
	f.declare(cmd, "the `day` to fetch and study, as YYYY-MM-DD (default today, in UTC)")
	flags := cmd.Flags()
	flags.IntVar(&f.shards, "shards", 8, "the `number` of shards, each of which is a task or pod")
	flags.IntVar(&f.cpus, "cpus", 2, "the `number` of CPUs, and of workers, for each task")
	flags.Var(&f.memory, "memory", "the memory of each task, as a `size` such as 8G or 500M; 0 leaves it to the cluster")
	flags.StringArrayVar(&f.sbatch, "sbatch", nil, "pass an `option` on to sbatch, as in --sbatch=--time=30; repeatable")
	flags.BoolVar(&f.wait, "wait", false, "wait for the jobs, and exit 0 only if the study is complete")
	flags.StringVar(&f.dryRun, "dry-run", "", "print the jobs instead of submitting them, for this `system`: slurm, kubernetes or both")
	flags.Lookup("dry-run").NoOptDefVal = "both"
	flags.BoolVar(&f.kubernetes, "kubernetes", false, "submit to Kubernetes instead of Slurm, and wait")
	flags.StringArrayVar(&f.kubectl, "kubectl", nil, "pass an `option` on to kubectl, as in --kubectl=--namespace=bgp; repeatable")
	flags.StringVar(&f.user, "user", "", "the numeric `UID:GID` of the Kubernetes pods (default yours)")
	flags.StringVar(&f.image, "image", "valleyfree", "the container `image` of the Kubernetes jobs")
	flags.StringVar(&f.claim, "claim", "valleyfree", "the volume `claim` that the Kubernetes jobs mount at the working folder")
	return cmd
}

func (f *submitFlags) submit(cmd *cobra.Command, args []string) error {
	switch {
	case f.kubernetes && len(f.sbatch) > 0:
		return usageErrorf("--sbatch is for Slurm, and cannot be used with --kubernetes")
	case !f.kubernetes && f.dryRun == "" && (len(f.kubectl) > 0 || f.user != ""):
		return usageErrorf("--kubectl and --user need --kubernetes")
	}
	s, err := f.study(args)
	if err != nil {
		return err
	}
	if f.dryRun != "" {
		return f.printJobs(cmd.OutOrStdout(), s)
	}
	reporter := progress.New(cmd.ErrOrStderr(), false, false)
	defer reporter.Close()
	if f.kubernetes {
		return f.submitToKubernetes(cmd.Context(), s, cmd.OutOrStdout(), reporter.Log)
	}
	return f.submitToSlurm(cmd.Context(), s, cmd.OutOrStdout(), reporter.Log)
}

// verifyNewRun returns an error unless a folder holds a complete run
// other than before, which is nil if there was no earlier run.
func verifyNewRun(dir string, before *store.Manifest) error {
	after, err := store.Verify(dir)
	if err == nil && before != nil && after.Finished.Equal(before.Finished) {
		return errors.New("the folder still holds the earlier run")
	}
	return err
}

func printResults(w io.Writer, dir string) error {
	shown, err := study.Present(analysis.Catalog, dir)
	if err == nil {
		printSummary(w, shown)
	}
	return err
}

// study returns the study to submit. It checks whatever it can now, so that the
// user does not wait in the queue only to learn of a mistake.
func (f *submitFlags) study(args []string) (cluster.Study, error) {
	c := cluster.Study{Args: args, Shards: f.shards, CPUs: f.cpus, Memory: f.memory.mebibytes}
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

func (f *submitFlags) printJobs(w io.Writer, s cluster.Study) error {
	slurm, errSlurm := f.forSlurm(s)
	kubernetes, errKubernetes := f.forKubernetes(s)
	switch {
	case f.dryRun == "kubernetes" || f.dryRun == "both" && f.kubernetes:
		if errKubernetes != nil {
			return errKubernetes
		}
		return kubernetes.WriteJobs(w)
	case f.dryRun != "slurm" && f.dryRun != "both":
		return usageErrorf("--dry-run is slurm, kubernetes or both, not %q", f.dryRun)
	}
	if err := cmp.Or(errSlurm, errKubernetes); err != nil {
		return err
	}
	if err := slurm.WriteScript(w); err != nil || f.dryRun == "slurm" {
		return err
	}
	fmt.Fprint(w, "exit\n\n# The same study for Kubernetes:\n")
	return kubernetes.WriteJobs(w)
}

// defaultMemory, in MiB, leaves room above the peak memory of a night of real size.
const defaultMemory = 4 << 10

// memoryFlag is the value of --memory. Its units are powers of 1024, as they are for Slurm.
type memoryFlag struct {
	mebibytes int
	given     bool
}

var memorySize = regexp.MustCompile(`^(?:0|(\d{1,7}(?:\.\d+)?)([MG])I?B?)$`)

func (m *memoryFlag) Set(text string) error {
	match := memorySize.FindStringSubmatch(strings.ToUpper(text))
	if match == nil {
		return errors.New("want a size with the unit M or G, such as 8G, or 0")
	}
	size, _ := strconv.ParseFloat(match[1], 64) // 0 if the text is "0"
	if match[2] == "G" {
		size *= 1024
	}
	m.mebibytes, m.given = int(math.Ceil(size)), true
	return nil
}

func (m *memoryFlag) String() string { return fmt.Sprintf("%gG", float64(m.mebibytes)/1024) }
func (m *memoryFlag) Type() string   { return "size" }
