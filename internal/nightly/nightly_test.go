package nightly

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

var now = time.Date(2025, 3, 1, 23, 0, 0, 0, time.FixedZone("west", -3*60*60)) // 2 March in UTC

func TestParseDays(t *testing.T) {
	for text, want := range map[string]string{
		"2024-02-29":                   "0229",
		"2025-02-28..today":            "0228 0301 0302",
		"yesterday":                    "0301",
		"2025-01-01..2025-01-20/7":     "0101 0108 0115",
		"2025-01-15..2025-03-15/month": "0115 0215 0315",
		"2025-02-29":                   "",
		"01/02/2025":                   "",
		"2025-01-02..2025-01-01":       "",
		"2025-01-31..2025-06-01/month": "",
		"2025-01-01..2025-01-02/0":     "",
		"1025-01-01..2025-01-01":       "",
	} {
		days, err := ParseDays(text, now)
		var got []string
		for _, day := range days {
			got = append(got, day.Format("0102"))
		}
		if strings.Join(got, " ") != want || (err != nil) != (want == "") {
			t.Errorf("%s: got %v, error %v; want %q", text, got, err, want)
		}
	}
}

func FuzzParseDays(f *testing.F) {
	f.Add("2025-01-01..today/7")
	f.Fuzz(func(t *testing.T, text string) {
		if days, err := ParseDays(text, now); err == nil && (len(days) == 0 || len(days) > maxDays) {
			t.Errorf("%q gave %d days", text, len(days))
		}
	})
}

func TestLatestMovesOnlyForward(t *testing.T) {
	series := t.TempDir()
	for _, step := range []struct {
		day  int
		want string
	}{{2, "date=2025-01-02"}, {1, "date=2025-01-02"}, {3, "date=2025-01-03"}} {
		day := time.Date(2025, 1, step.day, 0, 0, 0, 0, time.UTC)
		if err := os.Mkdir(Folder(series, day), 0o777); err != nil {
			t.Fatal(err)
		}
		err := MarkLatest(series, day)
		if got, _ := os.Readlink(filepath.Join(series, "latest")); err != nil || got != step.want {
			t.Errorf("after day %d, latest is %q (error %v), want %s", step.day, got, err, step.want)
		}
	}
}

func TestLatestLeavesAUsersFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "latest")
	if err := os.WriteFile(path, []byte("mine"), 0o666); err != nil {
		t.Fatal(err)
	}
	err := MarkLatest(filepath.Dir(path), now)
	if text, _ := os.ReadFile(path); err == nil || string(text) != "mine" {
		t.Errorf("the file holds %q, error %v", text, err)
	}
}

func TestMetricsKeepTheLastSuccess(t *testing.T) {
	path := filepath.Join(t.TempDir(), "v.prom")
	for _, o := range []Outcome{{Folder: "a/nights/", Ended: time.Unix(1700000000, 0)}, {Ended: time.Unix(1700086400, 0), ExitCode: 3}} {
		if err := WriteMetrics(path, o); err != nil {
			t.Fatal(err)
		}
	}
	text, _ := os.ReadFile(path)
	for _, want := range []string{"success 0", "exit_code 3", "last_run_timestamp_seconds 1700086400", "last_success_timestamp_seconds 1700000000"} {
		if !strings.Contains(string(text), "\nvalleyfree_"+strings.Replace(want, " ", `{study="nights"} `, 1)+"\n") {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
}

func TestEveryMetricHasTheStudy(t *testing.T) {
	path := filepath.Join(t.TempDir(), "v.prom")
	// The second run could not read its study file.
	for _, o := range []Outcome{{Study: "a\"} 1\n", Ended: time.Unix(1700000000, 0)}, {ExitCode: 2}} {
		if err := WriteMetrics(path, o); err != nil {
			t.Fatal(err)
		}
	}
	text, _ := os.ReadFile(path)
	const labels = `{study="a\"} 1\n"} `
	if got := string(text); strings.Count(got, labels) != strings.Count(got, "# HELP") || !strings.Contains(got, lastSuccess+labels+"1700000000\n") {
		t.Errorf("got\n%s", text)
	}
}
