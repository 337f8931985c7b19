package search

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"

	"example.com/awdog/internal/protocol/frame"
)

// Edits go by reflection, so that a new field of a message is searched without a change here.

// field is a part of a message that can be changed.
type field struct {
	path  string
	value reflect.Value
}

func isBytes(v reflect.Value) bool {
	return (v.Kind() == reflect.Slice || v.Kind() == reflect.Array) && v.Type().Elem().Kind() == reflect.Uint8
}

// fields appends the parts of a value. A run of bytes counts once.
func fields(found []field, path string, v reflect.Value) []field {
	switch {
	case v.Kind() == reflect.Pointer:
		return fields(found, path, v.Elem())
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			if v.Field(i).CanSet() {
				found = fields(found, path+"."+v.Type().Field(i).Name, v.Field(i))
			}
		}
		return found
	case v.Kind() == reflect.Slice && !isBytes(v):
		for i := range v.Len() {
			found = fields(found, fmt.Sprintf("%s[%d]", path, i), v.Index(i))
		}
	}
	return append(found, field{path, v})
}

// editor makes hostile values.
type editor struct {
	*rand.Rand
	nodes int
	// turn counts the repeats of a move. Some edits add it, so that each message of a flood is new.
	turn  uint64
	notes []string
}

// edit changes some fields of the message that value points to.
func (e *editor) edit(value reflect.Value, count int) {
	for range count {
		if all := fields(nil, "", value); len(all) > 0 {
			f := oneOf(e.Rand, all...)
			e.note("%s %s", strings.TrimPrefix(f.path, "."), e.change(f.value))
		}
	}
}

func (e *editor) note(format string, args ...any) {
	e.notes = append(e.notes, fmt.Sprintf(format, args...))
}

// someone returns a node, or now and then an ID that is in no roster.
func (e *editor) someone() frame.NodeID {
	if oneIn(e.Rand, 8) {
		return frame.NodeID(uint64(e.nodes) + e.turn)
	}
	return frame.NodeID(e.IntN(e.nodes))
}

// change gives a field a hostile value, and says which.
func (e *editor) change(v reflect.Value) string {
	switch {
	case v.Kind() == reflect.Bool:
		v.SetBool(!v.Bool())
	case v.Type() == reflect.TypeFor[frame.NodeID]():
		v.SetUint(uint64(e.someone()))
	case v.CanUint():
		old := v.Uint()
		v.SetUint(oneOf(e.Rand, old+1, old+1+e.turn, old+1+e.turn, old-1, 0, e.Uint64N(6), old+e.Uint64N(40), math.MaxUint64-e.Uint64N(20)))
	case isBytes(v) && v.Len() > 0 && (v.Kind() == reflect.Array || !oneIn(e.Rand, 4)):
		// The first bytes are a packet's coding vector, and a nonce's order.
		at, bytes := e.IntN(min(v.Len(), oneOf(e.Rand, 8, v.Len()))), v.Bytes()
		bytes[at] ^= byte(1 + e.turn%255)
		bytes[(at+1)%len(bytes)] ^= byte(e.turn / 255)
		return fmt.Sprintf("changed at byte %d", at)
	case v.Kind() == reflect.Slice:
		e.resize(v)
		return fmt.Sprintf("with %d items", v.Len())
	}
	return fmt.Sprint("= ", v)
}

func (e *editor) resize(v reflect.Value) {
	if v.Len() > 0 && oneIn(e.Rand, 2) {
		v.SetLen(e.IntN(v.Len()))
		return
	}
	item := reflect.New(v.Type().Elem()).Elem()
	for _, f := range fields(nil, "", item) {
		e.change(f.value)
	}
	v.Set(reflect.Append(v, item))
}
