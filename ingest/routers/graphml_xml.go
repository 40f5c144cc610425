package routers

import (
	"bufio"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/valleyfree-project/valleyfree/ingest/internal/sheet"
)

// A document holds the single graph of a GraphML or GML file.
type document struct {
	nodes, edges []element
	keys         []element
	graphs       int
	directed     bool
}

func (d *document) addGraph() error {
	d.graphs++
	if d.graphs > 1 {
		return errors.New("the file has a second graph, and a map must have one")
	}
	return nil
}

// An element is a key, a node or an edge.
type element struct {
	ID       string `xml:"id,attr"`
	Source   string `xml:"source,attr"`
	Target   string `xml:"target,attr"`
	Directed string `xml:"directed,attr"`
	Data     []struct {
		Key  string `xml:"key,attr"`
		Text string `xml:",chardata"`
	} `xml:"data"`
	Nested *struct{} `xml:"graph"`

	// These fields are set only for a key element.
	For     string `xml:"for,attr"`
	Name    string `xml:"attr.name,attr"`
	Default string `xml:"default"`

	line             int
	values, defaults map[string]string // by folded attribute name
}

// value returns the first of the named attributes that e has, or "".
func (e element) value(names ...string) string {
	for _, name := range names {
		if v := cmp.Or(e.values[name], e.defaults[name]); v != "" {
			return v
		}
	}
	return ""
}

func parseGraphML(r io.Reader) (*document, error) {
	limited := &io.LimitedReader{R: r, N: MaxBytes + 1}
	decoder := xml.NewDecoder(bufio.NewReader(sheet.Decode(limited)))
	decoder.CharsetReader = charsetReader
	var d document
	for {
		token, err := decoder.Token()
		line, _ := decoder.InputPos()
		if start, ok := token.(xml.StartElement); ok {
			err = d.read(decoder, start, line)
		}
		var syntax *xml.SyntaxError
		switch {
		case limited.N == 0:
			return nil, errTooLarge
		case errors.Is(err, io.EOF):
			d.resolve(d.nodes, "node")
			d.resolve(d.edges, "edge")
			return &d, nil
		case errors.As(err, &syntax):
			return nil, fmt.Errorf("line %d: the XML is damaged or cut short: %s", syntax.Line, syntax.Msg)
		case err != nil:
			return nil, fmt.Errorf("line %d: %w", line, err)
		}
	}
}

// charsetReader decodes the encoding that a file declares. UTF-16 and UTF-32
// are decoded already.
func charsetReader(label string, r io.Reader) (io.Reader, error) {
	if strings.HasPrefix(strings.ToLower(label), "utf") {
		return r, nil
	}
	encoding, err := htmlindex.Get(label)
	if err != nil {
		return nil, errors.New("the encoding is unknown; save the file as UTF-8")
	}
	return encoding.NewDecoder().Reader(r), nil
}

func (d *document) read(decoder *xml.Decoder, start xml.StartElement, line int) error {
	var into *[]element
	switch start.Name.Local {
	case "key":
		into = &d.keys
	case "node":
		into = &d.nodes
	case "edge":
		into = &d.edges
	case "hyperedge":
		return errors.New("hyperedges are not supported")
	case "graph":
		for _, a := range start.Attr {
			d.directed = d.directed || a.Name.Local == "edgedefault" && a.Value == "directed"
		}
		return d.addGraph()
	default:
		return nil
	}
	e := element{line: line, Directed: fmt.Sprint(d.directed)}
	if err := decoder.DecodeElement(&e, &start); err != nil {
		return err
	}
	if e.Nested != nil {
		return errors.New("nested graphs are not supported")
	}
	*into = append(*into, e)
	return nil
}

// resolve fills the values and defaults of elements, by attribute name, from the document's key
// declarations. kind is "node" or "edge".
func (d *document) resolve(elements []element, kind string) {
	names, defaults := make(map[string]string), make(map[string]string)
	for _, key := range d.keys {
		if key.For == kind || key.For == "all" || key.For == "" {
			names[key.ID] = sheet.Fold(cmp.Or(key.Name, key.ID))
			defaults[names[key.ID]] = strings.TrimSpace(key.Default)
		}
	}
	for i, e := range elements {
		values := make(map[string]string, len(e.Data))
		for _, data := range e.Data {
			values[cmp.Or(names[data.Key], sheet.Fold(data.Key))] = strings.TrimSpace(data.Text)
		}
		elements[i].values, elements[i].defaults = values, defaults
	}
}
