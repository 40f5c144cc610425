// Package caida reads AS relationships in CAIDA's forms and as users' tables,
// and writes them in CAIDA's serial-1 form.
//
// The forms are:
//
//	701|3356|0      serial-1, and serial-2 with a source; -1 makes the first AS the provider
//	701|3356|1      ProbLink and TopoScope: serial-1, with 1 for siblings
//	701 3356 0      CAIDA's old files and SNAP's copies; -1 makes it the customer, 1 the provider
//	701 7046 1      C-BGP: 1 makes the first AS the provider; it needs [FirstIsProvider]
//	701,3356,p2p    a table, with or without the header as_a,as_b,relationship
package caida

import (
	"errors"
	"fmt"
	"io"

	"github.com/valleyfree-project/valleyfree/ingest/internal/sheet"
	"github.com/valleyfree-project/valleyfree/topology"
)

// MaxRows is the number of rows that one file may have.
const MaxRows = 50_000_000

// A File is the content of a relationship file.
type File struct {
	// Name is the name under which the file was read.
	Name string
	// Links are the distinct links, each in the form of [topology.Link.Canonical], in the order of the
	// file.
	Links []topology.Link
	// Clique is the tier-1 clique of the header, or nil.
	Clique []topology.ASN
	// RouteServers are the ASes of the header "IXP ASes", or nil.
	RouteServers []topology.ASN
	// Rows counts the rows that gave a link, repeats included.
	Rows int
	// SiblingsByLayout counts the rows whose code 1 was read as siblings only because the file is laid
	// out like ProbLink's output. Neither a header nor the options confirmed that reading.
	SiblingsByLayout int

	lines   []int     // the line number of each link
	methods []methods // how each link was found
}

// Options say how a file is read. With the zero value, the meaning of the codes is taken from the
// file.
type Options struct {
	// MinusOne and PlusOne say what the codes -1 and 1 mean, if the file's header does not.
	MinusOne Direction
	PlusOne  PlusOne
	// MaxASes is the maximum number of ASes in the file. Zero means no limit.
	MaxASes int
}

// Read is [Options.Read] with only the direction of -1 given.
func Read(r io.Reader, name string, minusOne Direction) (*File, error) {
	return Options{MinusOne: minusOne}.Read(r, name)
}

// Read reads relationships in any of the package's forms from uncompressed text.
// Errors start with name and the line.
//
// The meaning of the codes -1 and 1 is taken from the file's header, or else from the options, or else
// from the layout of the rows. If none of them settles the code 1, it is the opposite of -1. If none
// settles -1, the error matches [ErrDirection]. A repeated link counts once. It is an error if two
// rows contradict each other, if a row links an AS to itself, or if the file has no link.
func (o Options) Read(r io.Reader, name string) (*File, error) {
	p := parser{options: o, rows: sheet.NewReader(r, name), file: &File{Name: name}, columns: []int{0, 1, 2}}
	p.rows.OnComment = p.readComment
	found, err := p.findFirstRow()
	for found && err == nil {
		err = p.readRow()
		found = err == nil && p.rows.Next()
	}
	if err := errors.Join(err, p.commentErr, p.rows.Err()); err != nil {
		return nil, err
	}
	if len(p.links) == 0 {
		return nil, fmt.Errorf("%s: the file has no links", name)
	}
	if err := p.orient(); err != nil {
		return nil, err
	}
	f := p.file
	f.Links, f.Rows = p.links, len(p.links)
	return Merge(f)
}

// Merge returns the links of all files without repeats, the first clique that
// any of them has, and all their route servers. If two links contradict each
// other, the error names both files and lines.
func Merge(files ...*File) (*File, error) {
	all := &File{}
	total := 0
	for _, f := range files {
		total += len(f.Links)
	}
	type position struct{ file, link, merged int32 }
	first := make(map[uint64]position, total)
	all.Links, all.lines = make([]topology.Link, 0, total), make([]int, 0, total)
	for n, f := range files {
		for i, l := range f.Links {
			l = l.Canonical()
			pair := key(min(l.A, l.B), max(l.A, l.B))
			at, seen := first[pair]
			if !seen {
				first[pair] = position{int32(n), int32(i), int32(len(all.Links))}
				all.Links, all.lines = append(all.Links, l), append(all.lines, f.line(i))
				all.methods = append(all.methods, f.methodsOf(i))
				continue
			}
			if other := files[at.file]; other.Links[at.link].Canonical() != l {
				return nil, fmt.Errorf("%s, line %d: link %v contradicts link %v of %s, line %d",
					f.Name, f.line(i), l, other.Links[at.link], other.Name, other.line(int(at.link)))
			}
			all.methods[at.merged] |= f.methodsOf(i)
		}
		if all.Clique == nil {
			all.Clique = f.Clique
		}
		all.RouteServers = append(all.RouteServers, f.RouteServers...)
		all.Rows += f.Rows
		all.SiblingsByLayout += f.SiblingsByLayout
	}
	if len(files) == 1 {
		all.Name = files[0].Name
	}
	return all, nil
}

func key(a, b topology.ASN) uint64 { return uint64(a)<<32 | uint64(b) }

// line returns the line of link i, or 0 if the link was not read from the file.
func (f *File) line(i int) int {
	if i < len(f.lines) {
		return f.lines[i]
	}
	return 0
}
