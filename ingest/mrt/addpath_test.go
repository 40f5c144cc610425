package mrt_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/valleyfree-project/valleyfree/ingest/mrt"
)

// updateFrom is an update under the plain subtype from the given peer.
func updateFrom(peer int, nlri []byte, attributes ...[]byte) []byte {
	r := update4(nlri, attributes...)
	copy(r[12:], u32(peer))
	return r
}

func TestLayoutsOfSessions(t *testing.T) {
	var (
		either  = []byte{24, 1, 1, 1, 24, 2, 2, 2}
		withID  = join(u32(0xff000001), net4)
		restart = record(16, 5, u32(7), u32(8), u16(0), u16(1), zeros(8), u16(6), u16(1))
	)
	const asPlain, withIDs, ten, odd = "7|1.1.1.0/24|; 7|2.2.2.0/24|; ", "7|2.2.2.0/24|; ", "7|10.0.0.0/8|; ", "ADD-PATH under a plain subtype"
	for _, c := range []struct {
		name string
		dump []byte
		want string
	}{
		{"no evidence", update4(either), asPlain},
		{"evidence before", join(update4(withID), update4(either)), ten + withIDs + odd},
		{"evidence after", join(update4(either), update4(withID)), withIDs + ten + odd},
		{"absurd prefixes", update4(join(u32(0x000caf43), net4)), ten + odd},
		{"a default route in every update", bytes.Repeat(update4(join(u32(0x00100a01), net4)), 3), ten + ten + ten + odd},
		{"a prefix of two bits", update4(join(u32(0x0240080a), net4)), ten + odd},
		{"a multicast prefix", update4(join(u32(0x18e00102), net4)), ten + odd},
		{"stray bits", update4(join(u32(0x14010203), net4)), ten + odd},
		{"no global IPv6 prefix", update4(nil, reach(2, 1, join(u32(0x18990102), net6))), "7|2001:db8::/32|; " + odd},
		{"halves of the address space", update4([]byte{1, 0, 1, 128, 8, 240}), "7|0.0.0.0/1|; 7|128.0.0.0/1|; 7|240.0.0.0/8|"},
		{"a default route in one update", update4(join(u32(0x00100a01), net4)), "7|0.0.0.0/0|; 7|10.1.0.0/16|; " + ten},
		{"and identifiers from another peer", join(updateFrom(9, withID), update4(join(u32(0x00100a01), net4))), "9|10.0.0.0/8|; " + ten + odd},
		{"another peer", join(update4(either), updateFrom(9, withID)), asPlain + "9|10.0.0.0/8|; " + odd},
		{"the other direction", join(update4(either), record(16, 7, u32(7), u32(7), update4(withID)[20:])), asPlain + ten + odd},
		{"another family", update4(either, reach(2, 1, join(u32(0xff000001), net6))), asPlain + "7|2001:db8::/32|; " + odd},
		{"another session", join(update4(either), restart, update4(either), update4(withID)), asPlain + withIDs + ten + odd},
		{"a restart that is not recorded", join(bytes.Repeat(update4(withID), 4), update4(net4), update4(net4), update4(either)),
			strings.Repeat(ten, 6) + asPlain + odd},
		{"one damaged record", join(update4(net4), update4(withID), update4(either), update4(net4)), ten + asPlain + ten + "skipped: malformed prefix"},
	} {
		if got, want := story(mrt.NewScanner(iotest.HalfReader(bytes.NewReader(c.dump)), "f")), strings.TrimSuffix(c.want, "; "); got != want {
			t.Errorf("%s:\n got %s\nwant %s", c.name, got, want)
		}
	}
}

// A router numbers its path identifiers consecutively, so all those in a dump may have the same upper
// 16 bits.
func TestIdentifiersOfOneRange(t *testing.T) {
	for upper := range 64 {
		var dump []byte
		for i := range 20 {
			dump = append(dump, update4(join(u16(upper), u16(0x1234+i), []byte{24, 192, 0, 2}))...)
		}
		want := strings.Repeat("7|192.0.2.0/24|; ", 20) + "ADD-PATH under a plain subtype"
		if got := story(mrt.NewScanner(bytes.NewReader(dump), "f")); got != want {
			t.Errorf("upper half %#x: got %.100s", upper, got)
		}
	}
}

// Updates from peers with and without path identifiers are interleaved, for identifiers of every bit
// length.
func TestMixedPeersGiveWhatWasWritten(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		var dump []byte
		var want, got []string
		idBits := 1 + random.IntN(32)
		for range 400 {
			peer := 1 + random.IntN(6)
			var nlri []byte
			for range 1 + random.IntN(3) {
				if peer%2 == 0 {
					nlri = join(nlri, u32(int(random.Uint32()>>(32-idBits))))
				}
				bits := 8 + random.IntN(17)
				prefix := netip.PrefixFrom(netip.AddrFrom4([4]byte(u32(int(random.Uint32())))), bits).Masked()
				nlri = join(nlri, []byte{byte(bits)}, prefix.Addr().AsSlice()[:(bits+7)/8])
				want = append(want, fmt.Sprintf("%d|%v|", peer, prefix))
			}
			dump = append(dump, updateFrom(peer, nlri)...)
		}
		for s := mrt.NewScanner(bytes.NewReader(dump), "f"); s.Scan(); {
			got = append(got, s.Route().String())
		}
		if !slices.Equal(got, want) {
			t.Fatalf("identifiers of %d bits: got %d routes, want %d, or they differ", idBits, len(got), len(want))
		}
	}
}
