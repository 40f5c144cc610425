package reach

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
)

// slowFill starts source i at vertex i, and propagates all sources over the arcs until
// nothing changes.
func slowFill(vertices, sources int, arcs []Arc) []Set {
	reached := make([]Set, vertices)
	for i := range sources {
		reached[i] = 1 << i
	}
	for moved := true; moved; {
		moved = false
		for _, a := range arcs {
			moved = moved || reached[a.From]&^reached[a.To] != 0
			reached[a.To] |= reached[a.From]
		}
	}
	return reached
}

func TestRemoveEqualsFillingAgain(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		const vertices, sources = 16, 4
		arc := rapid.Custom(func(t *rapid.T) Arc {
			return Arc{Vertex(rapid.IntRange(0, vertices-1).Draw(t, "from")), Vertex(rapid.IntRange(sources, vertices-1).Draw(t, "to"))}
		}).Filter(func(a Arc) bool { return a.From != a.To })
		arcs := rapid.SliceOfN(arc, 10, 40).Draw(t, "arcs")
		f := NewFlow(New(vertices, arcs))
		for i := range sources {
			f.Enter(i, Vertex(i))
		}
		f.Fill()
		before := slowFill(vertices, sources, arcs)
		for removed := range slices.Chunk(arcs, 2) {
			isRemoved := func(a Arc) bool { return slices.Contains(removed, a) }
			only := Set(rapid.IntRange(0, 1<<sources-1).Draw(t, "spared")) ^ (1<<sources - 1)
			f.Remove(removed, only)
			visited := f.Settle(func(a Arc, asked Set) Set {
				if !isRemoved(a) {
					return 0
				}
				return asked & only
			})
			for i, want := range slowFill(vertices, sources, slices.DeleteFunc(slices.Clone(arcs), isRemoved)) {
				want |= before[i] &^ only
				v, lost := Vertex(i), before[i]&^want
				if f.Reached(v) != want || f.Lost(v) != lost || lost != 0 && !slices.Contains(visited, v) {
					t.Fatalf("without %v, vertex %d has %04b and lost %04b, want %04b and %04b", removed, v, f.Reached(v), f.Lost(v), want, lost)
				}
			}
			f.Restore()
		}
	})
}
