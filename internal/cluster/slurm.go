package cluster

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/valleyfree-project/valleyfree/internal/store"
)

// Slurm submits a study with sbatch.
type Slurm struct {
	Study
	Options []string // passed to every sbatch, after the generated options, which they override
}

var memoryOption = regexp.MustCompile(`^--mem(-per-[a-z]*)?(=|$)`)

// HasOwnMemory reports whether the options or the environment already tell sbatch how much memory to request.
func (s Slurm) HasOwnMemory() bool {
	return slices.ContainsFunc(s.Options, memoryOption.MatchString) ||
		os.Getenv("SBATCH_MEM_PER_NODE")+os.Getenv("SBATCH_MEM_PER_CPU")+os.Getenv("SBATCH_MEM_PER_GPU") != ""
}

// IsMemoryRefusal reports whether an error of [Slurm.Submit] says that no node has the requested memory.
// That is the answer to any request if the cluster's configuration does not state the nodes' memory.
func IsMemoryRefusal(err error) bool {
	return err != nil && strings.Contains(err.Error(), "Memory specification can not be satisfied")
}

// Job is a job that Slurm has accepted.
type Job struct {
	Step, ID string
	// Cluster is empty unless sbatch was told to choose a cluster, for example by --clusters.
	// The ID is valid only on that cluster.
	Cluster string
}

// on returns args followed by the option that directs a Slurm command to the job's cluster.
// The option goes last because, if it is given several times, Slurm uses the last.
func (j Job) on(args ...string) []string {
	if j.Cluster == "" {
		return args
	}
	return append(slices.Clip(args), "--clusters="+j.Cluster)
}

// step is one call of sbatch.
type step struct {
	name    string
	options []string
	script  string
}

// LogDir returns the folder that receives the jobs' output.
func (s Slurm) LogDir() string { return filepath.Join(s.Output, "logs") }

// stateDir returns the subfolder that identifies an output folder. It is created before the jobs
// start. Otherwise, if the output is inside an input folder, their logs would be read as inputs.
func (s Slurm) stateDir() string { return filepath.Join(s.Output, store.StateDir) }

func (s Slurm) steps() []step {
	build := func(name, log string, extra []string, options ...string) step {
		logs := strings.ReplaceAll(s.LogDir(), "%", "%%") // Slurm expands %j and the like in the whole path
		common := []string{
			"--parsable", "--job-name=" + s.name(), fmt.Sprintf("--cpus-per-task=%d", s.CPUs),
			"--output=" + filepath.Join(logs, name+"-"+log+".log"),
			"--kill-on-invalid-dep=yes", // otherwise the jobs that depend on a failed job would wait for ever
		}
		if s.Memory > 0 {
			common = append(common, fmt.Sprintf("--mem=%dM", s.Memory))
		}
		command := strings.Join(s.command(shellQuote, extra...), " ")
		return step{
			name:    name,
			options: slices.Concat(common, options, s.Options),
			script:  fmt.Sprintf("#!/bin/sh\ncd %s || exit 1\nexec %s %s\n", shellQuote(s.Dir), shellQuote(s.Program), command),
		}
	}
	return []step{
		build("prepare", "%j", []string{"--prepare"}),
		build("shards", "%A-%a", []string{offline, fmt.Sprintf(`--shard="$SLURM_ARRAY_TASK_ID"/%d`, s.Shards)}, fmt.Sprintf("--array=0-%d", s.Shards-1)),
		build("finish", "%j", []string{offline}),
	}
}

// dependency returns the option that makes a job wait for the job with the given ID. With an
// empty ID, the job waits for any remaining jobs of an earlier submission to the same folder.
func dependency(id string) string {
	if id == "" {
		return "--dependency=singleton"
	}
	return "--dependency=afterok:" + id
}

