package bzip2

const (
	maxCodeBits = 20
	maxSymbols  = 258 // two for run lengths, 255 move-to-front positions, and the end of the block
	maxCodes    = 6
	groupSize   = 50 // the number of consecutive symbols that use the same Huffman code
	lookupBits  = 10
)

// A code is a canonical Huffman code.
type code struct {
	// lookup is indexed by the next lookupBits bits of input. An entry is symbol<<5 | length, or 0 if
	// the code word is longer than lookupBits.
	lookup [1 << lookupBits]uint16
	// For each length: the first code word, the number of code words, and the index of their first
	// symbol in symbols.
	first, count, offset [maxCodeBits + 1]uint32
	symbols              [maxSymbols]uint16
}

// read reads the code lengths of n symbols and builds the code. Each length is stored as increments
// and decrements from the previous one.
func (c *code) read(in *bitReader, n int) error {
	var lengths [maxSymbols]uint32
	*c = code{}
	length := in.read(5)
	for symbol := range n {
		for length-1 < maxCodeBits && in.read(1) == 1 {
			length += 1 - 2*in.read(1)
		}
		if length-1 >= maxCodeBits {
			return errStructure
		}
		lengths[symbol] = length
		c.count[length]++
	}
	for length := 1; length <= maxCodeBits; length++ {
		c.first[length] = 2 * (c.first[length-1] + c.count[length-1])
		c.offset[length] = c.offset[length-1] + c.count[length-1]
		if c.first[length]+c.count[length] > 1<<length {
			return errStructure
		}
	}
	var used [maxCodeBits + 1]uint32
	for symbol, length := range lengths[:n] {
		word := c.first[length] + used[length]
		c.symbols[c.offset[length]+used[length]] = uint16(symbol)
		used[length]++
		if length <= lookupBits {
			for i := word << (lookupBits - length); i < (word+1)<<(lookupBits-length); i++ {
				c.lookup[i] = uint16(symbol<<5) | uint16(length)
			}
		}
	}
	return nil
}

// long decodes a code word longer than lookupBits from the most significant end of bits. It returns an
// entry like those of lookup, or 0 if no code word matches.
func (c *code) long(bits uint64) uint16 {
	for length := lookupBits + 1; length <= maxCodeBits; length++ {
		if i := uint32(bits>>(64-length)) - c.first[length]; i < c.count[length] {
			return c.symbols[c.offset[length]+i]<<5 | uint16(length)
		}
	}
	return 0
}

// decodeGroup decodes symbols into group until it is full or the symbol end has been stored. It
// returns the filled part of group, which is empty if the input is invalid.
func (c *code) decodeGroup(in *bitReader, group *[groupSize]uint16, end uint16) []uint16 {
	buf, bit := in.buf, in.bit
	var bits uint64
	var have uint
	n := 0
	for n < groupSize {
		if have < maxCodeBits {
			bits, have = peek(buf, bit), 57
		}
		entry := c.lookup[bits>>(64-lookupBits)]
		if entry == 0 {
			entry = c.long(bits)
			if entry == 0 {
				in.bit = bit + maxCodeBits // advance, so that failure can report a truncated input instead of a damaged one
				return nil
			}
		}
		length := uint(entry & 31)
		bits, bit, have = bits<<length, bit+length, have-length
		group[n] = entry >> 5
		n++
		if entry>>5 == end {
			break
		}
	}
	in.bit = bit
	return group[:n]
}

// codeTables are the codes of a block, and which of them each group uses.
type codeTables struct {
	codes     [maxCodes]code
	selectors []uint8
}

func (t *codeTables) read(in *bitReader, symbols int) error {
	codes, selectors := in.read(3), in.read(15)
	if codes < 2 || codes > maxCodes {
		return errStructure
	}
	recent := [maxCodes]uint8{0, 1, 2, 3, 4, 5}
	t.selectors = t.selectors[:0]
	for range selectors {
		i := uint32(0)
		for in.read(1) == 1 {
			i++
			if i == codes {
				return errStructure
			}
		}
		chosen := recent[i]
		copy(recent[1:], recent[:i])
		recent[0] = chosen
		t.selectors = append(t.selectors, chosen)
	}
	for i := range codes {
		if err := t.codes[i].read(in, symbols); err != nil {
			return err
		}
	}
	return nil
}
