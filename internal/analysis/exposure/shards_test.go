package exposure

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/compute/bgp"
	"github.com/valleyfree-project/valleyfree/internal/progress"
	"github.com/valleyfree-project/valleyfree/internal/store"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/synth"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/synthtest"
)

// cancelOnceStored is a context that ends as soon as a file matches a pattern.
type cancelOnceStored struct {
	context.Context
	pattern string
}

func (c cancelOnceStored) Err() error {
	if found, _ := filepath.Glob(c.pattern); len(found) > 0 {
		return context.Canceled
	}
	return nil
}

func TestRowsDoNotDependOnShardsOrResuming(t *testing.T) {
	g := synthtest.Graph(t, 3600)
	paths, facts := []string{"# paths"}, []string{"asn,country,users"}
	for i, n := range g.Nodes() {
		facts = append(facts, fmt.Sprintf("%d,%s,%d", g.ASN(n), []string{"PT", "NZ", "KE"}[i%3], 1+i%7))
	}
	for _, origin := range g.Nodes()[:100] {
		routes := bgp.Toward(g, origin)
		for _, vantage := range synth.VantagePoints(g, 1, 3) {
			paths = append(paths, strings.Trim(fmt.Sprint(g.ASNs(routes.Path(vantage))), "[]"))
		}
	}
	args := []string{
		studytest.GraphFile(t, g), studytest.File(t, "paths", strings.Join(paths, "\n")+"\n"), studytest.File(t, "ases.csv", strings.Join(facts, "\n")+"\n"),
		"infer.method=gao", "weights.destinations=users",
	}
	for _, model := range []string{"textbook", "observed"} {
		t.Run(model, func(t *testing.T) {
			args := append(args, "routing.model="+model)
			want := studytest.Run(t, withObserved, "exposure", args...)

			var log strings.Builder
			o := studytest.Options(t, withObserved, "exposure", args...)
			o.Workers, o.Reporter = 1, progress.New(&log, false, false)
			for _, index := range []int{2, 0} {
				o.Shard = study.Shard{Index: index, Count: 3}
				if _, err := study.Run(t.Context(), o); err != nil {
					t.Fatal(err)
				}
			}
			o.Shard = study.Shard{}
			log.Reset()
			stopAt := filepath.Join(o.Dir, store.StateDir, "sums", "*", "exposure-00001")
			if _, err := study.Run(cancelOnceStored{t.Context(), stopAt}, o); !errors.Is(err, context.Canceled) || !strings.Contains(log.String(), "computed=1 of=3") {
				t.Fatalf("got the error %v and the log %s", err, &log)
			}
			log.Reset()
			got, err := study.Run(t.Context(), o)
			if err != nil || !strings.Contains(log.String(), "computed=0 of=3") {
				t.Fatalf("got the error %v and the log %s", err, &log)
			}
			if totals := studytest.Rows(t, got, TotalsTable)[0]; totals.Model != model || len(studytest.Rows(t, got, TransitTable)) == 0 {
				t.Errorf("got the totals %+v, or no transit ASes", totals)
			}
			for _, table := range ownTables {
				file := func(p *study.Presentation) store.File {
					return p.Manifest.Files[slices.IndexFunc(p.Manifest.Files, func(f store.File) bool { return f.Table() == table.Name() })]
				}
				if file(got) != file(want) {
					t.Errorf("%s differs from the table of an uninterrupted run", table.Name())
				}
			}
		})
	}
}
