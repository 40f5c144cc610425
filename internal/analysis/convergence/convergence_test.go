package convergence

import (
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
)

var catalog = studytest.WithoutFigures(topo.Catalog(Analysis))

func TestConvergenceTable(t *testing.T) {
	// Whichever provider link of AS 3 fails, that provider already has a route from its
	// peer. So no packet is lost, and convergence takes one update delay.
	input := studytest.GraphFile(t, graphtest.Parse(t, "1-2 1>3 2>3 1>4 2>5", 1, 2))
	shown := studytest.Run(t, catalog, "convergence", input,
		"convergence.scenarios=3", "convergence.min_delay=1s", "convergence.max_delay=1s", "convergence.mrai=8s")

	var keys []string
	for _, r := range studytest.Rows(t, shown, table) {
		keys = append(keys, r.Scenario+" "+string('0'+r.Run)+" "+r.Protocol)
		if r.Destination != 3 || r.MinDelay != 1 || r.MaxDelay != 1 || r.MinMRAI != 6 || r.MaxMRAI != 8 {
			t.Errorf("wrong destination or timers: %+v", r)
		}
		// The provider sends a withdrawal to its peer, and the new path to its customer.
		if r.Scenario == "link" && r.Protocol == "bgp" && (r.TransientASes != 0 || r.Updates != 2 || r.Seconds != 1 || r.RoutedASes != 4) {
			t.Errorf("wrong outcome: %+v", r)
		}
	}
	if len(keys) != 3*3*5 || !slices.IsSorted(keys) {
		t.Errorf("the rows are %q", keys)
	}
	if warnings := strings.Join(shown.Warnings(), "\n"); strings.Count(warnings, "allows no") != 3 {
		t.Errorf("the warnings do not name the three impossible kinds: %q", warnings)
	}
}

func TestContradictoryKeys(t *testing.T) {
	input := studytest.GraphFile(t, graphtest.Parse(t, "1>3 2>3"))
	for want, keys := range map[string][]string{
		"convergence.max_delay": {"convergence.min_delay=1s"},
		"convergence.recolor":   {"convergence.recolor=true", "convergence.red=keep"},
		"convergence.events":    {"convergence.events=[]"},
		"convergence.protocols": {"convergence.protocols=[]"},
	} {
		if _, err := studytest.Try(t, catalog, "convergence", append(keys, input)...); !settings.IsError(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%v gives %v", keys, err)
		}
	}
}

// Only AS 9 is multi-homed. When its locked blue route moves to another link, the red route
// must be withdrawn from that link. Packets are lost only if the withdrawal is immediate.
func TestRed(t *testing.T) {
	input := studytest.GraphFile(t, graphtest.Parse(t, "1-2 1>3 2>4 3>9 4>9 2>6 6>9", 1, 2))
	for key, red := range map[string]string{"scenarios=6": "deferred", "red=keep": "keep", "red=immediate": "immediate", "recolor=true": "immediate"} {
		shown := studytest.Run(t, catalog, "convergence", input, "convergence={scenarios: 6, events: [link], protocols: [stamp]}", "convergence."+key)
		rows := studytest.Rows(t, shown, table)
		relocks := slices.ContainsFunc(rows, func(r row) bool { return stats.OrNaN(r.RelockUpdates) > 0 })
		harm := studytest.Finding(t, shown, "convergence", "link_stamp").Value
		if len(rows) != 6 || *rows[0].Red != red || relocks != (red == "deferred") || (harm > 0) != (red == "immediate") || len(shown.Warnings()) > 0 {
			t.Errorf("%s: %d rows, red is %s, a deferred step: %t, mean harm %g, %q", key, len(rows), *rows[0].Red, relocks, harm, shown.Warnings())
		}
	}
}

// When 1>3 fails, AS 1 has an equally good path through AS 2 and so sends no control
// packet. But its peer, AS 4, is not allowed to use that path, and keeps losing packets.
func TestDTIAFollowsItsKeys(t *testing.T) {
	input := studytest.GraphFile(t, graphtest.Parse(t, "1-2 1>3 2>3 1-4 2>5 5>4", 1, 2))
	for key, strands := range map[string]bool{"dtia.notify=thesis": true, "dtia.notify=complete": false, "dtia.tier1_mesh=false": false} {
		shown := studytest.Run(t, catalog, "convergence", input, "convergence={scenarios: 4, events: [link], protocols: [dtia]}", key)
		if f := studytest.Finding(t, shown, "convergence", "link_dtia_unrecovered"); (f.Value > 0) != strands {
			t.Errorf("%s: %+v", key, f)
		}
	}
}
