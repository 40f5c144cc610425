package cluster

import (
	"bytes"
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
	Options []string // passed on to every sbatch; they win over ours
}

// Job is a job that Slurm has accepted.
type Job struct{ Step, ID string }

// step is one call of sbatch.
type step struct {
	name    string
	options []string
	script  string
}

// LogDir returns the folder that receives the jobs' output.
func (s Slurm) LogDir() string { return filepath.Join(s.Output, "logs") }

// stateDir marks the output folder as one. It is made before the jobs start, or
// their logs would be taken for inputs when the output is below an input folder.
func (s Slurm) stateDir() string { return filepath.Join(s.Output, store.StateDir) }

func (s Slurm) steps() []step {
	build := func(name, log string, extra []string, options ...string) step {
		logs := strings.ReplaceAll(s.LogDir(), "%", "%%") // Slurm expands %j and the like in the whole path
		common := []string{
			"--parsable", "--job-name=" + s.name(), fmt.Sprintf("--cpus-per-task=%d", s.CPUs),
			"--output=" + filepath.Join(logs, name+"-"+log+".log"),
			"--kill-on-invalid-dep=yes", // or what follows a failed job would wait for ever
		}
		command := strings.Join(s.command(shellQuote, extra...), " ")
		return step{
			name:    name,
			options: slices.Concat(common, options, s.Options),
			script:  fmt.Sprintf("#!/bin/sh\ncd %s || exit 1\nexec %s %s\n", shellQuote(s.Dir), shellQuote(s.Program), command),
		}
	}
	// The later jobs use just what the first has downloaded, even if a newer file appears.
	const offline = "--set=fetch.offline=true"
	return []step{
		build("prepare", "%j", []string{"--prepare"}),
		build("shards", "%A-%a", []string{offline, fmt.Sprintf(`--shard="$SLURM_ARRAY_TASK_ID"/%d`, s.Shards)}, fmt.Sprintf("--array=0-%d", s.Shards-1)),
		build("finish", "%j", []string{offline}),
	}
}

// dependency returns the option that makes a job follow another. The first job
// follows whatever is left of an earlier submission to the same folder.
func dependency(id string) string {
	if id == "" {
		return "--dependency=singleton"
	}
	return "--dependency=afterok:" + id
}

// WriteScript writes a shell script that does what [Slurm.Submit] does.
func (s Slurm) WriteScript(w io.Writer) error {
	var b strings.Builder
	fmt.Fprintf(&b, "#!/bin/sh\nset -e\nmkdir -p %s %s\n", shellQuote(s.LogDir()), shellQuote(s.stateDir()))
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
		fmt.Fprintf(&b, " <<'%s'\n%s%[1]s\n}\njob=$(%[3]s)\n", end, step.script, step.name)
		previous = `"${job%%;*}"`
	}
	_, err := io.WriteString(w, b.String())
	return err
}

// jobID finds the job in the output of sbatch --parsable: "ID" or "ID;CLUSTER".
var jobID = regexp.MustCompile(`(?m)^(\d+)(;.*)?$`)

// Submit queues the three jobs. If one is refused, it cancels the earlier ones.
func (s Slurm) Submit(ctx context.Context) ([]Job, error) {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return nil, fmt.Errorf("this machine has no Slurm (--dry-run shows the jobs): %w", err)
	}
	if err := cmp.Or(os.MkdirAll(s.LogDir(), 0o777), os.MkdirAll(s.stateDir(), 0o777)); err != nil {
		return nil, err
	}
	var jobs []Job
	previous := ""
	for _, step := range s.steps() {
		out, err := call(ctx, step.script, "sbatch", append([]string{dependency(previous)}, step.options...)...)
		id := jobID.FindStringSubmatch(out)
		if err == nil && id == nil {
			err = fmt.Errorf("sbatch gave no job ID, but %q", out)
		}
		if err != nil {
			for _, job := range jobs {
				_, _ = call(context.WithoutCancel(ctx), "", "scancel", job.ID) // err is what matters
			}
			return nil, fmt.Errorf("submitting the %s job: %w", step.name, err)
		}
		previous = id[1]
		jobs = append(jobs, Job{Step: step.name, ID: previous})
	}
	return jobs, nil
}

// maxQueueFailures is how many times in a row squeue may fail, as it does while
// the controller is busy, before Wait gives up.
const maxQueueFailures = 5

// Wait returns when none of the jobs is in the queue. Whether they succeeded is
// read from the output folder, since not every cluster has accounting.
func (s Slurm) Wait(ctx context.Context, jobs []Job, log *slog.Logger) error {
	failures, reported := 0, -1
	for pause := time.Second; ; pause = min(pause*5/4, 30*time.Second) {
		// Asking by ID would be an error once Slurm has forgotten a job.
		out, err := call(ctx, "", "squeue", "--noheader", "--array", "--format=%F", fmt.Sprintf("--user=%d", os.Getuid()))
		if err != nil {
			if failures++; failures == maxQueueFailures {
				return err
			}
		} else {
			left := len(slices.DeleteFunc(strings.Fields(out), func(id string) bool {
				return !slices.ContainsFunc(jobs, func(job Job) bool { return job.ID == id })
			}))
			if left == 0 {
				return nil
			}
			if failures = 0; left != reported {
				log.Info("waiting", "tasks", left)
				reported = left
			}
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
	}
}

// call runs one of Slurm's commands and returns its standard output.
func call(ctx context.Context, stdin, name string, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, name, args...)
	var stderr bytes.Buffer
	cmd.Stdin, cmd.Stderr = strings.NewReader(stdin), &stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w: %s", name, err, bytes.TrimSpace(stderr.Bytes()))
	}
	return string(out), nil
}
