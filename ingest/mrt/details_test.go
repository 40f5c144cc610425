package mrt_test

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/ingest/mrt"
)

// detailedStory lists a scan's routes with their details, and its flaws.
func detailedStory(s *mrt.Scanner) string {
	var lines []string
	for s.ReadDetails(); s.Scan(); {
		d := s.Details()
		line := fmt.Sprintf("%s|%v|%s", mrt.AppendAddr(nil, d.PeerIP), s.Route(), d.Origin)
		if !d.Time.IsZero() {
			line = fmt.Sprint(d.Time.UnixMicro(), " ", line)
		}
		if d.CommunitiesKnown {
			line += "|" + string(d.AppendCommunities(nil))
		}
		if d.Withdrawn {
			line += " withdrawn"
		}
		lines = append(lines, line)
	}
	if bad := s.Counts().FirstSkipped; bad != "" {
		lines = append(lines, bad)
	}
	if s.Err() != nil {
		lines = append(lines, s.Err().Error())
	}
	return strings.Join(lines, "; ")
}

// withdrawing is an update from the AS 7 at 1.2.3.4 to the AS 8 at 5.6.7.8.
func withdrawing(withdrawn, nlri []byte, attributes ...[]byte) []byte {
	message := join(sized(withdrawn), sized(join(attributes...)), nlri)
	return join(u32(7), u32(8), u16(0), u16(1), []byte{1, 2, 3, 4, 5, 6, 7, 8}, marker, u16(19+len(message)), []byte{2}, message)
}

const (
	atPeer       = "1000000000000000 1.2.3.4|7|"
	withdrawsNet = atPeer + "10.0.0.0/8|| withdrawn"
)

var detailedDumps = []struct {
	dump []byte
	want string
}{
	{record(16, 4, withdrawing(net4, net4, path4(7), attribute(1, []byte{1}), attribute(8, u16(7), u16(2), u32(-255)), attribute(15, u16(2), []byte{1}, net6))),
		withdrawsNet + "; " + atPeer + "2001:db8::/32|| withdrawn; " + atPeer + "10.0.0.0/8|7|EGP|7:2 no-export"},
	{record(17, 7, u32(25), withdrawing(net4, nil)), "1000000000000025 5.6.7.8|8|10.0.0.0/8|| withdrawn"},
	{record(16, 9, withdrawing(join(u32(1), net4), nil)), withdrawsNet},
	{record(16, 4, withdrawing(join(u32(1), net4), nil)), withdrawsNet}, // ADD-PATH under a plain subtype
	{record(16, 4, withdrawing(join(net4, []byte{33, 0, 0, 0, 0, 0}), net4, path4(7), attribute(1, []byte{3}), attribute(8, zeros(5)))),
		atPeer + "10.0.0.0/8|7|; byte 0: malformed withdrawals"},
	{join(peerTable(7), rib(2, net4, entry(0, path4(7), attribute(1, []byte{2}), attribute(8, u32(1))), entry(0, path4(7)))),
		"1000000000000000 0.0.0.0|7|10.0.0.0/8|7|INCOMPLETE|0:1; 1000000000000000 0.0.0.0|7|10.0.0.0/8|7|INCOMPLETE|"},
}

var detailedTexts = []struct {
	scan       func(io.Reader, string) *mrt.Scanner
	text, want string
}{
	{mrt.NewTextScanner, "BGP4MP_ET|1.5|A|::1|7|::/0|7 1|IGP|::1|0|0|7:1 1:2:3 local-AS|NAG||\nBGP4MP|9|2|W|::1|7|::/0\nBGP4MP|3|W|::1|7|10.0.0.0/2",
		"1500000 ::1|7|::/0|7 1|IGP|7:1 local-AS; 2000000 ::1|7|::/0|| withdrawn; f, line 3: the file is cut short: unexpected EOF"},
	{mrt.NewTextScanner, "BGP4MP|05/30/14 22:00:00|A|fe80::1%\"|7|::/0|7|EGP\n", "fe80::1|7|::/0|7|EGP"},
	{mrt.NewBGPReaderScanner, "R|R|1|ris|rrc00|7|::1|::/0|::2|7 1|1|7:1||\nU|A|2|ris|rrc00|||7|::1|::/0|::2|7 1|1|7:2||\n" +
		"update|A|3.0|ris|rrc00|None|None|7|::1|::/0|::2|7 1|7:3|None|None\nU|W|4|ris|rrc00|||7|::1|::/0||||||\n",
		"1000000 ::1|7|::/0|7 1||7:1; 2000000 ::1|7|::/0|7 1||7:2; 3000000 ::1|7|::/0|7 1||7:3; 4000000 ::1|7|::/0|| withdrawn"},
	{mrt.NewBGPKitScanner, "A|1|::1|7|::/0|7 1|IGP|::2|0|0|7:1|false||\nA|2|::1|7|::/0|7 1|1|EGP|::2|0|0|7:2|false||\nW|3|::1|7|::/0|||\n",
		"1000000 ::1|7|::/0|7 1|IGP|7:1; 2000000 ::1|7|::/0|7 1|EGP|7:2; 3000000 ::1|7|::/0|| withdrawn"},
	{mrt.NewAllPathsScanner, "ripe/rrc00|5 7|1 10.0.0.0/8 ? ::1\n", "::1|7|10.0.0.0/8|7 1|INCOMPLETE"},
	{mrt.NewShowScanner, "*> 10.0.0.0/8       192.0.2.1                0             0 7 1 e\n", "|7|10.0.0.0/8|7 1|EGP"},
	{mrt.NewPathScanner, "7 1 i\n7 2\n", "|7||7 1|IGP; |7||7 2|"},
}

func TestDetails(t *testing.T) {
	for _, c := range detailedDumps {
		if got := detailedStory(mrt.NewScanner(bytes.NewReader(c.dump), "f")); got != c.want {
			t.Errorf("got  %s\nwant %s", got, c.want)
		}
	}
	for _, c := range detailedTexts {
		if got := detailedStory(c.scan(strings.NewReader(c.text), "f")); got != c.want {
			t.Errorf("got  %s\nwant %s", got, c.want)
		}
	}
}

// detailsSurviveAsText checks that each route and its details are unchanged after being written as
// bgpdump text and parsed again.
func detailsSurviveAsText(t *testing.T, s *mrt.Scanner) {
	t.Helper()
	line := func(s *mrt.Scanner) string {
		d, event, seconds := s.Details(), "A", ""
		if d.Withdrawn {
			event = "W"
		}
		if !d.Time.IsZero() && d.Time.Unix() < 1<<32 {
			seconds = fmt.Sprintf("%d.%06d", d.Time.Unix(), d.Time.Nanosecond()/1000)
		}
		return fmt.Sprintf("BGP4MP|%s|%s|%s|%v|%s||||%s|\n", seconds, event, mrt.AppendAddr(nil, d.PeerIP), s.Route(), d.Origin, d.AppendCommunities(nil))
	}
	s.ReadDetails()
	for n := 0; n < 100 && s.Scan(); n++ {
		want := line(s)
		again := mrt.NewTextScanner(strings.NewReader(want), "f")
		again.ReadDetails()
		if s.Route().Prefix.IsValid() && (!again.Scan() || line(again) != want) {
			t.Errorf("%q does not survive", want)
		}
	}
}
