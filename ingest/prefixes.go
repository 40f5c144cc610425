package ingest

import (
	"errors"
	"iter"
	"math"
	"net/netip"
	"slices"
	"sync/atomic"

	"github.com/valleyfree-project/valleyfree/internal/kernel/grow"
)

// ByPrefix yields each prefix in ascending order, with one entry for each of its
// routes. The entry is the position of the route's path in [Paths.All]. The slice is
// reused and must not be changed. The paths of a list come first, under the zero prefix.
//
// It yields the routes of table dumps and path lists, and those of updates only if
// there are no others. It yields nothing unless the paths came straight from
// [ReadPaths] with [Options.KeepPrefixes].
func (p *Paths) ByPrefix() iter.Seq2[netip.Prefix, []uint32] {
	return func(yield func(netip.Prefix, []uint32) bool) {
		var joined []uint32
		for i, prefix := range p.prefixes.prefixes {
			joined = joined[:0]
			for _, list := range p.prefixes.lists[p.prefixes.first[i]:p.prefixes.first[i+1]] {
				joined = append(joined, p.prefixes.store.list(list)...)
			}
			if !yield(prefix, joined) {
				return
			}
		}
	}
}

// FromUpdates reports whether [Paths.ByPrefix] yields the routes of updates.
func (p *Paths) FromUpdates() bool { return p.prefixes.fromUpdates }

// A listStore holds lists of paths back to back, each preceded by its length.
type listStore []uint32

func (s listStore) list(at uint32) []uint32 { return s[at+1:][:s[at]] }

// renumber replaces each path of each list.
func (s listStore) renumber(number func(path uint32) uint32) {
	for at := 0; at < len(s); at += 1 + int(s[at]) {
		list := s.list(uint32(at))
		for i, path := range list {
			list[i] = number(path)
		}
	}
}

// A prefixLog records which paths each prefix has. A table dump gives all routes
// of a prefix in a row, and many prefixes have the same list of paths, so the log
// stores each distinct list once and takes far less than four bytes per route.
type prefixLog struct {
	prefixes []netip.Prefix          // in the order of their first routes, which a table dump has sorted already
	numbers  map[netip.Prefix]uint32 // positions in prefixes
	runs     []prefixRun
	store    listStore
	known    map[uint64]uint32 // the offset of a stored list, by its hash

	// The run that is being read.
	prefix netip.Prefix
	paths  []uint32
}

// prefixRun stands for consecutive routes with the same prefix.
type prefixRun struct{ prefix, list uint32 }

var errTooManyRoutes = errors.New("the routes are over the limit of 16 GiB")

func (l *prefixLog) add(prefix netip.Prefix, path uint32) (err error) {
	if prefix != l.prefix {
		err = l.endRun()
		l.prefix = prefix
	}
	l.paths = append(l.paths, path)
	return err
}

func (l *prefixLog) endRun() error {
	if len(l.paths) == 0 {
		return nil
	}
	if l.numbers == nil {
		l.numbers, l.known = make(map[netip.Prefix]uint32), make(map[uint64]uint32)
	}
	number, ok := l.numbers[l.prefix]
	if !ok {
		number = uint32(len(l.numbers))
		l.numbers[l.prefix], l.prefixes = number, append(l.prefixes, l.prefix)
	}
	var hash uint64
	for _, path := range l.paths {
		hash = (hash ^ hash>>32 ^ uint64(path) + 1) * 0x9e3779b97f4a7c15
	}
	at, ok := l.known[hash]
	if !ok || !slices.Equal(l.store.list(at), l.paths) {
		if uint64(len(l.store)+len(l.paths)) >= math.MaxUint32 {
			return errTooManyRoutes
		}
		at = uint32(len(l.store))
		l.known[hash] = at
		l.store = grow.Append(grow.Append(l.store, uint32(len(l.paths))), l.paths...)
	}
	l.runs, l.paths = append(l.runs, prefixRun{number, at}), l.paths[:0]
	return nil
}

// prefixRecorder is one worker's log. It holds updates until any worker has met a
// route of another kind, and then drops them.
type prefixRecorder struct {
	log       prefixLog
	hasTables bool         // the log holds the routes of tables and lists
	anyTables *atomic.Bool // shared by the workers
}

func (r *prefixRecorder) add(prefix netip.Prefix, path uint32, isUpdate bool) error {
	if isUpdate && r.anyTables.Load() {
		return nil
	}
	if !isUpdate && !r.hasTables {
		r.log, r.hasTables = prefixLog{}, true
		r.anyTables.Store(true)
	}
	return r.log.add(prefix, path)
}

// finish completes the log, or empties it if its routes are not to be used.
func (r *prefixRecorder) finish() error {
	if r.hasTables != r.anyTables.Load() {
		r.log = prefixLog{}
	}
	err := r.log.endRun()
	r.log.numbers, r.log.known = nil, nil
	return err
}

// prefixIndex is the logs of all workers, sorted by prefix.
type prefixIndex struct {
	prefixes    []netip.Prefix
	first       []int    // by prefix: where its lists begin
	lists       []uint32 // offsets in the store
	store       listStore
	fromUpdates bool
}

func newPrefixIndex(recorders []prefixRecorder) (x prefixIndex, err error) {
	for _, r := range recorders {
		x.prefixes = append(x.prefixes, r.log.prefixes...)
	}
	slices.SortFunc(x.prefixes, netip.Prefix.Compare)
	x.prefixes = slices.Compact(x.prefixes)
	x.first = make([]int, len(x.prefixes)+1)
	x.fromUpdates = len(x.prefixes) > 0 && !recorders[0].anyTables.Load()
	for _, r := range recorders {
		position, i := make([]uint32, len(r.log.prefixes)), 0
		for number, prefix := range r.log.prefixes {
			if i == len(x.prefixes) || x.prefixes[i] != prefix {
				i, _ = slices.BinarySearchFunc(x.prefixes, prefix, netip.Prefix.Compare)
			}
			position[number] = uint32(i)
			i++
		}
		if uint64(len(x.store)+len(r.log.store)) >= math.MaxUint32 {
			return x, errTooManyRoutes
		}
		for i, run := range r.log.runs {
			r.log.runs[i] = prefixRun{position[run.prefix], run.list + uint32(len(x.store))}
			x.first[position[run.prefix]+1]++
		}
		x.store = append(x.store, r.log.store...)
	}
	for i := range x.prefixes {
		x.first[i+1] += x.first[i]
	}
	x.lists = make([]uint32, x.first[len(x.prefixes)])
	next := slices.Clone(x.first)
	for _, r := range recorders {
		for _, run := range r.log.runs {
			x.lists[next[run.prefix]] = run.list
			next[run.prefix]++
		}
	}
	return x, nil
}
