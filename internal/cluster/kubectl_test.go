//go:build unix

package cluster

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// mockKubectl puts on the PATH a kubectl that knows no earlier submission, answers
// "get" with the given object of each kind, and appends its arguments to the returned file.
func mockKubectl(t *testing.T, job, pod, event string) (log string) {
	t.Helper()
	bin := t.TempDir()
	const script = `#!/bin/sh
echo "$*" >>"$LOG"
case "$1 $2 $3" in
'get jobs --selector'*) items= ;;
'get jobs'*) items=$JOB ;;
'get pods'*) items=$POD ;;
'get events'*) items=$EVENT ;;
esac
printf '{"items": [%s]}' "$items"
`
	if err := os.WriteFile(filepath.Join(bin, "kubectl"), []byte(script), 0o777); err != nil {
		t.Fatal(err)
	}
	log = filepath.Join(bin, "log")
	for name, value := range map[string]string{"PATH": bin, "LOG": log, "JOB": job, "POD": pod, "EVENT": event} {
		t.Setenv(name, value)
	}
	return log
}

// cancellingLog cancels a context at the first log line, which it keeps.
type cancellingLog struct {
	strings.Builder
	cancel context.CancelFunc
}

func (l *cancellingLog) Write(line []byte) (int, error) {
	l.cancel()
	return l.Builder.Write(line)
}

// These are the states that the control plane of .ci/kubernetes.sh does not reach.
func TestKubernetesSaysWhyAJobDoesNotComplete(t *testing.T) {
	const active = `{"status": {"active": 1}}`
	unscheduled := func(message string) string {
		return `{"status": {"phase": "Pending", "conditions": [{"type": "PodScheduled", "status": "False", "message": "` + message + `"}]}}`
	}
	for _, c := range []struct {
		job, pod, event, want string
		waits, deletes        bool
	}{
		{want: "it was deleted"},
		{
			job:  `{"status": {"conditions": [{"type": "Failed", "status": "True"}]}}`,
			pod:  `{"status": {"containerStatuses": [{"state": {"terminated": {"exitCode": 137, "reason": "OOMKilled"}}}]}}`,
			want: "raise --memory",
		},
		{job: active, pod: unscheduled(`0/3 nodes are available: persistentvolumeclaim \"c\" not found.`), want: "see --claim", deletes: true},
		{job: active, pod: unscheduled("3 Insufficient cpu"), want: "Insufficient cpu", waits: true},
		{job: active, pod: `{"status": {"phase": "Pending"}}`, event: `{"message": "mount failed"}`, want: "mount failed", waits: true},
		{job: "{}", event: `{"message": "pods is forbidden: exceeded quota: cpu"}`, want: "exceeded quota", waits: true},
		{job: `{"status": {"succeeded": 1}}`, event: `{"message": "an old pod is forbidden"}`, want: "succeeded=1", waits: true},
	} {
		file := mockKubectl(t, c.job, c.pod, c.event)
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		log := &cancellingLog{cancel: cancel}
		err := Kubernetes{Options: []string{"--namespace=n"}}.Run(ctx, io.Discard, slog.New(slog.NewTextHandler(log, nil)))
		if err == nil || errors.Is(err, context.Canceled) != c.waits || !strings.Contains(err.Error()+log.String(), c.want) {
			t.Errorf("got the error %v and the log %q, want %q", err, log, c.want)
		}
		calls := take(t, file)
		if strings.Contains(calls, "delete job") != c.deletes || strings.Count(calls, "create ") != 1 ||
			strings.Count(calls, " --namespace=n\n") != strings.Count(calls, "\n") {
			t.Errorf("for %q, the calls of kubectl were\n%s", c.want, calls)
		}
	}
}
