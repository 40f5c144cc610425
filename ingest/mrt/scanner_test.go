package mrt_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/valleyfree-project/valleyfree/ingest/mrt"
	"github.com/valleyfree-project/valleyfree/topology"
)

func Example() {
	const text = "BGP4MP|1171158060|A|192.0.2.1|3561|198.51.100.0/24|3561 3491 {64500,64501}|IGP|192.0.2.1|0|0||NAG||\n"
	scanner := mrt.NewTextScanner(strings.NewReader(text), "updates.txt") // or NewScanner, for MRT itself
	for scanner.Scan() {
		route := scanner.Route()
		fmt.Println(route.Prefix, "from", route.Peer, "by way of", route.Path[0].ASNs)
	}
	fmt.Println(scanner.Counts().Records, scanner.Err())
	// Output:
	// 198.51.100.0/24 from 3561 by way of [3561 3491]
	// 1 <nil>
}

// story returns a scan's routes, tolerated deviations, causes of skipped records, and error, as one
// string.
func story(s *mrt.Scanner) string {
	var told []string
	for s.Scan() {
		told = append(told, s.Route().String())
		if s.Route().Multicast {
			told = append(told, "multicast")
		}
	}
	told = append(told, slices.Sorted(maps.Keys(s.Counts().Tolerated))...)
	for _, cause := range slices.Sorted(maps.Keys(s.Counts().Skipped)) {
		told = append(told, "skipped: "+cause)
	}
	if s.Err() != nil {
		told = append(told, s.Err().Error())
	}
	return strings.Join(told, "; ")
}

func as4Path(segments ...[]byte) []byte { return attribute(17, segments...) }

