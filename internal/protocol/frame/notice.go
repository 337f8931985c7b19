package frame

// Notice is a statement for nodes several hops away: a *Plan, *Manifest, *Ack,
// *Stall, *Echo, *KeyOffer, *KeyGrant, *Proof, *Accusation, *Challenge, *Exhibit or *Request.
// Its parts carry its origin's signature.
type Notice interface {
	layout
	noticeKind() kind
}

// MarshalNotice returns the bytes that the notice's parts carry.
func MarshalNotice(notice Notice) []byte {
	return append([]byte{byte(notice.noticeKind())}, marshal(notice)...)
}

// UnmarshalNotice parses the joined chunks of a notice's parts.
func UnmarshalNotice(joined []byte) (Notice, error) {
	if len(joined) == 0 {
		return nil, ErrMalformed
	}
	var notice Notice
	switch kind(joined[0]) {
	case kindPlan:
		notice = new(Plan)
	case kindManifest:
		notice = new(Manifest)
	case kindLone:
		notice = &Manifest{Lone: []byte{}}
	case kindKeyOffer:
		notice = new(KeyOffer)
	case kindKeyGrant:
		notice = new(KeyGrant)
	case kindAck:
		notice = new(Ack)
	case kindStall:
		if notice = new(Stall); isEcho(joined[1:]) {
			notice = new(Echo)
		}
	case kindRequest:
		notice = new(Request)
	case kindProof:
		notice = new(Proof)
	case kindAccusation:
		notice = new(Accusation)
	case kindChallenge:
		notice = new(Challenge)
	case kindExhibit:
		notice = new(Exhibit)
	default:
		return nil, ErrMalformed
	}
	if err := unmarshal(joined[1:], notice); err != nil {
		return nil, err
	}
	return notice, nil
}
