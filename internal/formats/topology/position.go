package topology

import (
	"cmp"
	"encoding/json"
	"math"

	"example.com/awdog/internal/fileio/input"
)

// EarthRadius is the mean radius, in metres.
const EarthRadius = 6_371_000

// Position is a place on the Earth, in degrees.
type Position struct{ Latitude, Longitude float64 }

// MetresTo returns the distance along the ground, by the haversine formula.
func (p Position) MetresTo(q Position) float64 {
	const radians = math.Pi / 180
	north, east := math.Sin((q.Latitude-p.Latitude)*radians/2), math.Sin((q.Longitude-p.Longitude)*radians/2)
	chord := north*north + math.Cos(p.Latitude*radians)*math.Cos(q.Latitude*radians)*east*east
	return 2 * EarthRadius * math.Asin(math.Sqrt(min(chord, 1)))
}

// coordinates is a position under the keys that maps use for one.
type coordinates struct {
	Latitude  scalar `json:"latitude"`
	Longitude scalar `json:"longitude"`
	Lat       scalar `json:"lat"`
	Lng       scalar `json:"lng"`
	Lon       scalar `json:"lon"`
}

// locate gives a node the first position among these JSON objects. Owners type
// positions in themselves, so a wrong one is counted and does not refuse the file.
func (b *builder) locate(node int, objects ...json.RawMessage) {
	for _, object := range objects {
		var c coordinates
		if json.Unmarshal(object, &c) != nil {
			continue // such as a street address
		}
		north, east := cmp.Or(c.Latitude, c.Lat), cmp.Or(c.Longitude, c.Lng, c.Lon)
		if north == "" && east == "" {
			continue
		}
		latitude, northErr := input.Number(string(north))
		longitude, eastErr := input.Number(string(east))
		switch {
		case northErr != nil || eastErr != nil || math.Abs(latitude) > 90 || math.Abs(longitude) > 180:
			b.leftOut[wrongPositions]++
		case latitude != 0 || longitude != 0: // exporters write two zeros for none
			b.positions[node] = Position{latitude, longitude}
		}
		return
	}
}

// dropStrayPositions forgets a position that is further from most of the node's neighbours than
// any radio link on the ground reaches, as when latitude and longitude have changed places.
func (b *builder) dropStrayPositions() {
	const beyondRadio = 400_000 // metres
	doubt := map[int]int{}
	for d := range b.links {
		from, fromKnown := b.positions[d.from]
		to, toKnown := b.positions[d.to]
		if !fromKnown || !toKnown {
			continue
		}
		vote := -1
		if from.MetresTo(to) > beyondRadio {
			vote = 1
		}
		doubt[d.from] += vote
		doubt[d.to] += vote
	}
	for node, votes := range doubt {
		if votes > 0 {
			delete(b.positions, node)
			b.leftOut[wrongPositions]++
		}
	}
}
