package cluster

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
)

// jobState, podState and event have the fields of Kubernetes objects that say how a submission is doing.
type (
	jobState struct {
		Metadata struct{ Name string }
		Spec     struct{ Suspend bool }
		Status   struct {
			Active, Ready, Succeeded, Failed int
			Conditions                       []condition
		}
	}
	podState struct {
		Metadata struct{ Name string }
		Status   struct {
			Phase             string
			Conditions        []condition
			ContainerStatuses []struct {
				State struct{ Waiting, Terminated containerState }
			}
		}
	}
	event struct{ Message string }

	condition      struct{ Type, Status, Reason, Message string }
	containerState struct {
		Reason, Message string
		ExitCode        int
	}
)

// condition returns the Job's condition of a type if it holds, and nil otherwise.
func (j jobState) condition(kind string) *condition {
	for _, c := range j.Status.Conditions {
		if c.Type == kind && c.Status == "True" {
			return &c
		}
	}
	return nil
}

// lastingWaits are the reasons for a container to wait that mean a wrong image or user.
var lastingWaits = []string{"ImagePullBackOff", "InvalidImageName", "ErrImageNeverPull", "CreateContainerConfigError"}

// missingClaim matches the scheduler's message for a volume claim that does not exist.
var missingClaim = regexp.MustCompile(`persistentvolumeclaim "[^"]*" not found`)

// podObstacle returns the reason why pods do not start. The lack of a
// suitable node is not lasting, because a busy cluster frees or adds nodes.
func podObstacle(pods []podState) (reason string, lasting bool) {
	for _, pod := range pods {
		for _, container := range pod.Status.ContainerStatuses {
			if waiting := container.State.Waiting; slices.Contains(lastingWaits, waiting.Reason) {
				return waiting.Reason + ": " + waiting.Message + " (see --image and --user)", true
			}
		}
		for _, c := range pod.Status.Conditions {
			if c.Type == "PodScheduled" && c.Status == "False" {
				reason = c.Message
			}
		}
		if missingClaim.MatchString(reason) {
			return reason + " (see --claim)", true
		}
	}
	return reason, false
}

// admissionObstacle returns the reason why the API server refuses a Job's pods, from the Job's
// FailedCreate events. A full quota is not lasting, and neither is a failure of the server.
func admissionObstacle(events []event) (reason string, lasting bool) {
	for _, e := range events {
		reason = e.Message
		refused := strings.Contains(reason, "is forbidden") || strings.Contains(reason, "is invalid") || strings.Contains(reason, "denied the request")
		if refused && !strings.Contains(reason, "exceeded quota") {
			return reason + " (see --cpus, --memory and --user)", true
		}
	}
	return reason, false
}

// describeFailures returns a line for each of the last few pods that failed, with the end of its log.
func describeFailures(pods []podState) string {
	const mostListed = 5
	var lines []string
	for _, pod := range pods {
		for _, container := range pod.Status.ContainerStatuses {
			ended := container.State.Terminated
			if ended.ExitCode == 0 {
				continue
			}
			log := strings.TrimSpace(ended.Message)
			cause := words.Legible(log[strings.LastIndexByte(log, '\n')+1:])
			if ended.Reason == "OOMKilled" {
				cause = "it ran out of memory; raise --memory"
			}
			lines = append(lines, fmt.Sprintf("\n  pod %s exited with code %d: %s", pod.Metadata.Name, ended.ExitCode, cause))
		}
	}
	return strings.Join(lines[max(0, len(lines)-mostListed):], "")
}
