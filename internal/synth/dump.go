package synth

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"net/netip"
	"slices"
	"time"

	wire "github.com/osrg/gobgp/v3/pkg/packet/bgp"
	"github.com/osrg/gobgp/v3/pkg/packet/mrt"

	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/topology"
)

// epoch is the time of every synthetic record.
var epoch = time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)

const (
	// Prefixes are the /24s of unicast space, in order from 1.0.0.0.
	firstPrefix = 1 << 16
	prefixSpace = 223 << 16

	// prependingPercent is the percentage of origins that prepend their ASN. They do so toward all neighbours.
	prependingPercent = 10
	// segmentSize is the most ASes in one AS_PATH segment (RFC 4271, 4.3).
	segmentSize = 255
)

// A dump is the table of a collector with one full feed from each vantage point.
type dump struct {
	g        *topology.Graph
	seed     uint64
	vantage  []topology.Node
	prefixes int // the mean number of prefixes per AS
}

// dumpFile checks the options of a dump, and returns it ready to be written.
func dumpFile(ctx context.Context, g *topology.Graph, o Options) (file, error) {
	d := dump{g: g, seed: o.Seed, prefixes: o.Prefixes}
	if len(o.Vantage) > 0 {
		o.Peers = len(o.Vantage)
	}
	// The number of prefixes per AS is random, so a tenth of the address space is kept spare.
	mostPrefixes := min(MaxPrefixes, prefixSpace*9/10/max(1, g.Len()))
	if err := cmp.Or(checkRange("peers", o.Peers, 1, MaxPeers), checkRange("prefixes", o.Prefixes, 1, mostPrefixes)); err != nil {
		return file{}, err
	}
	for _, asn := range o.Vantage {
		n, ok := g.Node(asn)
		if !ok {
			return file{}, fmt.Errorf("%w: vantage point AS %d is not in the graph", ErrOptions, asn)
		}
		if !slices.Contains(d.vantage, n) {
			d.vantage = append(d.vantage, n)
		}
	}
	if len(d.vantage) == 0 {
		d.vantage = VantagePoints(g, o.Seed, o.Peers)
	}
	return file{dumpName, func(out *bufio.Writer) error { return d.write(ctx, out) }}, nil
}

func (d dump) write(ctx context.Context, out *bufio.Writer) error {
	table, err := d.peerTable()
	if err != nil {
		return err
	}
	_, _ = out.Write(table)
	var sequence uint32
	for origin, paths := range Feeds(d.g, d.vantage) {
		rng := seed.Rand(d.seed, "synth.origin", uint64(origin))
		prepends := 0
		if rng.IntN(100) < prependingPercent {
			prepends = 1 + rng.IntN(3)
		}
		record, err := ribRecord(paths, prepends)
		err = cmp.Or(err, ctx.Err())
		if err != nil {
			return err
		}
		for n := 1 + rng.IntN(2*d.prefixes-1); n > 0 && record != nil; n-- {
			renumber(record, sequence)
			sequence++
			if _, err := out.Write(record); err != nil {
				return err
			}
		}
	}
	return nil
}

// peerAddress returns an address of the benchmarking block, 198.18.0.0/15.
func peerAddress(peer int) string {
	return netip.AddrFrom4([4]byte{198, 18, byte((peer + 1) >> 8), byte(peer + 1)}).String()
}

// peerTable returns the PEER_INDEX_TABLE record (RFC 6396, 4.3.1).
func (d dump) peerTable() ([]byte, error) {
	peers := make([]*mrt.Peer, len(d.vantage))
	for i, vp := range d.vantage {
		peers[i] = mrt.NewPeer(peerAddress(i), peerAddress(i), uint32(d.g.ASN(vp)), true)
	}
	return serialize(mrt.PEER_INDEX_TABLE, mrt.NewPeerIndexTable("198.19.0.1", Notice, peers))
}

// ribRecord returns a RIB_IPV4_UNICAST record (RFC 6396, 4.3.2) of each peer's
// path to a /24, or nil if no peer has one.
func ribRecord(paths [][]topology.ASN, prepends int) ([]byte, error) {
	var entries []*mrt.RibEntry
	for peer, path := range paths {
		if len(path) == 0 {
			continue
		}
		entries = append(entries, mrt.NewRibEntry(uint16(peer), uint32(epoch.Unix()), 0, []wire.PathAttributeInterface{
			wire.NewPathAttributeOrigin(wire.BGP_ORIGIN_ATTR_TYPE_IGP),
			asPath(path, prepends),
			wire.NewPathAttributeNextHop(peerAddress(peer)),
		}, false))
	}
	if len(entries) == 0 {
		return nil, nil
	}
	return serialize(mrt.RIB_IPV4_UNICAST, mrt.NewRib(0, wire.NewIPAddrPrefix(24, "1.0.0.0"), entries))
}

func asPath(path []topology.ASN, prepends int) *wire.PathAttributeAsPath {
	asns := make([]uint32, len(path)+prepends)
	for i := range asns {
		asns[i] = uint32(path[min(i, len(path)-1)])
	}
	var segments []wire.AsPathParamInterface
	for segment := range slices.Chunk(asns, segmentSize) {
		segments = append(segments, wire.NewAs4PathParam(wire.BGP_ASPATH_ATTR_TYPE_SEQ, segment))
	}
	return wire.NewPathAttributeAsPath(segments)
}

func serialize(subtype mrt.MRTSubTypeTableDumpv2, body mrt.Body) ([]byte, error) {
	message, err := mrt.NewMRTMessage(uint32(epoch.Unix()), mrt.TABLE_DUMPv2, subtype, body)
	if err != nil {
		return nil, err
	}
	return message.Serialize()
}

// renumber sets the sequence number and the matching /24 in a record from ribRecord. That
// way, an origin's routes are encoded only once for all its prefixes.
func renumber(record []byte, sequence uint32) {
	body := record[mrt.MRT_COMMON_HEADER_LEN:]
	binary.BigEndian.PutUint32(body, sequence)
	binary.BigEndian.PutUint32(body[4:], 24<<24|(firstPrefix+sequence))
}