// WriteScript writes a shell script that does what [Slurm.Submit] does.
func (s Slurm) WriteScript(w io.Writer) error {
	var b strings.Builder
	fmt.Fprintf(&b, "#!/bin/sh\nset -e\ncluster=\nmkdir -p %s %s\n", shellQuote(s.LogDir()), shellQuote(s.stateDir()))
	previous := ""
	for _, step := range s.steps() {
		end := "END"
		for strings.Contains(step.script, end) {
			end += "_"
		}
		fmt.Fprintf(&b, "\n%s() {\nsbatch %s", step.name, dependency(previous))
		for _, option := range step.options {
			b.WriteString(" " + shellQuote(option))
		}
		fmt.Fprintf(&b, " $cluster <<'%s'\n%s%[1]s\n}\njob=$(%[3]s)\n", end, step.script, step.name)
		b.WriteString(`case $job in *\;*) cluster=--clusters=${job#*;}; esac` + "\n")
		previous = `"${job%%;*}"`
	}
	_, err := io.WriteString(w, b.String())
	return err
}

// jobID finds the job in the output of sbatch --parsable: "ID" or "ID;CLUSTER".
var jobID = regexp.MustCompile(`(?m)^(\d+)(?:;(\S+))?$`)

// Submit queues the three jobs. All go to the cluster that accepts the first, because a job cannot
// depend on a job of another cluster. If Slurm refuses a job, Submit cancels the earlier jobs.
func (s Slurm) Submit(ctx context.Context) ([]Job, error) {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return nil, fmt.Errorf("this machine has no Slurm (--dry-run shows the jobs): %w", err)
	}
	if err := cmp.Or(os.MkdirAll(s.LogDir(), 0o777), os.MkdirAll(s.stateDir(), 0o777)); err != nil {
		return nil, err
	}
	var jobs []Job
	var previous Job
	for _, step := range s.steps() {
		options := append([]string{dependency(previous.ID)}, step.options...)
		out, err := call(ctx, step.script, "sbatch", previous.on(options...)...)
		id := jobID.FindStringSubmatch(out)
		if err == nil && id == nil {
			err = fmt.Errorf("sbatch gave no job ID, but %q", out)
		}
		if err != nil {
			for _, job := range jobs {
				_, _ = call(context.WithoutCancel(ctx), "", "scancel", append(job.on(), job.ID)...) // best effort; the submission error is the one to report
			}
			return nil, fmt.Errorf("submitting the %s job: %w", step.name, err)
		}
		previous = Job{Step: step.name, ID: id[1], Cluster: id[2]}
		jobs = append(jobs, previous)
	}
	return jobs, nil
}

// Wait returns when none of the given jobs is in the queue. It does not report whether they
// succeeded, because not every cluster has accounting. The caller checks the output folder instead.
func (s Slurm) Wait(ctx context.Context, jobs []Job, log *slog.Logger) error {
	reported := 0
	return poll(ctx, 30*time.Second, func() (bool, error) {
		left, err := queued(ctx, jobs)
		if err == nil && left > 0 && left != reported {
			log.Info("waiting", "tasks", left)
			reported = left
		}
		return left == 0, err
	})
}

// queued counts the jobs' pending and running tasks. It lists all of the user's jobs, because asking
// for an ID fails once Slurm has purged that job. Without --all, hidden partitions would be left out.
func queued(ctx context.Context, jobs []Job) (tasks int, err error) {
	out, err := call(ctx, "", "squeue", jobs[0].on("--all", "--noheader", "--array", "--format=%F", fmt.Sprintf("--user=%d", os.Getuid()))...)
	for line := range strings.Lines(out) { // one line may be a heading that names the cluster
		if slices.ContainsFunc(jobs, func(job Job) bool { return job.ID == strings.TrimSpace(line) }) {
			tasks++
		}
	}
	return tasks, err
}

// call runs one of Slurm's commands and returns its standard output.
func call(ctx context.Context, stdin, name string, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, name, args...)
	// Variables such as SQUEUE_PARTITION would hide our jobs from squeue and scancel.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return name != "sbatch" && strings.HasPrefix(variable, strings.ToUpper(name)+"_")
	})
	return output(cmd, stdin)
}
