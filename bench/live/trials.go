package main

import (
	"errors"
	"fmt"
	"slices"
	"time"
)

const (
	threeHops = "a,b,1 b,c,1 c,d,1"
	hops      = 3

	telemetrySize  = 40
	telemetryEvery = 100 * time.Millisecond
	// quickEvery is the pace of a stream that times a silence, and so the resolution of that.
	quickEvery = 50 * time.Millisecond

	channelBitrate = 1_000_000
	channelQueue   = 100_000
	channelFile    = 500_000

	// warmUp outlasts the quick beacons of a node that has just found its neighbours.
	warmUp = 5 * time.Second
)

func measureHeader(a *attempt) ([]figure, error) {
	// On links that lose nothing, a relay would seldom have several packets to mix.
	// Without a rate the processor would be the limit, and frames would have the paths of their bursts too.
	m, err := a.newMesh(layout{links: "a,b,0.9 b,c,0.9 c,d,0.9", rate: "6Mbit/s"})
	if err != nil {
		return nil, err
	}
	t, err := m.newTap()
	if err != nil {
		return nil, err
	}
	if err := m.settle(0); err != nil {
		return nil, err
	}
	if _, err := m.sendFile(1_000_000); err != nil {
		return nil, err
	}
	length, payload := t.fullFrame()
	if length == 0 {
		return nil, errors.New("no data frame was heard")
	}
	return []figure{{100 * float64(length-payload) / float64(length), fmt.Sprintf("%d of %d bytes", length-payload, length)}}, nil
}

// measureQuiet counts the same mesh's bytes without a stream, and then with one.
func measureQuiet(a *attempt) ([]figure, error) {
	// Under version 2 a full-size probe goes every 12 s, so a window holds two.
	const window = 24 * time.Second
	m, err := a.newMesh(layout{links: threeHops})
	if err != nil {
		return nil, err
	}
	t, err := m.newTap()
	if err != nil {
		return nil, err
	}
	// count returns the bytes a second of the node b, and of all.
	count := func() (middle, all float64, err error) {
		t.take()
		began := time.Now()
		err = m.sleep(window)
		bytes, seconds := t.take(), time.Since(began).Seconds()
		for _, sent := range bytes {
			all += float64(sent) / seconds
		}
		return float64(bytes[slices.Index(m.names, "b")]) / seconds, all, err
	}
	if err := m.settle(warmUp); err != nil {
		return nil, err
	}
	idle, allIdle, err := count()
	if err != nil {
		return nil, err
	}
	s, err := m.flowing(telemetrySize, telemetryEvery)
	if err != nil {
		return nil, err
	}
	began := time.Now()
	_, allBusy, err := count()
	if err != nil {
		return nil, err
	}
	r, err := s.drain(began)
	if err != nil {
		return nil, err
	}
	if r.lost() > 0 || idle == 0 {
		return nil, fmt.Errorf("%d datagrams were lost, and the idle node was heard to send %.0f bytes a second", r.lost(), idle)
	}
	each := telemetryEvery.Seconds() / hops
	return []figure{{(allBusy - allIdle) * each, fmt.Sprintf("%.0f bytes with the idle traffic", allBusy*each)}, {Value: idle}}, nil
}

// flowing returns a stream that has found its way, and has worked off what waited for that.
func (m *mesh) flowing(size int, every time.Duration) (*stream, error) {
	s, err := m.newStream(size, every)
	if err != nil {
		return nil, err
	}
	return s, errors.Join(s.awaitFresh(), s.awaitFresh(), m.sleep(2*time.Second))
}

func measureQueue(a *attempt) ([]figure, error) {
	m, err := a.newMesh(layout{links: threeHops})
	if err != nil {
		return nil, err
	}
	if err := m.shareOneQueue(channelBitrate, channelQueue); err != nil {
		return nil, err
	}
	return m.fileBesideTelemetry()
}

func measureAir(a *attempt) ([]figure, error) {
	channel := layout{links: threeHops, emulated: true}
	// Version 1 finds no pace by itself, and would jam the channel with its own repeats.
	if a.version == 1 {
		channel.rate = "330kbit/s"
	}
	m, err := a.newMesh(channel)
	if err != nil {
		return nil, err
	}
	return m.fileBesideTelemetry()
}

