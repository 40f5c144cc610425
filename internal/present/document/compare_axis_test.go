package document

import (
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/store"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

func TestOrderOfUndatedRuns(t *testing.T) {
	for names, want := range map[string]string{"run10 run2 run05": "run2 run05 run10", "before after": "before after"} {
		var runs []*compared
		for name := range strings.FieldsSeq(names) {
			runs = append(runs, &compared{name: name, Results: &study.Results{Manifest: new(store.Manifest), Settings: settings.Default()}})
		}
		arrange(runs)
		if got := strings.Join(distinct(runs, func(run *compared) string { return run.name }), " "); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
