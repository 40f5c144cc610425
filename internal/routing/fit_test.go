package routing

import (
	"fmt"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/feeds"
)

func parameters(c *Costs) (list []*float64) {
	for _, b := range []*Blend{&c.Customer, &c.Peer, &c.Provider, &c.Unseen, &c.UnseenToPeer} {
		list = append(list, &b.NoFeeds, &b.ManyFeeds)
	}
	return append(list, &c.Rare, &c.Refused, &c.OutsideCone)
}

// BenchmarkFit derives [Fitted] by coordinate ascent, and prints each improvement. It
// maximises the share of exact paths to the origins with even ASNs in the Oregon dumps
// of 2008 and 2014. Half of that objective is with a third of the feeds left out, and
// the rest is with one feed and with cones alone. It takes some minutes.
func BenchmarkFit(b *testing.B) {
	type trial struct {
		model  *Model
		judged *feeds.Set
		splits []split
		weight float64
	}
	var trials []trial
	for _, d := range []dataSet{oregon2008, oregon2014} {
		l := d.load(b)
		even, fewer := l.origins(b, 0, 2), l.origins(b, 0, 6)
		trials = append(trials, trial{l.model, even, l.thirds(), 0.25}, trial{l.model, fewer, l.singleFeeds(8), 0.125},
			trial{New(l.model.intact.g, Evidence{Cones: l.cones}), fewer, noFeeds, 0.125})
	}
	objective := func(c Costs) (sum float64) {
		for _, t := range trials {
			t.model.costs = c
			var score Score
			for _, isLeftOut := range t.splits {
				err := t.model.predict(b.Context(), t.judged, isLeftOut, func(p *prediction) {
					for i, real := range p.real {
						score.add(real.ASes, p.predicted[i], nil)
					}
				})
				if err != nil {
					b.Fatal(err)
				}
			}
			sum += t.weight * exact(score)
		}
		return sum
	}

	const leastGain = 0.02 // in points; smaller gains are noise
	// The search starts from one hop for every cost, except that routes which many feeds do not
	// show start out as strongly avoided. The objective hardly depends on those two costs,
	// because few left-out paths are affected, but the load on a partial-transit link does.
	one, avoided := Blend{100, 100}, Blend{100, 400}
	costs := Costs{one, one, one, avoided, avoided, 100, 100, 100}
	best := objective(costs)
	for _, step := range []float64{100, 50, 25} {
		for improved := true; improved; {
			improved = false
			for _, p := range parameters(&costs) {
				for _, change := range []float64{step, -step} {
					if *p+change < 0 {
						continue
					}
					*p += change
					if value := objective(costs); value > best+leastGain {
						best, improved = value, true
						fmt.Printf("%.2f %v\n", best, costs)
						break
					}
					*p -= change
				}
			}
		}
	}
}
