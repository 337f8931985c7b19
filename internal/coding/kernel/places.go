package kernel

// Places is a set of positions in a frame. The zero value is empty.
type Places struct {
	list  []uint16
	masks []uint64 // a bit for each position
}

// Add adds a position beyond all those so far.
func (p *Places) Add(at uint16) {
	if int(at) < p.end() {
		panic("kernel: places out of order")
	}
	for int(at/64) >= len(p.masks) {
		p.masks = append(p.masks, 0)
	}
	p.list = append(p.list, at)
	p.masks[at/64] |= 1 << (at % 64)
}

// Len returns the number of positions.
func (p *Places) Len() int { return len(p.list) }

func (p *Places) end() int {
	if len(p.list) == 0 {
		return 0
	}
	return int(p.list[len(p.list)-1]) + 1
}

// Gather copies the bytes at the places, of which there is at least one, to the start of word.
func (p *Places) Gather(word, frame []byte) {
	_, _ = word[p.Len()-1], frame[p.end()-1]
	gather(p, word, frame)
}

// Scatter is the reverse of Gather. It leaves the rest of the frame as it is.
func (p *Places) Scatter(frame, word []byte) {
	_, _ = word[p.Len()-1], frame[p.end()-1]
	scatter(p, frame, word)
}

func gatherPlain(p *Places, word, frame []byte) {
	word = word[:len(p.list)]
	for i, at := range p.list {
		word[i] = frame[at]
	}
}

func scatterPlain(p *Places, frame, word []byte) {
	word = word[:len(p.list)]
	for i, at := range p.list {
		frame[at] = word[i]
	}
}
