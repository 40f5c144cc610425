package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func synthLine(t *testing.T, args ...string) (code int, stdout, stderr string) {
	t.Helper()
	var out, log bytes.Buffer
	code = execute(t.Context(), args, strings.NewReader(""), &out, &log)
	return code, out.String(), log.String()
}

func TestSynthFromAWorldsOwnLinksGivesItsDump(t *testing.T) {
	t.Chdir(t.TempDir())
	_, world, _ := synthLine(t, "synth", "--ases", "200", "--gzip")
	files := strings.Fields(world)
	if len(files) != 3 {
		t.Fatalf("got files %q, want three", files)
	}
	_, again, log := synthLine(t, "synth", "--from", files[0], "--gzip", "-o", "again")
	want, _ := os.ReadFile(files[2])
	if got, err := os.ReadFile(strings.TrimSpace(again)); err != nil || !bytes.Equal(got, want) {
		t.Fatalf("the dumps differ: %v %s", err, log)
	}
	if code, out, log := synthLine(t, "run", "again", "--only", "topology", "-q"); code != 0 || !strings.Contains(strings.ToLower(out+log), "synthetic") {
		t.Errorf("a run on the dump exits %d and does not call it synthetic: %s%s", code, out, log)
	}
}

func TestSynthRefusals(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("links.txt", []byte("1|2|-1\n1|3|-1\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		args, want string
		code       int
	}{
		{"--ases 1", "from 2 to 800000", exitUsage},
		{"--from links.txt --ases 9", "--ases cannot", exitUsage},
		{"--from links.txt --peers 0", "peers must be from 1", exitUsage},
		{"--from links.txt --vantage AS4", "AS 4 is not in the graph", exitUsage},
		{"--vantage x", "not an AS number", exitUsage},
		{"--from missing.txt", "missing.txt", exitInput},
	} {
		code, _, log := synthLine(t, strings.Fields("synth "+c.args)...)
		if written, _ := filepath.Glob("synthetic*"); code != c.code || !strings.Contains(log, c.want) || len(written) > 0 {
			t.Errorf("%s: exit %d, %q, wrote %v; want %d and %q", c.args, code, log, written, c.code, c.want)
		}
	}
}

func TestSynthNeverMixesWorlds(t *testing.T) {
	dir := t.TempDir()
	pipeline(t, "synth", "--ases=20", "--peers=2", "-o", dir)
	pipeline(t, "synth", "--ases=30", "--peers=2", "-o", dir)
	links := readFile(t, dir, "synthetic.as-rel.txt")
	wantFailure(t, exitFailed, "synthetic.rib.mrt is of an earlier world", "synth", "--ases=40", "--peers=0", "-o", dir)
	wantFailure(t, exitFailed, "synthetic.as-rel.txt is of an earlier world", "synth", "--ases=40", "--gzip", "-o", dir)
	if readFile(t, dir, "synthetic.as-rel.txt") != links {
		t.Error("a refused world replaced a file")
	}
}
