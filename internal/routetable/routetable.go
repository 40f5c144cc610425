// Package routetable streams routes and withdrawals as a table, in CSV, JSON lines or Parquet.
package routetable

import (
	"strconv"

	"github.com/valleyfree-project/valleyfree/ingest/mrt"
)

// A Writer writes one row for each route. The caller ends it with either Close or Abort.
type Writer interface {
	Write(*mrt.Route, *mrt.Details) error
	// Close completes the table.
	Close() error
	// Abort ends the table after a failure. Text ends with a whole row. Parquet gets no
	// footer, so that no reader accepts the file.
	Abort()
}

// The columns, in order.
const (
	colTime = iota
	colType
	colPeerIP
	colPeerASN
	colPrefix
	colPath
	colOrigin
	colCommunities
)

var names = [...]string{"time", "type", "peer_ip", "peer_asn", "prefix", "path", "origin", "communities"}

// timeLayout has a fixed width, because pandas expects one layout for a whole column.
const timeLayout = "2006-01-02T15:04:05.000000Z"

// isNull reports whether the route has no value in a column.
func isNull(column int, r *mrt.Route, d *mrt.Details) bool {
	switch column {
	case colTime:
		return d.Time.IsZero()
	case colType, colPrefix: // a list of paths has neither
		return !r.Prefix.IsValid()
	case colPeerIP:
		return !d.PeerIP.IsValid()
	case colPeerASN:
		return r.Peer == 0 && d.Time.IsZero() // the format names no peer, and the path is empty
	case colPath:
		return d.Withdrawn
	case colOrigin:
		return d.Origin == ""
	default:
		return !d.CommunitiesKnown
	}
}

// appendText appends the route's value in a column, which must not be null. The text has no character
// that JSON or CSV would escape, except for the commas of an AS set.
func appendText(b []byte, column int, r *mrt.Route, d *mrt.Details) []byte {
	switch column {
	case colTime:
		return d.Time.AppendFormat(b, timeLayout)
	case colType:
		return append(b, typeOf(r, d)...)
	case colPeerIP:
		return mrt.AppendAddr(b, d.PeerIP)
	case colPeerASN:
		return strconv.AppendUint(b, uint64(r.Peer), 10)
	case colPrefix:
		return strconv.AppendInt(append(mrt.AppendAddr(b, r.Prefix.Addr()), '/'), int64(r.Prefix.Bits()), 10)
	case colPath:
		return r.Path.AppendTo(b)
	case colOrigin:
		return append(b, d.Origin...)
	default:
		return d.AppendCommunities(b)
	}
}

func typeOf(r *mrt.Route, d *mrt.Details) string {
	switch {
	case d.Withdrawn:
		return "withdraw"
	case r.InTable:
		return "table"
	}
	return "announce"
}
