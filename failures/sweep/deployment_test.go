package sweep

import (
	"maps"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/internal/testkit/bgptest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/regions"
	"github.com/valleyfree-project/valleyfree/topology"
)

// slowDeployment passes BGP's messages for every destination, and recomputes the whole
// table of every adopter that receives a control packet.
func slowDeployment(g *topology.Graph, intact []bgptest.State, stage *regions.Partition, f Failure) DeploymentImpact {
	links := failedLinks(g, f)
	rest := g.Without(links...)
	adopted := func(n topology.Node) bool { return stage.Region(n) == regions.RunsDTIA }

	updated := make(map[topology.Node]bool)
	for dst, failed := range runAll(rest) {
		for _, n := range slices.DeleteFunc(slices.Clone(g.Nodes()), adopted) {
			for _, from := range g.Neighbors(n) {
				if !slices.Equal(intact[dst].Heard[n][from].Path, failed.Heard[n][from].Path) {
					updated[n] = true
				}
			}
		}
	}

	before, after := dtia.NewRegional(g, stage, withMesh), dtia.NewRegional(rest, stage, withMesh)
	notified := passPackets(g, before.Whole(), links, func(from, to topology.Node) bool {
		return adopted(from) && adopted(to) && (!maps.Equal(remoteRanks(before, from), remoteRanks(after, from)) ||
			!digestOf(before.Inner().Table(from)).equal(digestOf(after.Inner().Table(from))))
	})
	return DeploymentImpact{BGP: countIndirect(updated, links), DTIA: countIndirect(notified, links)}
}

func TestDeploymentEqualsMessagePassing(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		g := randomGraph(t, 10)
		order := rapid.Permutation(g.Nodes()).Draw(t, "order")
		var stages []*regions.Partition
		for _, adopters := range []int{0, rapid.IntRange(1, g.Len()).Draw(t, "adopters"), g.Len()} {
			stages = append(stages, regions.Deployment(g, order[:adopters]))
		}
		s, failures, intact := New(g, Options{DTIA: withMesh}), linkFailures(g), runAll(g)
		got := must(s.Deployment(t.Context(), stages, failures))
		onlyBGP, onlyDTIA := must(s.BGP(t.Context(), failures)), must(s.DTIA(t.Context(), failures))
		for i, f := range failures {
			for stage, want := range []DeploymentImpact{{BGP: onlyBGP[i]}, slowDeployment(g, intact, stages[1], f), {DTIA: onlyDTIA[i]}} {
				if got[stage][i] != want {
					t.Fatalf("links %v, stage %d: %+v, want %+v", describe(g, f), stage, got[stage][i], want)
				}
			}
		}
	})
}
