package frame

// echoLane marks an echo. It is no lane, so a node that knows no echoes passes one on and ignores it.
const echoLane = 255

// Echo lets a receiver tell a live flow from a recording. It sends the lead a token of
// its own, and hands over nothing until the lead has sent that back.
type Echo struct {
	Flow  FlowID
	Token [12]byte
}

// An echo has the kind and the length of a stall notice.
func (*Echo) noticeKind() kind { return kindStall }

func (e *Echo) layout(c *codec) {
	c.bytes(e.Flow[:])
	c.bytes(e.Token[:8])
	c.constant(echoLane)
	c.constant(0)
	c.bytes(e.Token[8:])
}

func isEcho(stall []byte) bool {
	const laneAt = 16
	return len(stall) > laneAt && stall[laneAt] == echoLane
}
