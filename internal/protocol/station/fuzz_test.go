package station_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/frame/frametest"
	"example.com/awdog/internal/protocol/trust"
)

// traitor is a member of the roster. Beside its honest work it takes what was
// said on the air, changes fields as its script says, and signs the result.
type traitor struct {
	*air
	self   frame.NodeID
	script []byte
	heard  [][]byte
}

func (x *traitor) pick(choices int) int {
	if len(x.script) == 0 {
		return 0
	}
	choice := int(x.script[0]) % choices
	x.script = x.script[1:]
	return choice
}

// recall returns a copy of one of the latest frames that decode accepts.
func recall[T any](x *traitor, decode func(wire []byte) *T) (found *T) {
	skip := x.pick(8)
	for _, wire := range slices.Backward(x.heard) {
		if one := decode(wire); one != nil {
			if found, skip = one, skip-1; skip < 0 {
				break
			}
		}
	}
	return found
}

func (x *traitor) data() frame.Data {
	found := recall(x, func(wire []byte) *frame.Data { return frametest.Data(format, wire) })
	if found == nil {
		return frame.Data{Header: frame.Header{Round: x.current()}, Packet: make(frame.Packet, format.PacketSize())}
	}
	return *found
}

func (x *traitor) plan() frame.Plan {
	plan := x.nodes[x.flow.Lead()].Flows()[0].Plan
	return *must(frame.UnmarshalNotice(frame.MarshalNotice(plan))).(*frame.Plan)
}

func (x *traitor) current() frame.Round {
	return frame.Round{Flow: x.flow.ID(), Epoch: x.plan().Epoch, Generation: uint32(x.pick(3))}
}

func (x *traitor) notice() frame.Notice {
	switch someone := frame.NodeID(x.pick(len(x.nodes) + 1)); x.pick(10) {
	case 0:
		plan := x.plan()
		plan.Epoch++
		return &plan
	case 1: // a flow of its own
		plan := x.plan()
		plan.Flow.Sources = slices.Compact(append([]frame.NodeID{x.self}, plan.Flow.Sources...))
		return &plan
	case 2:
		return &frame.Manifest{Round: x.current(), Length: 9, Fingerprints: make([]frame.Fingerprint, x.pick(2)), Digests: make([]frame.Digest, x.pick(2))}
	case 3:
		return &frame.Ack{Round: x.current()}
	case 4:
		return &frame.Stall{Round: x.current()}
	case 5:
		return &frame.Proof{Accused: x.data(), Inputs: []frame.Data{x.data()}}
	case 6:
		return &frame.Accusation{Relay: someone, Grounds: frame.Inference}
	case 7:
		return &frame.Challenge{Header: x.data().Header, Wanted: 15}
	case 8:
		return &frame.Exhibit{Data: x.data()}
	default:
		return &frame.Request{Relay: someone}
	}
}

func (x *traitor) message() frame.Message {
	if found := recall(x, func(wire []byte) *frame.Control { control, _ := format.DecodeControl(wire); return control }); found != nil && x.pick(2) == 0 {
		return found.Message
	}
	status := &frame.Status{Round: x.current(), Lanes: 1}
	status.Held.Add(x.data().Packet)
	return []frame.Message{status, &frame.Poll{Round: x.current(), Children: []frame.NodeID{b, c, d}}, &frame.Rumour{Convicted: []frame.NodeID{b, c}}}[x.pick(3)]
}

// fields lists what can be changed in a value. A run of bytes counts once.
func fields(v reflect.Value) (found []reflect.Value) {
	switch v.Kind() {
	case reflect.Pointer:
		return fields(v.Elem())
	case reflect.Struct:
		for i := range v.NumField() {
			if v.Field(i).CanSet() {
				found = append(found, fields(v.Field(i))...)
			}
		}
		return found
	case reflect.Slice, reflect.Array:
		for i := 0; i < v.Len() && (i == 0 || v.Type().Elem().Kind() != reflect.Uint8); i++ {
			found = append(found, fields(v.Index(i))...)
		}
	}
	return append(found, v)
}

func (x *traitor) change(value reflect.Value) {
	for range x.pick(3) {
		all := fields(value)
		switch field := all[x.pick(len(all))]; {
		case field.Kind() == reflect.Bool:
			field.SetBool(!field.Bool())
		case field.CanUint():
			field.SetUint([]uint64{field.Uint() + 1, field.Uint() - 1, uint64(x.pick(6)), uint64(x.pick(256)), math.MaxUint64 - uint64(x.pick(20))}[x.pick(5)])
		case field.Kind() == reflect.Slice && field.Len() > 0 && x.pick(2) == 0:
			field.SetLen(x.pick(field.Len()))
		case field.Kind() == reflect.Slice:
			field.Set(reflect.Append(field, reflect.Zero(field.Type().Elem())))
		}
	}
}

func (x *traitor) speak() {
	switch x.pick(4) {
	case 0:
		data := x.data()
		data.Sender, data.Inputs = x.self, data.Inputs[:x.pick(len(data.Inputs)+1)]
		x.change(reflect.ValueOf(&data))
		data.Packet, data.Hashes = append(data.Packet, make([]byte, frame.Size)...)[:format.PacketSize()], nil
		format.Commit(&data, nil)
		data.Sign(identities[x.self])
		x.broadcast(x.self, format.Encode(&data))
	case 1:
		message := x.message()
		x.change(reflect.ValueOf(message))
		x.broadcast(x.self, format.EncodeControl(frame.NewControl(identities[x.self], message)))
	default:
		notice := x.notice()
		x.change(reflect.ValueOf(notice))
		x.post(x.self, notice, x.graph.Tree(x.self, []frame.NodeID{a, b, c, d, e}, func(frame.NodeID) bool { return false }))
	}
}

// Whatever a member signs, no node panics or stays busy, no honest node is
// convicted, and the receiver hands over nothing that an honest source did not send.
func FuzzTraitor(f *testing.F) {
	random := rand.NewChaCha8([32]byte{})
	for i := range 20 {
		script := make([]byte, 300)
		_, _ = random.Read(script)
		f.Add(uint8(i), script)
	}
	generations := [][]byte{bytes.Repeat([]byte("one"), 900), []byte("two"), []byte("three")}
	f.Fuzz(func(t *testing.T, role uint8, script []byte) {
		defence := []trust.Defence{trust.Full, trust.Full, trust.Paper, trust.Marti}[role/5%4]
		x := &traitor{air: newAir(t, "a-b b-c c-d a~c b~d a~e b~e e~d", defence), self: frame.NodeID(role % 5), script: script[:min(len(script), 1000)]}
		x.onFrame = func(_ frame.NodeID, wire []byte) {
			x.heard = append(x.heard[max(0, len(x.heard)-64):], slices.Clone(wire))
		}
		due := generations
		x.onEvent = func(at frame.NodeID, e event.Event) {
			switch e := e.(type) {
			case event.Convicted:
				if int(e.Relay) >= len(x.nodes) || e.Relay != x.self && defence == trust.Full {
					t.Fatalf("%s convicted node %d", name(at), e.Relay)
				}
			case event.Delivered:
				if e.Source != x.self {
					if len(due) == 0 || !bytes.Equal(e.Data, due[0]) {
						t.Fatalf("%s handed over %q", name(at), e.Data)
					}
					due = due[1:]
				}
			}
		}
		x.send(a, d, generations...)
		for len(x.script) > 0 {
			for range x.pick(4) {
				x.round()
			}
			x.speak()
		}
		x.settle()
	})
}
