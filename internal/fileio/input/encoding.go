package input

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const byteOrderMark = "\ufeff"

// Guesses holds the characters that came from bytes which are not Unicode. They were read as
// Windows-1252, but a file does not name its code page, so the user must be told where that matters.
type Guesses string

// Check reports whether a name rests on a guess. It is an error if the guess is surely wrong.
func (g Guesses) Check(name string) (guessed bool, err error) {
	if strings.ContainsRune(string(g), utf8.RuneError) && strings.ContainsRune(name, utf8.RuneError) {
		return true, fmt.Errorf("%s is neither UTF-8 nor Windows-1252; save the file as UTF-8", Quote(name))
	}
	return strings.ContainsAny(name, string(g)), nil
}

func toUTF8(raw []byte) (File, error) {
	// A tool that adds a mark does not always look for one first.
	for bytes.HasPrefix(raw, []byte(byteOrderMark)) {
		raw = raw[len(byteOrderMark):]
	}
	if wide := utf16Of(raw); wide != nil {
		text, err := wide.NewDecoder().Bytes(raw)
		return File{Text: text}, err
	}
	if utf8.Valid(raw) {
		return File{Text: raw}, nil
	}
	return guess(raw, mostlyUTF8(raw)), nil
}

// utf16Of returns the kind of UTF-16 that raw is, or nil. Without a byte-order mark
// it still shows: every format starts with Latin letters, which UTF-16 pads with zeros.
func utf16Of(raw []byte) encoding.Encoding {
	switch {
	case bytes.HasPrefix(raw, []byte("\xff\xfe")), len(raw) >= 4 && raw[0] != 0 && raw[1] == 0 && raw[2] != 0 && raw[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case bytes.HasPrefix(raw, []byte("\xfe\xff")), len(raw) >= 4 && raw[0] == 0 && raw[1] != 0 && raw[2] == 0 && raw[3] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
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

// guess takes bytes as Windows-1252. With keepUTF8, it does so only for those that are not UTF-8.
func guess(raw []byte, keepUTF8 bool) File {
	file := File{Text: make([]byte, 0, len(raw))}
	var seen [256]bool
	for len(raw) > 0 {
		r, size := utf8.DecodeRune(raw)
		if c := raw[0]; c >= utf8.RuneSelf && (size == 1 || !keepUTF8) {
			r, size = charmap.Windows1252.DecodeByte(c), 1
			if !seen[c] {
				seen[c], file.Guessed = true, file.Guessed+Guesses(r)
			}
		}
		file.Text, raw = utf8.AppendRune(file.Text, r), raw[size:]
	}
	return file
}
