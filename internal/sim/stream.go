package sim

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"example.com/awdog/internal/protocol/envelope"
	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/ip"
	"example.com/awdog/internal/protocol/station"
)

// MinDatagram is the shortest datagram of a stream, which is its number alone.
const MinDatagram = 4

// MaxDatagrams is the most in one stream.
const MaxDatagrams = 10_000_000

// Stream is datagrams of one size, at a steady pace.
type Stream struct {
	From      int
	Receivers []int
	Size      int
	Count     int
	Every     time.Duration
	Start     time.Duration
	MaxAge    time.Duration // 0 makes it reliable
	IP        bool          // they travel as UDP packets, as from a host; several receivers are a multicast group
}

// StreamResult is the fate of a stream's datagrams at one receiver. Delays are from the source's user to the receiver's.
type StreamResult struct {
	Stream    int    `json:"stream"`
	From      string `json:"from"`
	To        string `json:"to"`
	Sent      int    `json:"sent"`
	Delivered int    `json:"delivered"`
	Expired   int    `json:"expired"` // dropped for their age
	Lost      int    `json:"lost"`    // the rest

	MedianDelay    float64 `json:"median_delay_seconds"`
	P99Delay       float64 `json:"p99_delay_seconds"`
	MaxDelay       float64 `json:"max_delay_seconds"`
	LongestSilence float64 `json:"longest_silence_seconds"` // between two deliveries
}

// streaming feeds one stream, and checks what arrives.
type streaming struct {
	Stream
	index     int
	stream    *station.Stream // nil until it starts
	sent      int
	expired   int // at the source
	listeners []listener
}

// listener is a stream's end at one receiver.
type listener struct {
	next    int // the lowest number that may still come
	delays  []time.Duration
	expired int
	wrong   int64 // bytes
	heardAt time.Duration
	silence time.Duration
}

// inflow is one of a stream's flows at a receiver.
type inflow struct {
	streaming *streaming // nil for a flow that is none of the scenario's
	unpacker  *envelope.Unpacker
}

type inflowKey struct {
	receiver int
	flow     frame.FlowID
}

// asFlow returns a flow with the same ends.
func (s *Stream) asFlow() Flow {
	return Flow{Sources: []Source{{Node: s.From}}, Receivers: s.Receivers, Start: s.Start}
}

func (s *Stream) validate() error {
	switch {
	case s.Size < MinDatagram || s.Size > envelope.MaxDatagram:
		return fmt.Errorf("a stream's datagrams have %d bytes, and must have from %d to %d", s.Size, MinDatagram, envelope.MaxDatagram)
	case s.IP && (s.Size > ip.MaxDatagram || s.MaxAge != 0):
		return fmt.Errorf("a stream over IP has datagrams of at most %d bytes, and no max_age", ip.MaxDatagram)
	case s.Count < 1 || s.Count > MaxDatagrams:
		return fmt.Errorf("a stream has %d datagrams, and must have from 1 to %d", s.Count, MaxDatagrams)
	case s.Every <= 0 || s.Every > time.Hour:
		return fmt.Errorf("a stream has a datagram every %v; that must be above 0 and at most 1h", s.Every)
	case s.Every > 24*time.Hour/time.Duration(s.Count):
		return fmt.Errorf("a stream has %d datagrams, one every %v, and can last at most 24h", s.Count, s.Every)
	case s.MaxAge != 0 && (s.MaxAge < envelope.MinMaxAge || s.MaxAge > envelope.MaxMaxAge):
		return fmt.Errorf("a stream's max_age is %v, and must be from %v to %v", s.MaxAge, envelope.MinMaxAge, envelope.MaxMaxAge)
	}
	return nil
}

func (s *streaming) name() string { return strconv.Itoa(s.index) }

func (s *streaming) spec() frame.Flow {
	spec := frame.Flow{Sources: []frame.NodeID{frame.NodeID(s.From)}}
	for _, node := range s.Receivers {
		spec.Receivers = append(spec.Receivers, frame.NodeID(node))
	}
	return spec
}

func (s *streaming) sendTime(number int) time.Duration {
	return s.Start + time.Duration(number)*s.Every
}

// datagram is its number, and then bytes that follow from that.
func (s *streaming) datagram(number int) []byte {
	datagram := binary.BigEndian.AppendUint32(make([]byte, 0, s.Size), uint32(number))
	for len(datagram) < s.Size {
		datagram = append(datagram, byte(number+len(datagram))|1)
	}
	return datagram
}

