package control

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"io"
)

// Everything goes in chunks, each after its length. A request or a reply is one
// chunk of JSON. The body follows the request, and ends with an empty chunk.

const bodyChunk = 1 << 16

func writeChunk(w io.Writer, chunk []byte) error {
	_, err := w.Write(append(binary.BigEndian.AppendUint32(nil, uint32(len(chunk))), chunk...))
	return err
}

func readLength(r io.Reader) (length uint32, err error) {
	err = binary.Read(r, binary.BigEndian, &length)
	return length, err
}

func writeMessage[T Request | Reply](w io.Writer, message T) error {
	chunk, err := json.Marshal(message)
	if err != nil {
		return err
	}
	return writeChunk(w, chunk)
}

func readMessage[T Request | Reply](r io.Reader, limit uint32, message *T) error {
	length, err := readLength(r)
	if err != nil {
		return err
	}
	chunk, err := io.ReadAll(io.LimitReader(r, int64(min(length, limit))))
	if err != nil {
		return err
	}
	return json.Unmarshal(chunk, message)
}

// writeBody returns only the errors of reading.
func writeBody(w io.Writer, body io.Reader) error {
	for buffer := make([]byte, bodyChunk); body != nil; {
		n, err := body.Read(buffer)
		if n > 0 && writeChunk(w, buffer[:n]) != nil {
			return nil
		}
		if err == io.EOF { // one that wraps it is a failure
			break
		} else if err != nil {
			return err
		}
	}
	_ = writeChunk(w, nil)
	return nil
}

var errCutOff = errors.New("the command went away before the end of the data")

type bodyReader struct {
	conn  io.Reader
	left  uint32
	ended bool
}

func (b *bodyReader) Read(p []byte) (n int, err error) {
	if b.left == 0 && !b.ended {
		if b.left, err = readLength(b.conn); err != nil {
			return 0, errCutOff
		}
		b.ended = b.left == 0
	}
	if b.ended {
		return 0, io.EOF
	}
	n, err = b.conn.Read(p[:min(int64(len(p)), int64(b.left))])
	if b.left -= uint32(n); err != nil {
		return n, errCutOff
	}
	return n, nil
}
