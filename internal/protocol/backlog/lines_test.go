package backlog

import "testing"

func TestEachConnectionHasALineOfItsOwn(t *testing.T) {
	var q Queue
	q.Push(Datagram{Connection: 1, Data: []byte("one")})
	q.Push(Datagram{Connection: 2, Data: []byte("two")})
	if string(q.Newest(1)) != "one" || string(q.Newest(2)) != "two" || q.Newest(3) != nil || q.Has(3) {
		t.Errorf("the newest are %q, %q and %q", q.Newest(1), q.Newest(2), q.Newest(3))
	}
}
