package mrt

import (
	"encoding/binary"
	"errors"
)

// With ADD-PATH, a four-byte path identifier precedes each prefix. RFC 8050 gives such messages their
// own MRT subtypes, but FRR and BIRD have written them under the plain subtypes. A single record often
// parses both with and without identifiers:
//
//	00 08 0a 00 18 c0 00 02    plain:     0.0.0.0/0, 10.0.0.0/8, 0.0.0.0/0, 192.0.2.0/24
//	                           ADD-PATH:  the identifier 0x080a00, 192.0.2.0/24
//	18 c6 33 64 18 c0 00 02    plain:     198.51.100.0/24, 192.0.2.0/24
//	                           ADD-PATH:  the identifier 0x18c63364, 192.0.2.0/24
//
// The plain reading of the first example repeats the default route, which no router does. The second
// example is valid both ways. However, the layout is negotiated for a whole session and address family
// (RFC 7911, section 5), and usually some record of the session parses in only one way. So the reader
// looks ahead, lets the sender's next records vote on the layout, and remembers the result.
//
// The vote is repeated when the session restarts. It is also repeated when a record parses only in the
// other layout, since not every dump records restarts. In that case the remembered layout starts with
// a vote in its favour, so that one damaged record cannot change it.
//
// A peer that sends few updates may have no record that parses in only one way. So a layout also loses
// votes if it yields prefixes that nobody announces.

// A layout says whether the prefixes of a list have path identifiers. Its value is the number of bytes
// before each prefix.
type layout uint8

const (
	plain       layout = 0
	withPathIDs layout = 4 // RFC 7911, section 3
)

// A shape describes the prefixes that result from parsing a list in one layout.
type shape struct {
	whole      bool // the list is well formed, and ends exactly after its last prefix
	defaults   int
	short      bool // some prefix is shorter than /8
	stray      bool // a prefix has bits set past its length
	unroutable bool // a prefix other than the default route is one that nobody announces
}

func (n reachable) shape(l layout) (s shape) {
	for at := 0; at < len(n.data); {
		at += int(l)
		if at >= len(n.data) {
			return s
		}
		bits := int(n.data[at])
		first := at + 1
		at = first + (bits+7)/8
		if bits > 8*n.size || at > len(n.data) {
			return s
		}
		if bits == 0 {
			s.defaults++
		} else if bits < 8 || !n.isUnicast(n.data[first]) {
			s.unroutable = true
		}
		s.short = s.short || bits < 8
		s.stray = s.stray || bits%8 != 0 && n.data[at-1]<<(bits%8) != 0
	}
	s.whole = true
	return s
}

// isUnicast reports whether addresses that start with the given byte are routed on
// the Internet (RFC 1122, section 3.2.1.3; RFC 1112, section 4; RFC 3587, section 3).
func (n reachable) isUnicast(first byte) bool {
	if n.size == addressSize(afiIPv6) {
		return first>>5 == 1
	}
	return 0 < first && first < 224
}

func (s shape) sound() bool { return !s.unroutable && !s.stray }

func (n reachable) fits(l layout) bool {
	s := n.shape(l)
	return s.whole && (s.defaults <= 1 || l == withPathIDs)
}

// The weights of a record's vote. A vote for ADD-PATH is positive, and one for the plain layout is
// negative.
const (
	weakVote   = 1         // both layouts parse, but the plain one gives a prefix shorter than /8
	strongVote = 3         // both parse, but one gives impossible prefixes; also the margin needed to change the layout
	proof      = 64        // only one layout parses
	decisive   = 4 * proof // the margin against the current layout that ends a vote early; in its favour, one proof does
)

func (n reachable) vote() int {
	switch asPlain, withIDs := n.fits(plain), n.fits(withPathIDs); {
	case asPlain && !withIDs:
		return -proof
	case withIDs && !asPlain:
		return proof
	case !withIDs:
		return 0
	}
	switch asPlain, withIDs := n.shape(plain), n.shape(withPathIDs); {
	case asPlain.short && asPlain.stray, withIDs.sound() && !asPlain.sound():
		return strongVote
	case asPlain.sound() && !withIDs.sound():
		return -strongVote
	case asPlain.short:
		return weakVote
	}
	return 0
}

// A layoutState is the current layout of one sender's routes in one address family.
type layoutState struct {
	layout  layout
	settled bool
	votedAt int64 // the file offset of the record that caused the last vote
}

// layouts remembers how each sender writes its prefixes under the plain subtypes.
type layouts struct {
	senders map[sender]*[4]layoutState // by reachable.family
	last    sender                     // the last sender and its entry are cached, since a sender's records are often consecutive
	ofLast  *[4]layoutState
	anyIDs  bool     // some sender has been found to write identifiers
	open    struct { // the sender and family for which errVote was last returned
		from   sender
		family int
	}
}

// errVote tells the caller to run records.vote and then parse the record again.
var errVote = errors.New("the layout of the prefixes must be put to the vote")

