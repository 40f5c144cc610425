//go:build unix

package cluster

import (
	"bytes"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/settings"
)

const awkward = "a b'c\"d $(HOME) `x` %j *\nEND\n;"

// mockSlurm returns a study whose program prints its arguments, and puts on the
// PATH an sbatch that runs each script at once. Both write to the returned file.
func mockSlurm(t *testing.T) (Slurm, string) {
	t.Helper()
	dir := filepath.Join(t.TempDir(), awkward)
	bin := t.TempDir()
	log := filepath.Join(bin, "log")
	if err := os.Mkdir(dir, 0o777); err != nil {
		t.Fatal(err)
	}
	for path, script := range map[string]string{
		filepath.Join(dir, "pipeline"): `printf '[%s]' "$PWD" "$@" >>"$LOG"`,
		filepath.Join(bin, "scancel"):  `printf '{cancel %s}' "$*$SCANCEL_PARTITION" >>"$LOG"`,
		// The jobs are in a hidden partition of another cluster. They leave the queue after squeue has listed them once.
		filepath.Join(bin, "squeue"): `case "$SQUEUE_PARTITION$*" in --all*--clusters=cluster) ;; *) exit; esac
			echo 'CLUSTER: cluster'; echo 7; grep -q seen "$LOG" || { echo 41; echo 41; echo seen >>"$LOG"; }`,
		filepath.Join(bin, "sbatch"): `case "$*" in *--array*--refuse*) echo 'too many' >&2; exit 1; esac
			printf '<%s>' "$@" >>"$LOG"; SLURM_ARRAY_TASK_ID=2 sh && echo '41;cluster'`,
	} {
		if err := os.WriteFile(path, []byte("#!/bin/sh\n"+script+"\n"), 0o777); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("LOG", log)
	t.Setenv("SQUEUE_PARTITION", "other")
	t.Setenv("SCANCEL_PARTITION", "other")
	t.Setenv("PATH", bin+":"+os.Getenv("PATH"))
	return Slurm{Options: []string{"--comment=" + awkward}, Study: Study{
		Program: filepath.Join(dir, "pipeline"), Dir: dir, Output: filepath.Join(dir, "out"),
		Flags: []string{"--output=" + awkward}, Args: []string{"-" + awkward}, Shards: 3, CPUs: 2,
	}}, log
}

func take(t *testing.T, log string) string {
	t.Helper()
	text, err := os.ReadFile(log)
	if err != nil || os.Remove(log) != nil {
		t.Fatalf("no log (error %v)", err)
	}
	return string(text)
}

func TestJobsGetEveryWordAsItIs(t *testing.T) {
	s, log := mockSlurm(t)
	jobs, err := s.Submit(t.Context())
	if want := []Job{{"prepare", "41", "cluster"}, {"shards", "41", "cluster"}, {"finish", "41", "cluster"}}; err != nil || !slices.Equal(jobs, want) {
		t.Fatalf("got jobs %v, error %v", jobs, err)
	}
	submitted := take(t, log)
	for _, want := range []string{
		"<--array=0-2><--comment=" + awkward + "><--clusters=cluster>", "<--dependency=afterok:41>", "<--output=" + strings.Replace(s.LogDir(), "%", "%%", 1) + "/finish-%j.log>",
		"[" + s.Dir + "][run][--workers=2][--output=" + awkward + "][--set=fetch.offline=true][--shard=2/3][--][-" + awkward + "]",
	} {
		if !strings.Contains(submitted, want) {
			t.Errorf("no %q in %q", want, submitted)
		}
	}

	var script strings.Builder
	if err := s.WriteScript(&script); err != nil {
		t.Fatal(err)
	}
	if out, err := exec.Command("sh", "-c", script.String()).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	if printed := take(t, log); printed != submitted {
		t.Errorf("the dry run's script does\n%q\nand a submission\n%q", printed, submitted)
	}
}

func TestWaitSeesHiddenJobsOnTheirCluster(t *testing.T) {
	s, _ := mockSlurm(t)
	jobs, err := s.Submit(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	var log strings.Builder
	if err := s.Wait(t.Context(), jobs, slog.New(slog.NewTextHandler(&log, nil))); err != nil || !strings.Contains(log.String(), "tasks=2") {
		t.Errorf("got the error %v and the log %q", err, &log)
	}
}

func TestLogsAreNotTakenForInputs(t *testing.T) {
	s, _ := mockSlurm(t)
	if _, err := s.Submit(t.Context()); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(filepath.Join(s.LogDir(), "prepare-41.log"), nil, 0o666); err != nil {
		t.Fatal(err)
	}
	if found, err := load.Expand(settings.Pattern(s.Dir)); !slices.Equal(found, []string{s.Program}) {
		t.Errorf("found the inputs %q (error %v)", found, err)
	}
}

func TestRefusedJobCancelsTheEarlierOnes(t *testing.T) {
	s, log := mockSlurm(t)
	s.Options = []string{"--refuse"}
	if _, err := s.Submit(t.Context()); err == nil || !strings.Contains(err.Error(), "too many") {
		t.Errorf("got error %v", err)
	}
	if got := take(t, log); !strings.HasSuffix(got, "{cancel --clusters=cluster 41}") {
		t.Errorf("the prepare job was not cancelled: %q", got)
	}
}

func TestKubernetesJobs(t *testing.T) {
	var text bytes.Buffer
	k := Kubernetes{
		Study: Study{
			Dir: "/" + awkward, Args: []string{awkward}, Shards: 3, CPUs: 2,
			Output: "/" + awkward + "/out", Paths: []string{"inside", "../" + awkward + "x"},
		},
		Image: "a: b", Claim: "c", User: 1000, Group: 100,
	}
	if err := k.WriteJobs(&text); err != nil {
		t.Fatal(err)
	}
	if n := strings.Count(text.String(), "will not see"); n != 1 || !strings.Contains(text.String(), `will not see "../a b`) {
		t.Errorf("%d paths are said to be outside the claim:\n%s", n, &text)
	}
	escaped := strings.Replace(awkward, "$", "$$", 1)
	jobs := yaml.NewDecoder(&text)
	for i, flags := range [][]string{{"--prepare"}, {offline, "--shard=$(JOB_COMPLETION_INDEX)/3"}, {offline}} {
		var job struct {
			Spec struct {
				Mode        string `yaml:"completionMode"`
				Completions int
				Suspend     bool
				Template    struct {
					Spec struct {
						Security struct {
							User int `yaml:"runAsUser"`
						} `yaml:"securityContext"`
						Containers []struct {
							Image string
							Args  []string
							Env   []struct{ Name, Value string }
						}
					}
				}
			}
		}
		if err := jobs.Decode(&job); err != nil {
			t.Fatal(err)
		}
		pod := job.Spec.Template.Spec
		container, indexed := pod.Containers[0], job.Spec.Mode == "Indexed" && job.Spec.Completions == 3
		if indexed != (i == 1) || job.Spec.Suspend != (i > 0) || pod.Security.User != 1000 || container.Image != "a: b" ||
			!slices.Equal(container.Args, slices.Concat([]string{"run", "--workers=2"}, flags, []string{"--", escaped})) ||
			container.Env[0].Name != "XDG_CACHE_HOME" || container.Env[0].Value != "/"+escaped+"/.cache" {
			t.Errorf("job %d is %+v", i, job)
		}
	}
}
