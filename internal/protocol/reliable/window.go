package reliable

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
