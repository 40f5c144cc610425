package exposure

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
)

// Shards may run on different processors, so the two versions must agree in every bit.
func TestVectorCodeEqualsGo(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		drawRow := func(name string) row {
			return row(rapid.SliceOfN(rapid.Float64Range(0, 1e6), lanes, lanes).Draw(t, name))
		}
		held, to, targets := drawRow("held"), drawRow("to"), targetRows{drawRow("counts"), drawRow("weights")}
		var moves []move
		for _, set := range rapid.SliceOfN(rapid.Uint64(), 1, 5).Draw(t, "moves") {
			moves = append(moves, move{lanes: set * 0x9e3779b97f4a7c15}) // spreads the bits of a small number
		}
		var x, xGo row
		split(&x, &held, 0.3, moves)
		splitGo(&xGo, &held, 0.3, moves)
		toGo := to
		for _, m := range moves {
			count, weight := carry(&to, &x, m.lanes, &targets)
			if countGo, weightGo := carryGo(&toGo, &xGo, m.lanes, &targets); count != countGo || weight != weightGo || to != toGo {
				t.Fatalf("got %v, %v and %v; want %v, %v and %v", count, weight, to, countGo, weightGo, toGo)
			}
		}
	})
}
