package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestSubmitDryRun(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "out")
	wantText(t, pipeline(t, "submit", "--dry-run", "-o", dir, "--shards=4", "--set=output.dated=true", "--date=2025-09-01", "--sbatch=--mem=4G"),
		"--array=0-3 --mem=4G", "--date=2025-09-01", "date=2025-09-01/logs", "completionMode: Indexed")
	if _, err := os.Stat(dir); err == nil {
		t.Error("a dry run made the output folder")
	}
	wantFailure(t, exitInput, "nowhere.txt", "submit", "--dry-run", "nowhere.txt")
	wantFailure(t, exitUsage, "standard input", "submit", "--dry-run", "-")
	wantFailure(t, exitUsage, "cannot read the stream", "submit", "--dry-run", os.DevNull)
}

func TestSubmitMemory(t *testing.T) {
	for flag, want := range map[string]string{"--wait": "4096M", "--memory=2.5G": "2560M", "--memory=500mi": "500M"} {
		wantText(t, pipeline(t, "submit", "--dry-run", flag), "--mem="+want, `limits: {cpu: "2", memory: `+want+"i}")
	}
	for _, flag := range []string{"--memory=0", "--sbatch=--mem-per-cpu=3G"} {
		if script := pipeline(t, "submit", "--dry-run=slurm", flag); strings.Contains(script, "--mem=") {
			t.Errorf("%s gives\n%s", flag, script)
		}
	}
	t.Setenv("SBATCH_MEM_PER_NODE", "16G")
	if script := pipeline(t, "submit", "--dry-run=slurm"); strings.Contains(script, "--mem=") {
		t.Errorf("the default overrides the environment:\n%s", script)
	}
	for _, size := range []string{"4", "-1G", "lots", "99999999999G"} {
		wantFailure(t, exitUsage, "such as 8G", "submit", "--dry-run", "--memory="+size)
	}
}

func TestSubmitChecksKubernetesFlags(t *testing.T) {
	t.Setenv("PATH", t.TempDir()) // so that no cluster can be reached
	t.Chdir(t.TempDir())
	wantFailure(t, exitUsage, "need --kubernetes", "submit", "--kubectl=--namespace=a")
	wantFailure(t, exitUsage, "--sbatch is for Slurm", "submit", "--kubernetes", "--sbatch=--time=5")
	wantFailure(t, exitUsage, "such as 1000:1000", "submit", "--kubernetes", "--user=root")
	wantFailure(t, exitUsage, "would be lost", "submit", "--kubernetes", "-o", "../out")
	wantFailure(t, exitFailed, "has no kubectl", "submit", "--kubernetes")
	jobs := pipeline(t, "submit", "--kubernetes", "--dry-run", "--user=7:8")
	if !strings.HasPrefix(jobs, "---\n") || !strings.Contains(jobs, "runAsUser: 7\n") || !strings.Contains(jobs, "runAsGroup: 8\n") {
		t.Errorf("got\n%s", jobs)
	}
}