var traps = []struct {
	name string
	dump []byte
	want string
}{
	{"TABLE_DUMP, IPv6", record(12, 2, zeros(4), oldEntry(join(net6[1:], zeros(11), []byte{1}), 32, path2(7, 1))), "7|2001:db8::/32|7 1"},
	{"TABLE_DUMP, AS4_PATH", record(12, 1, zeros(4), oldEntry(zeros(4), 0, path2(7, 23456), as4Path(segment(u32, sequence, 200000)))),
		"7|0.0.0.0/0|7 200000"},
	{"early TABLE_DUMP", join(earlyDump(), earlyDump()),
		"7|10.0.0.0/8|7 1; 7|11.0.0.0/8|7 2; 7|10.0.0.0/8|7 1; 7|11.0.0.0/8|7 2; record length 4 bytes short"},
	{"TABLE_DUMP that is short by accident", join(record(12, 1, zeros(4), oldEntry(zeros(4), 0, path2(7, 1))[:23]), update2(path2(7))),
		"7|10.0.0.0/8|7; skipped: lengths disagree"},
	{"peers of both widths", join(peerTable(7, 200000), rib(2, net4, entry(1, path4(1)), entry(0))), "200000|10.0.0.0/8|1; 7|10.0.0.0/8|"},
	{"stray bits", join(peerTable(7), rib(2, []byte{9, 10, 0xff}, entry(0, path4(7)))), "7|10.128.0.0/9|7"},
	{"long prefix", join(peerTable(7), rib(2, []byte{33, 1, 2, 3, 4, 5}, entry(0))), "skipped: malformed prefix"},
	{"ADD-PATH entries", join(peerTable(7), rib(10, net6, addPathEntry(0, 1, path4(1)), addPathEntry(0, 2, path4(2)))),
		"7|2001:db8::/32|1; 7|2001:db8::/32|2"},
	{"ADD-PATH entries under a plain subtype", join(peerTable(7), rib(2, net4, addPathEntry(0, 1, path4(1)))),
		"7|10.0.0.0/8|1; ADD-PATH under a plain subtype"},
	{"generic and multicast tables", join(peerTable(7), rib(6, join(u16(2), []byte{1}, net6), entry(0)),
		rib(6, join(u16(1), []byte{128}, zeros(9))), rib(12, join(u16(1), []byte{1}, u32(5), net4), entry(0)), rib(3, net4, entry(0))),
		"7|2001:db8::/32|; 7|10.0.0.0/8|; 7|10.0.0.0/8|; multicast; routes other than plain IP left out"},
	{"MP_REACH_NLRI in both forms", join(peerTable(7), rib(4, net6, entry(0, attribute(14, []byte{16}, zeros(16)), path4(1)),
		entry(0, reach(2, 1, net6), path4(2)))), "7|2001:db8::/32|1; 7|2001:db8::/32|2"},
	{"no peer table", rib(2, net4, entry(0)), "skipped: no peer table"},
	{"second peer table", join(peerTable(7), rib(2, net4, entry(0)), peerTable(9), rib(2, net4, entry(0))), "7|10.0.0.0/8|; 9|10.0.0.0/8|"},
	{"bad second peer table", join(peerTable(7), record(13, 1, zeros(6), u16(1)), rib(2, net4, entry(0))),
		"skipped: lengths disagree; skipped: no peer table"},
	{"peer index", join(peerTable(7), rib(2, net4, entry(0), entry(1))), "7|10.0.0.0/8|; skipped: peer index beyond the peer table"},
	{"one bad entry", join(peerTable(7), rib(2, net4, entry(0, path4(1)), entry(0, []byte{0x40, 2, 9}), entry(0, path4(3)))),
		"7|10.0.0.0/8|1; 7|10.0.0.0/8|3; skipped: malformed attributes"},
	{"one bad ADD-PATH entry", join(peerTable(9, 7), rib(2, net4, addPathEntry(0, 1, path2(1)), addPathEntry(1, 2, path4(2)))),
		"7|10.0.0.0/8|2; ADD-PATH under a plain subtype; skipped: malformed AS path"},
	{"one bad TABLE_DUMP entry", record(12, 1, zeros(4), oldEntry(zeros(4), 33, path2(1)), oldEntry(zeros(4), 0, path2(2))),
		"7|0.0.0.0/0|2; skipped: malformed prefix"},
	{"entries whose lengths disagree", join(peerTable(7), rib(2, net4, entry(0, path4(1)), entry(0, path4(2))[:9])), "skipped: lengths disagree"},
	{"the type BGP", join(record(1, 0), record(5, 7, zeros(12)), record(5, 3, zeros(10)),
		record(5, 1, u16(7), zeros(4+2+4), sized(net4), sized(path2(7, 1)), net4)), "7|10.0.0.0/8|7 1"},
	{"the type BGP4PLUS_01", record(10, 1, u16(7), zeros(16+2+16), sized(nil), sized(join(path2(7), reach(2, 1, net6)))), "7|2001:db8::/32|7"},
	{"OPEN without addresses", record(16, 1, zeros(4), marker, u16(49), []byte{1}, zeros(30)), "damaged record that can hold no route"},
	{"record too short for a route", record(16, 4, zeros(9)), "damaged record that can hold no route"},
	{"update without addresses", record(16, 1, zeros(4), marker, u16(25), []byte{2}, zeros(4), net4), "skipped: unknown address family"},
	{"every segment type", update4(net4, attribute(2, segment(u32, confedSequence, 1, 2), segment(u32, confedSet, 3, 4),
		segment(u32, sequence, 0, 23456), segment(u32, sequence), segment(u32, set, 5, 6))), "7|10.0.0.0/8|(1 2) [3,4] 0 23456 {5,6}"},
	{"repeated attributes", update4(nil, attribute(2), path4(2), reach(2, 1, net6), reach(1, 1, net4)), "7|2001:db8::/32|"},
	// These bytes are also a well-formed path of four-byte ASes.
	{"width from the subtype", update2(attribute(2, segment(u16, sequence, 1, 2), segment(u16, sequence, 3))), "7|10.0.0.0/8|1 2 3"},
	{"wrong width", update2(path4(7, 1)), "skipped: malformed AS path"},
	{"AS4_PATH across segments", update2(attribute(2, segment(u16, confedSequence, 9), segment(u16, sequence, 7, 1, 23456),
		segment(u16, sequence, 2), segment(u16, set, 23456)), as4Path(segment(u32, confedSet, 8), segment(u32, sequence, 200000, 2),
		segment(u32, set, 300000, 400000))), "7|10.0.0.0/8|(9) 7 1 200000 2 {300000,400000}"},
	{"AS4_PATH too long", update2(path2(23456), as4Path(segment(u32, sequence, 1, 200000))), "7|10.0.0.0/8|23456"},
	{"AS4_PATH malformed", update2(path2(23456), as4Path([]byte{2, 1, 0})), "7|10.0.0.0/8|23456; malformed AS4_PATH ignored"},
	{"AS4_PATH between new speakers", update4(net4, path4(7, 1), as4Path(segment(u32, sequence, 2))), "7|10.0.0.0/8|7 1"},
	{"AS4_PATH outdated by aggregation", update2(path2(7, 1), as4Path(segment(u32, sequence, 200000)),
		attribute(7, u16(1), zeros(4)), attribute(18, u32(200000), zeros(4))), "7|10.0.0.0/8|7 1"},
	{"long path", update2(attribute(2, bytes.Repeat(segment(u16, sequence, make([]int, 255)...), 17))), "skipped: AS path over the length limit"},
	{"attribute past the end", update2([]byte{0x40, 2, 9}), "skipped: malformed attributes"},
	{"both kinds of NLRI", update4(net4, path4(1), reach(2, 2, net6)), "7|10.0.0.0/8|1; 7|2001:db8::/32|1; multicast"},
	{"abbreviated MP_REACH_NLRI in an update", update4(net4, attribute(14, []byte{4}, zeros(4))), "7|10.0.0.0/8|"},
	{"extended time, ADD-PATH, local", record(17, 11, u32(5), updateBody(u32, join(u32(1), net4), path4(8))), "8|10.0.0.0/8|8"},
	{"ADD-PATH that also reads as prefixes", update4(join(u32(0), net4)), "7|10.0.0.0/8|; ADD-PATH under a plain subtype"},
	{"default route that also reads as ADD-PATH", update4([]byte{0, 16, 10, 1, 8, 11}), "7|0.0.0.0/0|; 7|10.1.0.0/16|; 7|11.0.0.0/8|"},
	{"incomplete last prefix", update4([]byte{8, 10, 24, 1}), "7|10.0.0.0/8|; incomplete last prefix left out"},
	{"a bad record gives no route", update4(net4, reach(2, 1, []byte{129})), "skipped: malformed prefix"},
	{"session state 8", record(16, 5, u32(7), u32(8), u16(0), u16(1), zeros(8), u16(7), u16(8)), ""},
	{"other protocols", join(record(11, 0, zeros(8)), record(99, 0), update2()), "7|10.0.0.0/8|; skipped: unknown record type"},
	{"huge record", join(update2(), u32(1), u16(13), u16(2), u32(1<<31)),
		"7|10.0.0.0/8|; f, byte 55: a record of 2147483648 bytes is over the limit of 16777216, and no record follows, so the file is cut short: unexpected EOF"},
	{"zeros at the end", join(update2(), zeros(99)),
		"7|10.0.0.0/8|; f, byte 55: zeros take the place of a record, so the file is cut short: unexpected EOF"},
}

