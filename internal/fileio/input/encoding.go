package input

import (
	"bytes"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const byteOrderMark = "\ufeff"

func toUTF8(raw []byte) ([]byte, error) {
	// A tool that adds a mark does not always look for one first.
	for bytes.HasPrefix(raw, []byte(byteOrderMark)) {
		raw = raw[len(byteOrderMark):]
	}
	text, _, err := transform.Bytes(unicode.BOMOverride(unmarkedDecoder(raw)), raw)
	if err != nil {
		return nil, err
	}
	if !utf8.Valid(text) {
		text = decodeStrayBytes(text)
	}
	return text, nil
}

// unmarkedDecoder guesses the encoding of text without a byte-order mark. Every
// format starts with Latin letters, which UTF-16 pads with zeros.
func unmarkedDecoder(raw []byte) transform.Transformer {
	switch {
	case len(raw) >= 4 && raw[0] != 0 && raw[1] == 0 && raw[2] != 0 && raw[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	case len(raw) >= 4 && raw[0] == 0 && raw[1] != 0 && raw[2] == 0 && raw[3] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	case !utf8.Valid(raw) && !mostlyUTF8(raw):
		return charmap.Windows1252.NewDecoder()
	}
	return transform.Nop
}

// mostlyUTF8 tells UTF-8 with a few pasted bytes from Windows-1252, in which
// two neighbours can form a UTF-8 sequence by chance.
func mostlyUTF8(raw []byte) bool {
	balance := 0
	for len(raw) > 0 {
		r, size := utf8.DecodeRune(raw)
		if size > 1 {
			balance++
		} else if r == utf8.RuneError {
			balance--
		}
		raw = raw[size:]
	}
	return balance >= 0
}

// decodeStrayBytes takes each byte that is not UTF-8 as Windows-1252.
func decodeStrayBytes(raw []byte) []byte {
	text := make([]byte, 0, len(raw))
	for len(raw) > 0 {
		r, size := utf8.DecodeRune(raw)
		if size == 1 {
			r = charmap.Windows1252.DecodeByte(raw[0])
		}
		text, raw = utf8.AppendRune(text, r), raw[size:]
	}
	return text
}