// feedStream sends the datagrams whose time has come.
func (r *run) feedStream(s *streaming) (err error) {
	for s.sent < s.Count && s.sendTime(s.sent) <= r.elapsed() {
		n := r.node(s.From)
		if s.IP {
			if err := r.sendPacket(n, s); err != nil {
				return err
			}
			continue
		}
		if s.stream == nil {
			config := station.StreamConfig{Name: s.name(), Receivers: s.spec().Receivers, Delay: station.DefaultStreamDelay, MaxAge: s.MaxAge}
			if s.stream, err = n.station.OpenStream(config); err != nil {
				return err
			}
		}
		s.stream.Send(r.now, s.datagram(s.sent))
		if s.sent++; s.sent == s.Count {
			s.stream.Finish(r.now)
		}
		r.touch(n)
	}
	return nil
}

func (r *run) streamRuns(s *streaming) bool {
	if s.sent < s.Count {
		return true
	}
	source := r.nodes[s.From]
	if s.IP {
		return !source.down && source.station.SendsPackets()
	}
	return !source.down && !s.stream.Idle()
}

// deliverToStream takes a piece of a flow that is no transfer.
func (r *run) deliverToStream(receiver int, piece event.Delivered) {
	key, data := inflowKey{receiver, piece.Flow}, bytes.NewBuffer(piece.Data)
	in, known := r.inflows[key]
	if !known {
		// An envelope this short is whole in the first piece.
		label, _ := envelope.Read(data)
		for _, s := range r.streams {
			if s.name() == label.Name && s.From == int(piece.Source) && slices.Contains(s.Receivers, receiver) {
				in = inflow{s, envelope.NewUnpacker(label)}
			}
		}
		r.inflows[key] = in
	}
	if in.streaming == nil {
		return
	}
	for datagram, fresh := range in.unpacker.Unpack(r.now, data.Bytes()) {
		in.streaming.hear(slices.Index(in.streaming.Receivers, receiver), r.elapsed(), datagram, fresh)
	}
}

func (s *streaming) hear(receiver int, now time.Duration, datagram []byte, fresh bool) {
	l, number := &s.listeners[receiver], -1
	if len(datagram) >= MinDatagram {
		number = int(binary.BigEndian.Uint32(datagram))
	}
	if number < l.next || number >= s.sent || !bytes.Equal(datagram, s.datagram(number)) {
		l.wrong += int64(len(datagram))
		return
	}
	if l.next = number + 1; !fresh {
		l.expired++
		return
	}
	if len(l.delays) > 0 {
		l.silence = max(l.silence, now-l.heardAt)
	}
	l.delays, l.heardAt = append(l.delays, now-s.sendTime(number)), now
}

func (r *run) describeStream(s *streaming) {
	r.result.Bytes += int64(s.sent) * int64(s.Size)
	for i, l := range s.listeners {
		result := StreamResult{
			Stream: s.index, From: r.Mesh.Names[s.From], To: r.Mesh.Names[s.Receivers[i]],
			Sent: s.sent, Delivered: len(l.delays), Expired: s.expired + l.expired, LongestSilence: l.silence.Seconds(),
		}
		result.Lost = result.Sent - result.Delivered - result.Expired
		if slices.Sort(l.delays); len(l.delays) > 0 {
			percentile := func(p int) float64 { return l.delays[min(len(l.delays)*p/100, len(l.delays)-1)].Seconds() }
			result.MedianDelay, result.P99Delay, result.MaxDelay = percentile(50), percentile(99), percentile(100)
		}
		r.result.Streams = append(r.result.Streams, result)
		r.result.WrongBytes += l.wrong
		r.result.Seconds = max(r.result.Seconds, l.heardAt.Seconds())
		if sends := r.links.graph.Sends(frame.NodeID(s.From), frame.NodeID(s.Receivers[i])); !math.IsInf(sends, 1) {
			r.result.RoutingAirBytes += int64(s.sent) * routingAir(int64(s.Size), sends)
		}
		if labels := r.Mesh.Labels(); r.result.Reason == "" {
			r.result.Reason = s.failure(result, l.wrong, result.From, result.To)
			r.result.labelledReason = s.failure(result, l.wrong, labels[s.From], labels[s.Receivers[i]])
		}
	}
}

// failure says why the stream is not intact, if it is not, and calls its ends as shown.
func (s *Stream) failure(result StreamResult, wrongBytes int64, from, to string) string {
	switch {
	case wrongBytes > 0:
		return fmt.Sprintf("%s was handed datagrams that %s did not send", to, from)
	case result.Delivered == 0 && s.IP:
		return fmt.Sprintf("no packet from %s reached %s", from, to)
	// IP promises no more than that some get through.
	case result.Lost > 0 && !s.IP:
		return fmt.Sprintf("%d datagrams from %s did not reach %s", result.Lost, from, to)
	case result.Delivered == 0:
		return fmt.Sprintf("no datagram from %s reached %s within its max_age", from, to)
	}
	return ""
}
