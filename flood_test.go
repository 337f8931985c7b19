package awdog_test

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"example.com/awdog/internal/link"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/frame/frametest"
	"example.com/awdog/internal/sim/air"
)

// jammer is a station on the test's air that is in nobody's roster.
type jammer struct {
	sync.Mutex
	recorded [][]byte
	format   *frame.Format
	random   *rand.Rand
	key      ed25519.PrivateKey
}

func (j *jammer) record(sender string, wire []byte) {
	j.Lock()
	defer j.Unlock()
	if sender != "x" && len(j.recorded) < 2000 {
		j.recorded = append(j.recorded, slices.Clone(wire))
	}
}

// next returns noise, a replay, or a well-formed frame under a key that nobody knows.
func (j *jammer) next() []byte {
	j.Lock()
	old := j.recorded[j.random.IntN(len(j.recorded))]
	j.Unlock()
	stranger := frame.Identity{ID: frame.NodeID(j.random.IntN(1 << j.random.IntN(17))), Key: j.key}
	switch j.random.IntN(6) {
	case 0:
		return randomBytes(min(1+j.random.IntN(2*frame.Size), frame.Size))
	case 1:
		return j.format.EncodeControl(j.format.NewControl(stranger, &frame.Advert{Start: j.random.Uint32()}))
	case 2:
		data := &frame.Data{Packet: randomBytes(j.format.PacketSize())}
		if heard := frametest.Data(j.format, old); heard != nil {
			data.Round = heard.Round
		}
		data.Sender = stranger.ID
		j.format.Commit(data, nil)
		data.Sign(stranger)
		return j.format.Encode(data)
	}
	return old
}

func (j *jammer) flood(ctx context.Context, to *link.Air, frames int) {
	for i := 0; i < frames && ctx.Err() == nil; i++ {
		if _ = to.Send(j.next()); i%8 == 0 { // a flood need not all arrive
			time.Sleep(time.Millisecond)
		}
	}
}

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// This test runs alone, since it weighs the heap.
func TestAFloodStopsNothingAndGrowsNothing(t *testing.T) {
	j := &jammer{format: must(frame.NewFormat(frameOptions()))(t), random: rand.New(rand.NewPCG(1, 2)), key: ed25519.NewKeyFromSeed(make([]byte, 32))}
	m := newMesh(t, chain, func(a *air.Air) { a.Sent = j.record })
	m.relink(chain + " x,a,1 x,b,1 x,d,1")
	m.start("a b d")
	m.deliver("recorded", 50_000)
	m.start("d") // only its disk can tell it now that the replays are old
	radio := must(link.DialAir(m.air.Address().String(), "x"))(t)
	defer func() { check(t, radio.Close()) }()

	ctx, stop := context.WithCancel(t.Context())
	var flooding sync.WaitGroup
	flooding.Go(func() { j.flood(ctx, radio, 1<<30) })
	data := randomBytes(500_000)
	err := m.send("flooded", bytes.NewReader(data), "d")
	stop()
	flooding.Wait()
	check(t, err)
	m.wantFile("d", "flooded", data)

	before := liveHeap()
	const frames = 10_000 // 10 MB at each of three nodes, whose queues hold 1.4 MB
	j.flood(t.Context(), radio, frames)
	if grown := liveHeap() - before; grown > 6<<20 {
		t.Errorf("the heap grew by %d bytes", grown)
	}
	if got := m.inbox("d"); !slices.Equal(got, []string{"flooded", "recorded"}) {
		t.Errorf("the inbox has %q", got)
	}
	m.wantNoBlame("a b d")
}
