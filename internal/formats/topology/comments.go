package topology

import "bytes"

// skipComments overwrites the lines below the header that start with # or //, so that line numbers
// hold and a stray quote in one does no harm. It counts those that have the shape of a row.
func (b *builder) skipComments(t table) {
	const cellsInARow = 3
	quotes, isHeader := 0, true
	for line := range bytes.Lines(t.text) {
		content := bytes.TrimSpace(line)
		isComment := bytes.HasPrefix(content, []byte("#")) || bytes.HasPrefix(content, []byte("//"))
		if isHeader || quotes%2 == 1 || !isComment {
			quotes, isHeader = quotes+bytes.Count(line, []byte(`"`)), false
			continue
		}
		separator := string(t.separator)
		if bytes.Count(bytes.TrimRight(content, separator), []byte(separator)) >= cellsInARow-1 {
			b.leftOut[commentedRows]++
		}
		for i := range content {
			content[i] = ' '
		}
	}
}
