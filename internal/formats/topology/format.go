package topology

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"

	"example.com/awdog/internal/fileio/input"
)

var errUnknownFormat = errors.New("not a known format: expected CSV with the header from,to,quality, meshviewer JSON, " +
	"a NetJSON NetworkGraph, olsrd's jsoninfo or txtinfo, batadv-vis JSON, batctl's originators, babeld's dump, or K7")

// reader adds what a file of one format holds.
type reader func(b *builder, text []byte) error

// checkStart refuses a long file whose start fits no format.
func checkStart(text []byte) error {
	text = withLineFeeds(text)
	if _, err := formatOf(text); err != nil {
		return err
	}
	if _, isK7 := findTable(text, k7Columns); isK7 || bytes.TrimSpace(text)[0] != '{' {
		return nil
	}
	input.QuoteInfinity(text)
	return input.CheckJSONStart(text)
}

// formatOf tells a file's format from its start. It blanks a title above JSON.
func formatOf(text []byte) (reader, error) {
	start := bytes.TrimSpace(text)
	switch start = start[:min(len(start), maxLineBytes)]; {
	case len(start) == 0:
		return nil, errors.New("the file is empty")
	case batctlKey.Match(start):
		return readBatctlJSON, nil
	case start[0] == '{':
		return readBraced, nil
	case txtinfoOpening.Match(start):
		return readTxtinfo, nil
	case batctlHeader.Match(start):
		return readBatctl, nil
	case babeldOpening.Match(start):
		return readBabeld, nil
	}
	if t, found := findTable(text, csvColumns); found {
		return func(b *builder, _ []byte) error { return readCSV(b, t) }, nil
	}
	if blankTitle(text) {
		return formatOf(text)
	}
	return nil, errUnknownFormat
}

// readBraced reads the formats that open with a JSON object.
func readBraced(b *builder, text []byte) error {
	first, rest, _ := bytes.Cut(bytes.TrimSpace(text), []byte("\n"))
	// Two formats have more text after a first line that is JSON by itself.
	if len(rest) > 0 && len(first) <= maxLineBytes && bytes.HasSuffix(bytes.TrimRight(first, " \t\r,;"), []byte("}")) {
		var opening visLine
		if json.Unmarshal(first, &opening) == nil && opening.Primary != "" {
			return readVisLines(b, text)
		}
		if t, found := findTable(text, k7Columns); found {
			return readK7(b, t)
		}
	}
	doc, err := newDocument(text)
	if err != nil {
		return err
	}
	return readDocument(b, doc)
}

func readDocument(b *builder, doc document) error {
	switch kind := doc.scalar("type"); {
	case kind.is("networkgraph"):
		return readNetJSON(b, doc)
	case kind.is("networkcollection"):
		return readNetJSONCollection(b, doc)
	case doc.has("vis"):
		return readVisDocument(b, doc)
	case doc.has("topology"):
		return readJsoninfo(b, doc)
	case kind != "":
		return fmt.Errorf(`%s: the type is %s, and of NetJSON only "NetworkGraph" and "NetworkCollection" are read`,
			doc.place(doc.starts["type"]), input.Quote(string(kind)))
	case doc.has("protocol") && doc.has("nodes"):
		return withHint(missingError{"type"}, doc.keys())
	case doc.has("systemtime") || doc.has("mid"):
		return fmt.Errorf("%w: ask olsrd's jsoninfo for /topology or /all", withHint(missingError{"topology"}, doc.keys()))
	case doc.has("algorithm"):
		return withHint(missingError{"vis"}, doc.keys())
	case doc.has("nodes") || doc.has("links"):
		return readMeshviewer(b, doc)
	}
	return errUnknownFormat
}

// withLineFeeds converts text whose lines end in a carriage return alone, as
// spreadsheets on a Mac can save it.
func withLineFeeds(text []byte) []byte {
	if bytes.IndexByte(text, '\n') >= 0 {
		return text
	}
	return bytes.ReplaceAll(text, []byte("\r"), []byte("\n"))
}

// blankTitle overwrites the lines above a JSON object with spaces, so that line
// numbers hold, and reports whether it found one. Netcat leaves olsrd's HTTP
// header there.
func blankTitle(text []byte) bool {
	end := bytes.Index(text[:min(len(text), maxLineBytes)], []byte("\n{"))
	if end < 0 || bytes.HasSuffix(bytes.TrimSpace(text[:end]), []byte("[")) {
		return false
	}
	for i, c := range text[:end] {
		if c != '\n' {
			text[i] = ' '
		}
	}
	return true
}
