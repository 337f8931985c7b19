package audit_test

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"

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

// expected is what the dissector has to show for a frame, by awdog's own decoder.
func expected(format *frame.Format, wire []byte) map[string]string {
	if data := frametest.Data(format, wire); data != nil {
		h, packet := &data.Header, data.Packet
		return map[string]string{
			"sender": fmt.Sprint(h.Sender), "flow": fmt.Sprintf("%x", h.Flow), "generation": fmt.Sprint(h.Generation),
			"signature": fmt.Sprintf("%x", h.Signature), "payload": fmt.Sprintf("%x", packet.Payload()),
			"input.fingerprint": joined(h.Inputs, func(c frame.Citation) string { return fmt.Sprintf("%x", c.Fingerprint) }),
		}
	}
	control := must(format.DecodeControl(wire))
	want := map[string]string{"sender": fmt.Sprint(control.Signer), "signature": fmt.Sprintf("%x", control.Signature), "via": fmt.Sprint(control.Via)}
	switch m := control.Message.(type) {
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
	return want
}

func TestDissectorAgreesWithTheDecoder(t *testing.T) {
	names := strings.Fields("unreadable sender flow generation signature payload input.fingerprint via child serial heard.whole relay chunk")
	fields := strings.Fields("awdog." + strings.Join(names, " awdog."))
	for _, options := range []frame.Options{{}, {Parity: 16, HeaderBER: 0.05, Delta: 1}, {HeaderBER: 0.1, Delta: 2, DeltaSample: 50}} {
		spec := demo("mast:bit")
		spec.Frames, spec.Flows[0].Size, spec.Linger = options, 5000, true
		s, format := newStage(), must(frame.NewFormat(options))
		advert := format.NewControl(s.nodes[0], &frame.Advert{Heard: []frame.Hearing{{From: 1, Whole: 200}, {From: 2, Whole: 9}}})
		wires := slices.Concat(record(t, spec).wires, [][]byte{format.EncodeControl(advert)})
		rows := dissect(t, captureOf(wires...), options, fields...)
		if len(rows) != len(wires) {
			t.Fatalf("%d rows for %d frames", len(rows), len(wires))
		}
		for i, row := range rows {
			for name, want := range expected(format, wires[i]) {
				if got := row[slices.Index(names, name)]; got != want || row[0] != "" {
					t.Fatalf("%+v, frame %d: %s is %q, want %q; unreadable %q", options, i+1, name, got, want, row[0])
				}
			}
		}
	}
}

func TestDissectorNamesAcksTracesAndEchoes(t *testing.T) {
	s, format := newStage(), must(frame.NewFormat(frame.Options{}))
	round := frame.Round{Flow: frame.FlowID{7: 9}, Epoch: 1, Generation: 5}
	for want, notice := range map[string]frame.Notice{
		"Ack flow 0000000000000009 generation 5|2||":                        &frame.Ack{Round: round, Refusal: frame.NoRoom},
		"Stall or trace flow 0000000000000009 generation 5 lane 2||0x0003|": &frame.Stall{Round: round, Lane: 2, Manifests: 1, Packets: 3},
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
