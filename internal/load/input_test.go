package load

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/progress"
	"github.com/valleyfree-project/valleyfree/internal/settings"
)

func TestInputsAreFoundAndNamed(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, path := range []string{"d/a/rel.txt", "d/b/rel.txt", "d/x[1].txt", "d/README.md", "d/.hidden", "d/out/.valleyfree/x", "d/out/y", "d/.git/HEAD", "empty/.z"} {
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte("1|2|-1\n"), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	for patterns, want := range map[string][]string{
		"d":                      {"a/rel.txt", "b/rel.txt", "x[1].txt"},
		"d/*/rel.txt d/a":        {"a/rel.txt", "b/rel.txt"},
		"d/x[1].txt -":           {"stdin", "x[1].txt"},
		"d/a/rel.txt ./d/a/../a": {"rel.txt"},
		"d/*":                    {"a/rel.txt", "b/rel.txt", "x[1].txt"},
		"d/.git":                 {"HEAD"},
		"d/out":                  nil,
		"d/*.gz":                 nil,
		"d/a missing":            nil,
		"empty":                  nil,
	} {
		l := &Loader{Settings: settings.Default(), Stdin: strings.NewReader("3|4|0\n"), Reporter: progress.New(io.Discard, true, false)}
		for pattern := range strings.FieldsSeq(patterns) {
			l.Settings.Inputs = append(l.Settings.Inputs, settings.Pattern(pattern))
		}
		inputs, err := l.Inputs(t.Context())
		l.Close()
		var got []string
		for _, in := range inputs {
			got = append(got, in.Name)
		}
		if !slices.Equal(got, want) || errors.Is(err, ErrUnusable) != (want == nil) {
			t.Errorf("%s: got %v, error %v; want %v", patterns, got, err, want)
		}
	}
}

func TestNamesAreUTF8AndDistinct(t *testing.T) {
	inputs := []Input{{Path: "d/caf\xe9"}, {Path: "d/caf\xe8"}, {Path: "d/café"}, {Path: "d/a\nb"}}
	name(inputs)
	for i, want := range []string{`caf\xe9`, `caf\xe8`, "café", `a\x0ab`} {
		if inputs[i].Name != want {
			t.Errorf("got name %q, want %q", inputs[i].Name, want)
		}
	}
}

func TestInterruptEndsTheWaitForAStream(t *testing.T) {
	silent, writer := io.Pipe()
	defer writer.Close()
	l := &Loader{Settings: settings.Default(), Stdin: silent}
	defer l.Close()
	l.Settings.Inputs = []settings.Pattern{"-"}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := l.Inputs(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got error %v", err)
	}
}
