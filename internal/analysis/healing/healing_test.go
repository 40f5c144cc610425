package healing

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	topo "github.com/valleyfree-project/valleyfree/internal/analysis/topology"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
)

var catalog = topo.Catalog(Analysis)

// figure1 returns the graph and router map of the paper's figure 1. The only possible
// cut of AS 2 separates its routers A and B.
func figure1(t *testing.T) (graph, routers string) {
	return studytest.GraphFile(t, graphtest.Parse(t, "2>1 2>5 3>2 4>2 3-4", 3, 4)),
		studytest.File(t, "routers.csv", "as_a,router_a,as_b,router_b,cost\n2,A,2,B,1\n1,r,2,A,1\n3,r,2,A,1\n4,r,2,B,1\n5,r,2,B,1\n3,r,4,r,1\n")
}

func TestHealingOptions(t *testing.T) {
	graph, routers := figure1(t)
	// Each row: healed, delivered share, stretch, transit share.
	const unhealed = "false 0.50 1.00 0.67"
	for option, want := range map[string][]string{
		"seed=1":                         {unhealed, "true 1.00 1.00 1.00", "true 1.00 1.25 0.67"},
		"healing.tunnel_transit=true":    {unhealed, "true 1.00 1.00 1.00", "true 1.00 1.25 1.00"},
		"healing.ssld_share=1":           {unhealed, "false 0.75 1.00 0.67", unhealed},
		"healing.aggregating_share=1":    {unhealed, "false 0.50 1.00 1.00", unhealed},
		"healing.transit_destinations=0": {"false 0.50 1.00 NaN", "true 1.00 1.00 NaN", "true 1.00 1.25 NaN"},
	} {
		var got []string
		for _, r := range studytest.Rows(t, studytest.Run(t, catalog, "healing", graph, routers, "healing.ases=[2]", option), table) {
			got = append(got, fmt.Sprintf("%v %.2f %.2f %.2f", r.Healed, delivered(r), stretch(r), transit(r)))
			if r.Split != "map" || r.Links0 != 2 || r.Links1 != 2 || r.SidesWithProvider != 2 {
				t.Errorf("%s: got %+v, want the cut between A and B", option, r)
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", option, got, want)
		}
	}
}

// AS 3 has three providers, so each of its three sides gets one.
func TestThreeSidesAndRealPrefixes(t *testing.T) {
	graph := studytest.GraphFile(t, graphtest.Parse(t, "1-2 1-4 2-4 1>3 2>3 4>3 1>5 2>5", 1, 2, 4))
	for prefixes, want := range map[int]struct {
		extra   float64
		verdict study.Verdict
	}{0: {3, study.DoesNotHold}, 1: {2, study.DoesNotHold}, 5: {10, study.Holds}} {
		origins := "11.0.0.0\t24\t1\n"
		for i := range prefixes {
			origins += fmt.Sprintf("12.0.%d.0\t24\t3\n", i)
		}
		shown := studytest.Run(t, catalog, "healing", graph, studytest.File(t, "origins.pfx2as", origins), "healing.ases=[3]", "healing.sides=3")
		if f := studytest.Finding(t, shown, "healing", "real_extra_prefixes_tags"); f.Value != want.extra || f.Verdict != want.verdict {
			t.Errorf("%d prefixes: got %+v, want %+v", prefixes, f, want)
		}
		for name, want := range map[string]float64{"healed_tunnel": 1, "both_provided": 1, "delivered_bgp": 1.0 / 3, "most_loopbacks": 3} {
			if got := studytest.Finding(t, shown, "healing", name).Value; got != want {
				t.Errorf("%s is %v, want %v", name, got, want)
			}
		}
	}
	if _, err := studytest.Try(t, catalog, "healing", graph, "healing.ases=[5]", "healing.sides=3"); !settings.IsError(err) || !strings.Contains(err.Error(), "only 2 links") {
		t.Errorf("got %v, want a refusal of AS 5", err)
	}
}

// AS 3 has three links, so tunnels add two or three loopbacks. Tags add three prefixes.
func TestTableSizesCanDependOnBorderRouters(t *testing.T) {
	graph := studytest.GraphFile(t, graphtest.Parse(t, "1-2 1-4 2-4 1>3 2>3 4>3", 1, 2, 4))
	origins := studytest.File(t, "origins.pfx2as", "12.0.0.0\t24\t3\n12.0.2.0\t24\t3\n12.0.4.0\t24\t3\n")
	f := studytest.Finding(t, studytest.Run(t, catalog, "healing", graph, origins, "healing.ases=[3]"), "healing", "real_extra_prefixes_tags")
	if f.Value != 3 || f.Cause != study.PaperIsSilent {
		t.Errorf("got %+v, want 3 prefixes and no verdict", f)
	}
}

func TestASampleOfOneSplitIsNotExact(t *testing.T) {
	graph, _ := figure1(t)
	shown := studytest.Run(t, catalog, "healing", graph, "healing.ases=1")
	for _, name := range []string{"updated_tags", "updated_tunnel", "looped"} {
		if f := studytest.Finding(t, shown, "healing", name); f.Sample != 1 || f.Cause != study.SmallSample {
			t.Errorf("got %+v, want a sample of one without a verdict", f)
		}
	}
}

func TestTableSizesNeedRealPrefixes(t *testing.T) {
	graph, routers := figure1(t)
	shown := studytest.Run(t, catalog, "healing", graph, routers, "healing.ases=[2]")
	if f := studytest.Finding(t, shown, "healing", "real_prefixes"); f.Verdict != study.NotComparable {
		t.Errorf("got %+v, want no verdict without prefixes", f)
	}
	rows := studytest.Rows(t, shown, table)
	if tags, tunnel := rows[1], rows[2]; tags.RealExtraPrefixes != nil || *tunnel.RealExtraPrefixes != 2 {
		t.Errorf("got %+v and %+v, want no count for tags and a loopback for each of A and B", tags, tunnel)
	}
}

func TestHealingSplitsASesWithTwoLinks(t *testing.T) {
	// Only AS 3 has a provider on each side. For the other ASes, every path between the
	// sides has a valley.
	graph := studytest.GraphFile(t, graphtest.Parse(t, "1-2 1>3 2>4 4>5 2>3 4>6", 1, 2))
	shown := studytest.Run(t, catalog, "healing", graph, "healing.ases=all")
	var got []string
	for _, r := range studytest.Rows(t, shown, table) {
		if r.Scheme == "tags" && r.Split == "random" {
			got = append(got, fmt.Sprint(r.ASN, r.Healed))
		}
	}
	if want := []string{"1 false", "2 false", "3 true", "4 false"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if got := studytest.Finding(t, shown, "healing", "healed_tags").Value; got != 0.25 {
		t.Errorf("healed_tags is %v, want 0.25", got)
	}
	if _, err := studytest.Try(t, catalog, "healing", graph, "healing.ases=[5]"); !settings.IsError(err) || !strings.Contains(err.Error(), "only one link") {
		t.Errorf("got %v, want a refusal of AS 5", err)
	}
}
