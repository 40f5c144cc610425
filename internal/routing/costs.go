package routing

import "math"

// cost measures how unlikely a route is. A hop costs hopCost.
type cost = uint32

const (
	hopCost = 100

	// margin is how much more than its cheapest route another may cost and still get an
	// equal share of an AS's traffic. It must be below hopCost, or traffic could loop.
	margin = 50

	// valleyCost is for passing an observed route to a provider or peer, although it
	// came from one. That is a last resort, which keeps the textbook's reachability.
	valleyCost = 100 * hopCost

	// halfEvidence is the number of feeds at which a [Blend] is halfway between its ends.
	halfEvidence = 5
)

// Costs are the parameters of the model, in hundredths of a hop. None is negative.
type Costs struct {
	// Customer, Peer and Provider are paid by a predicted AS for taking a route from
	// a neighbour of that role.
	Customer, Peer, Provider Blend
	// Unseen is paid for each predicted AS that a route passes through, and
	// UnseenToPeer in addition if that AS gives the route to a peer. The more feeds
	// there are, the more likely one of them would have shown a route that is in use.
	Unseen, UnseenToPeer Blend
	// Rare is paid for joining an observed route, times 1 - sqrt(the share of the feeds
	// whose paths end with that route).
	Rare float64
	// Refused is paid for taking an observed route from a customer or a peer, times
	// ln((t+r+1)/(t+1)). Here t observed providers and peers of that neighbour take the
	// route, and r use one that is worse by the textbook. This detects partial transit,
	// prepending and mislabelled links.
	Refused float64
	// OutsideCone is paid for taking a route from a customer or a peer whose observed
	// cone lacks the destination.
	OutsideCone float64
}

// Blend is a cost that depends on the number of feeds that show the destination.
type Blend struct{ NoFeeds, ManyFeeds float64 }

func (b Blend) at(feeds int) cost {
	weight := float64(feeds) / float64(feeds+halfEvidence)
	return round(b.NoFeeds + float64(weight*(b.ManyFeeds-b.NoFeeds)))
}

// Fitted holds the costs that the product uses. BenchmarkFit derives them, and
// docs/routing.md says on which data.
var Fitted = Costs{
	Customer: Blend{0, 100}, Peer: Blend{25, 0}, Provider: Blend{200, 0},
	Unseen: Blend{100, 400}, UnseenToPeer: Blend{100, 400},
	Rare: 100, Refused: 100, OutsideCone: 200,
}

func (c *Costs) rare(feeds, allFeeds int) cost {
	if allFeeds == 0 {
		return 0
	}
	return round(c.Rare * (1 - math.Sqrt(float64(feeds)/float64(allFeeds))))
}

func (c *Costs) refused(taken, refused int) cost {
	return round(c.Refused * math.Log(float64(taken+refused+1)/float64(taken+1)))
}

func round(x float64) cost { return cost(math.Round(x)) }
