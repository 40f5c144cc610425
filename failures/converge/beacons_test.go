package converge

import (
	"bufio"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// bursts holds, for each pair of a prefix and a collector's peer, the times in seconds of
// the updates that follow one event.
type bursts map[string][]float64

// summary returns the median time of the last update, and the mean number of updates.
func (b bursts) summary() (seconds, updates float64) {
	var lasts []float64
	for _, times := range b {
		lasts, updates = append(lasts, slices.Max(times)), updates+float64(len(times))
	}
	slices.Sort(lasts)
	return lasts[len(lasts)/2], updates / float64(len(lasts))
}

// beacons is what the collector rrc06 saw of the RIS beacons on 2021-01-02.
type beacons struct {
	down, up  bursts
	peers     map[topology.ASN]bool
	upstreams map[string]map[topology.ASN]bool // by prefix: the ASes next to the origin
}

func readBeacons(t testing.TB) beacons {
	const (
		withdrawnAt, announcedAt = 1609567200, 1609574400 // 06:00 and 08:00 UTC
		window                   = 1800
		flapping                 = "84.205.66.0/24" // has updates all morning, regardless of the schedule
	)
	f, err := ingest.Open(graphtest.Data(t, "data/events/beacons.rrc06.20210102.txt.gz"))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = f.Close() }()
	number := func(text string) int {
		n, err := strconv.Atoi(text)
		if err != nil {
			t.Fatal(err)
		}
		return n
	}
	b := beacons{bursts{}, bursts{}, map[topology.ASN]bool{}, map[string]map[topology.ASN]bool{}}
	for lines := bufio.NewScanner(f); lines.Scan(); {
		fields := strings.Split(lines.Text(), "|")
		at, peer, prefix := number(fields[1]), fields[4], fields[5]
		if prefix == flapping {
			continue
		}
		b.peers[topology.ASN(number(peer))] = true
		for event, all := range map[int]bursts{withdrawnAt: b.down, announcedAt: b.up} {
			if event <= at && at < event+window {
				all[prefix+peer] = append(all[prefix+peer], float64(at-event))
			}
		}
		if fields[2] == "A" {
			if b.upstreams[prefix] == nil {
				b.upstreams[prefix] = make(map[topology.ASN]bool)
			}
			path := slices.Compact(strings.Fields(fields[6]))
			b.upstreams[prefix][topology.ASN(number(path[len(path)-2]))] = true
		}
	}
	return b
}

// addTo returns g with the collector as a customer of its peers, and with one origin for
// each beacon, as a customer of the beacon's upstreams. It omits beacons whose upstreams g lacks.
func (b beacons) addTo(t testing.TB, g *topology.Graph) (with *topology.Graph, collector topology.Node, origins []topology.Node) {
	links := slices.Clone(g.Links())
	var added []topology.ASN
	add := func(providers map[topology.ASN]bool) {
		asn, known := topology.ASN(4200000000+len(added)), len(links)
		for _, provider := range slices.Sorted(maps.Keys(providers)) {
			if _, ok := g.Node(provider); ok {
				links = append(links, topology.Link{A: provider, B: asn, Rel: topology.P2C})
			}
		}
		if len(links) > known {
			added = append(added, asn)
		}
	}
	add(b.peers)
	for _, prefix := range slices.Sorted(maps.Keys(b.upstreams)) {
		add(b.upstreams[prefix])
	}
	with, err := topology.New(links, g.ASNs(g.Tier1()))
	if err != nil {
		t.Fatal(err)
	}
	for _, asn := range added[1:] {
		origins = append(origins, graphtest.Node(t, with, asn))
	}
	return with, graphtest.Node(t, with, added[0]), origins
}

// observe adds to b the updates that reach the collector in one scenario. The collector is
// made a leader, so the followers need not be simulated.
func (b bursts) observe(s *Simulator, scenario Scenario, collector topology.Node) {
	e := s.engineFor(BGP)
	if !slices.Contains(e.siblingOrBackup, collector) {
		e.siblingOrBackup = append(e.siblingOrBackup, collector)
	}
	s.prepare(scenario, BGP)
	e.queue.now += e.mrai.high
	e.start = e.queue.now
	e.followers.begin()
	e.applyScenario()
	first, end := e.toProviders(collector)
	sessions := e.processes[0].sessions[first:end]
	for before := slices.Clone(sessions); e.step(); copy(before, sessions) {
		for i := range sessions {
			if sessions[i].received != before[i].received {
				pair := fmt.Sprint(scenario.Destination, scenario.Seed, i)
				b[pair] = append(b[pair], (e.queue.now - e.start).duration().Seconds())
			}
		}
	}
}

func TestRealBeacons(t *testing.T) {
	const want = "136 s and 5.4 updates when withdrawn, 31 s and 1.3 when announced"
	if seen := readBeacons(t); describe(seen.down, seen.up) != want {
		t.Errorf("got %s, want %s", describe(seen.down, seen.up), want)
	}
}

func describe(down, up bursts) string {
	downSeconds, downUpdates := down.summary()
	upSeconds, upUpdates := up.summary()
	return fmt.Sprintf("%.3g s and %.1f updates when withdrawn, %.3g s and %.1f when announced", downSeconds, downUpdates, upSeconds, upUpdates)
}

// BenchmarkBeacons prints the comparison that docs/convergence.md quotes. It is a
// measurement without a right answer, and is too slow for a test.
func BenchmarkBeacons(b *testing.B) {
	seen := readBeacons(b)
	b.Logf("RIS: %s", describe(seen.down, seen.up))
	g, collector, origins := seen.addTo(b, graphtest.Real(b, "20240101"))
	b.Logf("the graph has %d of the peers and the upstreams of %d beacons", len(g.Providers(collector)), len(origins))
	for rules := range 4 {
		options := DefaultOptions()
		options.Fast, options.DelayWithdrawals, options.RunningTimers = true, rules%2 == 1, rules >= 2
		s, down, up := newSimulator(b, g, options), bursts{}, bursts{}
		for _, origin := range origins {
			for seed := range uint64(10) {
				down.observe(s, Scenario{Destination: origin, ASes: []topology.Node{origin}, Seed: seed}, collector)
				up.observe(s, Scenario{Destination: origin, ASes: []topology.Node{origin}, Seed: seed, Up: true}, collector)
			}
		}
		b.Logf("delayed withdrawals %t, running timers %t: %s", options.DelayWithdrawals, options.RunningTimers, describe(down, up))
	}
}
