package topology_test

import (
	"context"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Every AS of a long chain is also a provider of the top AS, so breaking the cycles takes quadratic time.
func TestNewContextStopsBetweenCycles(t *testing.T) {
	const cycles = 100
	links := []topology.Link{{A: 1, B: 2}}
	for i := range topology.ASN(cycles) {
		links = append(links, topology.Link{A: i + 2, B: i + 3}, topology.Link{A: i + 3, B: 1, Inferred: true})
	}
	graphtest.CheckCancellation(t, cycles, func(ctx context.Context) error {
		_, err := topology.NewContext(ctx, links, nil)
		return err
	})
}
