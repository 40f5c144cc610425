package load

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/internal/progress"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
)

// loadBeside loads the file "table", with the given text, beside a graph of the ASes 174 and 3356.
func loadBeside(ctx context.Context, dir, text string) (*Result, []string, error) {
	l := &Loader{Settings: settings.Default(), Reporter: progress.New(io.Discard, true, false)}
	l.Settings.Inputs = []settings.Pattern{settings.Pattern(dir)}
	err := errors.Join(os.WriteFile(filepath.Join(dir, "links"), []byte("174|3356|0\n"), 0o666), os.WriteFile(filepath.Join(dir, "table"), []byte(text), 0o666))
	if err != nil {
		return nil, nil, err
	}
	inputs, err := l.Inputs(ctx)
	if err != nil {
		return nil, nil, err
	}
	r, err := l.Graph(ctx, inputs)
	return r, l.Warnings, err
}

// Any choice of columns, in any order, and with any delimiter, gives the facts of those columns.
func TestEveryKnownColumnIsUsed(t *testing.T) {
	dir := t.TempDir()
	cells := map[string]string{
		"asn": "3356", "name": `#1 "Net", Inc.`, "org": "O", "CC": "US", "Users (est.)": "450000", "weight": "2.5", "type": "Content", "rir": "arin", "note": "x",
	}
	graphtest.Check(t, func(t *rapid.T) {
		optional := rapid.SampledFrom([]string{"name", "org", "CC", "Users (est.)", "type", "rir", "note"})
		headings := rapid.Permutation(append(rapid.SliceOfDistinct(optional, rapid.ID).Draw(t, "columns"), "asn", "weight")).Draw(t, "order")
		var row []string
		given := make(map[string]string)
		for _, heading := range headings {
			row, given[heading] = append(row, cells[heading]), cells[heading]
		}
		var text strings.Builder
		w := csv.NewWriter(&text)
		w.Comma = rapid.SampledFrom([]rune(",;\t|")).Draw(t, "delimiter")
		if err := w.WriteAll([][]string{headings, row}); err != nil {
			t.Fatal(err)
		}
		r, warnings, err := loadBeside(context.Background(), dir, text.String())
		if err != nil || len(warnings) > 0 {
			t.Fatalf("%q: %v, %q", &text, err, warnings)
		}
		as := r.About.AS(3356)
		users := ""
		if as.Users != nil {
			users = fmt.Sprint(*as.Users)
		}
		for _, c := range as.UsersByCountry {
			as.Country += c.Country
		}
		got, want := []string{as.Name, as.Org, as.Country, users, as.Type}, []string{given["name"], given["org"], given["CC"], given["Users (est.)"], given["type"]}
		if !slices.Equal(got, want) || as.Weight == nil || *as.Weight != 2.5 {
			t.Fatalf("%q: got %+v", &text, as)
		}
	})
}

func TestFilesAboutASes(t *testing.T) {
	for text, want := range map[string]string{ // the name and type of AS 174, and then the warnings
		"174 COGENT, US\n":                "COGENT  []",
		"174|CAIDA_class|Content\n":       " Content []",
		"# asn,name\n174,Cogent\n":        "Cogent  []",
		"asn,region\n174,a\n":             "  []",
		"asn,name\n9,Nine\n":              "  [None of the ASes that table describes is in the graph",
		"asn,name,AS Name\n174,One,Two\n": `One  [table: the column "AS Name" is not read`,
		"asn,region,rir\n174,a,arin\n":    `  [table: the column "rir" is not read`,
		"174,Cogent\n3356,Lumen\n":        "  [table: its rows give each AS a text, which was read as a region",
	} {
		r, warnings, err := loadBeside(t.Context(), t.TempDir(), text)
		if err != nil {
			t.Fatalf("%q: %v", text, err)
		}
		if got := fmt.Sprintf("%s %s %v", r.About.AS(174).Name, r.About.AS(174).Type, warnings); !strings.HasPrefix(got, want) {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestReadingStopsWhenCancelled(t *testing.T) {
	const size = 3 << 20
	in := Input{Path: filepath.Join(t.TempDir(), "links")}
	if err := os.WriteFile(in.Path, []byte(strings.Repeat("1|2|0\n", size/6)), 0o666); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	var read int64
	err := in.Read(ctx, func(f *ingest.File) (err error) {
		cancel()
		read, err = io.Copy(io.Discard, f)
		return err
	})
	if !errors.Is(err, context.Canceled) || errors.Is(err, ErrUnusable) || read > size/4 {
		t.Errorf("got %v after %d bytes", err, read)
	}
}
