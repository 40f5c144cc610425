package routers

import (
	"bufio"
	"errors"
	"fmt"
	"html"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/valleyfree-project/valleyfree/ingest/internal/sheet"
	"github.com/valleyfree-project/valleyfree/topology"
	"github.com/valleyfree-project/valleyfree/topology/router"
)

// ReadGML reads the map of one AS from the Graph Modelling Language, the Internet
// Topology Zoo's other form. The attributes mean what they do for [ReadGraphML].
func ReadGML(r io.Reader, name string, as topology.ASN) ([]router.Link, error) {
	limited := &io.LimitedReader{R: r, N: MaxBytes + 1}
	p := gmlParser{input: bufio.NewReader(sheet.Decode(limited)), line: 1}
	err := p.list(0, p.topLevel)
	switch {
	case limited.N == 0:
		return nil, fmt.Errorf("%s: %w", name, errTooLarge)
	case err != nil:
		return nil, fmt.Errorf("%s: line %d: %w", name, p.line, err)
	}
	for i := range p.doc.edges {
		p.doc.edges[i].Directed = fmt.Sprint(p.doc.directed)
	}
	return p.doc.links(name, as)
}

// A gmlParser reads GML, which is a list of pairs: a key, and then a number, a
// string or such a list in brackets.
//
//	graph [ node [ id 0 label "Lisboa" ] node [ id 1 ] edge [ source 0 target 1 ] ]
type gmlParser struct {
	input *bufio.Reader
	line  int
	doc   document
}

// A pairReader handles one key and its value. If the value opens a list, the pairReader must consume
// that list.
type pairReader func(key string, value token, depth int) error

type token struct {
	text   string
	quoted bool
}

var openList, closeList = token{text: "["}, token{text: "]"}

// list calls read for each pair up to the end of the current list. At depth 0, the list ends with the
// file.
func (p *gmlParser) list(depth int, read pairReader) error {
	const maxDepth = 100
	if depth > maxDepth {
		return fmt.Errorf("the lists are nested more than %d deep", maxDepth)
	}
	for {
		key, err := p.token()
		if depth == 0 && errors.Is(err, io.EOF) || depth > 0 && key == closeList {
			return nil
		}
		var value token
		if err == nil {
			value, err = p.token()
		}
		switch {
		case errors.Is(err, io.EOF):
			return errors.New("the GML is cut short")
		case err != nil:
			return err
		case key.quoted || key == openList || key == closeList || value == closeList:
			return fmt.Errorf("want a key and its value, but found %.40q and %.40q", key.text, value.text)
		}
		if err := read(sheet.Fold(key.text), value, depth+1); err != nil {
			return err
		}
	}
}

func (p *gmlParser) ignore(_ string, value token, depth int) error {
	if value == openList {
		return p.list(depth, p.ignore)
	}
	return nil
}

func (p *gmlParser) topLevel(key string, value token, depth int) error {
	if key != "graph" || value != openList {
		return p.ignore(key, value, depth)
	}
	if err := p.doc.addGraph(); err != nil {
		return err
	}
	return p.list(depth, p.inGraph)
}

func (p *gmlParser) inGraph(key string, value token, depth int) (err error) {
	switch {
	case key == "directed" && value != openList:
		p.doc.directed, err = parseBool(key, value.text)
	case key == "node" && value == openList:
		err = p.element(&p.doc.nodes, depth)
	case key == "edge" && value == openList:
		err = p.element(&p.doc.edges, depth)
	default:
		err = p.ignore(key, value, depth)
	}
	return err
}

func (p *gmlParser) element(into *[]element, depth int) error {
	e := element{line: p.line, values: make(map[string]string)}
	err := p.list(depth, func(key string, value token, depth int) error {
		if value != openList {
			e.values[key] = strings.TrimSpace(value.text)
		}
		return p.ignore(key, value, depth)
	})
	e.ID, e.Source, e.Target = e.values["id"], e.values["source"], e.values["target"]
	*into = append(*into, e)
	return err
}

// token returns the next bracket, word or string. It skips comments.
func (p *gmlParser) token() (token, error) {
	for {
		c, err := p.input.ReadByte()
		switch {
		case err != nil:
			return token{}, err
		case c == '\n':
			p.line++
		case c <= ' ':
		case c == '[':
			return openList, nil
		case c == ']':
			return closeList, nil
		case c == '"':
			return p.quoted()
		case c == '#':
			if _, err := p.until(func(c byte) bool { return c == '\n' || c == '\r' }); err != nil {
				return token{}, err
			}
		default:
			rest, err := p.until(func(c byte) bool { return c <= ' ' || c == '[' || c == ']' || c == '"' })
			return token{text: string([]byte{c}) + rest}, err
		}
	}
}

// quoted reads the rest of a string. GML's own encoding is ISO 8859-1 with HTML's
// entities, but many programs write UTF-8.
func (p *gmlParser) quoted() (token, error) {
	text, err := p.until(func(c byte) bool { return c == '"' })
	if err != nil {
		return token{}, err
	}
	if _, err := p.input.ReadByte(); err != nil {
		return token{}, errors.New("a quote is never closed")
	}
	p.line += strings.Count(text, "\n")
	if !utf8.ValidString(text) {
		text, err = charmap.ISO8859_1.NewDecoder().String(text)
	}
	return token{text: html.UnescapeString(text), quoted: true}, err
}

// until reads up to, but not including, the first byte for which stops is true, or to the end of the
// file.
func (p *gmlParser) until(stops func(byte) bool) (string, error) {
	var text strings.Builder
	for text.Len() <= sheet.MaxLine {
		c, err := p.input.ReadByte()
		switch {
		case errors.Is(err, io.EOF):
			return text.String(), nil
		case err != nil:
			return "", err
		case stops(c):
			return text.String(), p.input.UnreadByte()
		}
		text.WriteByte(c)
	}
	return "", fmt.Errorf("a word or string is longer than the limit of %d bytes", sheet.MaxLine)
}
