// Package bzip2 decodes bzip2 several times as fast as the standard library. From a truncated file, it
// returns every complete block.
//
// One goroutine decodes the Huffman and move-to-front coding, which must be sequential because it
// finds where each block ends. A further goroutine for each block inverts the Burrows-Wheeler
// transform.
package bzip2

import (
	"errors"
	"io"
	"math/bits"
	"runtime"

	"github.com/valleyfree-project/valleyfree/internal/kernel/guard"
)

const (
	streamMagic = 0x425a68       // "BZh"
	blockMagic  = 0x314159265359 // pi
	endMagic    = 0x177245385090 // its square root

	sizeUnit = 100_000 // a stream's maximum block size is its level times this
)

var (
	errStructure = errors.New("invalid structure")
	errChecksum  = errors.New("wrong checksum")
)

// Decode writes the content of the streams in r to w. Only blocks that have
// passed their checksum are written. If r is cut short, the error is
// [io.ErrUnexpectedEOF].
func Decode(w io.Writer, r io.Reader) error {
	const mostBlocks = 6 // the sequential stage cannot supply more goroutines than this
	d := decoder{w: w, in: newBitReader(r), width: min(runtime.GOMAXPROCS(0)+1, mostBlocks)}
	err := d.stream()
	for err == nil && !d.in.atEnd() {
		err = d.stream()
	}
	if failure := d.in.failure(); failure != nil {
		err = failure // any other error came from decoding the zeros after the end of the input
	}
	for len(d.queue) > 0 {
		d.writeOldest()
	}
	if d.err != nil {
		return d.err
	}
	return err
}

type decoder struct {
	w     io.Writer
	in    *bitReader
	codes codeTables
	queue []*block // the blocks whose transform is being inverted, oldest first
	width int      // the queue's greatest length
	err   error    // the error of the first block that could not be written
}

func (d *decoder) stream() error {
	magic, level := d.in.read(24), d.in.read(8)-'0'
	if magic != streamMagic || level < 1 || level > 9 {
		return errStructure
	}
	var combined uint32
	for d.err == nil {
		magic, checksum := uint64(d.in.read(24))<<24|uint64(d.in.read(24)), d.in.read(32)
		switch {
		case magic == endMagic && checksum == combined:
			d.in.alignToByte()
			return nil
		case magic == endMagic:
			return errChecksum
		case magic != blockMagic:
			return errStructure
		}
		combined = bits.RotateLeft32(combined, 1) ^ checksum
		b := &block{done: make(chan error, 1)}
		if len(d.queue) == d.width {
			b = d.writeOldest()
		}
		if err := b.read(d.in, &d.codes, int(level)*sizeUnit); err != nil {
			return err
		}
		d.queue = append(d.queue, b)
		go func() { b.done <- guard.Do(func() error { return b.restoreAndCheck(checksum) }) }()
	}
	return d.err
}

// writeOldest waits for the oldest block, writes it and returns it for reuse.
func (d *decoder) writeOldest() *block {
	b := d.queue[0]
	d.queue = d.queue[1:]
	if err := <-b.done; d.err == nil {
		d.err = err
	}
	if d.err == nil {
		_, d.err = d.w.Write(b.content)
	}
	return b
}
