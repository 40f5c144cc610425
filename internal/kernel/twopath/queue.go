package twopath

// A queue is a binary heap. It is written out because container/heap would
// allocate for every entry.
type queue []entry

type entry struct {
	total, left int64 // lower bounds on the cost of the whole path, and of the part from vertex to the target
	vertex      int32
}

// before orders entries by total cost. On a tie, the entry nearer to the target comes first.
func (e entry) before(other entry) bool {
	return e.total < other.total || e.total == other.total && e.left < other.left
}

func (q *queue) push(e entry) {
	h := append(*q, e)
	i := len(h) - 1
	for ; i > 0 && e.before(h[(i-1)/2]); i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i], *q = e, h
}

func (q *queue) pop() entry {
	h, n := *q, len(*q)-1
	top, last := h[0], h[n]
	i := 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && h[child+1].before(h[child]) {
			child++
		}
		if !h[child].before(last) {
			break
		}
		h[i], i = h[child], child
	}
	h[i], *q = last, h[:n]
	return top
}
