package ecc

import (
	"math/bits"
	"slices"
)

// Inner is a binary code that sends each byte as several. Under it, Reed–Solomon
// can cope with bit error rates at which most bytes would be wrong.
type Inner struct {
	Width int // bytes sent for each byte
	words [256]uint32
}

// The check bits of each message bit, from a search for the lowest union bound
// on decoding errors. They give a [16,8,5] and a [24,8,7] code.
var innerChecks = [...][8]uint32{
	1: {},
	2: {0x6B, 0xF3, 0xD5, 0xEE, 0xAD, 0xDA, 0x59, 0x17},
	3: {0xF962, 0xB0B3, 0xC9BE, 0xBF01, 0xAEF8, 0x2D3F, 0xBCED, 0xF3C9},
}

// MaxWidth is the width of the strongest inner code.
const MaxWidth = len(innerChecks) - 1

var inners = func() (codes [len(innerChecks)]Inner) {
	for width := 1; width <= MaxWidth; width++ {
		code := &codes[width]
		code.Width = width
		for value := 1; value < len(code.words); value++ {
			bit := bits.TrailingZeros(uint(value))
			code.words[value] = code.words[value&(value-1)] ^ 1<<(8*(width-1)+bit) ^ innerChecks[width][bit]
		}
	}
	return codes
}()

// InnerCode returns the code of a width from 1, which changes nothing, to MaxWidth.
func InnerCode(width int) *Inner { return &inners[width] }

// Encode appends each byte of the message, followed by its check bytes, to coded.
func (c *Inner) Encode(coded, message []byte) []byte {
	if c.Width == 1 {
		return append(coded, message...)
	}
	coded = slices.Grow(coded, len(message)*c.Width)
	for _, value := range message {
		for shift := 8 * (c.Width - 1); shift >= 0; shift -= 8 {
			coded = append(coded, byte(c.words[value]>>shift))
		}
	}
	return coded
}

// Decode appends to message the bytes whose codewords are nearest to what was heard.
func (c *Inner) Decode(message, heard []byte) []byte {
	if c.Width == 1 {
		return append(message, heard...)
	}
	for i := range len(heard) / c.Width {
		var word uint32
		for _, b := range heard[i*c.Width : (i+1)*c.Width] {
			word = word<<8 | uint32(b)
		}
		message = append(message, c.nearest(word, heard[i*c.Width]))
	}
	return message
}

func (c *Inner) nearest(word uint32, guess byte) byte {
	least := bits.OnesCount32(word ^ c.words[guess])
	// No two codewords are within 4 bits of each other, so a distance of 2 cannot be beaten.
	for value := 0; least > 2 && value < len(c.words); value++ {
		if distance := bits.OnesCount32(word ^ c.words[value]); distance < least {
			least, guess = distance, byte(value)
		}
	}
	return guess
}
