package trust_test

import (
	"crypto/ed25519"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"example.com/awdog/internal/coding/gf"
	"example.com/awdog/internal/faults/noise"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

const parent, relay, other = 0, 1, 2

var format, _ = frame.NewFormat(frame.Options{})

var identities, roster = func() (identities []frame.Identity, roster frame.Keys) {
	for id := range frame.NodeID(3) {
		key := ed25519.NewKeyFromSeed(slices.Repeat([]byte{byte(id)}, ed25519.SeedSize))
		identities, roster = append(identities, frame.Identity{ID: id, Key: key}), append(roster, key.Public().(ed25519.PublicKey))
	}
	return identities, roster
}()

func original(seed byte) *frame.Data {
	d := &frame.Data{Header: frame.Header{Sender: parent}, Packet: make(frame.Packet, format.PacketSize())}
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(d.Packet)
	format.Commit(d, nil)
	d.Sign(identities[parent])
	return d
}

// mix is the relay's frame. It may change its packet before it commits, and its header after.
func mix(inputs []*frame.Data, before, after func(*frame.Data)) *frame.Data {
	d := &frame.Data{Header: frame.Header{Sender: relay}}
	var packets []frame.Packet
	for i, input := range inputs {
		d.Inputs = append(d.Inputs, frame.Citation{Sender: parent, Frame: input.ID(), Coefficient: byte(3 + i)})
		packets = append(packets, input.Packet)
	}
	d.Packet = d.Mix(packets)
	before(d)
	format.Commit(d, packets)
	after(d)
	d.Sign(identities[relay])
	return d
}

func honest(*frame.Data)              {}
func pollute(d *frame.Data)           { d.Packet[500] ^= 4 }
func verify(p *frame.Proof) trust.Lie { return trust.Verify(p, roster, format.PacketSize()) }

func blameSecondInput(d *frame.Data) {
	gap := d.Key(len(d.Packet)).Fingerprint(d.Packet)
	gap.Add(1, d.Claimed())
	d.Inputs[1].Fingerprint.Add(gf.Inv(d.Inputs[1].Coefficient), gap)
}

func TestAPolluterHasToTellOneOfTheLies(t *testing.T) {
	x := []*frame.Data{original(1), original(2)}
	naive := mix(x, pollute, honest)
	if trust.Consistent(naive) || verify(&frame.Proof{Accused: *naive}) != trust.OwnFingerprint {
		t.Error("true fingerprints hid a changed packet from the child")
	}
	sly := mix(x, pollute, blameSecondInput)
	if proof, _ := trust.Examine(&sly.Header, []*frame.Data{x[0], nil}); !trust.Consistent(sly) || proof != nil {
		t.Error("the lie shows where it was not put")
	}
	stale, strange := original(3), original(4)
	stale.Generation++
	format.Commit(stale, nil)
	stale.Sign(identities[parent])
	strange.Sender = other
	format.Commit(strange, nil)
	strange.Sign(identities[other])
	for name, c := range map[string]struct {
		accused *frame.Data
		shown   []*frame.Data
		want    trust.Lie
	}{
		"a false fingerprint":      {sly, []*frame.Data{nil, x[1]}, trust.InputPrint},
		"only the header is heard": {naive, x, trust.WrongMix},
		"another generation":       {mix([]*frame.Data{stale}, honest, honest), []*frame.Data{stale}, trust.BadInput},
		"another's frame":          {mix([]*frame.Data{strange}, honest, honest), []*frame.Data{strange}, trust.BadInput},
	} {
		if proof, lie := trust.Shown(&c.accused.Header, c.shown); lie != c.want || verify(proof) != c.want {
			t.Errorf("%s: %v", name, lie)
		}
	}
}

func TestNoProofCanBeMadeAgainstAnHonestRelay(t *testing.T) {
	x := []*frame.Data{original(1), original(2)}
	y := mix(x, honest, honest)
	rapid.Check(t, func(t *rapid.T) {
		// The parent is in on it, and signs whatever helps.
		tamper := func(d *frame.Data) frame.Data {
			forged := frame.Data{Header: d.Header, Packet: slices.Clone(d.Packet)}
			forged.Inputs = slices.Clone(d.Inputs)
			for _, step := range rapid.SliceOfN(rapid.IntRange(0, 7), 0, 3).Draw(t, "steps") {
				switch {
				case step == 0 && len(forged.Packet) > 0:
					forged.Packet[rapid.IntRange(0, len(forged.Packet)-1).Draw(t, "at")]++
				case step == 1:
					forged.Packet = nil
				case step == 2:
					forged.Packet = append(forged.Packet, 0)
				case step == 3:
					forged.Digest = forged.DigestOf(forged.Packet)
				case step == 4:
					forged.Generation++
				case step == 5 && len(forged.Inputs) > 0:
					forged.Inputs[0].Fingerprint[0]++
				case step == 6:
					forged.Sign(identities[parent])
				}
			}
			return forged
		}
		proof := &frame.Proof{Accused: tamper(y)}
		if rapid.Bool().Draw(t, "header only") {
			proof.Accused.Packet = nil
		}
		for _, input := range rapid.SliceOfN(rapid.SampledFrom(append(x, y)), 0, frame.MaxInputs).Draw(t, "inputs") {
			proof.Inputs = append(proof.Inputs, tamper(input))
		}
		rekeyed := frame.Keys{roster[other], roster[relay]}
		if lie := max(verify(proof), trust.Verify(proof, rekeyed, format.PacketSize())); lie != trust.NoLie {
			t.Fatal(lie)
		}
	})
}

func TestADamagedCopyCountsOnceAgainstARelay(t *testing.T) {
	watcher, err := trust.NewWatcher(1e-6, format)
	if err != nil {
		t.Fatal(err)
	}
	random := rand.New(rand.NewPCG(1, 1))
	for seed := range byte(3) {
		x := original(seed)
		output := &trust.Copy{Data: *mix([]*frame.Data{x}, func(d *frame.Data) { noise.Flip(random, 0.1, d.Packet) }, honest), BER: 0.01}
		input := []*trust.Copy{{Data: *x, BER: 0.01}}
		if !watcher.Judge(output, input) || watcher.Judge(output, input) || watcher.Judge(output, []*trust.Copy{nil}) {
			t.Fatal("want the first use only")
		}
		if alarmed := watcher.Alarmed(relay); alarmed != (seed > 0) {
			t.Errorf("alarmed is %v after %d frames; one frame must not decide, and two do", alarmed, seed+1)
		}
	}
}

func TestTheNoiseEstimateErrsOnTheHighSide(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	clean := format.Encode(original(1))
	// At the last of these, few headers decode, and those are the lucky ones.
	for _, ber := range []float64{0.001, 0.01, 0.025} {
		var estimator trust.Noise
		for range 2000 {
			wire := slices.Clone(clean)
			noise.Flip(random, ber, wire)
			if heard := new(frame.Heard); format.Parse(heard, wire) != nil {
				estimator.Garbled()
			} else if estimate := estimator.Estimate(parent, heard.Damage); estimate < ber || estimate > 0.06 {
				t.Fatalf("estimated %v at %v", estimate, ber)
			}
		}
	}
}

func TestItTakesSeveralWitnessesInGoodStanding(t *testing.T) {
	ledger := trust.NewLedger(time.Minute)
	for accuser := range frame.NodeID(trust.Witnesses) {
		dispute := trust.Dispute{Accuser: 10 + accuser, Relay: relay, Grounds: frame.Inference}
		if ledger.Witnessed(relay) || !ledger.Accuse(0, dispute) || ledger.Accuse(0, dispute) {
			t.Fatalf("at accuser %d", accuser)
		}
	}
	if !ledger.Witnessed(relay) || ledger.Convicted(relay) {
		t.Error("witnesses make all avoid a relay, and never convict it")
	}
	if ledger.Convict(10, &frame.Proof{}); ledger.Witnessed(relay) {
		t.Error("a convicted witness still counts")
	}
	heard := 0
	for victim := range frame.NodeID(1000) {
		if ledger.Accuse(0, trust.Dispute{Accuser: other, Relay: 100 + victim}) {
			heard++
		}
	}
	if heard != trust.MaxAccusations {
		t.Errorf("%d accusations of one node were kept", heard)
	}
}

func TestBlameSteersPlansAndFades(t *testing.T) {
	const receiver, elsewhere = 20, 21
	ledger := trust.NewLedger(time.Minute)
	ledger.BlameLink(0, trust.Suspect{From: parent, To: relay, Detail: "lost"}, 1)
	ledger.BlameRelayFor(0, other, receiver, 1)
	if ledger.Penalty(0, parent, relay, elsewhere) == 0 || ledger.Penalty(0, 7, relay, elsewhere) != 0 || len(ledger.Suspects(0)) != 1 {
		t.Error("the blame is not on that link alone")
	}
	if ledger.Penalty(0, 7, other, receiver) == 0 || ledger.Penalty(0, 7, other, elsewhere) != 0 {
		t.Error("the blame is not for that receiver alone")
	}
	ledger.Fade(time.Hour)
	if ledger.Penalty(time.Hour, parent, relay, receiver) != 0 || ledger.Blamed(time.Hour, other, receiver) || len(ledger.Suspects(time.Hour)) > 0 {
		t.Error("it did not fade")
	}
}

func TestOnlyAProofCountsForGood(t *testing.T) {
	ledger := trust.NewLedger(time.Minute)
	ledger.Convict(other, &frame.Proof{})
	for accuser := range frame.NodeID(trust.Witnesses) {
		ledger.Accuse(0, trust.Dispute{Accuser: 10 + accuser, Relay: relay, Grounds: frame.Unanswered})
	}
	if _, avoids := ledger.Avoids(10, relay); avoids || ledger.Witnessed(relay) || !ledger.Accused(relay) {
		t.Error("silence counts as guilt, or not at all")
	}
	ledger.Accuse(0, trust.Dispute{Accuser: 10, Relay: relay, Grounds: frame.NeverSent})
	ledger.Fade(trust.SilenceLife)
	if _, avoids := ledger.Avoids(10, relay); !avoids {
		t.Error("firmer grounds faded with the silence")
	}
	if ledger.Fade(trust.DisputeLife); ledger.Accused(relay) || !ledger.Convicted(other) {
		t.Error("an accusation stayed, or a verdict went")
	}
}

func TestAnInputThatAChildMustRefuseIsALie(t *testing.T) {
	strange, polluted := original(1), mix([]*frame.Data{original(2)}, pollute, honest)
	strange.Flow[0]++
	format.Commit(strange, nil)
	for name, input := range map[string]*frame.Data{"of another flow": strange, "failing the child's check": polluted} {
		accused := mix([]*frame.Data{input}, func(d *frame.Data) { d.Inputs[0].Sender = input.Sender }, honest)
		if proof, lie := trust.Shown(&accused.Header, []*frame.Data{input}); lie != trust.BadInput || verify(proof) != lie {
			t.Errorf("%s: %v", name, lie)
		}
	}
}

func TestAProofHoldsOnlyWithItsSignatureAndNoStrayFrame(t *testing.T) {
	x := []*frame.Data{original(1)}
	liar := mix(x, pollute, honest)
	if verify(&frame.Proof{Accused: frame.Data{Header: liar.Header}, Inputs: []frame.Data{*x[0], *original(2)}}) != trust.NoLie {
		t.Error("a frame that is not cited was let in")
	}
	if liar.Sign(identities[parent]); verify(&frame.Proof{Accused: *liar}) != trust.NoLie {
		t.Error("a lie that another node signed counts against the relay")
	}
}

func TestADamagedCopyThatIsCitedTwiceIsNoEvidence(t *testing.T) {
	watcher, _ := trust.NewWatcher(1e-6, format)
	x := original(1)
	input := &trust.Copy{Data: *x, BER: 0.01}
	if watcher.Judge(&trust.Copy{Data: *mix([]*frame.Data{x, x}, honest, honest), BER: 0.01}, []*trust.Copy{input, input}) {
		t.Error("its noise counted twice")
	}
}

func TestDefencesAreFoundByName(t *testing.T) {
	if got, err := trust.ParseDefence("Marti"); got != trust.Marti || err != nil {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestBlameOnARelayCostsNothingWhereItIsTheReceiver(t *testing.T) {
	ledger := trust.NewLedger(time.Minute)
	if ledger.BlameRelay(0, relay, 1); ledger.Penalty(0, parent, relay, relay) != 0 || ledger.Penalty(0, parent, relay, other) == 0 {
		t.Error("it costs on the way to the relay, or not on the way through")
	}
}

func TestAProofHoldsOnlyForPacketsOfItsOwnSize(t *testing.T) {
	if trust.Verify(&frame.Proof{Accused: *mix([]*frame.Data{original(1)}, pollute, honest)}, roster, format.PacketSize()+1) != trust.NoLie {
		t.Error("it holds for longer ones")
	}
	empty := &frame.Data{Header: frame.Header{Sender: parent}}
	empty.Digest = empty.DigestOf(nil)
	accused := mix([]*frame.Data{original(1)}, honest, func(d *frame.Data) { d.Inputs[0].Frame = empty.ID() })
	if trust.Verify(&frame.Proof{Accused: frame.Data{Header: accused.Header}, Inputs: []frame.Data{*empty}}, roster, 0) != trust.NoLie {
		t.Error("one holds that has no packet at all")
	}
}

func TestThePapersDefenceAndNoneHaveNothingToFallBackOn(t *testing.T) {
	if trust.Paper.FallsBack() || trust.None.FallsBack() || !trust.Receiver.FallsBack() {
		t.Error("one has, or the receiver's has not")
	}
}

func TestARelayThatWasNeverJudgedRaisesNoAlarm(t *testing.T) {
	if watcher, err := trust.NewWatcher(1e-6, format); err != nil || watcher.Alarmed(relay) {
		t.Errorf("it does, or %v", err)
	}
}
