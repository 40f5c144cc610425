package main

import (
	"strings"
	"testing"
)

func TestURLsAsInputs(t *testing.T) {
	server := serveArchives(t)
	host := strings.TrimPrefix(server.URL, "http://")
	for argument, want := range map[string]commandResult{
		server.URL + "/caida/as-relationships/serial-2/20250501.as-rel2.txt.bz2": {code: 0, stdout: "60"},
		server.URL + "/absent":            {code: exitInput, stderr: "not found (404)"},
		"ftp://" + host + "/rib":          {code: exitUsage, stderr: "not an http or https URL"},
		"--set=fetch.ris=[rrc0]":          {code: exitUsage, stderr: "fetch.ris"},
		"--set=fetch.mirrors.ris=" + host: {code: exitUsage, stderr: "fetch.mirrors.ris"},
	} {
		got := runWithInput(t, "", "run", argument, "--only", "topology", "-o", t.TempDir(), "--set", "fetch.cache="+t.TempDir())
		if got.code != want.code || !strings.Contains(got.stdout, want.stdout) || !strings.Contains(got.stderr, want.stderr) {
			t.Errorf("%s: got %+v, want %+v", argument, got, want)
		}
	}
}
