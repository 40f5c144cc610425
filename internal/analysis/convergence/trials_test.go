package convergence

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/compute/stamp"
	"github.com/valleyfree-project/valleyfree/failures/converge"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

func TestAPanicBecomesAnErrorAndCancelsTheOtherTasks(t *testing.T) {
	err := inParallel(t.Context(), 2, 2, func(ctx context.Context, task int) error {
		if task == 1 {
			panic("broken task")
		}
		<-ctx.Done()
		return ctx.Err()
	})
	if err == nil || !strings.Contains(err.Error(), "broken task") {
		t.Errorf("got %v", err)
	}
}

func TestCancellationStopsPlanningAndSimulating(t *testing.T) {
	w := &study.World{Graph: hierarchy(t), Settings: settings.Default()}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := plan(ctx, w); !errors.Is(err, context.Canceled) {
		t.Errorf("plan returned %v", err)
	}

	x := &experiment{World: w, keys: &Keys{Scenarios: 1, Withdrawals: "immediate"}, options: simulatorOptions(w), kinds: kinds[:1], protocols: protocols}
	trials, err := x.prepare(t.Context(), x.design())
	if err != nil {
		t.Fatal(err)
	}
	simulator, err := converge.New(w.Graph, x.options)
	if err != nil {
		t.Fatal(err)
	}
	for _, protocol := range protocols {
		if _, err := trials[0].runUnder(ctx, simulator, protocol); !errors.Is(err, context.Canceled) {
			t.Errorf("%v returned %v", protocol, err)
		}
	}
}

// The comment on converge.DefaultOptions lists these differences.
func TestDefaultsDifferFromTheLibraryAsDocumented(t *testing.T) {
	want := converge.DefaultOptions()
	want.Red, want.Fast, want.DTIA.DTIA.Tier1Mesh, want.Stamp.Seed = converge.RedDeferred, true, true, 1
	want.Stamp.ExactLimit = stamp.DefaultExactLimit // which is what the library's 0 means
	if got := simulatorOptions(&study.World{Settings: settings.Default()}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
