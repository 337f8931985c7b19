package reliable

import "slices"

const windowSize = 1024

// window remembers which of an origin's latest serials were seen. All older ones count as seen.
type window struct {
	newest uint64
	bits   [windowSize / 64]uint64
}

func (w *window) has(serial uint64) bool {
	if serial > w.newest {
		return false
	}
	word, bit := w.place(serial)
	return w.newest-serial >= windowSize || *word&bit != 0
}

func (w *window) add(serial uint64) {
	if serial > w.newest {
		for skipped := range min(serial-w.newest, windowSize) {
			word, bit := w.place(serial - skipped)
			*word &^= bit
		}
		w.newest = serial
	}
	word, bit := w.place(serial)
	*word |= bit
}

func (w *window) place(serial uint64) (word *uint64, bit uint64) {
	return &w.bits[serial%windowSize/64], 1 << (serial % 64)
}

// maxStarts is how many of an origin's starts a courier tells apart.
const maxStarts = 4

// history is a window for each of the starts that an origin has been heard from, the latest used last.
// With one window for all, a node that lost its count of starts could be shut out by a replay.
type history struct{ windows []*window }

// of returns the window of a serial's start, which is its upper half.
func (h *history) of(serial uint64) (at int) {
	return slices.IndexFunc(h.windows, func(w *window) bool { return w.newest>>32 == serial>>32 })
}

func (h *history) has(serial uint64) bool {
	at := h.of(serial)
	return at >= 0 && h.windows[at].has(serial)
}

func (h *history) add(serial uint64) {
	w := new(window)
	if at := h.of(serial); at >= 0 {
		w = h.windows[at]
		h.windows = slices.Delete(h.windows, at, at+1)
	}
	w.add(serial)
	h.windows = append(h.windows[max(0, len(h.windows)+1-maxStarts):], w)
}
