package mrt_test

import (
	"bytes"
	"fmt"
	"io"
	"net/netip"
	"testing"

	"github.com/osrg/gobgp/v3/pkg/packet/bgp"
	gobgp "github.com/osrg/gobgp/v3/pkg/packet/mrt"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/ingest/mrt"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
)

// secondOpinion collects the records that gobgp can read, and their routes.
type secondOpinion struct {
	records []byte
	routes  []string
	peers   []*gobgp.Peer
}

func (o *secondOpinion) read(header *gobgp.MRTHeader, record []byte) {
	message, err := gobgp.ParseMRTBody(header, record[gobgp.MRT_COMMON_HEADER_LEN:])
	if err != nil {
		return
	}
	switch body := message.Body.(type) {
	case *gobgp.PeerIndexTable:
		o.peers = body.Peers
	case *gobgp.Rib:
		for _, e := range body.Entries {
			o.add(o.peers[e.PeerIndex].AS, body.Prefix, e.PathAttributes)
		}
	case *gobgp.BGP4MPMessage:
		if update, ok := body.BGPMessage.Body.(*bgp.BGPUpdate); ok && !o.readUpdate(body.PeerAS, update) {
			return
		}
	}
	o.records = append(o.records, record...)
}

func (o *secondOpinion) readUpdate(peer uint32, update *bgp.BGPUpdate) bool {
	var prefixes []bgp.AddrPrefixInterface
	for _, prefix := range update.NLRI {
		prefixes = append(prefixes, prefix)
	}
	for _, attribute := range update.PathAttributes {
		switch a := attribute.(type) {
		case *bgp.PathAttributeAs4Path:
			return false // gobgp's parser does not merge AS4_PATH into the path
		case *bgp.PathAttributeMpReachNLRI:
			prefixes = append(prefixes, a.Value...)
		}
	}
	for _, prefix := range prefixes {
		o.add(peer, prefix, update.PathAttributes)
	}
	return true
}

func (o *secondOpinion) add(peer uint32, prefix bgp.AddrPrefixInterface, attributes []bgp.PathAttributeInterface) {
	var path []any
	for _, attribute := range attributes {
		if a, ok := attribute.(*bgp.PathAttributeAsPath); ok {
			for _, s := range a.Value {
				path = append(path, struct{ kind, asns any }{s.GetType(), s.GetAS()})
			}
		}
	}
	o.routes = append(o.routes, fmt.Sprint(peer, netip.MustParsePrefix(prefix.String()), path))
}

func TestAgainstGoBGP(t *testing.T) {
	for _, name := range []string{
		"mrt/route-views.jinx.rib.20140530.2200.bz2",
		"mrt/rib6.20151101.0600_firstMB.bz2",
		"mrt/rrc12.updates.20210101.0600.gz",
		"mrt/rrc15.updates.20100227.1600.gz",
		"mrt-tests/bgpdump/bview.ipv4_unicast_add_path.gz",
		"mrt-tests/bgpdump/updates.20020722.2238.gz",
		"mrt-tests/bgpdump/updates.20100722.2015.gz",
	} {
		f, err := ingest.Open(graphtest.Data(t, "data/"+name))
		if err != nil {
			t.Fatal(err)
		}
		data, err := io.ReadAll(io.LimitReader(f, 1<<20))
		if f.Close(); err != nil {
			t.Fatal(err)
		}
		var want secondOpinion
		for header := new(gobgp.MRTHeader); header.DecodeFromBytes(data) == nil; {
			size := gobgp.MRT_COMMON_HEADER_LEN + int(header.Len)
			if size > len(data) {
				break
			}
			want.read(header, data[:size])
			data = data[size:]
		}
		n := 0
		for s := mrt.NewScanner(bytes.NewReader(want.records), name); s.Scan(); n++ {
			r := s.Route()
			if got := fmt.Sprint(r.Peer, r.Prefix, r.Path); n < len(want.routes) && got != want.routes[n] {
				t.Fatalf("%s, route %d: got %s, want %s", name, n, got, want.routes[n])
			}
		}
		if t.Logf("%s: %d routes", name, n); n != len(want.routes) || n == 0 {
			t.Errorf("%s: got %d routes, want %d", name, n, len(want.routes))
		}
	}
}
