package regions

import (
	"math/rand/v2"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Random divides g into count regions that meet the two conditions in the package
// comment, without regard to their sizes or the number of border links. It is the
// baseline for [Auto]. The tier-1 ASes are shuffled and assigned to the regions in
// turn, and every other AS joins the region of a random provider or sibling.
func Random(g *topology.Graph, count int, rng *rand.Rand) (*Partition, error) {
	p, err := numbered(g, count)
	if err != nil {
		return nil, err
	}
	anchors := clique(g)
	rng.Shuffle(len(anchors), func(i, j int) { anchors[i], anchors[j] = anchors[j], anchors[i] })
	var choices []int32
	for i, n := range topDown(g, anchors) {
		choices = choices[:0]
		for above := range transit(g, n, topology.Provider) {
			if p.rooted[above] {
				choices = append(choices, p.region[above])
			}
		}
		if i < len(anchors) {
			p.region[n] = int32(i % count)
		} else {
			p.region[n] = choices[rng.IntN(len(choices))]
		}
		p.rooted[n] = true
	}
	p.placeUnrooted()
	return p, nil
}
