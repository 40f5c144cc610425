package caida

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/valleyfree-project/valleyfree/ingest/internal/sheet"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Direction says whether the code -1 makes the first AS of a row the provider or the customer. With
// the zero value, that is taken from the file.
type Direction string

// The directions.
const (
	Provider Direction = "provider" // as in CAIDA's serial-1 and serial-2
	Customer Direction = "customer" // as in CAIDA's old files
)

// PlusOne says what the code 1 means. With the zero value, that is taken from the file.
type PlusOne string

// The meanings of the code 1.
const (
	Opposite PlusOne = "opposite" // the opposite of -1, as in CAIDA's old files
	Sibling  PlusOne = "sibling"  // as ProbLink and TopoScope write
	// FirstIsProvider makes the first AS the provider of the second, as in C-BGP's files.
	FirstIsProvider PlusOne = "provider"
)

var (
	// ErrDirection reports a file that does not show which AS of a row is the provider.
	ErrDirection = errors.New("cannot tell whether the code -1 makes the first AS the provider or the customer")
	// ErrPlusOne is returned together with ErrDirection if the meaning of the code 1 is unknown too.
	ErrPlusOne = errors.New("whether the code 1 is its opposite or stands for siblings")
)

// orient sets the relationship of each link from its label, and puts the provider first.
func (p *parser) orient() error {
	minusOne, plusOne, err := p.codes()
	if err != nil {
		return err
	}
	for i, label := range p.labels {
		l := &p.links[i]
		if label == sheet.PlusOne && plusOne == Sibling {
			label = sheet.S2S
		}
		switch label {
		case sheet.MinusOne, sheet.PlusOne:
			if minusOne == "" {
				return p.errDirection(i, plusOne)
			}
			if (label == sheet.MinusOne) == (minusOne == Customer) {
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

// errOnlyPlusOne stands for both ErrDirection and ErrPlusOne in a file that never uses -1.
type errOnlyPlusOne struct{}

func (errOnlyPlusOne) Error() string   { return "cannot tell what the code 1 means" }
func (errOnlyPlusOne) Unwrap() []error { return []error{ErrDirection, ErrPlusOne} }

func (p *parser) errDirection(link int, plusOne PlusOne) error {
	if plusOne == "" && p.uses[sheet.MinusOne] == 0 {
		return fmt.Errorf("%s, line %d: %w", p.file.Name, p.file.lines[link], errOnlyPlusOne{})
	}
	err := fmt.Errorf("%s, line %d: %w", p.file.Name, p.file.lines[link], ErrDirection)
	if plusOne == "" && p.uses[sheet.PlusOne] > 0 {
		return fmt.Errorf("%w, nor %w", err, ErrPlusOne)
	}
	return err
}

// codes determines what -1 and 1 mean, from the header, or else the options, or else the layout. A
// meaning that cannot be determined is empty.
//
// Two layouts are recognised. CAIDA's serial files are separated by "|" or have a clique header, and
// never use 1 as the opposite of -1. CAIDA's old files are separated by white space, and list each
// link from both ends.
func (p *parser) codes() (Direction, PlusOne, error) {
	o := p.options
	if o.MinusOne != "" && o.MinusOne != Provider && o.MinusOne != Customer {
		return "", "", fmt.Errorf("the direction of -1 is %q, but must be %s or %s", o.MinusOne, Provider, Customer)
	}
	if o.PlusOne != "" && o.PlusOne != Opposite && o.PlusOne != Sibling && o.PlusOne != FirstIsProvider {
		return "", "", fmt.Errorf("the meaning of 1 is %q, but must be %s, %s or %s", o.PlusOne, FirstIsProvider, Opposite, Sibling)
	}
	minusOne, plusOne := cmp.Or(p.minusOne, o.MinusOne), cmp.Or(p.plusOne, o.PlusOne)
	serial := p.rows.Delimiter() == '|' || p.file.Clique != nil
	switch {
	case p.uses[sheet.PlusOne] == 0 || plusOne == Sibling:
	case plusOne == FirstIsProvider:
		if minusOne == Provider && p.uses[sheet.MinusOne] > 0 {
			return "", "", fmt.Errorf("%s: the file has the codes -1 and 1, and they cannot both make the first AS the provider", p.file.Name)
		}
		return Customer, Opposite, nil
	case p.listsBothEnds():
		if p.rows.Delimiter() == sheet.Blanks {
			minusOne = cmp.Or(minusOne, Customer)
		}
		return minusOne, Opposite, nil
	case plusOne == "" && serial && minusOne != Customer && p.onesAreSiblings():
		plusOne, p.file.SiblingsByLayout = Sibling, p.uses[sheet.PlusOne]
	default:
		return minusOne, plusOne, nil
	}
	if serial {
		minusOne = cmp.Or(minusOne, Provider)
	}
	return minusOne, plusOne, nil
}

// listsBothEnds reports whether some link has the code -1 from one end and 1 from the other.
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

// onesAreSiblings reports whether the code 1 is used as ProbLink and TopoScope use it: on few links,
// in a file with no other code for siblings.
//
// The alternative is that 1 is the opposite of -1. A file needs such a code only if it does not put
// the provider first. Then either its rows put the two ASes in numerical order, which is checked here,
// or their order is arbitrary, and 1 is about as common as -1.
func (p *parser) onesAreSiblings() bool {
	ascending := 0
	for _, l := range p.links {
		if l.A < l.B {
			ascending++
		}
	}
	byNumber := ascending == 0 || ascending == len(p.links)
	return !byNumber && p.uses[sheet.S2S] == 0 && 3*p.uses[sheet.PlusOne] <= p.uses[sheet.MinusOne]
}
