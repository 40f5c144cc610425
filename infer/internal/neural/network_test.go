package neural

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func randomExample(rng *rand.Rand) Example {
	e := Example{Forward: []float32{rng.Float32(), 0, rng.Float32()}, Backward: []float32{rng.Float32(), rng.Float32(), 0}, Class: Peer, Weight: 1}
	if gap := e.Forward[0] - e.Backward[0]; gap > 0.2 {
		e.Class = Down
	} else if gap < -0.2 {
		e.Class = Up
	}
	return e
}

func TestSwappingTheEndsSwapsTheProbabilities(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	n, e := Random(rng, 3), randomExample(rng)
	one, other := n.Predict(e.Forward, e.Backward), n.Predict(e.Backward, e.Forward)
	if one != (Probabilities{Down: other[Up], Peer: other[Peer], Up: other[Down]}) || one[Down] == one[Up] || math.Abs(float64(one[0]+one[1]+one[2])-1) > 1e-6 {
		t.Errorf("got %v and %v", one, other)
	}
}

func TestGradientEqualsFiniteDifferences(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	n, e := Random(rng, 3), randomExample(rng)
	gradient := make([]row, len(n.rows))
	n.addGradient(gradient, &e)
	for i := range n.rows {
		for j, weight := range n.rows[i] {
			const step = 2e-4
			loss := func(at float32) float64 {
				n.rows[i][j] = at
				defer func() { n.rows[i][j] = weight }()
				return -math.Log(float64(n.Predict(e.Forward, e.Backward)[e.Class]))
			}
			if want := (loss(weight+step) - loss(weight-step)) / (2 * step); math.Abs(float64(gradient[i][j])-want) > 1e-3 {
				t.Errorf("weight %d of row %d has the slope %v, want %v", j, i, gradient[i][j], want)
			}
		}
	}
}

func TestTrainingLearnsARuleThatSurvivesAsText(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 3))
	examples := make([]Example, 1200)
	for i := range examples {
		examples[i] = randomExample(rng)
	}
	n, err := Parse(Random(rng, 3).Train(rng, examples[200:], Schedule{Batches: 300, Rate: 0.03}).String())
	if err != nil {
		t.Fatal(err)
	}
	wrong := slices.DeleteFunc(examples[:200], func(e Example) bool { return n.Predict(e.Forward, e.Backward)[e.Class] > 0.5 })
	if len(wrong) > 10 {
		t.Errorf("%d of 200 new examples are wrong", len(wrong))
	}
}

func FuzzParse(f *testing.F) {
	f.Add(strings.Repeat("-7 ", hidden*(inputRows+2)))
	f.Add(strings.Repeat("1 ", hidden*(inputRows+1)))
	f.Add(strings.Repeat("x ", hidden*inputRows))
	f.Fuzz(func(t *testing.T, text string) {
		n, err := Parse(text)
		if err != nil {
			return
		}
		n.Predict(make([]float32, n.Width()), make([]float32, n.Width()))
		if again, err := Parse(n.String()); err != nil || !slices.Equal(again.rows, n.rows) {
			t.Errorf("the weights do not survive as text: %v", err)
		}
	})
}
