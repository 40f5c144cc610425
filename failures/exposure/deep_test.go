package exposure_test

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/valleyfree-project/valleyfree/failures/exposure"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// chain links the ASes 1 to length in a row.
func chain(length topology.ASN, rel topology.Relationship) (links []topology.Link) {
	for asn := topology.ASN(1); asn < length; asn++ {
		links = append(links, topology.Link{A: asn, B: asn + 1, Rel: rel})
	}
	return links
}

func newGraph(t *testing.T, links []topology.Link, tier1 topology.ASN) *topology.Graph {
	g, err := topology.New(links, []topology.ASN{tier1})
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func TestDeepGraphsAreRefused(t *testing.T) {
	// The stubs peer in pairs, so that they are not folded into their provider.
	wideBottom := chain(500, topology.P2C)
	for asn := topology.ASN(1000); asn < 11_000; asn += 2 {
		wideBottom = append(wideBottom,
			topology.Link{A: 500, B: asn}, topology.Link{A: 500, B: asn + 1}, topology.Link{A: asn, B: asn + 1, Rel: topology.P2P})
	}
	for name, links := range map[string][]topology.Link{
		"chain of providers":          chain(5000, topology.P2C),
		"chain of siblings":           chain(5000, topology.S2S),
		"short chain above many ASes": wideBottom,
	} {
		if _, err := exposure.Analyze(t.Context(), newGraph(t, links, 1), exposure.Options{}); !errors.Is(err, exposure.ErrTooDeep) {
			t.Errorf("%s: got the error %v", name, err)
		}
	}
}

func TestUplinksOfALongSiblingChain(t *testing.T) {
	const length = 80_000
	g := newGraph(t, chain(length, topology.S2S), length)
	u, far := exposure.NewUplinks(g), graphtest.Node(t, g, 1)
	if ases, links := len(u.ASes(far)), len(u.Links(far)); ases != length-1 || links != length-1 {
		t.Errorf("the far end depends on %d ASes and %d links, want %d of each", ases, links, length-1)
	}
	ring := newGraph(t, slices.Concat(g.Links(), []topology.Link{{A: 1, B: length, Rel: topology.S2S}}), length)
	u, far = exposure.NewUplinks(ring), graphtest.Node(t, ring, length/2)
	if ases, links := len(u.ASes(far)), len(u.Links(far)); ases != 1 || links != 0 {
		t.Errorf("in a ring, an AS depends on %d ASes and %d links, want only the tier-1 AS", ases, links)
	}
}

// The graph fits in one batch, so the search must check the context within a batch.
func TestAPartStopsInTheMiddleOfABatch(t *testing.T) {
	ctx := graphtest.CancelledAt(t.Context(), 20)
	if _, err := split(t, newGraph(t, chain(50, topology.P2C), 1), exposure.Options{}).Worker(ctx)(0); !errors.Is(err, context.Canceled) {
		t.Errorf("got the error %v", err)
	}
}
