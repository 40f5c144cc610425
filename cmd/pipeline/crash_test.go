//go:build unix

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/valleyfree-project/valleyfree/export"
	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
)

func countReceipts(dir string) int {
	entries, _ := os.ReadDir(filepath.Join(dir, ".valleyfree", "receipts"))
	return len(entries)
}

// signalAt starts the small study, waits until the folder has the given number of
// receipts and then for moment, and sends the signal. The run has not written its
// report by then.
func signalAt(t *testing.T, dir string, receipts int, moment time.Duration, signal os.Signal) (*exec.Cmd, string) {
	t.Helper()
	cmd := process(t, smallStudy(dir)...)
	var stderr strings.Builder
	cmd.Stderr = &stderr
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	ended := make(chan struct{})
	go func() {
		_ = cmd.Wait() // the outcome is in cmd.ProcessState
		close(ended)
	}()
	for countReceipts(dir) < receipts {
		select {
		case <-ended:
			t.Fatalf("the run ended before receipt %d: %v: %s", receipts, cmd.ProcessState, &stderr)
		case <-time.After(200 * time.Microsecond):
		}
	}
	time.Sleep(moment)
	if err := cmd.Process.Signal(signal); err != nil {
		t.Fatal(err)
	}
	<-ended
	return cmd, stderr.String()
}

func TestKilledRunResumes(t *testing.T) {
	points := make([]int, countReceipts(reference(t))-1) // the last receipt is the report's
	for i := range points {
		points[i] = i + 1
	}
	// Two folders, in each of which the run is killed five times before it may finish.
	for round := range uint64(2) {
		rng := seed.Rand(1, "kill", round)
		dir := t.TempDir()
		for _, point := range seed.Sample(rng, points, 5) {
			signalAt(t, dir, point, time.Duration(rng.IntN(2000))*time.Microsecond, os.Kill)
			wantFailure(t, exitFailed, "not complete", "verify", dir)
			files, _ := filepath.Glob(filepath.Join(dir, "[a-z]*", "*"))
			for _, file := range slices.DeleteFunc(files, func(f string) bool { return strings.Contains(f, "figures") }) {
				if err := export.Print(new(strings.Builder), export.CSV, file); err != nil {
					t.Errorf("after a kill at receipt %d: %v", point, err)
				}
			}
		}
		pipeline(t, smallStudy(dir)...)
		wantReferenceRows(t, dir)
	}
}

func TestInterruptAndFailedWriteAreResumed(t *testing.T) {
	dir := t.TempDir()
	cmd, stderr := signalAt(t, dir, 5, 0, syscall.SIGINT)
	wantText(t, stderr, "interrupted")
	if cmd.ProcessState.ExitCode() != exitInterrupted {
		t.Errorf("exit code %d", cmd.ProcessState.ExitCode())
	}
	wantFailure(t, exitFailed, "not complete", "verify", dir)

	wantFailedWrite(t, dir, 200, smallStudy(dir)...)
	wantFailure(t, exitFailed, "not complete", "verify", dir)

	pipeline(t, smallStudy(dir)...)
	wantReferenceRows(t, dir)
}

// wantFailedWrite runs a command line under a limit on file size, in blocks of 512 bytes,
// so that a write fails halfway, as it would on a full disk.
func wantFailedWrite(t *testing.T, dir string, blocks int, args ...string) {
	t.Helper()
	limited := process(t, args...)
	limited.Path, limited.Args = "/bin/sh", append([]string{"sh", "-c", fmt.Sprintf(`ulimit -f %d && exec "$@"`, blocks), "sh"}, limited.Args...)
	log, _ := limited.CombinedOutput()
	wantText(t, string(log), "writing "+dir, "file too large")
	if limited.ProcessState.ExitCode() != exitFailed {
		t.Errorf("exit code %d", limited.ProcessState.ExitCode())
	}
}

func TestFailedRedrawLeavesTheOldReport(t *testing.T) {
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS(reference(t))))
	wantFailedWrite(t, dir, len(readFile(t, dir, "report.html"))/512-1, "report", dir)
	verified(t, dir)
	if readFile(t, dir, "manifest.json") != readFile(t, reference(t), "manifest.json") {
		t.Error("the manifest has changed")
	}
}
