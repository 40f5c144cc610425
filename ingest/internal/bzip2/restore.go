package bzip2

import (
	"encoding/binary"
	"hash/crc32"
	"math/bits"
	"slices"
)

// restoreAndCheck turns the sorted block into its content, which must have the given checksum.
func (b *block) restoreAndCheck(want uint32) error {
	b.content = expandRuns(b.content[:0], b.walker.unsort(b.sorted, b.counts, b.origin))
	if checksum(b.content) != want {
		return errChecksum
	}
	return nil
}

const (
	lanes  = 12
	stride = 1 << 9 // the number of rows between the starting rows of two fragments
)

// A walker inverts the Burrows-Wheeler transform. Each row of the matrix gives one byte and the index
// of the next row, so a simple loop would wait for a cache miss at every byte.
//
// Instead, the text is split into fragments. A fragment starts at each row whose distance from the
// origin is a multiple of stride, and ends at the next such row that is reached. Several fragments,
// one per lane, are decoded in an interleaved loop so that their cache misses overlap. The fragments
// are then joined.
type walker struct {
	rows      []uint32   // the next row << 8 | the byte
	fragments []fragment // indexed by the fragment's first row divided by stride
	buf       []byte     // the fragments' bytes
}

type fragment struct {
	text []byte
	next uint32
}

// unsort inverts the transform, and returns the text. It overwrites sorted with the result.
func (w *walker) unsort(sorted []byte, counts [256]uint32, origin uint32) []byte {
	var sum uint32
	for c, n := range counts {
		counts[c], sum = sum, sum+n
	}
	rows := resize(w.rows, len(sorted))
	for i, c := range sorted {
		rows[counts[c]] = uint32(i)<<8 | uint32(c)
		counts[c]++
	}
	w.rows = rows
	w.walk(origin % stride)
	// If the text is periodic, the fragments form a short cycle, which this loop follows repeatedly.
	for done, p := 0, origin/stride; done < len(sorted); p = w.fragments[p].next {
		done += copy(sorted[done:], w.fragments[p].text)
	}
	return sorted
}

func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// walk decodes all fragments. They start at the rows home, home+stride, home+2*stride and so on.
func (w *walker) walk(home uint32) {
	rows := w.rows
	w.fragments = resize(w.fragments, (len(rows)-int(home)+stride-1)/stride)
	room := len(rows)/lanes + 1 // enough for each lane, since no row is visited twice
	w.buf = resize(w.buf, lanes*room+len(rows))
	buf, tail := w.buf, w.buf[lanes*room:lanes*room]
	var row, current [lanes]uint32
	var start [lanes]int // where each lane's current fragment starts in buf
	begun := uint32(0)
	begin := func(lane, at int) {
		row[lane], current[lane], start[lane] = begun*stride+home, begun, at
		begun++
	}
	if len(w.fragments) >= lanes {
		for lane := range lanes {
			begin(lane, lane*room)
		}
		step := 0
		for ; int(begun)+lanes <= len(w.fragments); step++ {
			for lane, at := 0, step; lane < lanes; lane, at = lane+1, at+room {
				entry := rows[row[lane]]
				buf[at], row[lane] = byte(entry), entry>>8
				if entry>>8%stride == home {
					w.fragments[current[lane]] = fragment{buf[start[lane] : at+1], entry >> 8 / stride}
					begin(lane, at+1)
				}
			}
		}
		for lane := range lanes {
			tail = w.finish(tail, current[lane], buf[start[lane]:lane*room+step], row[lane], home)
		}
	}
	for ; int(begun) < len(w.fragments); begun++ {
		tail = w.finish(tail, begun, nil, begun*stride+home, home)
	}
}

// finish decodes the rest of fragment p, from row on and without interleaving. soFar is the part that
// is already decoded. It appends the whole fragment to tail, and returns the extended tail.
func (w *walker) finish(tail []byte, p uint32, soFar []byte, row, home uint32) []byte {
	start := len(tail)
	tail = append(tail, soFar...)
	for more := true; more; more = row%stride != home {
		tail, row = append(tail, byte(w.rows[row])), w.rows[row]>>8
	}
	w.fragments[p] = fragment{tail[start:], row / stride}
	return tail
}

// expandRuns undoes bzip2's run-length coding of text, and appends the result to out. In text, four
// equal bytes are followed by a byte that counts further repetitions.
func expandRuns(out, text []byte) []byte {
	out = slices.Grow(out, len(text)+len(text)/8)
	for {
		end := findRun(text) + 4
		if end >= len(text) {
			return append(out, text...)
		}
		out = append(out, text[:end]...)
		for range text[end] {
			out = append(out, text[end-1])
		}
		text = text[end+1:]
	}
}

// findRun returns where the first four equal bytes of text start, or else its length.
func findRun(text []byte) int {
	const low7, tops = 0x7f7f7f7f7f7f7f7f, 0x80_80_80_80_80
	i := 0
	for ; i+wordSize <= len(text); i += 5 {
		word := binary.LittleEndian.Uint64(text[i:])
		steps := word ^ word>>8
		steps |= steps>>8 | steps>>16 // now byte k, up to 4, is zero if a run starts there
		if zeros := ^(steps&low7 + low7 | steps) & tops; zeros != 0 {
			return i + bits.TrailingZeros64(zeros)/8
		}
	}
	for ; i+4 <= len(text); i++ {
		if c := text[i]; c == text[i+1] && c == text[i+2] && c == text[i+3] {
			return i
		}
	}
	return len(text)
}

// checksum returns bzip2's CRC-32 of data. That CRC is the IEEE CRC-32 with the order of bits
// reversed. Processors compute the IEEE one in hardware, so the bits of the input and of the result
// are reversed.
func checksum(data []byte) uint32 {
	var crc uint32
	mirrored := make([]byte, 16<<10)
	for chunk := range slices.Chunk(data, len(mirrored)) {
		i := 0
		for ; i+wordSize <= len(chunk); i += wordSize {
			binary.LittleEndian.PutUint64(mirrored[i:], mirrorBytes(binary.LittleEndian.Uint64(chunk[i:])))
		}
		for ; i < len(chunk); i++ {
			mirrored[i] = bits.Reverse8(chunk[i])
		}
		crc = crc32.Update(crc, crc32.IEEETable, mirrored[:len(chunk)])
	}
	return bits.Reverse32(crc)
}

// mirrorBytes reverses the bits within each byte.
func mirrorBytes(x uint64) uint64 {
	x = x>>1&0x5555555555555555 | x&0x5555555555555555<<1
	x = x>>2&0x3333333333333333 | x&0x3333333333333333<<2
	return x>>4&0x0f0f0f0f0f0f0f0f | x&0x0f0f0f0f0f0f0f0f<<4
}
