package repair

import (
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
)

// ASes 1 and 4 are joined through their provider AS 2, and more cheaply through their customer AS 3.
func TestPolicyAndDistance(t *testing.T) {
	graph := studytest.GraphFile(t, graphtest.Parse(t, "2>1 2>4 1>3 4>3", 2))
	routers := studytest.File(t, "routers.csv", "as_a,router_a,as_b,router_b,cost\n1,a,2,p,5\n2,p,4,b,5\n1,a,3,c,1\n3,c,4,b,1\n")
	run := func(policy string) *study.Presentation {
		return studytest.Run(t, catalog, "repair", graph, routers, "repair.flows=[[1:a, 4:b]]", "repair.policy="+policy)
	}
	// News of the second link reaches the source after one hop: 30 ms to forward it, and 1 ms on the link.
	if f := studytest.Finding(t, run("none"), "repair", "far_link_reconvergence"); f.Value != 31 || f.Verdict != study.Holds {
		t.Errorf("got %+v, want 31 ms", f)
	}
	shown := run("valley_free")
	for _, r := range studytest.Rows(t, shown, table) {
		if r.BaseCost != 10 || r.Repaired {
			t.Errorf("got %+v, want the path through AS 2 and no backup", r)
		}
	}
	if f := studytest.Finding(t, shown, "repair", "table_entries"); f.Cause != study.OtherMeasure {
		t.Errorf("got %+v, want no verdict under policy", f)
	}
}
