package ingest

import (
	"io"
	"sync"

	"github.com/valleyfree-project/valleyfree/internal/kernel/guard"
)

const (
	chunkSize   = 256 << 10
	chunksAhead = 8
)

// aheadPipe is like io.Pipe with a buffer, so that both ends can work at once.
type aheadPipe struct {
	full, free chan []byte
	closed     chan struct{}
	closeOnce  sync.Once
	err        error // set before full is closed

	filling         []byte // the writer's chunk
	current, unread []byte // the reader's chunk, and its unread part
}

// readAhead runs produce in a goroutine. The returned reader yields what produce writes, followed by
// its error. Once the reader is closed, the writes of produce fail.
func readAhead(produce func(io.Writer) error) io.ReadCloser {
	p := &aheadPipe{
		full:   make(chan []byte, chunksAhead),
		free:   make(chan []byte, chunksAhead+2), // large enough for all chunks, so sending never blocks
		closed: make(chan struct{}),
	}
	go func() {
		defer close(p.full)
		p.err = guard.Do(func() error { return produce(p) })
		if p.err == nil {
			p.err = io.EOF
		}
		if err := p.flush(); err != nil {
			p.err = err
		}
	}()
	return p
}

func (p *aheadPipe) Write(data []byte) (int, error) {
	for rest := data; len(rest) > 0; {
		if p.filling == nil {
			p.filling = make([]byte, 0, chunkSize)
		}
		n := min(len(rest), chunkSize-len(p.filling))
		p.filling, rest = append(p.filling, rest[:n]...), rest[n:]
		if len(p.filling) == chunkSize {
			if err := p.flush(); err != nil {
				return len(data) - len(rest), err
			}
		}
	}
	return len(data), nil
}

func (p *aheadPipe) flush() error {
	select {
	case <-p.closed:
		return io.ErrClosedPipe
	default:
	}
	select {
	case p.full <- p.filling:
	case <-p.closed:
		return io.ErrClosedPipe
	}
	select {
	case p.filling = <-p.free:
	default:
		p.filling = nil
	}
	return nil
}

func (p *aheadPipe) Read(into []byte) (int, error) {
	for len(p.unread) == 0 {
		if p.current != nil {
			p.free <- p.current[:0]
		}
		var open bool
		p.current, open = <-p.full
		if !open {
			return 0, p.err
		}
		p.unread = p.current
	}
	n := copy(into, p.unread)
	p.unread = p.unread[n:]
	return n, nil
}

func (p *aheadPipe) Close() error {
	p.closeOnce.Do(func() { close(p.closed) })
	return nil
}
