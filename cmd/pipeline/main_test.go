package main

import (
	"bytes"
	"context"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/analysis"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
)

// asProgram is an environment variable that makes the test binary act as the
// pipeline command, for tests that need a separate process.
const asProgram = "VALLEYFREE_TEST_AS_PROGRAM"

// withoutFigures is an environment variable that makes such a process skip the figures.
const withoutFigures = "VALLEYFREE_TEST_WITHOUT_FIGURES"

var scratch string // a temporary folder that all tests share

func TestMain(m *testing.M) {
	if os.Getenv(withoutFigures) != "" {
		analysis.Catalog = studytest.WithoutFigures(analysis.Catalog)
	}
	if os.Getenv(asProgram) != "" {
		main()
	}
	var err error
	scratch, err = os.MkdirTemp("", "pipeline-test-")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(scratch)
	if code := execute(context.Background(), []string{"synth", "--ases=250", "--peers=4", "-o", world()}, nil, io.Discard, os.Stderr); code != 0 {
		panic("no synthetic world")
	}
	m.Run()
}

func world() string { return filepath.Join(scratch, "world") }

func process(t *testing.T, args ...string) *exec.Cmd {
	t.Helper()
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), self, args...)
	cmd.Env = append(os.Environ(), asProgram+"=1")
	return cmd
}

// try runs a command line in this process.
func try(t *testing.T, args ...string) (code int, stdout, stderr string) {
	t.Helper()
	var out, errOut bytes.Buffer
	code = execute(t.Context(), args, strings.NewReader(""), &out, &errOut)
	return code, out.String(), errOut.String()
}

// pipeline runs a command line that must succeed, and returns its output.
func pipeline(t *testing.T, args ...string) string {
	t.Helper()
	code, stdout, stderr := try(t, args...)
	if code != 0 {
		t.Fatalf("%q: exit code %d: %s", args, code, stderr)
	}
	return stdout
}

// wantFailure runs a command line that must fail with a code and a message.
func wantFailure(t *testing.T, code int, message string, args ...string) {
	t.Helper()
	if got, _, stderr := try(t, args...); got != code || !strings.Contains(stderr, message) {
		t.Errorf("%q: exit code %d and %q, want %d and %q", args, got, stderr, code, message)
	}
}

func wantText(t *testing.T, got string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(got, want) {
			t.Errorf("no %q in:\n%s", want, got[:min(len(got), 3000)])
		}
	}
}

// smallStudy returns the command line of a quick run of every analysis, with
// several parts in most tables.
func smallStudy(dir string, more ...string) []string {
	args := []string{"run", world(), "--quiet", "-o", dir}
	for _, assignment := range []string{
		"stamp.exact_limit=3", "disjoint.pairs=100", "regions.pairs=200", "failures={links: 100, ases: 10}",
		"convergence.scenarios=3", "repair.flows=20", "healing.ases=30",
	} {
		args = append(args, "--set", assignment)
	}
	return append(args, more...)
}

var referenceOnce sync.Once

// reference returns the folder of the small study, run once on one worker without interruption.
func reference(t *testing.T) string {
	t.Helper()
	dir := filepath.Join(scratch, "reference")
	referenceOnce.Do(func() { pipeline(t, smallStudy(dir, "--workers=1")...) })
	return dir
}

// wantReferenceRows checks that dir is complete and has the reference's rows in every table.
func wantReferenceRows(t *testing.T, dir string) {
	t.Helper()
	pipeline(t, "verify", dir)
	want := tablesOf(t, reference(t))
	if got := tablesOf(t, dir); !slices.Equal(got, want) || len(want) < 25 {
		t.Fatalf("the tables are %v, want %v", got, want)
	}
	for _, table := range want {
		if pipeline(t, "cat", dir, table) != pipeline(t, "cat", reference(t), table) {
			t.Errorf("table %s differs from the reference", table)
		}
	}
}

func tablesOf(t *testing.T, dir string) []string {
	t.Helper()
	results, err := study.Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	return results.Tables()
}

func readFile(t *testing.T, path ...string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestHelpAndCompletion(t *testing.T) {
	for _, cmd := range rootCommand().Commands() {
		wantText(t, pipeline(t, cmd.Name(), "--help"), "Examples:\n", "pipeline "+cmd.Name()+" ")
	}
	wantText(t, pipeline(t, "--version"), "pipeline version ")
	wantText(t, pipeline(t, "completion", "bash"), "__start_pipeline")
	wantText(t, pipeline(t, "__complete", "run", "--set", ""), "dtia.tier1_mesh=")
	wantText(t, pipeline(t, "__complete", "cat", reference(t), ""), "link_failures\n")
	wantText(t, pipeline(t, "config", "synthetic"), "synthetic:")
}
