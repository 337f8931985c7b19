package audit_test

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/awdog/internal/formats/capture/capturetest"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/frame/frametest"
)

func dissect(t *testing.T, file []byte, o frame.Options, fields ...string) [][]string {
	options := []string{"-X", "lua_script:../../../contrib/wireshark/awdog.lua"}
	for _, setting := range strings.Fields(fmt.Sprintf("parity:%d header_ber:%v delta:%d delta_sample:%d", o.Parity, o.HeaderBER, o.Delta, o.DeltaSample)) {
		options = append(options, "-o", "awdog."+setting)
	}
	return capturetest.Fields(t, file, options, fields...)
}

func joined[T any](items []T, text func(T) string) string {
	var texts []string
	for _, item := range items {
		texts = append(texts, text(item))
	}
	return strings.Join(texts, ",")
}

// expectedOfData is what the dissector has to show for a data frame or a probe.
func expectedOfData(format *frame.Format, data *frame.Data, wire []byte) map[string]string {
	h, vector, payload := &data.Header, data.Packet.Vector(), data.Packet.Payload()
	want := map[string]string{"sender": fmt.Sprint(h.Sender), "signature": fmt.Sprintf("%x", h.Signature)}
	if format.Version2() && h.Flow == (frame.FlowID{}) {
		want["probe.hello"], want["probe.place"] = fmt.Sprint(binary.BigEndian.Uint32(data.Packet)), fmt.Sprint(data.Packet[4])
	}
	if format.Lean() && wire[0] == 0x41 {
		want["epoch"], want["generation"] = fmt.Sprint(h.Epoch), fmt.Sprint(h.Generation)
		return want
	}
	if h.InBurst() {
		want["burst.place"], want["burst.nonce"] = fmt.Sprint(wire[1]), fmt.Sprintf("%x", wire[2:6])
	}
	idSize, printSize := len(frame.ID{}), len(frame.Fingerprint{})
	if format.Version2() {
		idSize, printSize = 8, 8
	}
	if format.Version2() && len(h.Inputs) > 0 {
		want["salt"] = fmt.Sprintf("%x", h.Salt)
	}
	if format.Lean() {
		vector, payload = bytes.TrimRight(vector, "\x00"), bytes.TrimRight(payload, "\x00")
		want["epoch_low"], want["generation_low"] = fmt.Sprint(h.Epoch%8), fmt.Sprint(uint16(h.Generation))
	} else {
		want["flow"], want["generation"] = fmt.Sprintf("%x", h.Flow), fmt.Sprint(h.Generation)
	}
	want["tag"], want["vector"], want["payload"] = fmt.Sprintf("%x", h.Flow.Tag()), fmt.Sprintf("%x", vector), fmt.Sprintf("%x", payload)
	want["inputs"], want["poll"] = fmt.Sprint(len(h.Inputs)), map[bool]string{false: "0", true: "1"}[h.Poll]
	want["input.frame"] = joined(h.Inputs, func(c frame.Citation) string { return fmt.Sprintf("%x", c.Frame[:idSize]) })
	want["input.fingerprint"] = joined(h.Inputs, func(c frame.Citation) string { return fmt.Sprintf("%x", c.Fingerprint[:printSize]) })
	return want
}

