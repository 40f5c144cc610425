// Package routers reads router maps: a table of links, Rocketfuel's files, and
// GraphML. Each reader returns links for [router.New], or an error that names
// the file and the line.
package routers

import (
	"fmt"
	"math"
	"time"

	"github.com/valleyfree-project/valleyfree/topology/router"
)

// DefaultDelay is the delay of a link whose map gives none.
const DefaultDelay = time.Millisecond

// MaxLinks is the number of links that one file may hold.
const MaxLinks = 2_000_000

// milliseconds converts a delay. One that is out of range stays so, for
// [router.Link.Check] to refuse.
func milliseconds(ms float64) time.Duration {
	if !(ms >= 0 && ms <= float64(router.MaxDelay.Milliseconds())) {
		return -1
	}
	return time.Duration(math.Round(ms * float64(time.Millisecond)))
}

// A list collects the links of one file.
type list struct {
	links []router.Link
	// unanswered holds, by their ends, the directed links whose opposite
	// direction has not been seen.
	unanswered map[[2]string][]entry
}

type entry struct{ index, line int }

// add adds an undirected link.
func (l *list) add(link router.Link) error {
	if len(l.links) == MaxLinks {
		return fmt.Errorf("the map has more than %d links", MaxLinks)
	}
	l.links = append(l.links, link)
	return link.Check()
}

// addDirected adds a link, unless it is the way back over an earlier one.
func (l *list) addDirected(link router.Link, line int) error {
	if err := link.Check(); err != nil {
		return err
	}
	a, b := link.A.String(), link.B.String()
	opposite := l.unanswered[[2]string{b, a}]
	for i, e := range opposite {
		if first := l.links[e.index]; first.Cost == link.Cost && first.Delay == link.Delay {
			opposite[i] = opposite[0]
			l.unanswered[[2]string{b, a}] = opposite[1:]
			return nil
		}
	}
	if len(opposite) > 0 {
		return fmt.Errorf("the link from %s to %s differs in cost or delay from its other direction on line %d; "+
			"both must agree, and parallel links must name their routers in the same order", a, b, opposite[0].line)
	}
	if l.unanswered == nil {
		l.unanswered = make(map[[2]string][]entry)
	}
	l.unanswered[[2]string{a, b}] = append(l.unanswered[[2]string{a, b}], entry{len(l.links), line})
	return l.add(link)
}

// result returns the links, unless reading failed or there are none.
func (l *list) result(name string, err error) ([]router.Link, error) {
	if err != nil {
		return nil, err
	}
	if len(l.links) == 0 {
		return nil, fmt.Errorf("%s: the map has no links", name)
	}
	return l.links, nil
}
