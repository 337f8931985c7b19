package route_test

import (
	"testing"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
)

func TestALinkCostsItsAirAndIsNeverFree(t *testing.T) {
	for air, want := range map[time.Duration]float64{0: 1, route.UnitAir / 2: 0.5, 1: 0.05} {
		g := route.Graph{{{To: 1, Data: 1, Control: 1, Air: air}}, {{To: 0, Data: 1, Control: 1}}}
		if got := g.Cost(0, 1); got != want {
			t.Errorf("a link of %v costs %v, want %v", air, got, want)
		}
	}
}

func TestAFrameIsOverheardOnlyOnItsOwnLinkAndAtARateThatReaches(t *testing.T) {
	const air = time.Millisecond
	for name, c := range map[string]struct {
		hop, side route.Link
		want      float64
	}{
		"an unknown rate": {route.Link{}, route.Link{Air: air, Medium: 1}, 0.5},
		"a slower rate":   {route.Link{Air: 2 * air}, route.Link{Air: air}, 0.5},
		"a quicker rate":  {route.Link{Air: air}, route.Link{Air: 2 * air}, 0.125},
		"a unicast":       {route.Link{Air: air, Medium: frame.ByUnicast}, route.Link{Air: air}, 0},
		"another link":    {route.Link{Air: air, Medium: 1}, route.Link{Air: air}, 0},
	} {
		c.hop.To, c.side.To, c.side.Data = 1, 2, 0.5
		if got := (route.Graph{{c.hop, c.side}}).Overheard(0, 1, 2); got != c.want {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}
