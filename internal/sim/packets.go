package sim

import (
	"errors"
	"net/netip"
	"slices"

	"example.com/awdog/internal/protocol/envelope"
	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/ip"
	"example.com/awdog/internal/protocol/station"
)

// This file carries a scenario's streams as IP. The stream's place is its port, and no address matters.

var packetHost = netip.MustParseAddr("fd00::1")

// sendPacket sends a stream's next datagram. One that has no path is lost, and that is a result.
func (r *run) sendPacket(source *node, s *streaming) error {
	port := netip.AddrPortFrom(packetHost, uint16(s.index))
	packet := ip.Datagram{From: port, To: port, Data: s.datagram(s.sent)}.Packet()
	s.sent++
	r.touch(source)
	if err := source.station.SendPacket(r.now, packet, s.spec().Receivers...); errors.Is(err, station.ErrVersion1) {
		return err
	}
	return nil
}

func (r *run) deliverPackets(receiver int, e event.Packets) {
	for bytes := range envelope.Split(e.Data) {
		// What is none of the scenario's is an adversary's own traffic.
		packet, _ := ip.Parse(bytes)
		d, isUDP := packet.Datagram()
		if !isUDP || int(d.To.Port()) >= len(r.streams) {
			continue
		}
		s := r.streams[d.To.Port()]
		if at := slices.Index(s.Receivers, receiver); at >= 0 && s.From == int(e.From) {
			s.hear(at, r.elapsed(), d.Data, true)
		}
	}
}
