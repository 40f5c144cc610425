package load

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/progress"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
)

// loaderOfTexts returns a loader with the given keys, and one input file for each text.
func loaderOfTexts(t *testing.T, texts []string, keys ...string) (*Loader, []Input) {
	t.Helper()
	l := &Loader{Settings: settings.Default(), Workers: 1, Reporter: progress.New(io.Discard, true, false)}
	for i, text := range texts {
		path := filepath.Join(t.TempDir(), fmt.Sprint(i, ".txt"))
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		l.Settings.Inputs = append(l.Settings.Inputs, settings.Pattern(path))
	}
	if err := l.Settings.Set(keys...); err != nil {
		t.Fatal(err)
	}
	inputs, err := l.Inputs(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return l, inputs
}

func TestGraphStopsWhenCancelled(t *testing.T) {
	const origins = 50
	var dump strings.Builder
	for i := range origins {
		fmt.Fprintf(&dump, "BGP4MP|1|A|::1|3|192.0.2.0/24|3 1 2 %d|IGP\n", 100+i)
		fmt.Fprintf(&dump, "BGP4MP|1|A|::1|4|2001:db8::/32|4 2 1 %d|IGP\n", 200+i)
	}
	for _, method := range []string{"learned", "asrank", "gao"} {
		t.Run(method, func(t *testing.T) {
			l, inputs := loaderOfTexts(t, []string{dump.String(), "# input clique: 1 2\n1|2|0\n1|3|-1\n"}, "infer.method="+method)
			// Inference makes at least five passes over the paths of each family.
			graphtest.CheckCancellation(t, 5*2*origins, func(ctx context.Context) error {
				_, err := l.Graph(ctx, inputs)
				if errors.Is(err, ErrUnusable) {
					t.Errorf("the input is blamed for %v", err)
				}
				return err
			})
		})
	}
}

func TestSubgraphMayOmitTier1ASes(t *testing.T) {
	for name, text := range map[string]string{
		"relationships": "1|2|0\n1|3|0\n2|3|0\n1|10|-1\n2|10|-1\n3|30|-1\n",
		"paths":         "# paths\n10 1 2\n10 2 3 30\n30 3 1 10\n",
	} {
		const subgraph = "ingest.subgraph=[1, 2, 10]"
		l, inputs := loaderOfTexts(t, []string{text}, subgraph, "tier1=[1, 2, 3]")
		r, err := l.Graph(t.Context(), inputs)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if got := fmt.Sprint(r.Graph.ASNs(r.Graph.Tier1())); got != "[1 2]" || r.Graph.Len() != 3 {
			t.Errorf("%s: got %d ASes with the tier-1 set %s", name, r.Graph.Len(), got)
		}
		l, inputs = loaderOfTexts(t, []string{text}, subgraph, "tier1=[1, 99]")
		if _, err := l.Graph(t.Context(), inputs); !settings.IsError(err) || !strings.Contains(err.Error(), "AS 99") {
			t.Errorf("%s: got %v for a tier-1 AS that no input has", name, err)
		}
	}
}
