package audit

import (
	"slices"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/watch"
)

// formats gives each frame to the auditor of its format. The first is the roster's. Others are added
// as the capture shows them, since there may be no roster, or the mesh may have changed its version.
type formats struct {
	keys      frame.Roster
	listeners []listener
}

type listener struct {
	options frame.Options
	format  *frame.Format
	auditor *watch.Auditor
}

func newFormats(keys frame.Roster, first frame.Options) (*formats, error) {
	f := &formats{keys: keys}
	return f, f.add(first)
}

// add takes one format of each layout, since two lean ones would both parse the same mix.
func (f *formats) add(options frame.Options) error {
	format, err := frame.NewFormat(options)
	if err != nil {
		return err
	}
	alike := func(l listener) bool {
		return l.format.Version2() == format.Version2() && l.format.Lean() == format.Lean()
	}
	if slices.ContainsFunc(f.listeners, alike) {
		return nil
	}
	auditor, err := watch.NewAuditor(f.keys, format, alpha)
	if err == nil {
		f.listeners = append(f.listeners, listener{options, format, auditor})
	}
	return err
}

// receive audits a frame. Damaged means that its FCS was wrong.
func (f *formats) receive(wire []byte, damaged bool) watch.Finding {
	var unread watch.Finding
	for i := 0; i < len(f.listeners); i++ {
		l := f.listeners[i]
		// A lean frame has no code to repair it, and would pass for a forgery.
		if damaged && l.format.Lean() {
			unread.Damaged = true
			continue
		}
		found := l.auditor.Receive(wire)
		if found.Class != frame.NoFrame {
			return found
		}
		unread.Damaged = unread.Damaged || found.Damaged
		if i == len(f.listeners)-1 && !damaged {
			f.learn(wire)
		}
	}
	return unread
}

func (f *formats) learn(wire []byte) {
	if dialect, known := frame.Identify(wire, f.keys); known {
		_ = f.add(dialect.Options) // A frame has just been read with these.
	}
}

// decodes is the test by which a capture's reader learns where a frame ends.
func (f *formats) decodes(wire []byte) bool {
	var heard frame.Heard
	if slices.ContainsFunc(f.listeners, func(l listener) bool { return l.format.Parse(&heard, wire) == nil }) {
		return true
	}
	_, known := frame.Identify(wire, f.keys)
	return known
}
