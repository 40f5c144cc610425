package about_test

import (
	"fmt"
	"math"
	"net/netip"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/topology"
)

// TestAddressesEqualALookupOfEach draws random prefixes within 256 IPv4 addresses or 256 /48s. It
// compares the counts with those from a longest-prefix match of each address.
func TestAddressesEqualALookupOfEach(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		address, unit, count := func(i byte) netip.Addr { return netip.AddrFrom4([4]byte{255, 255, 255, i}) }, 32, (*about.Origins).IPv4
		if rapid.Bool().Draw(t, "ipv6") {
			address, unit, count = func(i byte) netip.Addr { return netip.AddrFrom16([16]byte{0: 0x20, 5: i}) }, 48, (*about.Origins).IPv6
		}
		var halves [2]about.Origins
		origins := make(map[netip.Prefix]map[topology.ASN]bool)
		for i := range rapid.IntRange(0, 30).Draw(t, "announcements") {
			prefix := netip.PrefixFrom(address(rapid.Byte().Draw(t, "address")), unit-rapid.IntRange(0, 8).Draw(t, "size"))
			asn := topology.ASN(rapid.IntRange(1, 5).Draw(t, "origin"))
			if err := halves[i%2].Add(prefix, asn); err != nil {
				t.Fatal(err)
			}
			if origins[prefix.Masked()] == nil {
				origins[prefix.Masked()] = make(map[topology.ASN]bool)
			}
			origins[prefix.Masked()][asn] = true
		}
		addresses, prefixes := make(map[topology.ASN]float64), make(map[topology.ASN]int64)
		for _, sharers := range origins {
			for asn := range sharers {
				prefixes[asn]++
			}
		}
		for i := range 256 {
			var sharers map[topology.ASN]bool
			for bits := unit; bits >= 0 && sharers == nil; bits-- {
				sharers = origins[netip.PrefixFrom(address(byte(i)), bits).Masked()]
			}
			for asn := range sharers {
				addresses[asn] += 1 / float64(len(sharers))
			}
		}

		if err := halves[0].Merge(&halves[1]); err != nil {
			t.Fatal(err)
		}
		got := count(&halves[0])
		if len(got) != len(prefixes) {
			t.Fatalf("got %d ASes, want %d", len(got), len(prefixes))
		}
		for _, as := range got {
			if math.Abs(*as.Addresses-addresses[as.ASN]) > 1e-9 || *as.Prefixes != prefixes[as.ASN] {
				t.Fatalf("AS %d has %g addresses in %d prefixes, want %g in %d", as.ASN, *as.Addresses, *as.Prefixes, addresses[as.ASN], prefixes[as.ASN])
			}
		}
	})
}

func TestRealAddresses(t *testing.T) {
	f, err := ingest.Open(graphtest.Data(t, "data/about/routeviews-rv2-20240101-1200.pfx2as.gz"))
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	var origins about.Origins
	if rows, err := origins.ReadPfx2as(f, f.Name); rows != 986_785 || err != nil {
		t.Fatalf("got %d rows and %v", rows, err)
	}
	d := about.NewDirectory(origins.IPv4())
	for asn, want := range map[topology.ASN]float64{15169: 2_174_208, 1930: 360_192} {
		if got := *d.AS(asn).Addresses; got != want {
			t.Errorf("AS %d has %f addresses, want %f", asn, got, want)
		}
	}
}

func Example() {
	names, _ := about.ReadTable(strings.NewReader("asn,name,country\n64496,Example,pt\n"), "names.csv")
	var origins about.Origins
	_, _ = origins.ReadPfx2as(strings.NewReader("192.0.2.0\t24\t64496\n192.0.2.0\t26\t64497\n"), "pfx2as")

	as := about.NewDirectory(names, origins.IPv4()).AS(64496)
	fmt.Println(as.Label(), as.Country, *as.Addresses)
	// Output: AS 64496 (Example) PT 192
}
