package station_test

import (
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"example.com/awdog/internal/checks/wifitest"
	"example.com/awdog/internal/formats/wifi"
	"example.com/awdog/internal/protocol/bearer"
	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

// These tests put stations with several bearers on the model of Wi-Fi that the guest has.

// way is a bearer, and what it really does.
type way struct {
	bearer.Bearer
	name string // of its rate, or "unicast" or "cable"
}

func radioWays(rates ...wifi.Rate) (ways []way) {
	for i, rate := range rates {
		ways = append(ways, way{bearer.Bearer{Air: rate.AirTime(frame.Size), Basic: i == 0}, rate.String()})
	}
	return ways
}

var (
	ladder   = radioWays(wifi.Ladder...)
	udpWays  = []way{{bearer.Bearer{Basic: true}, "6Mbit/s"}, {bearer.Bearer{Unicast: true}, "unicast"}}
	withWire = append(slices.Clone(ladder), way{bearer.Bearer{Link: 1, Basic: true}, "cable"})
)

type wifiAir struct {
	*air
	ways    []way
	signals map[string]float64 // by both orders of a link's two letters
	cables  []string           // the same
	random  *rand.Rand

	used  time.Duration             // of the radio channel
	mixes map[string]map[string]int // by sender, and by the name of the way
	// spoils, if set, picks frames that nobody gets.
	spoils func(by way, class frame.Class) bool
}

// newWifiAir takes links such as "ab-72", with a signal in dBm, or "ab=" for a cable. It returns when they are measured.
func newWifiAir(t *testing.T, links string, ways []way, drills ...string) *wifiAir {
	useFormat(t, frame.Options{Version: 2})
	w := &wifiAir{ways: ways, signals: map[string]float64{}, random: rand.New(rand.NewPCG(1, 2))}
	var pairs []string
	for link := range strings.FieldsSeq(links) {
		pairs = append(pairs, link[:1]+"-"+link[1:2])
		w.set(link)
	}
	w.air = newAir(t, strings.Join(slices.Compact(pairs), " "), trust.Full)
	w.carries = w.carry
	for i := range w.configs {
		w.configs[i].Graph, w.configs[i].Nodes, w.configs[i].Rate = nil, len(w.graph), 1e9
		w.restart(frame.NodeID(i), 1)
	}
	for _, drill := range drills {
		w.corrupt(id(drill[0]), drill[2:])
	}
	var bearers []bearer.Bearer
	for _, way := range ways {
		bearers = append(bearers, way.Bearer)
	}
	for _, node := range w.nodes {
		node.SetBearers(bearers)
	}
	w.mixes = map[string]map[string]int{}
	w.pass(5 * time.Second)
	return w
}

func (w *wifiAir) set(link string) {
	for _, pair := range []string{link[:2], link[1:2] + link[:1]} {
		if link[2] == '=' {
			w.cables = append(w.cables, pair)
		} else {
			w.signals[pair] = must(strconv.ParseFloat(link[2:], 64))
		}
	}
}

func (w *wifiAir) carry(from frame.NodeID, wire []byte, class frame.Class) {
	departures := w.nodes[from].Departures()
	if departures == nil {
		departures = []bearer.Departure{{}}
	}
	for _, d := range departures {
		by := w.ways[d.Bearer]
		if class == frame.DataFrame {
			if w.mixes[name(from)] == nil {
				w.mixes[name(from)] = map[string]int{}
			}
			w.mixes[name(from)][by.name]++
		}
		for _, to := range w.cross(from, by, d.To, len(wire)) {
			if w.spoils == nil || !w.spoils(by, class) {
				w.hear(to, wire)
			}
		}
	}
}

// cross takes a frame's time, and returns who gets it. A unicast goes at 24 Mbit/s, with up to seven tries.
func (w *wifiAir) cross(from frame.NodeID, by way, to frame.NodeID, bytes int) (hearers []frame.NodeID) {
	const headers, acknowledgement = 36, 44 * time.Microsecond
	try := func(rate wifitest.Rate, number int, extra time.Duration) {
		air := wifitest.Wait(number) + rate.Duration(bytes+headers) + extra
		w.now, w.used = w.now+air, w.used+air
		for _, link := range w.graph[from] {
			signal, linked := w.signals[name(from)+name(link.To)]
			if linked && (!by.Unicast || link.To == to) && wifitest.Survives(w.random, rate.BitErrorRate(w.random, signal), bytes+headers) {
				hearers = append(hearers, link.To)
			}
		}
	}
	switch by.name {
	case "cable":
		w.now += 20 * time.Microsecond
		for _, link := range w.graph[from] {
			if slices.Contains(w.cables, name(from)+name(link.To)) {
				hearers = append(hearers, link.To)
			}
		}
	case "unicast":
		for number := 0; number < 7 && hearers == nil; number++ {
			try(wifitest.Named("24Mbit/s"), number, acknowledgement)
		}
	default:
		try(wifitest.Named(by.name), 0, 0)
	}
	return hearers
}

// transfer sends bytes from a, and returns the air that it took.
func (w *wifiAir) transfer(to string, size int) time.Duration {
	w.t.Helper()
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	flow := frame.Flow{Sources: []frame.NodeID{0}}
	for _, letter := range []byte(to) {
		flow.Receivers = append(flow.Receivers, id(letter))
	}
	w.used, w.mixes, w.log = 0, map[string]map[string]int{}, nil
	w.open(flow)
	w.out.Write(w.now, data, true)
	took := w.until(func() bool { _, ended := w.out.Outcome(); return ended })
	for _, receiver := range flow.Receivers {
		if w.received(receiver) != string(data) {
			w.t.Fatalf("%s lacks the data", name(receiver))
		}
	}
	w.t.Logf("%v of air in %v; mixes: %v", w.used, took, w.mixes)
	return w.used
}

func (w *wifiAir) sent(node string) (mixes int) {
	for _, count := range w.mixes[node] {
		mixes += count
	}
	return mixes
}

// wantMostly checks by which ways a node sent four in five of its mixes.
func (w *wifiAir) wantMostly(node string, ways ...string) {
	w.t.Helper()
	all, wanted := w.sent(node), 0
	for _, way := range ways {
		wanted += w.mixes[node][way]
	}
	if all == 0 || wanted < all*4/5 {
		w.t.Errorf("%s sent by %v, want mostly %v", node, w.mixes[node], ways)
	}
}

const fileSize = 400_000

func TestTheChosenRateIsNearlyAsGoodAsTheBestFixedOne(t *testing.T) {
	for _, signal := range []string{"-50", "-64", "-72", "-78", "-82"} {
		t.Run(signal, func(t *testing.T) {
			// This is what a sender that knew the model would need, with no feedback at all.
			best, random := time.Hour, rand.New(rand.NewPCG(3, 4))
			for _, rate := range slices.Concat(wifitest.Legacy[4:], wifitest.MCS) {
				var air time.Duration
				for packets := fileSize / 1235; packets > 0 && air < best; air += wifitest.Wait(0) + rate.Duration(1436) {
					if wifitest.Survives(random, rate.BitErrorRate(random, must(strconv.ParseFloat(signal, 64))), 1436) {
						packets--
					}
				}
				best = min(best, air)
			}
			if used := newWifiAir(t, "ab"+signal, ladder).transfer("b", fileSize); used > best*3/2 {
				t.Errorf("it took %v of air, and the best rate needs %v", used, best)
			}
		})
	}
}

func TestARelaySendsSlowlyEnoughForItsWatcher(t *testing.T) {
	w := newWifiAir(t, "ab-77 bc-50", ladder)
	w.transfer("c", 4*fileSize)
	if w.mixes["b"]["6Mbit/s"] > w.sent("b")/2 {
		t.Error("the watcher bears more than the basic rate")
	}
	if checked, sent := maps.Collect(w.nodes[0].Checks())[id('b')], w.sent("b"); checked < sent/2 {
		t.Errorf("a checked %d of the relay's %d frames", checked, sent)
	}
}

func TestRoutesGoByAirTime(t *testing.T) {
	const links = "ab-58 bc-58 ac-81"
	w := newWifiAir(t, links, ladder)
	w.transfer("c", fileSize)
	w.wantMostly("b", "48Mbit/s", "54Mbit/s", "mcs7", "mcs12", "mcs13")

	w = newWifiAir(t, links, radioWays(wifi.DefaultRate))
	if w.transfer("c", fileSize); w.mixes["b"]["6Mbit/s"] > w.mixes["a"]["6Mbit/s"]/2 {
		t.Error("at one fixed rate, the direct link should carry most")
	}
}

func TestALinksQualityIsThatAtItsBasicRate(t *testing.T) {
	w := newWifiAir(t, "ab-73", radioWays(wifi.DefaultRate, must(wifi.ParseRate("24Mbit/s"))))
	w.transfer("b", fileSize)
	w.pass(time.Second)
	if quick, quality := w.nodes[a].Graph().Link(a, b).Data, w.nodes[a].Quality(a, b); quick > 0.9 || quality < 0.95 {
		t.Errorf("its quality is %.2f, and %.2f of the data arrives at the chosen rate", quality, quick)
	}
	if quality := w.nodes[a].Quality(a, c); quality != 0 {
		t.Errorf("a link that does not exist has a quality of %.2f", quality)
	}
	if quality := newAir(t, "a~b", trust.Full).nodes[a].Quality(a, b); quality != 0.5 {
		t.Errorf("a node that was told 0.5 says %.2f", quality)
	}
}

func TestTheRateFollowsALinkDownAndUp(t *testing.T) {
	w := newWifiAir(t, "ab-50", ladder)
	w.set("ab-78")
	w.transfer("b", fileSize)
	w.transfer("b", fileSize)
	w.wantMostly("a", "6Mbit/s", "12Mbit/s", "18Mbit/s")
	w.set("ab-50")
	w.pass(time.Minute)
	w.transfer("b", 12*fileSize)
	w.transfer("b", fileSize)
	w.wantMostly("a", "48Mbit/s", "54Mbit/s", "mcs7", "mcs12", "mcs13", "mcs15")
}

// An outsider can pass on a node's samples, and nothing else.
func TestDataArrivesThoughOnlySamplesCrossTheQuickBearers(t *testing.T) {
	for _, ways := range [][]way{ladder, udpWays} {
		w := newWifiAir(t, "ab-50 bc-50", ways)
		w.spoils = func(by way, class frame.Class) bool { return !by.Basic && class != frame.ProbeFrame }
		w.transfer("c", 100_000)
		w.wantNoBlame()
	}
}

func TestOneBroadcastServesSeveralReceivers(t *testing.T) {
	w := newWifiAir(t, "ab-72 ac-72 ad-72", ladder)
	if one, three := w.transfer("b", fileSize), w.transfer("bcd", fileSize); three > one*3/2 {
		t.Errorf("three receivers take %v, and one %v", three, one)
	}
}

func TestUnicastIsUsedWhereItTakesLessAir(t *testing.T) {
	w := newWifiAir(t, "ab-70 bc-80", udpWays)
	w.transfer("c", fileSize)
	w.wantMostly("a", "unicast")
	w.wantMostly("b", "6Mbit/s")

	w = newWifiAir(t, "ab-70 ac-70 ad-70 ae-70 af-70", udpWays)
	w.transfer("bcdef", fileSize)
	w.wantMostly("a", "6Mbit/s")
}

func TestAPolluterThatNoParentOverhearsIsConvictedWithinAGeneration(t *testing.T) {
	for by, w := range map[string]func(*testing.T) *wifiAir{
		"unicast": func(t *testing.T) *wifiAir { return newWifiAir(t, "ab-60 bd-60 ac-60 ce-60 ed-60", udpWays, "b:bit") },
		"cable":   func(t *testing.T) *wifiAir { return newWifiAir(t, "ab-60 bd= ac-60 ce-60 ed-60", withWire, "b:bit") },
	} {
		t.Run(by, func(t *testing.T) {
			w := w(t)
			w.onEvent = func(at frame.NodeID, e event.Event) {
				if _, convicted := e.(event.Convicted); convicted && at == 0 && (w.sent("b") > 32 || w.sent("b") != w.mixes["b"][by]) {
					t.Errorf("by then b had sent %v", w.mixes["b"])
				}
			}
			w.transfer("d", fileSize)
			if plans := eventsAt[event.Planned](w.air, 0); len(plans) < 2 || plans[1].Cause != event.Conviction {
				t.Errorf("the plans are %+v", plans)
			}
			if verdicts := eventsAt[event.Convicted](w.air, 0); len(verdicts) != 1 || verdicts[0].Relay != id('b') {
				t.Errorf("the verdicts are %+v", verdicts)
			}
		})
	}
}

func TestAPolluterWithNoWayAroundIsShunnedByItsChild(t *testing.T) {
	w := newWifiAir(t, "ab-60 bc-60", udpWays, "b:bit")
	w.send(0, 2, make([]byte, fileSize))
	w.until(func() bool { return w.nodes[2].Rating(w.now, 1) == 0 || w.nodes[0].Rating(w.now, 1) == 0 })
	w.wantMostly("b", "unicast")
	if got := w.received(2); strings.Trim(got, "\x00") != "" {
		t.Error("c handed over wrong data")
	}
	if w.sent("b") > 32 {
		t.Errorf("by then b had sent %v", w.mixes["b"])
	}
}

func TestACableSparesTheRadioUntilItIsCut(t *testing.T) {
	w := newWifiAir(t, "ab-72 ab=", withWire)
	w.transfer("b", fileSize)
	w.wantMostly("a", "cable")
	w.cables = nil
	w.transfer("b", fileSize)
	w.transfer("b", fileSize)
	w.wantMostly("a", "18Mbit/s", "24Mbit/s")
}

func TestAGenerationOfPacketsIsAsLongAsItsHopsAreQuick(t *testing.T) {
	largest := func(links string, untimed ...frame.NodeID) (bytes int) {
		w := newWifiAir(t, links, ladder)
		for _, node := range untimed {
			w.nodes[node].SetBearers(nil)
		}
		w.pass(5 * time.Second)
		w.nodes[c].TakePackets(true)
		for range 100 {
			if err := w.nodes[a].SendPacket(w.now, udpPacket(1, 1200), c); err != nil {
				t.Fatal(err)
			}
		}
		w.pass(2 * time.Second)
		for _, generation := range eventsAt[event.Packets](w.air, c) {
			bytes = max(bytes, len(generation.Data))
		}
		return bytes
	}
	quick, slow, untimed := largest("ab-60 bc-60"), largest("ab-60 bc-82"), largest("ab-60 bc-60", b, c)
	if quick < 30*1200 || max(slow, untimed) > 24*1200 || min(slow, untimed) == 0 {
		t.Errorf("a generation has up to %d bytes over quick hops, %d with a slow one, and %d with one that is not timed", quick, slow, untimed)
	}
}

func TestAnIdleNodeSendsNextToNoSamples(t *testing.T) {
	idle := func(ways []way) time.Duration {
		w := newWifiAir(t, "ab-72 bc-72", ways)
		w.pass(10 * time.Second)
		w.used = 0
		w.pass(2 * time.Minute)
		return w.used
	}
	if choosing, fixed := idle(ladder), idle(ladder[:1]); choosing > fixed*11/10 {
		t.Errorf("%v of air, and %v at a fixed rate", choosing, fixed)
	}
}

func TestANodeThatIsToldItsLinksKnowsNoBestBearer(t *testing.T) {
	if _, known := newAir(t, "a-d", trust.Full).nodes[a].BestBearer(d); known {
		t.Error("it knows one")
	}
}

func TestOnlyARelaysChildPassesItsHeaderBack(t *testing.T) {
	for hearer, passes := range map[frame.NodeID]bool{d: true, a: false} {
		net := newAir(t, "e-a a-b b-c c-d a-c b~d", trust.Full)
		for i := range net.graph[c] {
			net.graph[c][i].Air, net.graph[c][i].Medium = slot, frame.ByUnicast
		}
		net.mute(b, c)
		s := scriptOn(net, planOf("eabcd"))
		s.toAll(s.manifest(0, "x"))
		passed := false
		s.onFrame = func(_ frame.NodeID, wire []byte) {
			var heard frame.Heard
			if format.Parse(&heard, wire) != nil || heard.Control == nil || heard.Control.Signer != hearer {
				return
			}
			part, isPart := heard.Control.Message.(*frame.Part)
			passed = passed || isPart && part.Tree[len(part.Tree)-1].Node == b
		}
		if s.show(hearer, mix(c, mix(b, mix(a, s.packet(0, "x"))))); passed != passes {
			t.Errorf("%s passes it back: %v", name(hearer), passed)
		}
	}
}
