package survey

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"example.com/awdog/internal/faults/noise"
	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/protocol/frame"
)

var full = flag.Bool("full", false, "run every seed behind the figures in the docs")

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var defaultFormat = must(frame.NewFormat(frame.Options{}))

func surveyOf(mesh *topology.Mesh, model string) *Survey {
	return must(Run(mesh, Config{Noise: must(noise.Parse(model)), Format: defaultFormat}))
}

// parse reads rows of from,to,quality, divided by spaces.
func parse(rows string) *topology.Mesh {
	return must(topology.Parse(csvOf("from,to,quality", rows)))
}

func csvOf(header, rows string) *strings.Reader {
	return strings.NewReader(header + "\n" + strings.ReplaceAll(rows, " ", "\n"))
}

// smallMesh draws up to 12 nodes. Under cleanHeaders, data crosses its links of quality 1
// and no others, and the share oneWay of its pairs has such a link in one direction only.
func smallMesh(seed uint64, oneWay float64) *topology.Mesh {
	random := rand.New(rand.NewPCG(seed, 0))
	mesh := new(topology.Mesh)
	n := 1 + random.IntN(12)
	density := (1 + 3*random.Float64()) / float64(n)
	quality := make(map[[2]int]float64)
	for a := range n {
		mesh.Names = append(mesh.Names, fmt.Sprintf("%c", 'a'+a))
		for b := range a {
			if random.Float64() >= density {
				continue
			}
			directions := [][2]int{{a, b}, {b, a}}
			quality[directions[0]], quality[directions[1]] = 1, 1
			if random.Float64() < oneWay {
				quality[directions[random.IntN(2)]] = 0
			}
		}
	}
	for i := range n * n {
		if q, linked := quality[[2]int{i / n, i % n}]; linked {
			mesh.Links = append(mesh.Links, topology.Link{From: i / n, To: i % n, Quality: q})
		}
	}
	return mesh
}

// cleanHeaders ruins every damaged payload, and hardly any header.
const cleanHeaders = "bsc:0.003"

func relayNamed(t *testing.T, s *Survey, name string) Relay {
	t.Helper()
	for _, relay := range s.Relays {
		if relay.Node == name {
			return relay
		}
	}
	t.Fatalf("%s is no relay", name)
	return Relay{}
}
