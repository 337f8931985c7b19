package frame

import "testing"

// unknownMessage is of a kind that no node knows, and has no fields.
type unknownMessage struct{}

func (unknownMessage) messageKind() kind { return 99 }
func (unknownMessage) layout(*codec)     {}

func TestAMessageOfAnUnknownKindIsRefused(t *testing.T) {
	if unmarshal(marshal(&Control{Message: unknownMessage{}}), new(Control)) == nil {
		t.Error("it was taken")
	}
}
