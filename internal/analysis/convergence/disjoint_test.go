package convergence

import (
	"testing"

	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
)

// AS 9 is the only multi-homed AS. Whichever of its links fails, one single-homed AS loses its only path.
func TestDisjointClaims(t *testing.T) {
	graph := studytest.GraphFile(t, graphtest.Parse(t, "1>3 1>4 3>9 4>9 3>5 4>6", 1))
	shown := studytest.Run(t, topo.Catalog(Analysis), "convergence", graph, "convergence={events: [link], protocols: [bgp, disjoint], scenarios: 30}")
	if f := studytest.Finding(t, shown, "convergence", "link_disjoint_unrecovered"); f.Value < 0.999 || f.Value > 1.001 || f.Verdict != study.DoesNotHold {
		t.Errorf("got %+v, want one source without a backup", f)
	}
	all, same := 0.0, 0.0
	for _, r := range studytest.Rows(t, shown, table) {
		if r.Protocol == "bgp" {
			all += *r.Outage
		} else {
			same += *r.BGPOutage
		}
	}
	if same <= 0 || same >= all {
		t.Errorf("BGP's outage is %v on all sources and %v on those with a backup, which must be less", all, same)
	}
}
