package stamp

import (
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
)

// The tier-1 ASes are not linked, so each receives a route to AS 3 in one colour only.
func TestOneColourMakesATier1ASRouted(t *testing.T) {
	shown := studytest.Run(t, studytest.WithoutFigures(catalog), "stamp", studytest.GraphFile(t, graphtest.Parse(t, "1>3 2>3", 1, 2)), "stamp.destinations=[3]")
	if row := studytest.Rows(t, shown, routesTable)[0]; row.Tier1Routed != 2 || row.Tier1Disjoint != 0 {
		t.Errorf("got %+v", row)
	}
}
