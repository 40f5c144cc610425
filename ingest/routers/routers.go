// Package routers reads router maps: a table of links, Rocketfuel's files,
// GraphML and GML. Each reader returns links for [router.New], or an error that names
// the file and the line.
package routers

import (
	"fmt"
	"math"
	"time"

	"github.com/valleyfree-project/valleyfree/topology"
	"github.com/valleyfree-project/valleyfree/topology/router"
)

// DefaultDelay is the delay of a link whose map gives none.
const DefaultDelay = time.Millisecond

// The limits past which a router map is refused.
const (
	// MaxLinks is the number of links that one file may hold.
	MaxLinks = 2_000_000
	// MaxBytes is the maximum size of a GraphML or GML file.
	MaxBytes = 256 << 20
)

var errTooLarge = fmt.Errorf("the file is larger than %d MiB", MaxBytes>>20)

// milliseconds converts a delay in milliseconds to a Duration. A delay that is out of range becomes
// -1, which [router.Link.Check] refuses.
func milliseconds(ms float64) time.Duration {
	if !(ms >= 0 && ms <= float64(router.MaxDelay.Milliseconds())) {
		return -1
	}
	return time.Duration(math.Round(ms * float64(time.Millisecond)))
}

// A list collects the links of one file. It holds each router once, so that a
// file with too many links is refused before it takes much memory.
type list struct {
	routers []router.Router
	numbers map[routerName]int32 // the index of each router's first entry in routers
	links   []entry
	// unpaired holds the directed links whose reverse direction has not been seen yet. Its key is the
	// numbers of the two routers, and its value is 1 + the index in links of the last such link.
	// Earlier ones are chained through entry.earlier.
	unpaired map[[2]int32]int32
}

type routerName struct {
	as   topology.ASN
	name string
}

type entry struct {
	a, b          int32 // indexes in list.routers
	line, earlier int32 // earlier is 1 + the index of the previous unpaired link with the same ends, or 0
	cost          float64
	delay         time.Duration
}

// intern stores a router, and returns a number that identifies its name, and its index in l.routers.
// The two differ only if an earlier row gave the same router a different city.
func (l *list) intern(r router.Router) (number, index int32) {
	number, known := l.numbers[routerName{r.AS, r.Name}]
	if known && l.routers[number] == r {
		return number, number
	}
	index = int32(len(l.routers))
	l.routers = append(l.routers, r)
	if known {
		return number, index
	}
	if l.numbers == nil {
		l.numbers, l.unpaired = make(map[routerName]int32), make(map[[2]int32]int32)
	}
	l.numbers[routerName{r.AS, r.Name}] = index
	return index, index
}

// add adds a link. A directed link that is the reverse of an earlier one is merged with it instead.
func (l *list) add(link router.Link, directed bool, line int) error {
	if err := link.Check(); err != nil {
		return err
	}
	a, indexA := l.intern(link.A)
	b, indexB := l.intern(link.B)
	e := entry{a: indexA, b: indexB, line: int32(line), cost: link.Cost, delay: link.Delay}
	if directed {
		if l.unpaired[[2]int32{b, a}] != 0 {
			return l.pair([2]int32{b, a}, link)
		}
		e.earlier = l.unpaired[[2]int32{a, b}]
		l.unpaired[[2]int32{a, b}] = int32(len(l.links) + 1)
	}
	if len(l.links) == MaxLinks {
		return fmt.Errorf("the map has more than %d links", MaxLinks)
	}
	l.links = append(l.links, e)
	return nil
}

// pair finds the unpaired link with the given ends that has the same cost and delay as its reverse
// link back, and removes it from l.unpaired.
func (l *list) pair(ends [2]int32, back router.Link) error {
	last := l.unpaired[ends]
	var e *entry
	for at := &last; *at != 0; at = &e.earlier {
		e = &l.links[*at-1]
		if e.cost == back.Cost && e.delay == back.Delay {
			*at = e.earlier
			l.unpaired[ends] = last
			return nil
		}
	}
	return fmt.Errorf("the link from %s to %s differs in cost or delay from its other direction on line %d; "+
		"both must agree, and parallel links must name their routers in the same order", back.A, back.B, e.line)
}

// result returns the links, unless reading failed or there are none.
func (l *list) result(name string, err error) ([]router.Link, error) {
	if err != nil {
		return nil, err
	}
	if len(l.links) == 0 {
		return nil, fmt.Errorf("%s: the map has no links", name)
	}
	links := make([]router.Link, len(l.links))
	for i, e := range l.links {
		links[i] = router.Link{A: l.routers[e.a], B: l.routers[e.b], Cost: e.cost, Delay: e.delay}
	}
	return links, nil
}