// expected is what the dissector has to show for a frame of a flow, by awdog's own decoder.
func expected(format *frame.Format, context frame.Context, wire []byte) map[string]string {
	if data := cmp.Or(frametest.DataIn(format, context, wire), frametest.Data(format, wire)); data != nil {
		return expectedOfData(format, data, wire)
	}
	control := must(format.DecodeControl(wire))
	want := map[string]string{"sender": fmt.Sprint(control.Signer), "signature": fmt.Sprintf("%x", control.Signature)}
	switch control.Message.(type) {
	case *frame.Part, *frame.Advert:
		want["via"] = fmt.Sprint(control.Via)
	}
	switch m := control.Message.(type) {
	case *frame.Hello:
		want["hello.count"], want["hello.format"] = fmt.Sprint(m.Count), fmt.Sprintf("%x", m.Format)
		want["trip.microseconds"] = joined(m.RoundTrips, func(r frame.RoundTrip) string { return fmt.Sprint(r.Microseconds) })
		want["sighting.microseconds"] = joined(m.Sightings, func(s frame.Sighting) string { return fmt.Sprint(s.Microseconds) })
	case *frame.Status:
		want["flow"], want["generation"] = fmt.Sprintf("%x", m.Flow), fmt.Sprint(m.Generation)
	case *frame.Poll:
		want["child"] = joined(m.Children, func(id frame.NodeID) string { return fmt.Sprint(id) })
	case *frame.Receipt:
		want["serial"] = joined(m.Parts, func(id frame.PartID) string { return fmt.Sprint(id.Serial) })
	case *frame.Advert:
		want["heard.whole"] = joined(m.Heard, func(h frame.Hearing) string { return fmt.Sprint(h.Whole) })
	case *frame.Rumour:
		want["relay"] = fmt.Sprint(m.Convicted[0])
	case *frame.Part:
		want["serial"], want["chunk"] = fmt.Sprint(m.Serial), fmt.Sprintf("%x", m.Chunk)
		if m.Index == 0 && m.Chunk[0] == frame.MarshalNotice(new(frame.Proof))[0] {
			want["relay"] = "3"
		}
	}
	switch notice, _ := frametest.Notice(format, wire); n := notice.(type) {
	case *frame.Plan:
		want["plan.nonce"], want["plan.deadline"] = fmt.Sprintf("%x", n.Flow.Nonce), fmt.Sprint(n.Deadline)
		want["plan.receiver"] = joined(n.Flow.Receivers, func(id frame.NodeID) string { return fmt.Sprint(id) })
	case *frame.KeyOffer:
		want["offer.key"] = fmt.Sprintf("%x", n.Public)
	case *frame.KeyGrant:
		want["grant.key"] = fmt.Sprintf("%x", n.Wrapped)
	case *frame.Manifest:
		want["lone.share"] = fmt.Sprintf("%x", n.Lone)
	}
	return want
}

// linkFrames returns those that the ideal medium has no need of.
func linkFrames(format *frame.Format) [][]byte {
	node := newStage().nodes[0]
	probe := &frame.Data{Header: frame.Header{Round: frame.Round{Epoch: 3, Generation: 4}}, Packet: make(frame.Packet, format.PacketSize())}
	copy(probe.Packet, []byte{0, 0, 0, 9, 2})
	format.Commit(probe, nil)
	probe.Sign(node)
	messages := []frame.Message{&frame.Advert{Heard: []frame.Hearing{{From: 1, Whole: 200}, {From: 2, Whole: 9}}}}
	if format.Version2() {
		messages = append(messages, &frame.Hello{Count: 8, Format: format.Checksum(), RoundTrips: []frame.RoundTrip{{Microseconds: 5}, {Microseconds: 6}}})
		messages = append(messages, &frame.Hello{Sightings: []frame.Sighting{{Of: 1, Newest: 7, Seen: 15, Microseconds: 600}}})
		messages = append(messages, &frame.Advert{Timed: true, Heard: []frame.Hearing{{From: 1, Whole: 200, Passage: frame.Passage{Microseconds: 600}}}})
		messages = append(messages, format.Split(&frame.Manifest{Lone: []byte("alone")}, nil, 0)[0])
	}
	wires := [][]byte{format.Encode(probe)}
	for _, message := range messages {
		wires = append(wires, format.EncodeControl(format.NewControl(node, message)))
	}
	return wires
}

