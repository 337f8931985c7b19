package topology

import (
	"maps"
	"math"
	"testing"
)

func TestDistances(t *testing.T) {
	const degree = math.Pi / 180 * EarthRadius
	for _, c := range []struct {
		from, to Position
		want     float64
	}{
		{Position{51, 12}, Position{51.001, 12}, degree / 1000},
		{Position{60, 12}, Position{60, 12.001}, degree / 2000},
		{Position{0, 179.5}, Position{0, -179.5}, degree},
		{Position{-30, 0}, Position{30, 180}, 180 * degree},
	} {
		if got := c.from.MetresTo(c.to); math.Abs(got/c.want-1) > 1e-6 {
			t.Errorf("%v to %v is %g m, want %g", c.from, c.to, got, c.want)
		}
	}
}

func TestPositions(t *testing.T) {
	want := map[int]Position{1: {51.5, -12.25}}
	for _, text := range []string{
		edited(t, "small.meshviewer.json", `"node_id": "b",`, `"node_id": "b", "location": {"latitude": 51.5, "longitude": "-12,25"},`,
			`"node_id": "a",`, `"node_id": "a", "location": {"latitude": 0, "longitude": 0},`,
			`"node_id": "c",`, `"node_id": "c", "location": [],`),
		edited(t, "small.netjson.json", `"id": "b",`, `"id": "b", "location": {"lat": 51.5, "lng": -12.25},`),
		edited(t, "small.netjson.json", `"tower"`, `"tower", "location": {"lat": 51.5, "lon": -12.25}`, `"id": "c"`, `"id": "c", "location": "Mill Lane"`),
	} {
		if got := parse(t, text).Positions; !maps.Equal(got, want) {
			t.Errorf("got %v from %s", got, text)
		}
	}
	m := parse(t, `{"nodes": [{"node_id": "a", "location": {"latitude": 513, "longitude": 12}}, {"node_id": "b", "location": {"latitude": 51}}],
		"links": [{"type": "wifi", "source": "a", "target": "b", "source_tq": 1, "target_tq": 1}]}`)
	wantLeftOut(t, m, "2 positions that cannot be right")
	if len(m.Positions) > 0 {
		t.Errorf("got %v", m.Positions)
	}
}

func TestLatitudeAndLongitudeThatChangedPlaces(t *testing.T) {
	m := parse(t, edited(t, "small.netjson.json", `"id": "a",`, `"id": "a", "location": {"lat": 12, "lng": 51},`,
		`"id": "b",`, `"id": "b", "location": {"lat": 51, "lng": 12},`, `"id": "c"`, `"id": "c", "location": {"lat": 51.5, "lng": 12}`))
	if want := (map[int]Position{1: {51, 12}, 2: {51.5, 12}}); !maps.Equal(m.Positions, want) {
		t.Errorf("got %v, want %v", m.Positions, want)
	}
}
