package search

import (
	"reflect"

	"example.com/awdog/internal/protocol/forward"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/station"
)

// unweighed has what the nodes of a run share, and the pool of spare frames, which has a fixed limit.
var unweighed = map[reflect.Type]bool{
	reflect.TypeFor[roster](): true, reflect.TypeFor[*frame.Format](): true,
	reflect.TypeFor[forward.Store](): true, reflect.TypeFor[*forward.Store](): true,
}

// weigh returns the bytes that a station refers to. Unlike the size of the heap, that
// does not depend on what else the process is running.
func weigh(s *station.Station) int { return scale{}.beyond(reflect.ValueOf(s)) }

// scale has the addresses that are counted already.
type scale map[uintptr]bool

func (s scale) isNew(v reflect.Value) bool {
	if v.IsNil() || s[v.Pointer()] {
		return false
	}
	s[v.Pointer()] = true
	return true
}

func (s scale) whole(v reflect.Value) int { return int(v.Type().Size()) + s.beyond(v) }

// beyond returns the bytes that a value refers to, without its own.
func (s scale) beyond(v reflect.Value) (size int) {
	if unweighed[v.Type()] {
		return 0
	}
	switch v.Kind() {
	case reflect.Pointer:
		if s.isNew(v) {
			size = s.whole(v.Elem())
		}
	case reflect.Interface:
		if !v.IsNil() {
			size = s.beyond(v.Elem())
		}
	case reflect.Struct:
		for i := range v.NumField() {
			size += s.beyond(v.Field(i))
		}
	case reflect.Map:
		for entry := v.MapRange(); entry.Next(); {
			size += s.whole(entry.Key()) + s.whole(entry.Value())
		}
	case reflect.Slice:
		if v.Len() > 0 && s.isNew(v) {
			size = v.Len()*int(v.Type().Elem().Size()) + s.items(v)
		}
	case reflect.Array:
		size = s.items(v)
	}
	return size
}

func (s scale) items(v reflect.Value) (size int) {
	// The kinds below arrays are numbers, which refer to nothing.
	if v.Type().Elem().Kind() < reflect.Array {
		return 0
	}
	for i := range v.Len() {
		size += s.beyond(v.Index(i))
	}
	return size
}
