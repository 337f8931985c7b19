// Package datagram is the two ends of a stream: the port that takes its datagrams, and the
// sockets that send them on at a receiver.
//
// Where replies are wanted, the ends work as a NAT does. The inlet puts a number before each
// datagram, which stands for its sender's address. The outlet sends each number's datagrams from a
// socket of their own, and puts that number before whatever comes back to it.
package datagram

import (
	"errors"
	"io"
	"time"

	"example.com/awdog/internal/protocol/envelope"
)

const (
	numberSize = 2
	// maxSenders is how many addresses each end remembers. A further one takes the place of the longest silent.
	maxSenders = 256
)

// Unpack hands over each datagram of a stream that is still fresh, until the stream ends or take fails.
func Unpack(stream io.Reader, label envelope.Envelope, expired func(), take func(datagram []byte) error) error {
	unpacker, buffer, began := envelope.NewUnpacker(label), make([]byte, envelope.MaxDatagram), time.Now()
	for {
		size, err := stream.Read(buffer)
		for datagram, fresh := range unpacker.Unpack(time.Since(began), buffer[:size]) {
			if !fresh {
				expired()
			} else if err := take(datagram); err != nil {
				return err
			}
		}
		switch {
		case errors.Is(err, io.EOF) && unpacker.Midway():
			return io.ErrUnexpectedEOF
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		}
	}
}

// stalest returns the key whose value was used longest ago.
func stalest[K comparable, V any](entries map[K]V, lastUse func(V) uint64) (oldest K) {
	least := ^uint64(0)
	for key, value := range entries {
		if use := lastUse(value); use < least {
			oldest, least = key, use
		}
	}
	return oldest
}
