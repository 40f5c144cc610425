package settings

import (
	"encoding/json"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/valleyfree-project/valleyfree/topology"
)

// dtia is an example of a section that an analysis declares.
var dtia = NewSection[struct {
	Tier1Mesh bool `yaml:"tier1_mesh" default:"true" doc:"A key."`
}]("dtia")

const sample = `inputs: [a.txt, "dumps/*.bz2", "https://example.org/x", "-"]
seed: 1_000
ases: [AS3356, 1.10]
tier1: 174
ingest:
  family: IPv6
  allow_truncated: yes
dtia.tier1_mesh: false
fetch.cache: c[2]
`

func TestParse(t *testing.T) {
	want := Default()
	want.Inputs = []Pattern{Pattern(filepath.Join("s[1]", "a.txt")), Pattern(filepath.Join("s[[]1]", "dumps", "*.bz2")), "https://example.org/x", "-"}
	want.Fetch.Cache = Folder(filepath.Join("s[1]", "c[2]"))
	want.Seed, want.Tier1 = 1000, []topology.ASN{174}
	want.ASes = Selection[topology.ASN]{List: []topology.ASN{3356, 65546}}
	want.Ingest.Family, want.Ingest.AllowTruncated, dtia.Of(want).Tier1Mesh = "ipv6", true, false

	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(sample)
	if err != nil {
		t.Fatal(err)
	}
	for form, text := range map[string]string{
		"plain": sample, "BOM": "\ufeff" + sample, "UTF-16": utf16,
		"CRLF": strings.ReplaceAll(sample, "\n", "\r\n"), "markers": "---\n" + sample + "---\n",
	} {
		got := Default()
		if err := got.Parse([]byte(text), "study.yaml", "s[1]"); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: error %v,\n got %+v\nwant %+v", form, err, got, want)
		}
	}
}

func TestParseErrors(t *testing.T) {
	for text, want := range map[string]string{
		"seed: 1\nsede: 2":                        `study.yaml:2: unknown key "sede"; did you mean "seed"?`,
		"dtia:\n  tier1mesh: true":                `study.yaml:2: unknown key "dtia.tier1mesh"; did you mean "dtia.tier1_mesh"?`,
		"allow_truncated: true":                   `did you mean "ingest.allow_truncated"?`,
		"seed: 1\nseed: 2":                        "study.yaml:2: seed: already set in line 1",
		"infer.method: gao\ninfer: {method: gao}": "already set",
		"seed: 1.5":                               `seed: want a whole number, not "1.5"`,
		"seed:":                                   "seed: want a whole number",
		"ases: -3":                                "ases: want all, a sample size, or a list",
		"ases: [x]":                               `ases: want an ASN, not "x"`,
		"infer.method: goa":                       "want one of asrank, gao",
		"ingest.max_skipped: 2":                   "want a number from 0 to 1",
		"ingest.max_skipped: NaN":                 "want a number from 0 to 1",
		"fetch.stall: 30":                         "want a duration with its unit",
		"ingest: true":                            `ingest: want lines of "key: value"`,
		"- a":                                     `want lines of "key: value"`,
		"ingest:\n\tpaths: true":                  "line 2 is indented with a tab",
		"ases: 1\nseed:\u00a07\ntier1: [1]":       "line 2 has a no-break space",
		"```yaml\nseed: 7\n```":                   "line 1 is a Markdown code fence",
		"seed: [":                                 "not valid YAML",
		"seed: 1\n---\nseed: 2":                   "one YAML document",
		"inputs: [caf\xe9]":                       "not UTF-8",
	} {
		if err := Default().Parse([]byte(text), "study.yaml", ""); !IsError(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got error %v, want %q", text, err, want)
		}
	}
}

func TestSetChangesOnlyItsKey(t *testing.T) {
	s := Default()
	before := s.Fingerprint("ingest", "seed")
	for _, assignment := range []string{"ases=[1]", "ases=25", "infer={method: gao}"} {
		if err := s.Set(assignment); err != nil {
			t.Fatal(err)
		}
	}
	if !reflect.DeepEqual(s.ASes, Selection[topology.ASN]{Sample: 25}) || s.Infer.Method != "gao" || s.Fingerprint("ingest", "seed") != before {
		t.Errorf("got %+v", s)
	}
	if s.Fingerprint("ases") == Default().Fingerprint("ases") {
		t.Error("the fingerprint missed a change")
	}
	if err := s.Set("seed"); !IsError(err) {
		t.Errorf("an assignment without a value gave %v", err)
	}
}

func TestCredentialsAreNotWritten(t *testing.T) {
	s := Default()
	s.Inputs = []Pattern{"https://user:secret@example.org/a@b"}
	if text, err := json.Marshal(s); err != nil || !strings.Contains(string(text), `"https://example.org/a@b"`) {
		t.Errorf("got %s, %v", text, err)
	}
}

func TestEveryKeyIsDescribed(t *testing.T) {
	var schema struct{ Properties map[string]json.RawMessage }
	text, err := JSONSchema()
	if err != nil || json.Unmarshal(text, &schema) != nil {
		t.Fatalf("the schema is no JSON (error %v)", err)
	}
	for _, key := range Keys() {
		names := strings.Split(key.Name, ".")
		if key.Doc == "" || slices.Contains(names, "") {
			t.Errorf("key %q lacks a yaml or doc tag", key.Name)
		}
		if section := string(schema.Properties[names[0]]); section == "" || len(names) > 1 && !strings.Contains(section, `"`+names[1]+`"`) {
			t.Errorf("the schema lacks %s", key.Name)
		}
	}
}

// FuzzParse checks that any accepted study can be written to the manifest as JSON and read back.
func FuzzParse(f *testing.F) {
	f.Add(sample)
	f.Add("ases: &a [1, 2]\ntier1: *a\nfetch: {stall: 1m30s}")
	f.Fuzz(func(t *testing.T, text string) {
		s := Default()
		if err := s.Parse([]byte(text), "fuzz", ""); err != nil {
			if !IsError(err) {
				t.Fatalf("%v is not a settings error", err)
			}
			return
		}
		written, err := json.Marshal(s)
		if err != nil {
			t.Fatal(err)
		}
		back := Default()
		if err := json.Unmarshal(written, back); err != nil {
			t.Fatalf("%s does not read back: %v", written, err)
		}
		if again, _ := json.Marshal(back); string(again) != string(written) {
			t.Fatalf("%s reads back as %s", written, again)
		}
	})
}
