package main

import (
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestFilesThatGiveNothingOrNeedAKey(t *testing.T) {
	var empty bytes.Buffer
	if err := gzip.NewWriter(&empty).Close(); err != nil {
		t.Fatal(err)
	}
	// An MRT record of the type BGP, in which AS 7 announces 10.0.0.0/8 with the path "7 1".
	const update = "\x38\x00\x00\x00\x00\x05\x00\x01\x00\x00\x00\x1b" + "\x00\x07\x00\x00\x00\x00\x00\x08\x00\x00\x00\x00" +
		"\x00\x00\x00\x09\x40\x02\x06\x02\x02\x00\x07\x00\x01\x08\x0a"
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{
		"caida/as-rel":                "1|2|-1\n1|3|-1\n",
		"caida/ppdc-ases":             "# total size: 5\n1 1 2 3\n2 2\n3 3\n",
		"night/updates":               "BGP4MP|1|A|::1|7|10.0.0.0/8|7 1 2|IGP\n",
		"night/quiet.gz":              empty.String(),
		"night/updates.20240101.0015": "",
		"failed.gz":                   "",
		"peers":                       "\x60\x00\x00\x00\x00\x0d\x00\x01\x00\x00\x00\x08" + strings.Repeat("\x00", 8),
		"problink":                    "1|2|0\n2|3|1\n1|4|-1\n5|3|-1\n2|6|-1\n",
		"regions.csv":                 "asn\n1\n2\n",
		"unclear":                     "1|2|-1\n2|3|1\n",
		"cbgp":                        "2 1 1\n2 3 0\n",
		"ibgp":                        "BGP4MP|1|A|::1|7|10.0.0.0/8|1 2|IGP\n",
		"stray":                       strings.Repeat(update, 100) + update[:10] + strings.Repeat(update, 100),
		"map.gml":                     `graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]`,
	} {
		if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(name, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	for _, c := range []struct {
		args string
		want commandResult // with the links of a run, and a part of stderr
	}{
		{"run caida", commandResult{0, "1,2,p2c 1,3,p2c", ""}},
		{"run caida/ppdc-ases", commandResult{exitInput, "", "ppdc-ases: the file holds customer cones"}},
		{"run night/quiet.gz caida/as-rel", commandResult{exitInput, "", "quiet.gz: the file is empty"}},
		{"run night failed.gz", commandResult{exitInput, "", "failed.gz: the file is empty"}},
		{"run night", commandResult{0, "1,2, 1,7,", "quiet.gz, updates.20240101.0015."}},
		{"run peers caida/as-rel", commandResult{0, "1,2,p2c 1,3,p2c", "peers has no routes"}},
		{"run regions.csv caida/as-rel", commandResult{0, "1,2,p2c", "regions.csv is a list of ASes"}},
		{"run problink", commandResult{0, "2,3,s2s", "read as siblings"}},
		{"run unclear", commandResult{exitInput, "", "set ingest.plus_one to sibling"}},
		{"run unclear --set ingest.plus_one=sibling", commandResult{0, "1,2,p2c 2,3,s2s", ""}},
		{"run unclear --set ingest.minus_one=provider", commandResult{0, "1,2,p2c 3,2,p2c", ""}},
		{"run cbgp", commandResult{exitInput, "", "cannot tell what the code 1 means; set ingest.plus_one=provider"}},
		{"run cbgp --set ingest.plus_one=provider", commandResult{0, "2,1,p2c 2,3,p2p", ""}},
		{"run ibgp", commandResult{0, "1,2,", "The paths from AS 7 do not start with that AS"}},
		{"run ibgp --set ingest.ibgp_peers=[7]", commandResult{0, "1,2, 1,7,", ""}},
		{"run stray", commandResult{0, "1,7,", "stray has 1 bad record"}},
		{"run stray --set ingest.max_skipped=0.001", commandResult{exitInput, "", "stray bytes between records: 1"}},
		{"run map.gml", commandResult{exitUsage, "", "does not say which AS it shows"}},
		{"routes night", commandResult{0, "7|10.0.0.0/8|7", "quiet.gz: the file is empty once it is unpacked; it was passed over"}},
		{"routes night/quiet.gz", commandResult{exitInput, "", "the file is empty"}},
		{"routes caida/ppdc-ases", commandResult{exitInput, "", "customer cones"}},
		{"routes peers", commandResult{0, "", "warning: peers has no routes"}},
	} {
		args, out := strings.Fields(c.args), t.TempDir()
		if args[0] == "run" {
			args = append(args, "--only", "topology", "-o", out)
		}
		got := runWithInput(t, "", args...)
		if args[0] == "run" && got.code == 0 {
			got.stdout = runWithInput(t, "", "cat", out, "links", "--format", "csv").stdout
		}
		lacks := false
		for row := range strings.FieldsSeq(c.want.stdout) {
			lacks = lacks || !strings.Contains(got.stdout, row)
		}
		if got.code != c.want.code || lacks || !strings.Contains(got.stderr, c.want.stderr) {
			t.Errorf("%s: got %+v, want %+v", c.args, got, c.want)
		}
	}
}
