package frame

// Proof shows that a relay signed a lie. Anyone with the roster can check it.
type Proof struct {
	Finder  NodeID // for people to read; nothing vouches for it
	Accused Data   // with its packet only where the lie is about that
	Inputs  []Data // some or all of the frames that it cites
}

func (*Proof) noticeKind() kind { return kindProof }

func (p *Proof) layout(c *codec) {
	c.node(&p.Finder)
	p.Accused.layout(c)
	list(c, &p.Inputs, MaxInputs, func(input *Data) { input.layout(c) })
}

// PacketSize returns that of the format in which the proof's frames were sent, going by the first packet in it.
func (p *Proof) PacketSize() int {
	if len(p.Accused.Packet) == 0 && len(p.Inputs) > 0 {
		return len(p.Inputs[0].Packet)
	}
	return len(p.Accused.Packet)
}

// Grounds is why a node distrusts a relay without a proof.
type Grounds uint8

// The grounds for an accusation.
const (
	Inference  Grounds = iota + 1 // the sequential test
	NeverSent                     // it cited a frame of the accuser's that does not exist
	Unanswered                    // it let a challenge run out
	Slander                       // it signed a false proof, or a flood of accusations
	Altered                       // it forwarded other bytes than it was sent, where nothing is mixed
)

func (g Grounds) String() string {
	return [...]string{"none", "inference", "never sent", "unanswered", "slander", "altered"}[g]
}

// Accusation is its origin's word against a relay, which nobody else can check.
type Accusation struct {
	Relay   NodeID
	Grounds Grounds
}

func (*Accusation) noticeKind() kind { return kindAccusation }

func (a *Accusation) layout(c *codec) {
	c.node(&a.Relay)
	number(c, &a.Grounds, 1)
	c.require(a.Grounds >= Inference && a.Grounds <= Altered)
}

// Challenge asks the sender of a header to show frames that it cited. It also
// lets the cited senders check a header that they missed.
type Challenge struct {
	Header Header
	Wanted Set // of the header's inputs
}

func (*Challenge) noticeKind() kind { return kindChallenge }

func (ch *Challenge) layout(c *codec) {
	ch.Header.layout(c)
	number(c, &ch.Wanted, 2)
}

// Exhibit is one of the frames that a challenge asked for.
type Exhibit struct {
	Data
}

func (*Exhibit) noticeKind() kind { return kindExhibit }

// Rumour names the relays of which its signer holds proofs.
type Rumour struct {
	Ring      uint8 // how many neighbours passed the last one on
	Convicted []NodeID
}

func (*Rumour) messageKind() kind { return kindRumour }

func (r *Rumour) layout(c *codec) {
	number(c, &r.Ring, 1)
	c.nodes(&r.Convicted, MaxMembers)
}

// Request asks a neighbour for the proof behind its rumour.
type Request struct {
	Relay NodeID
}

func (*Request) noticeKind() kind { return kindRequest }

func (r *Request) layout(c *codec) { c.node(&r.Relay) }
