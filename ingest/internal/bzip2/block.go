package bzip2

import (
	"encoding/binary"
	"errors"
	"slices"
)

// A block is one independently compressed block, with the buffers for all stages of decoding it.
type block struct {
	sorted  []byte      // the last column of the Burrows-Wheeler matrix
	counts  [256]uint32 // how often each byte value occurs in sorted
	origin  uint32      // the row of the matrix that holds the original text
	walker  walker
	content []byte
	done    chan error // receives nil once content is ready and has passed its checksum
}

// read undoes the entropy coding of a block of up to limit bytes.
func (b *block) read(in *bitReader, tables *codeTables, limit int) error {
	if in.read(1) == 1 {
		return errors.New("a randomised block, which only bzip2 before 0.9.5 wrote")
	}
	b.origin = in.read(24)
	var list moveToFront
	used := list.readBytesInUse(in)
	if used == 0 {
		return errStructure
	}
	if err := tables.read(in, used+2); err != nil {
		return err
	}
	b.counts = [256]uint32{}
	list.out, list.limit = slices.Grow(b.sorted[:0], limit+wordSize)[:limit+wordSize], limit
	var group [groupSize]uint16
	end := uint16(used + 1)
	for _, selector := range tables.selectors {
		if !in.ensure() {
			break
		}
		symbols, last := tables.codes[selector].decodeGroup(in, &group, end), false
		if len(symbols) == 0 {
			break
		}
		if symbols[len(symbols)-1] == end {
			symbols, last = symbols[:len(symbols)-1], true
		}
		if !list.apply(symbols, &b.counts) {
			break
		}
		if last && in.failure() == nil && int(b.origin) < list.size {
			b.sorted = list.out[:list.size]
			return nil
		} else if last {
			break
		}
	}
	return errStructure
}

const wordSize = 8

// moveToFront undoes the move-to-front coding. It keeps a list of byte values. A run of the symbols 0
// and 1 is a number, least significant digit first, that says how often the list's first byte repeats.
// Any other symbol s moves the byte at position s-1 to the front, and outputs it.
type moveToFront struct {
	front       uint64 // the first eight bytes of the list, where most moves happen
	rest        [256 - wordSize]byte
	digit       uint // the number of digits of the current run length that have been read
	out         []byte
	size, limit int // out has wordSize spare bytes after limit
}

func (m *moveToFront) readBytesInUse(in *bitReader) int {
	var list [256]byte
	n := 0
	for high, ranges := 0, in.read(16); high < 16; high++ {
		if ranges<<high&0x8000 == 0 {
			continue
		}
		for low, members := 0, in.read(16); low < 16; low++ {
			if members<<low&0x8000 != 0 {
				list[n] = byte(16*high + low)
				n++
			}
		}
	}
	m.front = binary.LittleEndian.Uint64(list[:])
	copy(m.rest[:], list[wordSize:])
	return n
}

// apply decodes symbols into m.out, and adds the bytes to counts. It returns false if the output would
// exceed m.limit.
func (m *moveToFront) apply(symbols []uint16, counts *[256]uint32) bool {
	front, digit, size, out := m.front, m.digit, m.size, m.out
	for _, symbol := range symbols {
		n := 1
		switch position := uint(symbol) - 1; {
		case symbol < 2:
			n = int(symbol+1) << (digit & 31)
			digit++
		case position < wordSize:
			shift := 8 * position & 63
			moved := uint64(1)<<shift<<8 - 1
			front, digit = front&^moved|front<<8&moved|front>>shift&0xff, 0
		default:
			position -= wordSize
			chosen := m.rest[position]
			copy(m.rest[1:], m.rest[:position])
			m.rest[0] = byte(front >> 56)
			front, digit = front<<8|uint64(chosen), 0
		}
		if n > m.limit-size {
			return false
		}
		counts[byte(front)] += uint32(n)
		word := uint64(byte(front)) * 0x0101010101010101
		for i := size; i < size+n; i += wordSize {
			binary.LittleEndian.PutUint64(out[i:], word)
		}
		size += n
	}
	m.front, m.digit, m.size = front, digit, size
	return true
}
