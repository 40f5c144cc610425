package mrt

// MRT has no marker between records, so a few stray bytes would make the rest of
// a file unreadable. They usually come from a collector that was stopped in the
// middle of a record, and then appended to the same file:
//
//	38dc3668 0005 0001 0000                       a header that breaks off in its length
//	38dc3671 0005 0003 0000000a 0b6281fa00e8...   the next whole record
//
// Read from the start, these bytes give a record of 0x38dc bytes, which would hide
// some 200 good records. So whenever a record fails to parse, or is not followed by
// a header, the reader searches it for the start of another record, and resumes
// there. Where the header itself is impossible, the search goes on to the end of the file.
//
// A position counts as the start of a record if it holds the header of a BGP record,
// and either its timestamp is close to that of the last record, or another such
// header follows it. Damage that leaves a record well formed cannot be detected.

import (
	"errors"
	"fmt"
	"io"
)

// startsRecord reports whether a record appears to start at the given offset in the unread input.
func (r *records) startsRecord(at int) bool {
	const hour = 3600
	ahead := r.input.peek(at + headerSize)
	if len(ahead) < at+headerSize {
		return false
	}
	h := parseHeader(ahead[at:])
	if !h.isBGP() {
		return false
	}
	elapsed := int64(h.time) - int64(r.lastTime)
	return r.lastTime != 0 && max(elapsed, -elapsed) <= hour || r.isBoundary(at+h.size())
}

// isBoundary reports whether the given offset in the unread input is the end of
// the input, or holds the header of a BGP record.
func (r *records) isBoundary(at int) bool {
	ahead := r.input.peek(at + headerSize)
	return len(ahead) == at || len(ahead) == at+headerSize && parseHeader(ahead[at:]).isBGP()
}

// findRecord returns the first offset, from 1 to below end, at which a record starts.
func (r *records) findRecord(end int) (at int, found bool) {
	for at := range len(r.input.peek(end)) {
		if at > 0 && r.startsRecord(at) {
			return at, true
		}
	}
	return 0, false
}

// skipStrayBytes consumes the input up to the next record. If there is none, the
// file counts as truncated, and the error describes the stray bytes with problem.
func (r *records) skipStrayBytes(problem string) error {
	for len(r.input.peek(headerSize)) == headerSize {
		r.input.take(1)
		if r.startsRecord(0) {
			return r.countGap()
		}
	}
	if !errors.Is(r.input.err, io.EOF) {
		return r.fail(r.input.err)
	}
	return r.fail(fmt.Errorf("%s, so %w", problem, errCut))
}

// countGap counts the bytes consumed since r.start as stray, and returns errStray.
func (r *records) countGap() error {
	r.gaps++
	r.strayBytes += r.input.offset - r.start
	return errStray
}

// countLongGaps completes the counts at the end of a file. Each run of stray bytes
// has been counted as one bad record, but a long run may have replaced many. So the
// count is raised to the number of records of average size that would fill the runs.
func (r *records) countLongGaps(c *Counts) {
	others := float64(int64(c.Records) - r.gaps)
	if r.gaps == 0 || others == 0 {
		return
	}
	averageSize := float64(r.start-r.strayBytes) / others
	if more := int(float64(r.strayBytes)/averageSize) - int(r.gaps); more > 0 {
		c.Records += more
		c.Skipped[errStray.Error()] += more
		c.Lost += float64(more)
	}
}
