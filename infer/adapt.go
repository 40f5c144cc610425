package infer

import (
	"math/rand/v2"
	"slices"

	"github.com/valleyfree-project/valleyfree/infer/internal/neural"
	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
)

const (
	// fewestKnown is the number of known links below which they teach nothing.
	fewestKnown = 200
	// folds is the number of parts into which they are dealt.
	folds = 3
)

// adapt runs the last round once for each fold of the known links. The links of
// the other folds stand as certain in the context, and train the network. A known
// link takes its odds from the run that left it out, and any other the mean of all runs.
func (d *description) adapt(n *neural.Network, before beliefs, classes map[int]int) beliefs {
	dealer, foldOf := seed.Rand(0, "infer.adapt"), make([]int, len(before))
	for i := range foldOf {
		foldOf[i] = dealer.IntN(folds)
	}
	after := make(beliefs, len(before))
	for fold := range folds {
		context, taught := slices.Clone(before), make(map[int]int)
		for i, class := range classes {
			if foldOf[i] != fold {
				context[i], taught[i] = neural.Odds{}, class
				context[i][class] = 1
			}
		}
		d.setContext(before, context)
		adapted, rng := n, seed.Rand(0, "infer.adapt", uint64(fold))
		if examples := d.examples(rng, before, taught); len(examples) > 0 {
			batches := min(4*len(examples)/neural.BatchSize, 1000)
			adapted = n.Train(rng, examples, neural.Schedule{Batches: batches, Rate: 0.003, BeforeBatch: d.cancel.check})
		}
		for i := range after {
			if _, known := classes[i]; !known {
				for class, p := range d.predictLink(adapted, i) {
					after[i][class] += p / folds
				}
			} else if foldOf[i] == fold {
				after[i] = d.predictLink(adapted, i)
			}
		}
	}
	return after
}

// examples returns the links of known class, with weights whose mean is 1. Most
// links are plainly a customer's and teach little, so one of them stands for several.
// Links between large ASes weigh more, since more routes depend on them.
func (d *description) examples(rng *rand.Rand, before beliefs, classes map[int]int) []neural.Example {
	const plain, standsFor = 0.98, 5
	var examples []neural.Example
	var total float32
	for i := range before {
		class, known := classes[i]
		if !known {
			continue
		}
		e := neural.Example{Forward: d.of(arc(2 * i)), Backward: d.of(arc(2*i + 1)), Class: class}
		e.Weight = 1 + float32(3*min(d.size[d.head(arc(2*i))], d.size[d.tail(arc(2*i))]))
		if class == neural.Down && before[i][class] > plain && e.Weight < 2 {
			if rng.IntN(standsFor) > 0 {
				continue
			}
			e.Weight *= standsFor
		}
		examples = append(examples, e)
		total += e.Weight
	}
	for i := range examples {
		examples[i].Weight *= float32(len(examples)) / total
	}
	return examples
}