func (n reachable) family() int {
	family := n.size / 16
	if n.multicast {
		family += 2
	}
	return family
}

func (l *layouts) entry(from sender) *[4]layoutState {
	const maxSenders = 1 << 16 // far more than any collector has
	if l.ofLast != nil && from == l.last {
		return l.ofLast
	}
	l.last, l.ofLast = from, l.senders[from]
	if l.ofLast == nil {
		if l.senders == nil || len(l.senders) == maxSenders {
			l.senders = make(map[sender]*[4]layoutState)
		}
		l.ofLast = new([4]layoutState)
		l.senders[from] = l.ofLast
	}
	return l.ofLast
}

// restart records that a session has begun or ended, so that its layouts are voted on again. They
// remain the default for that vote.
func (l *layouts) restart(from sender) {
	if known := l.senders[from]; known != nil {
		for family := range known {
			known[family].settled = false
		}
	}
}

// of returns the layout of the prefix list n, which is in the record at the given file offset. It
// returns errVote if a vote is needed first.
func (l *layouts) of(b *batch, from sender, n reachable, offset int64) (layout, error) {
	m := &l.entry(from)[n.family()]
	if !m.settled || m.votedAt != offset && !n.fits(m.layout) && n.fits(withPathIDs-m.layout) {
		l.open.from, l.open.family = from, n.family()
		return 0, errVote
	}
	if m.layout == withPathIDs {
		b.tolerate(oddAddPath)
	}
	return m.layout, nil
}

// ofWithdrawals returns the layout of a list of withdrawn prefixes. It starts no vote, so that
// announcements are read the same way with and without withdrawals. Until the sender's layout is
// settled, the list's own vote decides.
func (l *layouts) ofWithdrawals(from sender, n reachable) layout {
	var m layoutState
	if known := l.senders[from]; known != nil {
		m = known[n.family()]
	}
	if m.settled {
		return m.layout
	}
	switch vote := n.vote(); {
	case vote >= strongVote, vote >= weakVote && l.anyIDs:
		return withPathIDs
	case vote < 0:
		return plain
	}
	return m.layout
}

// readSettled parses the BGP4MP record of the given size at the start of the input. A record has up to
// two prefix lists, and may need a vote on the layout of each.
func (r *records) readSettled(b *batch, size int) error {
	for {
		subtype, body, _ := bgp4mpBody(r.input.peek(size))
		if err := r.bgp4mp(b, subtype, body); err != errVote { //nolint:errorlint // it is never wrapped
			return err
		}
		r.vote(b, &r.layouts.entry(r.layouts.open.from)[r.layouts.open.family])
		b.reset()
	}
}

// vote decides the layout for the sender and family in r.layouts.open, and stores it in m. It examines
// up to 4 MiB of records from the current one on, and stops at the end of the sender's session. It
// uses b as scratch space.
func (r *records) vote(b *batch, m *layoutState) {
	const horizon = 4 << 20
	sign := -1 // the sign of a vote for the current layout
	if m.layout == withPathIDs {
		sign = 1
	}
	margin := 0 // the votes for the current layout, minus those against it
	if m.settled {
		margin = proof
	}
	for at := 0; at == 0 || at < horizon && -decisive < margin && margin < proof; {
		ahead := r.input.peek(at + headerSize)
		if len(ahead) < at+headerSize {
			break
		}
		end := at + headerSize + int(min(binary.BigEndian.Uint32(ahead[at+8:]), MaxRecord))
		ahead = r.input.peek(end)
		if len(ahead) < end {
			break
		}
		vote, restarts := r.voteOf(b, ahead[at:])
		if restarts {
			break
		}
		margin, at = margin+sign*vote, end
	}
	m.settled, m.votedAt = true, r.start
	if margin <= -strongVote || margin <= -weakVote && m.layout == plain && r.layouts.anyIDs {
		m.layout = withPathIDs - m.layout
		r.layouts.anyIDs = true
	}
}

// voteOf returns a record's vote on the sender and family in r.layouts.open, or reports that the
// record restarts that sender's session.
func (r *records) voteOf(b *batch, record []byte) (vote int, restarts bool) {
	subtype, c, ok := bgp4mpBody(record)
	if !ok || int(subtype) >= len(encodings) || encodings[subtype].addPath {
		return 0, false
	}
	if from, err := c.sender(encodings[subtype]); err != nil || from != r.layouts.open.from {
		return 0, false
	}
	kind, err := c.messageType()
	if err != nil || kind != messageUpdate {
		return 0, subtype == stateChange || subtype == stateChangeAS4 || kind == messageOpen
	}
	b.reset()
	_, lists, err := b.announcements(c, encodings[subtype].width)
	for _, n := range lists {
		if err == nil && len(n.data) > 0 && n.family() == r.layouts.open.family {
			vote += n.vote()
		}
	}
	return vote, false
}
