package caida

import (
	"regexp"
	"strings"

	"github.com/valleyfree-project/valleyfree/ingest/internal/sheet"
	"github.com/valleyfree-project/valleyfree/internal/kernel/asnset"
	"github.com/valleyfree-project/valleyfree/topology"
)

type parser struct {
	options    Options
	rows       *sheet.Reader
	file       *File
	columns    []int // the indexes of the two ASes and the label
	links      []topology.Link
	labels     []sheet.Label         // the label of each link
	uses       [sheet.Backup + 1]int // the number of rows with each label
	ases       asnset.Set
	minusOne   Direction // as the header states it
	plusOne    PlusOne   // as the header states it
	commentErr error
}

// findFirstRow skips titles and the header, detects the delimiter, and stops on the first link.
func (p *parser) findFirstRow() (found bool, err error) {
	var damaged error // the error for the first row that resembles a link but is not a valid one
	for titles := 0; titles <= sheet.MaxTitles && p.rows.Next(); titles++ {
		if p.rows.Detect(sheet.IsLink) {
			if p.rows.Delimiter() == '\t' {
				p.rows.SetDelimiter(sheet.Blanks)
			}
			return true, damaged
		}
		at, err := p.rows.MatchHeader(sheet.LinkColumns)
		if err != nil {
			return false, err
		}
		if at != nil {
			p.columns = at
			return p.rows.Next(), nil
		}
		if damaged == nil && sheet.OneRow(p.rows.Row()).Detect(resemblesLink) {
			damaged = p.notALink()
		}
		p.readComment(p.rows.Row()) // SNAP's header has a line without #
	}
	return false, damaged
}

// resemblesLink reports whether at least two of a row's first three cells are valid for a link.
func resemblesLink(cells []string) bool {
	var w [3]string
	copy(w[:], cells)
	a, b, label := sheet.IsASN(w[0]), sheet.IsASN(w[1]), sheet.ParseLabel(w[2]) != sheet.NoLabel
	return a && b || label && (a || b)
}

func (p *parser) notALink() error {
	return p.rows.Errorf("%.60q is not a link: two AS numbers and one of -1, 0, 1, 2, p2c, c2p, p2p, s2s, backup",
		p.rows.Row())
}

func (p *parser) readRow() error {
	cell := p.rows.Field(p.columns[2])
	if cell == "" {
		return p.notALink()
	}
	a, err := p.rows.ASN(p.columns[0])
	if err != nil {
		return err
	}
	b, err := p.rows.ASN(p.columns[1])
	if err != nil {
		return err
	}
	label := sheet.ParseLabel(cell)
	switch {
	case label == sheet.NoLabel:
		return p.rows.Errorf("%.40q is not a relationship: p2c, c2p, p2p, s2s, backup, or a code from -1 to 2", cell)
	case a == b:
		return p.rows.Errorf("AS %d is linked to itself", a)
	case len(p.links) == MaxRows:
		return p.rows.Errorf("the file has more than the limit of %d rows", MaxRows)
	}
	if limit := p.options.MaxASes; limit > 0 {
		p.ases.Add(a)
		p.ases.Add(b)
		if p.ases.Len() > limit {
			return p.rows.Errorf("the file has more than the limit of %d ASes", limit)
		}
	}
	p.uses[label]++
	p.links = append(p.links, topology.Link{A: a, B: b})
	p.labels = append(p.labels, label)
	p.file.lines = append(p.file.lines, p.rows.Line())
	p.file.methods = append(p.file.methods, parseMethods(p.rows.Field(3)))
	return nil
}

var (
	listHeader = regexp.MustCompile(`(?i)^[\s,;"]*(?:(?:inferred|input)[\s,;]+(clique)|IXP[\s,;]+ASes)\s*:(.*)`)
	// As in "-1 (<FromNodeId> is a customer of <ToNodeId>)" and "-1 if AS1 is a customer of AS2".
	codeHeader = regexp.MustCompile(`(?i)(?:^|\s)-1\W+(?:if\s+)?(?:FromNodeId|AS1|as_a)\W* is (?:a|the) (customer|provider) of`)
	// As in "<sibling-as>|<sibling-as>|1".
	siblingHeader = regexp.MustCompile(`(?i)sibling[-_ as]*>?\|1\b`)
)

func (p *parser) readComment(text string) {
	if m := listHeader.FindStringSubmatch(text); m != nil {
		list := &p.file.RouteServers
		if m[1] != "" {
			list = &p.file.Clique
		}
		p.readList(m[2], list)
	} else if m := codeHeader.FindStringSubmatch(text); m != nil {
		p.minusOne = Direction(strings.ToLower(m[1]))
	} else if siblingHeader.MatchString(text) {
		p.plusOne = Sibling
	}
}

func (p *parser) readList(text string, list *[]topology.ASN) {
	*list = nil
	for word := range strings.FieldsFuncSeq(text, func(c rune) bool { return strings.ContainsRune(" \t\u00a0,;|\"", c) }) {
		asn, err := topology.ParseASN(word)
		if err != nil && p.commentErr == nil {
			p.commentErr = p.rows.Errorf("%w", err)
		}
		*list = append(*list, asn)
	}
}
