package station_test

import (
	"slices"
	"testing"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

func TestANeighbourWithAnotherFormatIsNamed(t *testing.T) {
	one, small := frame.Options{Version: 1}, frame.Options{Version: 2, Size: frame.MinSize}
	for _, c := range []struct {
		ours, theirs frame.Options
		dialect      string // or "" where its hellos can be read
	}{
		{one, leanVersion2, "version 2"},
		{one, small, "version 2"},
		{leanVersion2, one, "version 1"},
		{codedVersion2, one, "version 1"},
		{leanVersion2, codedVersion2, "version 2 with header_ber 0.01"},
		{codedVersion2, leanVersion2, "version 2"},
		{leanVersion2, small, ""},
		{small, leanVersion2, ""},
		{codedVersion2, frame.Options{Version: 2, HeaderBER: 0.01, Parity: 8}, ""},
	} {
		useFormat(t, c.ours)
		net := newAir(t, "a-b", trust.Full)
		net.configs[b].Format = must(frame.NewFormat(c.theirs))
		net.senseLinks()
		net.pass(5 * time.Second)
		trouble := net.nodes[a].Trouble(net.now)
		named := slices.Equal(trouble.Misfits, []frame.NodeID{b})
		if c.dialect != "" {
			named = len(trouble.Dialects) == 1 && trouble.Dialects[0].Signer == b && trouble.Dialects[0].Options.Family() == c.dialect
		}
		if !named || len(trouble.Strangers) > 0 || len(net.nodes[a].Reachable()) > 0 {
			t.Errorf("%+v beside %+v: %+v, and it reaches %v", c.ours, c.theirs, trouble, net.nodes[a].Reachable())
		}
	}
}

func TestOnlySignedFramesNameAFormat(t *testing.T) {
	useFormat(t, leanVersion2)
	net, other := newRadioAir(t, "a-b"), must(frame.NewFormat(frame.Options{}))
	net.hear(a, other.EncodeControl(other.NewControl(impostor(b), &frame.Poll{})))
	net.hear(a, other.EncodeControl(other.NewControl(identities[a], &frame.Poll{})))
	net.hear(a, control(impostor(b), &frame.Hello{Start: 9}))
	if trouble := net.nodes[a].Trouble(net.now); len(trouble.Dialects)+len(trouble.Misfits) > 0 || trouble.Unreadable != 2 {
		t.Errorf("%+v", trouble)
	}
}
