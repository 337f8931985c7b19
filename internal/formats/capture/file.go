package capture

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"example.com/awdog/internal/formats/wifi"
)

// Limits. They are why the formats are parsed here: gopacket's readers allocate
// whatever length a file claims.
const (
	maxPacket     = 1 << 20 // four times libpcap's largest snap length
	maxInterfaces = 4096    // in one section of a pcapng
)

// ErrTruncated is a capture that ends in the middle of a frame. All before it is good.
var ErrTruncated = errors.New("the capture ends in the middle of a frame")

// record is a packet as a file has it.
type record struct {
	at     time.Time // zero if the file does not say
	from   *device
	data   []byte     // until the next record is read
	length uint32     // before the snap length cut it
	radio  wifi.Radio // what the file itself says of the packet, apart from any header in data
}

// container is a file format. Its records end with io.EOF.
type container interface {
	next() (record, error)
}

// stream hands out a file's bytes from one buffer.
type stream struct {
	in     *bufio.Reader
	buffer []byte
}

// take returns the next bytes, which the call after it overwrites.
func (s *stream) take(size int) ([]byte, error) {
	s.buffer = slices.Grow(s.buffer[:0], size)[:size]
	_, err := io.ReadFull(s.in, s.buffer)
	return s.buffer, midFrame(err)
}

func (s *stream) skip(size uint32) error {
	_, err := io.CopyN(io.Discard, s.in, int64(size))
	return midFrame(err)
}

// more returns io.EOF if the file ends here.
func (s *stream) more() error {
	_, err := s.in.Peek(1)
	if errors.Is(err, io.EOF) {
		return io.EOF
	}
	return midFrame(err)
}

func midFrame(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return ErrTruncated
	}
	return err
}

func tooLong(size uint32) error {
	return fmt.Errorf("it claims %d bytes, and the limit is %d; the file is corrupt", size, maxPacket)
}

const gzipMagic = "\x1f\x8b"

var otherPackers = map[string]string{"\x28\xb5\x2f\xfd": "zstd", "\x04\x22\x4d\x18": "lz4", "\xfd7zX": "xz", "PK\x03\x04": "zip"}

// openContainer tells the format from the first bytes.
func openContainer(r io.Reader) (container, error) {
	const readAhead = 64 << 10
	in := bufio.NewReaderSize(r, readAhead)
	magic, err := in.Peek(4)
	if strings.HasPrefix(string(magic), gzipMagic) {
		unpacked, failure := gzip.NewReader(in)
		if failure != nil {
			return nil, fmt.Errorf("unpacking gzip: %w", failure)
		}
		in = bufio.NewReaderSize(unpacked, readAhead)
		magic, err = in.Peek(4)
	}
	switch {
	case len(magic) == 0 && errors.Is(err, io.EOF):
		return nil, errors.New("it is empty")
	case err != nil && !errors.Is(err, io.EOF):
		return nil, err
	case string(magic) == sectionMagic:
		return openPcapng(stream{in: in})
	case otherPackers[string(magic)] != "":
		return nil, fmt.Errorf("it is packed with %s; unpack it, or use gzip", otherPackers[string(magic)])
	}
	return openPcap(stream{in: in}, magic)
}
