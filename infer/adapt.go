package infer

import (
	"math/rand/v2"
	"slices"

	"github.com/valleyfree-project/valleyfree/infer/internal/neural"
	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
)

const (
	// fewestKnown is the smallest number of known links on which the network is fine-tuned.
	fewestKnown = 200
	// folds is the number of groups into which the known links are split for cross-validation.
	folds = 3
)

// adapt runs the last round of revision with a network that is fine-tuned on the known
// links, whose labels are in classes. It runs once per fold. The known links of the
// other folds are the training data, and count as certain in the context features. A
// known link takes its probabilities from the run that held it out. Every other link
// takes the mean of all runs.
func (d *featureTable) adapt(n *neural.Network, before beliefs, classes map[int]int) beliefs {
	foldRand, foldOf := seed.Rand(0, "infer.adapt"), make([]int, len(before))
	for i := range foldOf {
		foldOf[i] = foldRand.IntN(folds)
	}
	after := make(beliefs, len(before))
	for fold := range folds {
		context, training := slices.Clone(before), make(map[int]int)
		for i, class := range classes {
			if foldOf[i] != fold {
				context[i], training[i] = neural.Probabilities{}, class
				context[i][class] = 1
			}
		}
		d.setContext(before, context)
		adapted, rng := n, seed.Rand(0, "infer.adapt", uint64(fold))
		if examples := d.examples(rng, before, training); len(examples) > 0 {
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

// examples returns training examples for the links of known class, with weights whose
// mean is 1. Most links are obviously provider-to-customer, so only one in five of those
// is kept, with five times the weight. Links between large ASes get more weight,
// because more routes depend on them.
func (d *featureTable) examples(rng *rand.Rand, before beliefs, classes map[int]int) []neural.Example {
	const obvious, keepOneIn = 0.98, 5
	var examples []neural.Example
	var total float32
	for i := range before {
		class, known := classes[i]
		if !known {
			continue
		}
		e := neural.Example{Forward: d.of(arc(2 * i)), Backward: d.of(arc(2*i + 1)), Class: class}
		e.Weight = 1 + float32(3*min(d.size[d.head(arc(2*i))], d.size[d.tail(arc(2*i))]))
		if class == neural.Down && before[i][class] > obvious && e.Weight < 2 {
			if rng.IntN(keepOneIn) > 0 {
				continue
			}
			e.Weight *= keepOneIn
		}
		examples = append(examples, e)
		total += e.Weight
	}
	for i := range examples {
		examples[i].Weight *= float32(len(examples)) / total
	}
	return examples
}
