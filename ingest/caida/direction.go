package caida

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/valleyfree-project/valleyfree/ingest/internal/sheet"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Direction says what the code -1 makes of the first AS of a row. The code 1
// then makes it the opposite. The zero value leaves it to the file.
type Direction string

// The directions.
const (
	Provider Direction = "provider" // as in CAIDA's serial-1 and serial-2
	Customer Direction = "customer" // as in CAIDA's old files
)

// ErrDirection reports a file that could be read upside down.
var ErrDirection = errors.New("cannot tell whether the code -1 makes the first AS the provider or the customer")

// orient gives the links their relationships.
func (p *parser) orient(given Direction) error {
	if given != "" && given != Provider && given != Customer {
		return fmt.Errorf("the direction of -1 is %q, but must be %s or %s", given, Provider, Customer)
	}
	direction := cmp.Or(p.stated, given, p.directionByLayout())
	for i, label := range p.labels {
		l := &p.links[i]
		switch label {
		case sheet.MinusOne, sheet.PlusOne:
			if direction == "" {
				return fmt.Errorf("%s, line %d: %w; set ingest.minus_one to provider or customer (1 then means the opposite)",
					p.file.Name, p.file.lines[i], ErrDirection)
			}
			if (label == sheet.MinusOne) == (direction == Customer) {
				l.A, l.B = l.B, l.A
			}
		case sheet.C2P:
			l.A, l.B = l.B, l.A
		case sheet.P2P:
			l.Rel = topology.P2P
		case sheet.S2S:
			l.Rel = topology.S2S
		case sheet.Backup:
			l.Rel = topology.Backup
		}
	}
	return nil
}

// directionByLayout knows the serial form by its bars or its clique and by
// having no code 1, and the old form by its blanks and by listing a link from
// both ends.
func (p *parser) directionByLayout() Direction {
	delimiter := p.rows.Delimiter()
	if !slices.Contains(p.labels, sheet.PlusOne) {
		if delimiter == '|' || p.file.Clique != nil {
			return Provider
		}
	} else if delimiter == sheet.Blanks && p.listsBothEnds() {
		return Customer
	}
	return ""
}

func (p *parser) listsBothEnds() bool {
	plus := make(map[uint64]bool)
	for i, l := range p.links {
		if p.labels[i] == sheet.PlusOne {
			plus[key(l.A, l.B)] = true
		}
	}
	for i, l := range p.links {
		if p.labels[i] == sheet.MinusOne && plus[key(l.B, l.A)] {
			return true
		}
	}
	return false
}
