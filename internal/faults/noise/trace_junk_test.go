package noise

import (
	"strings"
	"testing"
)

func TestJunkIsNoTraceFromItsFirstBytes(t *testing.T) {
	junk := strings.NewReader("00ff\n" + strings.Repeat("junk\n", 1<<20))
	if _, err := readTrace(junk); err == nil || !strings.HasPrefix(err.Error(), "line 2: not pairs") || junk.Len() < 4<<20 {
		t.Errorf("%v, with %d bytes unread", err, junk.Len())
	}
}
