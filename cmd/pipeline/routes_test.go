package main

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
)

// A commandResult is the exit code and the output of a command.
type commandResult struct {
	code           int
	stdout, stderr string
}

func runWithInput(t *testing.T, stdin string, args ...string) commandResult {
	t.Helper()
	var stdout, stderr strings.Builder
	code := execute(t.Context(), args, strings.NewReader(stdin), &stdout, &stderr)
	return commandResult{code, stdout.String(), stderr.String()}
}

func TestRoutesCommand(t *testing.T) {
	const (
		four = "BGP4MP|1|A|::1|7|10.0.0.0/8|7 7 {1,2}|IGP\n"
		six  = "BGP4MP|1|A|::1|7|::/0|7 64512|IGP\n"
	)
	dir := t.TempDir()
	for name, text := range map[string]string{"dumps/a": four, "dumps/b": six, "rib.bz2": "<html><h1>Not Found</h1>", "links": "1|2|0\n"} {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	t.Chdir(dir)
	const routeFour, routeSix = "7|10.0.0.0/8|7 7 {1,2}\n", "7|::/0|7 64512\n"
	for _, c := range []struct {
		args, stdin string
		want        commandResult // with a part of stderr
	}{
		{"dumps", "", commandResult{0, routeFour + routeSix, ""}},
		{"dumps/* --set ingest.family=ipv6", "", commandResult{0, routeSix, ""}},
		{"- dumps/a", six, commandResult{0, routeSix + routeFour, ""}},
		{"-", four + six[:25], commandResult{exitInput, routeFour, "standard input, line 2: the file is cut short"}},
		{"- --set ingest.allow_truncated=true", four + six[:25], commandResult{0, routeFour, "is cut short"}},
		{"-", four + "noise\n", commandResult{exitInput, routeFour, "ingest.max_skipped"}},
		{"- --set ingest.max_skipped=0.5", four + "noise\n", commandResult{0, routeFour, "skipped 1 of 2 records: malformed line"}},
		{"- --set ingest.max_skipped=0", strings.Repeat(four, 200) + "noise\n", commandResult{exitInput, strings.Repeat(routeFour, 200), "share of 0"}},
		{"rib.bz2", "", commandResult{exitInput, "", "rib.bz2: the file is an HTML page"}},
		{"links", "", commandResult{exitInput, "", "has no routes"}},
		{"absent", "", commandResult{exitInput, "", "absent"}},
		{"dumps --set ingest.family=ipv5", "", commandResult{exitUsage, "", "ingest.family"}},
		{"", "", commandResult{exitUsage, "", "at least 1"}},
	} {
		got := runWithInput(t, c.stdin, strings.Fields("routes "+c.args)...)
		if got.code != c.want.code || got.stdout != c.want.stdout || !strings.Contains(got.stderr, c.want.stderr) {
			t.Errorf("routes %s: got %+v, want %+v", c.args, got, c.want)
		}
	}
	closed, out := io.Pipe()
	closed.Close()
	if code := execute(t.Context(), []string{"routes", "dumps"}, nil, out, io.Discard); code != exitFailed {
		t.Errorf("a failure to write gives the exit code %d", code)
	}
}

func TestStudyOfACutDump(t *testing.T) {
	dump, out := graphtest.Data(t, "data/mrt/rib.20140523.0600_firstMB.bz2"), t.TempDir()
	args := []string{"run", dump, "--only", "topology", "-o", out}
	if got := runWithInput(t, "", args...); got.code != exitInput || !strings.Contains(got.stderr, "ingest.allow_truncated") {
		t.Errorf("got %+v", got)
	}
	got := runWithInput(t, "", append(args, "--set", "ingest.allow_truncated=true")...)
	if got.code != 0 || !strings.Contains(got.stdout, "270,005") || !strings.Contains(got.stderr, "cut short") {
		t.Errorf("got %+v", got)
	}
}