func (m *mesh) fileBesideTelemetry() ([]figure, error) {
	if err := m.settle(warmUp); err != nil {
		return nil, err
	}
	s, err := m.flowing(telemetrySize, telemetryEvery)
	if err != nil {
		return nil, err
	}
	began := time.Now()
	took, err := m.sendFile(channelFile)
	if err != nil {
		return nil, err
	}
	r, err := s.drain(began)
	if err != nil {
		return nil, err
	}
	return []figure{
		{Value: channelFile * 8 / 1000 / took.Seconds()},
		{r.delay(99).Seconds(), fmt.Sprintf("the median is %.2f s, and the worst %.2f s, of %d", r.delay(50).Seconds(), r.delay(100).Seconds(), len(r))},
		{Value: float64(r.lost())},
	}, nil
}

func measureDeath(a *attempt) ([]figure, error) {
	// The other way is longer, so that it carries nothing until it is needed.
	return a.measureSilence("a,b,1 b,d,1 a,e,1 e,f,1 f,d,1", func(m *mesh, relay string) error { return m.processes[relay].Process.Kill() })
}

func measureMove(a *attempt) ([]figure, error) {
	return a.measureSilence("a,b,1 b,d,1 b,c,1", func(m *mesh, _ string) error { return m.relink("a,c,1 c,d,1 b,c,1") })
}

// measureSilence upsets a stream's path, and returns the longest time between two arrivals.
func (a *attempt) measureSilence(links string, upset func(m *mesh, relay string) error) ([]figure, error) {
	m, err := a.newMesh(layout{links: links, rate: "2Mbit/s"})
	if err != nil {
		return nil, err
	}
	if err := m.settle(warmUp); err != nil {
		return nil, err
	}
	s, err := m.flowing(telemetrySize, quickEvery)
	if err != nil {
		return nil, err
	}
	began := time.Now()
	relay, err := m.firstRelay()
	if err != nil {
		return nil, err
	}
	// The datagrams from before it mark the start of the silence.
	if err := errors.Join(s.awaitFresh(), upset(m, relay), s.awaitFresh(), m.sleep(warmUp)); err != nil {
		return nil, err
	}
	r, err := s.drain(began)
	if err != nil {
		return nil, err
	}
	return []figure{{r.longestSilence().Seconds(), lossDetail(r)}}, nil
}

func lossDetail(r record) string {
	if r.lost() == 0 {
		return ""
	}
	return fmt.Sprintf("%d of %d datagrams were lost", r.lost(), len(r))
}

// firstRelay returns the node after a on its stream's path.
func (m *mesh) firstRelay() (string, error) {
	s, err := m.status("a")
	for _, flow := range s.Flows {
		if !flow.Ended && len(flow.Paths) == 1 && len(flow.Paths[0]) > 2 {
			return flow.Paths[0][1], nil
		}
	}
	return "", errors.Join(err, errors.New("the stream has no relay"))
}

func measureStart(rate string) func(*attempt) ([]figure, error) {
	return func(a *attempt) ([]figure, error) {
		m, err := a.newMesh(layout{links: threeHops, rate: rate})
		if err != nil {
			return nil, err
		}
		s, err := m.newStream(telemetrySize, telemetryEvery)
		if err != nil {
			return nil, err
		}
		began := time.Now()
		if err := m.start(); err != nil {
			return nil, err
		}
		if err := s.awaitFresh(); err != nil {
			return nil, err
		}
		return []figure{{Value: s.since(began).arrivals()[0].Sub(began).Seconds()}}, nil
	}
}

func measureVideo(a *attempt) ([]figure, error) {
	const size, bitrate, window = 1200, 2_000_000, 15 * time.Second
	m, err := a.newMesh(layout{links: "a,b,0.9 b,c,0.9 c,d,0.9"})
	if err != nil {
		return nil, err
	}
	if err := m.settle(warmUp / 2); err != nil {
		return nil, err
	}
	s, err := m.flowing(size, size*8*time.Second/bitrate)
	if err != nil {
		return nil, err
	}
	began := time.Now()
	if err := m.sleep(window); err != nil {
		return nil, err
	}
	r, err := s.drain(began)
	if err != nil {
		return nil, err
	}
	// Delays of only the datagrams that got through would flatter a version that drops the others.
	if r.lost() > 0 {
		return nil, errors.New(lossDetail(r))
	}
	return []figure{{Value: 1000 * r.delay(50).Seconds()}, {1000 * r.delay(99).Seconds(), fmt.Sprintf("the worst of %d is %.0f ms", len(r), 1000*r.delay(100).Seconds())}}, nil
}