func TestTraps(t *testing.T) {
	for _, trap := range traps {
		for _, r := range []io.Reader{bytes.NewReader(trap.dump), iotest.OneByteReader(bytes.NewReader(trap.dump))} {
			if got := story(mrt.NewScanner(r, "f")); got != trap.want {
				t.Errorf("%s:\n got %s\nwant %s", trap.name, got, trap.want)
			}
		}
	}
}

func TestEveryCutKeepsTheWholeRecords(t *testing.T) {
	records := [][]byte{peerTable(7), rib(2, net4, entry(0), entry(0)), update2(path2(7)), earlyDump(), earlyDump()}
	routesBefore := []int{0, 0, 2, 3, 5}
	for i, last := range records {
		for size := 1; size < len(last); size++ {
			s := mrt.NewScanner(bytes.NewReader(join(join(records[:i]...), last[:size])), "f")
			routes := 0
			for s.Scan() {
				routes++
			}
			if routes != routesBefore[i] || s.Counts().Records != i || !errors.Is(s.Err(), io.ErrUnexpectedEOF) {
				t.Errorf("record %d cut at %d: %d routes, %+v, %v", i, size, routes, s.Counts(), s.Err())
			}
		}
	}
}

func TestPrefixesAsBGPDumpWritesThem(t *testing.T) {
	for _, want := range []string{"1::3:4:0:6:7:8/128", "::2:3:4:5:6:7:8/128", "1:2:3:4:5:6:7::/112", "1:0:3::/48", "10:20:3:4:5:6:7:80/128"} {
		if got := (&mrt.Route{Prefix: netip.MustParsePrefix(want)}).String(); got != "0|"+want+"|" {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// For every pattern of zero groups, an IPv6 prefix parses back to itself, and is written as netip
// writes it wherever netip uses "::".
func TestPrefixesAgainstNetip(t *testing.T) {
	for zeros := range 256 {
		var address [16]byte
		for i := range 8 {
			if zeros>>i&1 == 0 {
				copy(address[2*i:], u16(0xfabc>>((zeros+i)%16)))
			}
		}
		prefix := netip.PrefixFrom(netip.AddrFrom16(address), 128)
		got := strings.Trim((&mrt.Route{Prefix: prefix}).String()[1:], "|")
		if back, err := netip.ParsePrefix(got); err != nil || back != prefix || strings.Contains(prefix.String(), "::") && got != prefix.String() {
			t.Errorf("got %s for %v", got, prefix)
		}
	}
}

func TestNumbersOfEveryLength(t *testing.T) {
	for _, power := range []topology.ASN{1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9} {
		for _, asn := range []topology.ASN{power - 1, power, power + 1, math.MaxUint32 / power} {
			if got, want := (&mrt.Route{Peer: asn}).String(), fmt.Sprint(asn, "||"); got != want {
				t.Errorf("got %s, want %s", got, want)
			}
		}
	}
}

var texts = []struct {
	scan       func(io.Reader, string) *mrt.Scanner
	text, want string
}{
	{mrt.NewTextScanner, "TABLE_DUMP2|1|B|::1|7|10.1.0.0/8|(1 2) 7 3.1 {4,5}|IGP\r\n", "7|10.0.0.0/8|(1 2) 7 196609 {4,5}"},
	{mrt.NewTextScanner, "TABLE_DUMP2_AP|1|B|::1|7|::/0|36||IGP\nBGP4MP|1|W|::1|7|::/0\nBGP4MP|1|STATE|::1|7|8|1\n", "7|::/0|"},
	{mrt.NewTextScanner, "BGP4MP|1|A|::1|7|::/0|7 {1|IGP\nBGP4MP|1|A|::1|7|x|7|IGP\nnoise\n",
		"skipped: malformed AS path; skipped: malformed line; skipped: malformed prefix"},
	{mrt.NewTextScanner, "BGP4MP|1|A|::1|7|::/0|7 33", "f, line 1: the file is cut short: unexpected EOF"},
	{mrt.NewPathScanner, "Paths seen\n\n# note\nAS7 as1\t1.10 # note\n\"7|2|3\"", "7||7 1 65546; 7||7 2 3"},
	{mrt.NewPathScanner, "7 x\n7 1\nend\n7 4294967296\n7.0 1.0\n", "7||7 1; skipped: malformed AS path"},
	{mrt.NewPathScanner, "7 1 i\n7|2|?\n7 {3,4} IGP # note\n", "7||7 1; 7||7 2; 7||7 {3,4}"},
	{mrt.NewTextScanner, "BGP|1|A|::1|7|::/0|7 1|IGP\nBGP|2|1|STATE|::1|7|3|2\nTABLE_DUMP2_AP|3|01/07/16 12:01:47|B|::1|7|::/0|36|7 2|IGP\n",
		"7|::/0|7 1; 7|::/0|7 2"},
	{mrt.NewBGPReaderScanner, "R|B|1|ris|rrc00\nR|R|1|ris|rrc00|7|::1|::/0|::1|7 1|1|||\nU|S|1|ris|rrc00|7|::1||||||IDLE|ACTIVE\n" +
		"U|A|1.5|ris|rrc00|||8|::1|::/0|::1|8 {2,3}|{2,3}|||\nupdate|A|1.5|ris|rrc00|None|None|9|::1|::/0|::1|9 4|9:1|None|None\n" +
		"U|W|2|ris|rrc00|||8|::1|::/0||||||\nU|A|2|ris|rrc00|||8|::1|::/0|::1|8 33",
		"7|::/0|7 1; 8|::/0|8 {2,3}; 9|::/0|9 4; f, line 7: the file is cut short: unexpected EOF"},
	{mrt.NewBGPKitScanner, "type|timestamp|peer_ip|peer_asn|prefix|as_path|origin_asns\nA|1.5|::1|7|::/0|7 1|1|IGP\nW|2|::1|7|::/0|||\nA|2|::1|7|::/0\n",
		"7|::/0|7 1; skipped: malformed line"},
	{mrt.NewAllPathsScanner, "ripe/rrc00|5 7|7|{1,2} 10.0.0.0/8 ? ::1\nripe/rrc00|1  ::/0 i ::1\nripe/rrc00|1 7|1 10.0.0.0/2",
		"7|10.0.0.0/8|7 7 {1,2}; 0|::/0|; f, line 3: the file is cut short: unexpected EOF"},
	{mrt.NewShowScanner, `route-views>show ip bgp
BGP table version is 5, local router ID is 192.0.2.1
Origin codes: i - IGP, e - EGP, ? - incomplete

   Network          Next Hop            Metric LocPrf Weight Path
*  0.0.0.0          192.0.2.2                              0 7 i
*  3.0.0.0          192.0.2.2               80             0 7 80 i
 h                  192.0.2.3                              0 8 80 i
*>                  192.0.2.4       4294967295    100  32768 9 1.10 {1,2} e
V*> 130.1.0.0       192.0.2.2                0             0 7 ?
s>i198.51.100.128/25
                    192.0.2.2                     100      0 (65001) 7 i
*> 203.0.113.0      0.0.0.0                  0         32768 i
*>ifd00::/8         2001:db8:ffff:ffff::1
                                                           0 7 2 i
*                   fe80::1
                                             5    100      0 8 2 i
*  2001:db8:1234:5678::/64 2001:db8:ffff:ffff::1             0      0      0 7 3 i

Total number of prefixes 7
route-views>exit`, "7|0.0.0.0/0|7; 7|3.0.0.0/8|7 80; 9|3.0.0.0/8|9 65546 {1,2}; 7|130.1.0.0/16|7; 65001|198.51.100.128/25|(65001) 7; " +
		"0|203.0.113.0/24|; 7|fd00::/8|7 2; 8|fd00::/8|8 2; 7|2001:db8:1234:5678::/64|7 3"},
	{mrt.NewShowScanner, `   Network          Next Hop            Metric LocPrf Weight Path
*> 1.0.0.0/8        192.0.2.1                  100    0      7 1 i
*                   192.0.2.1           5      100    200    7 2 i
*                   192.0.2.1                5               7 3 i
*                   192.0.2.1           0             32768  i
*> 2001:db8::/32    2001:db8:ffff:ffff::1
                                               100    0      7 4 i
*  2001:db8:1234::/48   192.0.2.1                0           100 7 5 i
*> 2.0.0.0          192.0.2.1                              0 7 3333 1299 174 200
1 i
*                   192.0.2.1                              0 7 3333 1299 174 20
1 i
*                   192.0.2.1                              0 7 3333 1299 174 200
 i
*                   192.0.2.1                              0 7 3333 1299 174 200
*> 3.0.0.0          192.0.2.1                              0 8 i
*                   192.0.2.1                              0 9 i
`, "7|1.0.0.0/8|7 1; 7|1.0.0.0/8|7 2; 7|1.0.0.0/8|7 3; 0|1.0.0.0/8|; 7|2001:db8::/32|7 4; 7|2001:db8:1234::/48|7 5; " +
		"7|2.0.0.0/8|7 3333 1299 174 2001; 7|2.0.0.0/8|7 3333 1299 174 20 1; 7|2.0.0.0/8|7 3333 1299 174 200; " +
		"skipped: malformed line; skipped: malformed prefix"},
	// NX-OS marks a deleted route with x. IOS marks the best external route with x, and as valid.
	{mrt.NewShowScanner, `   Network            Next Hop            Metric     LocPrf     Weight Path
x e8.0.0.0/24         192.0.2.2                                      0 7 1 i
*>e                   192.0.2.1                                      0 8 1 i
* x                   192.0.2.3                                      0 9 1 i
`, "8|8.0.0.0/24|8 1; 9|8.0.0.0/24|9 1"},
	// FRR names the interface or the host where a session has no address.
	{mrt.NewShowScanner, `    Network          Next Hop            Metric LocPrf Weight Path
 *> 1.0.0.0/24       swp1                     0             0 7 1 i
 *=                  eth0.100                               0 8 1 i
 *> 2001:db8:1234::/48
                     spine01(swp51)           0             0 7 2 i
 *                   a-very-long-host-name(swp52)
                                                            0 8 2 i

Displayed  2 routes and 4 total paths
`, "7|1.0.0.0/24|7 1; 8|1.0.0.0/24|8 1; 7|2001:db8:1234::/48|7 2; 8|2001:db8:1234::/48|8 2"},
	{mrt.NewShowScanner, `Network             Next-hop           Metric LocPrf Weight Path
*> 8.0.0.0/24       192.0.2.1          0      100    0      7 1 i
`, "7|8.0.0.0/24|7 1"},
	{mrt.NewAllPathsScanner, "ripe/rrc00|5 7|1\nripe/rrc00|5 8|{1,2}\n", "7||7 1; 8||8 {1,2}"},
	{mrt.NewAllPathsScanner, "7|1 10.0.0.0/8\n8\t::/0\n9|1\n", "7|10.0.0.0/8|7 1; 8|::/0|8; skipped: malformed line"},
	{mrt.NewAllPathsScanner, "a/b|5 7|1 ::/0 i ::1 9 x\na/b|5 8|1 ::/0 i ::1\n", "7|::/0|7 1; 8|::/0|8 1"},
	{mrt.NewShowScanner, "*> 10.0.0.0/8 192.0.2.2 5 100 0 7 1 i\n", "skipped: malformed line"}, // the weight cannot be found
	{mrt.NewShowScanner, "*  3.0.0.0  192.0.2.2  0 7 i\n--More-- *  4.0.0.0  192.0.2.2  0 8 i\n*  192.0.2.3  0 9 i\n",
		"7|3.0.0.0/8|7; skipped: malformed line; skipped: malformed prefix"},
	{mrt.NewShowScanner, "*  3.0.0.0  192.0.2.2  0 7 33", "f, line 1: the file is cut short: unexpected EOF"},
	{mrt.NewPathScanner, strings.Repeat("1 ", mrt.MaxPath+1), "skipped: AS path over the length limit"},
}

func TestText(t *testing.T) {
	for _, c := range texts {
		if got := story(c.scan(strings.NewReader(c.text), "f")); got != c.want {
			t.Errorf("%.80q:\n got %s\nwant %s", c.text, got, c.want)
		}
	}
}

// survivesAsText checks that each route of a scan is unchanged after being written as bgpdump text and
// parsed again.
func survivesAsText(t *testing.T, s *mrt.Scanner) {
	t.Helper()
	var text []byte
	var want []string
	for len(want) < 100 && s.Scan() {
		route := *s.Route()
		if !route.Prefix.IsValid() {
			route.Prefix = netip.MustParsePrefix("::/0")
		}
		if route.Prefix != route.Prefix.Masked() {
			t.Fatalf("%v has stray bits", &route)
		}
		text, want = fmt.Appendf(text, "BGP4MP|1|A|::1|%v|IGP\n", &route), append(want, route.String())
	}
	if got := story(mrt.NewTextScanner(bytes.NewReader(text), "f")); got != strings.Join(want, "; ") {
		t.Errorf("got %s, want %s", got, want)
	}
}

func FuzzScanner(f *testing.F) {
	for _, trap := range traps {
		if len(trap.dump) < 1000 {
			f.Add(trap.dump)
		}
	}
	f.Add(join(update4(join(net4, net4, net4)), update4(join(u32(-1), net4)), record(16, 5, zeros(24)), update4(net4)))
	for _, c := range detailedDumps {
		f.Add(c.dump)
	}
	f.Fuzz(func(t *testing.T, dump []byte) {
		survivesAsText(t, mrt.NewScanner(bytes.NewReader(dump), "f"))
		detailsSurviveAsText(t, mrt.NewScanner(bytes.NewReader(dump), "f"))
	})
}

func fuzzText(f *testing.F, scanners ...func(io.Reader, string) *mrt.Scanner) {
	for _, c := range texts {
		f.Add(c.text[:min(len(c.text), 1200)])
	}
	for _, c := range detailedTexts {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, scan := range scanners {
			detailsSurviveAsText(t, scan(strings.NewReader(text), "f"))
			survivesAsText(t, scan(strings.NewReader(text), "f"))
		}
	})
}

func FuzzText(f *testing.F) {
	fuzzText(f, mrt.NewTextScanner, mrt.NewPathScanner, mrt.NewBGPReaderScanner, mrt.NewBGPKitScanner, mrt.NewAllPathsScanner)
}

func FuzzShow(f *testing.F) { fuzzText(f, mrt.NewShowScanner) }
