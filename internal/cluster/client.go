package cluster

import (
	"bytes"
	"context"
	"fmt"
	"os/exec"
	"strings"
	"time"
)

// output runs a cluster's client, such as sbatch or kubectl, and returns its standard output.
func output(cmd *exec.Cmd, stdin string) (string, error) {
	var stderr bytes.Buffer
	cmd.Stdin, cmd.Stderr = strings.NewReader(stdin), &stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w: %s", cmd.Args[0], err, bytes.TrimSpace(stderr.Bytes()))
	}
	return string(out), nil
}

// maxPollFailures is how many times in a row a client may fail, as it does while
// the cluster's controller is busy, before poll gives up.
const maxPollFailures = 5

// poll calls check until it reports that it is done. The pauses grow from a second to longestPause.
func poll(ctx context.Context, longestPause time.Duration, check func() (done bool, err error)) error {
	failures := 0
	for pause := time.Second; ; pause = min(pause*5/4, longestPause) {
		done, err := check()
		switch {
		case err != nil:
			failures++
			if failures == maxPollFailures {
				return err
			}
		case done:
			return nil
		default:
			failures = 0
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
	}
}
