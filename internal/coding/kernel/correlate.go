package kernel

import "encoding/binary"

const (
	// Lags is the number of shifts at which Correlate takes a dot product.
	Lags = 10
	// Window is Lags, rounded up to what the kernels load at once.
	Window = 16
)

// Correlate returns Σₖ x[k]·stream[k+j] for each lag j. The stream is at least Window longer than x.
func Correlate(x, stream []byte) [Lags]byte {
	_ = stream[len(x)+Window-1]
	return correlate(x, stream)
}

// correlateByWindows is for the kernels that take only whole windows.
func correlateByWindows(x, stream []byte) [Lags]byte {
	whole := len(x) &^ (Window - 1)
	if tier == Plain || whole == 0 {
		return correlatePlain(x, stream)
	}
	sums := correlateVector(x[:whole], stream)
	if rest := len(x) - whole; rest > 0 {
		var last [Window]byte
		copy(last[Window-rest:], x[whole:])
		for j, sum := range correlateVector(last[:], stream[len(x)-Window:]) {
			sums[j] ^= sum
		}
	}
	return sums
}

// correlatePlain sums the windows of the stream by the byte that multiplies them,
// and then by that byte's bits, which leaves eight multiplications of a window.
func correlatePlain(x, stream []byte) (sums [Lags]byte) {
	var heads [256]uint64 // the first eight bytes of each sum of windows
	var tails [256]uint16
	head, tail := binary.LittleEndian.Uint64(stream), binary.LittleEndian.Uint16(stream[8:])
	for k, next := range stream[Lags:][:len(x)] {
		heads[x[k]] ^= head
		tails[x[k]] ^= tail
		// Sliding spares the unaligned loads that MIPS has to make a byte at a time.
		head, tail = head>>8|uint64(tail)<<56, tail>>8|uint16(next)<<8
	}
	for bit := 128; bit > 0; bit >>= 1 {
		head, tail = 0, 0
		for rest := range bit {
			head, tail = head^heads[bit+rest], tail^tails[bit+rest]
			heads[rest] ^= heads[bit+rest]
			tails[rest] ^= tails[bit+rest]
		}
		var window [Lags]byte
		binary.LittleEndian.PutUint64(window[:], head)
		binary.LittleEndian.PutUint16(window[8:], tail)
		for j, s := range window {
			sums[j] ^= products[bit][s]
		}
	}
	return sums
}
