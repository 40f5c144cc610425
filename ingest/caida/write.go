package caida

import (
	"bufio"
	"fmt"
	"io"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Write writes links, in the order given, as a serial-1 file with clique as its
// header. That form has only providers and peers, so sibling and backup links
// are written as peers; a comment says how many there are.
func Write(w io.Writer, links []topology.Link, clique []topology.ASN) error {
	out := bufio.NewWriter(w) // keeps the first error for Flush
	fmt.Fprintln(out, "# <provider>|<customer>|-1 or <peer>|<peer>|0")
	if len(clique) > 0 {
		fmt.Fprint(out, "# input clique:")
		for _, asn := range clique {
			fmt.Fprint(out, " ", asn)
		}
		fmt.Fprintln(out)
	}
	flattened := 0
	for _, l := range links {
		if l.Rel == topology.S2S || l.Rel == topology.Backup {
			flattened++
		}
	}
	if flattened > 0 {
		fmt.Fprintf(out, "# sibling and backup links written as peers: %d\n", flattened)
	}
	for _, l := range links {
		code := "0"
		if l.Rel == topology.P2C {
			code = "-1"
		}
		fmt.Fprintf(out, "%d|%d|%s\n", l.A, l.B, code)
	}
	return out.Flush()
}