func TestDissectorAgreesWithTheDecoder(t *testing.T) {
	names := strings.Fields(`unreadable version sender flow tag epoch epoch_low generation generation_low poll inputs salt signature vector payload
		input.frame input.fingerprint via child serial heard.whole relay chunk hello.count hello.format trip.microseconds
		sighting.microseconds lone.share offer.key grant.key plan.nonce plan.deadline plan.receiver probe.hello probe.place burst.place burst.nonce`)
	fields, compared := strings.Fields("awdog."+strings.Join(names, " awdog.")), map[string]bool{"unreadable": true}
	for _, options := range []frame.Options{
		{}, {Parity: 16, HeaderBER: 0.05, Delta: 1}, {HeaderBER: 0.1, Delta: 2, DeltaSample: 50},
		{Version: 2}, {Version: 2, Size: frame.MinSize}, {Version: 2, HeaderBER: 0.01}, {Version: 2, Size: 900, Parity: 8, HeaderBER: 0.05, Delta: 1},
	} {
		spec := demo("mast:bit")
		spec.Frames, spec.Flows[0].Size, spec.Linger = options, 5000, true
		r, format := recordOn(t, spec, time.Second), must(frame.NewFormat(options))
		context, wires := r.context(), slices.Concat(r.wires, linkFrames(format))
		rows := dissect(t, captureOf(wires...), options, fields...)
		if len(rows) != len(wires) {
			t.Fatalf("%d rows for %d frames", len(rows), len(wires))
		}
		for i, row := range rows {
			wanted := expected(format, context, wires[i])
			wanted["version"] = fmt.Sprint(max(options.Version, 1))
			for name, want := range wanted {
				if got := row[slices.Index(names, name)]; got != want || row[0] != "" {
					t.Fatalf("%+v, frame %d: %s is %q, want %q; unreadable %q", options, i+1, name, got, want, row[0])
				}
				compared[name] = true
			}
		}
	}
	if len(compared) != len(names) {
		t.Errorf("only these were compared: %v", compared)
	}
}

func TestDissectorNamesPlansAcksTracesAndEchoes(t *testing.T) {
	s, format := newStage(), must(frame.NewFormat(frame.Options{}))
	round := frame.Round{Flow: frame.FlowID{7: 9}, Epoch: 1, Generation: 5}
	packets := frame.Flow{Nonce: frame.Nonce{}.ForPackets(), Sources: []frame.NodeID{0}, Receivers: []frame.NodeID{1}}
	for want, notice := range map[string]frame.Notice{
		"Ack flow 0000000000000009 generation 5|2||":                        &frame.Ack{Round: round, Refusal: frame.NoRoom},
		"Stall or trace flow 0000000000000009 generation 5 lane 2||0x0003|": &frame.Stall{Round: round, Lane: 2, Manifests: 1, Packets: 3},
		"Plan for IP packets|||":                                            &frame.Plan{Flow: packets, Epoch: 1, Lanes: []frame.Tree{nil}},
		"Echo flow 0000000000000009|||010000000000000203000004":             &frame.Echo{Flow: round.Flow, Token: [12]byte{0: 1, 7: 2, 8: 3, 11: 4}},
	} {
		part := format.NewControl(s.nodes[0], &frame.Part{Count: 1, Chunk: frame.MarshalNotice(notice)})
		row := dissect(t, captureOf(format.EncodeControl(part)), frame.Options{}, "_ws.col.Info", "awdog.ack.refusal", "awdog.stall.packets", "awdog.echo.token")[0]
		if got := strings.Join(row, "|"); got != "Part from 0 1/1 "+want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// This also has tshark vouch for the framings on which the reader is tested.
func TestDissectorInEveryFraming(t *testing.T) {
	s := newStage()
	wire := s.Encode(s.original(witness, 0))
	var file []byte
	for _, framing := range capturetest.Framings() {
		file = append(file, capturetest.Pcapng(binary.LittleEndian, framing.Link, framing.Wrap(wire), framing.Wrap(wire[:333]))...)
	}
	rows := dissect(t, file, frame.Options{}, "_ws.col.Info")
	for i, framing := range capturetest.Framings() {
		if got := rows[2*i][0] + "; " + rows[2*i+1][0]; got != "Probe from 2; Unreadable" {
			t.Errorf("%s: %s", framing.Name, got)
		}
	}
}
