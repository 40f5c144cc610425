package cluster

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os/exec"
	"slices"
	"strings"
	"time"
)

// errJobFailed marks the end of a Job, as opposed to a failure to reach the cluster.
var errJobFailed = errors.New("failed")

// Run creates each Job when the previous one is complete, and prints its step and name to
// started. It first waits for any Job of an earlier submission to the same folder. If the
// context is cancelled, the current Job goes on.
func (k Kubernetes) Run(ctx context.Context, started io.Writer, log *slog.Logger) error {
	if _, err := exec.LookPath("kubectl"); err != nil {
		return fmt.Errorf("this machine has no kubectl (--dry-run shows the Jobs): %w", err)
	}
	earlier, err := list[jobState](ctx, k, "jobs", "--selector="+folderLabel+"="+k.name())
	if err != nil {
		return err
	}
	for _, job := range earlier {
		if job.Spec.Suspend || job.condition("Complete") != nil || job.condition("Failed") != nil {
			continue
		}
		log.Info("an earlier submission to this folder is still running", "job", job.Metadata.Name)
		if err := k.await(ctx, job.Metadata.Name, log); err != nil && !errors.Is(err, errJobFailed) {
			return err
		}
	}
	for _, job := range k.jobs() {
		var manifest strings.Builder
		if err := jobTemplate.Execute(&manifest, job); err != nil {
			return err
		}
		if _, err := k.kubectl(ctx, manifest.String(), "create", "--filename=-"); err != nil {
			return fmt.Errorf("submitting the %s job: %w", job.Step, err)
		}
		fmt.Fprintln(started, job.Step, job.Name)
		if err := k.await(ctx, job.Name, log); err != nil {
			return err
		}
	}
	return nil
}

// await returns when a Job has ended. It deletes a Job whose pods cannot
// start, because Kubernetes would keep trying and never mark it as failed.
func (k Kubernetes) await(ctx context.Context, name string, log *slog.Logger) error {
	var outcome error
	var reported progress
	err := poll(ctx, 10*time.Second, func() (bool, error) {
		jobs, err := list[jobState](ctx, k, "jobs", "--field-selector=metadata.name="+name)
		if err != nil {
			return false, err
		}
		if len(jobs) == 0 {
			outcome = fmt.Errorf("the Job %s %w: it was deleted", name, errJobFailed)
			return true, nil
		}
		job := jobs[0]
		if job.condition("Complete") != nil {
			return true, nil
		}
		if failed := job.condition("Failed"); failed != nil {
			outcome = fmt.Errorf("the Job %s %w: %s%s\nSee kubectl logs --selector=%s=%[1]s, then submit again",
				name, errJobFailed, failed.Message, describeFailures(k.pods(ctx, name)), jobLabel)
			return true, nil
		}
		now := progress{succeeded: job.Status.Succeeded, active: job.Status.Active}
		if job.Status.Ready == 0 {
			var lasting bool
			if now.obstacle, lasting = k.obstacle(ctx, job); lasting {
				outcome = k.abandon(ctx, name, now.obstacle)
				return true, nil
			}
		}
		if now != reported {
			now.log(log, name)
			reported = now
		}
		return false, nil
	})
	if err != nil {
		return fmt.Errorf("waiting for the Job %s: %w", name, err)
	}
	return outcome
}

// abandon deletes a Job whose pods cannot start, and returns the error to report.
func (k Kubernetes) abandon(ctx context.Context, name, reason string) error {
	if _, err := k.kubectl(ctx, "", "delete", "job", name, "--wait=false", "--ignore-not-found"); err != nil {
		return fmt.Errorf("the pods of the Job %s cannot start: %s; deleting it failed: %w", name, reason, err)
	}
	return fmt.Errorf("the Job %s %w, and was deleted, because its pods cannot start: %s", name, errJobFailed, reason)
}

// progress is what the log says about an unfinished Job.
type progress struct {
	succeeded, active int
	obstacle          string
}

func (p progress) log(log *slog.Logger, job string) {
	if p.obstacle != "" {
		log.Warn("waiting for pods to start", "job", job, "reason", p.obstacle)
	} else {
		log.Info("waiting", "job", job, "active", p.active, "succeeded", p.succeeded)
	}
}

// jobLabel is the label that Kubernetes puts on the pods of a Job.
const jobLabel = "batch.kubernetes.io/job-name"

// pods returns a Job's pods. They only explain the Job's state, so it
// is no error if the user may not list them.
func (k Kubernetes) pods(ctx context.Context, job string) []podState {
	pods, _ := list[podState](ctx, k, "pods", "--selector="+jobLabel+"="+job)
	return pods
}

// events returns an object's events of one reason. Like pods, it ignores errors.
func (k Kubernetes) events(ctx context.Context, object, reason string) []event {
	events, _ := list[event](ctx, k, "events", "--field-selector=reason="+reason+",involvedObject.name="+object)
	return events
}

// obstacle returns the reason why none of a Job's pods is running, if there
// is one, and reports whether it will last until somebody acts.
func (k Kubernetes) obstacle(ctx context.Context, job jobState) (reason string, lasting bool) {
	if job.Status.Active+job.Status.Succeeded+job.Status.Failed == 0 {
		return admissionObstacle(k.events(ctx, job.Metadata.Name, "FailedCreate"))
	}
	pods := k.pods(ctx, job.Metadata.Name)
	reason, lasting = podObstacle(pods)
	if i := slices.IndexFunc(pods, func(pod podState) bool { return pod.Status.Phase == "Pending" }); reason == "" && i >= 0 {
		for _, e := range k.events(ctx, pods[i].Metadata.Name, "FailedMount") {
			reason = e.Message
		}
	}
	return reason, lasting
}

// list returns the objects that "kubectl get" selects.
func list[T jobState | podState | event](ctx context.Context, k Kubernetes, kind, selector string) ([]T, error) {
	out, err := k.kubectl(ctx, "", "get", kind, selector, "--output=json")
	if err != nil {
		return nil, err
	}
	var list struct{ Items []T }
	if err := json.Unmarshal([]byte(out), &list); err != nil {
		return nil, fmt.Errorf("reading the output of kubectl get %s: %w", kind, err)
	}
	return list.Items, nil
}

// kubectlTimeout bounds each call, since kubectl waits for an answer without limit.
const kubectlTimeout = 2 * time.Minute

func (k Kubernetes) kubectl(ctx context.Context, stdin string, args ...string) (string, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, kubectlTimeout, fmt.Errorf("kubectl did not end within %v", kubectlTimeout))
	defer cancel()
	cmd := exec.CommandContext(ctx, "kubectl", slices.Concat(args, k.Options)...)
	cmd.WaitDelay = time.Second // a credential plugin may outlive kubectl, and keep its pipes open
	out, err := output(cmd, stdin)
	if err != nil && ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	return out, err
}
