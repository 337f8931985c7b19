package air

import (
	"cmp"
	"fmt"
	"math"
	"net/netip"
	"slices"

	"example.com/awdog/internal/faults/noise"
	"example.com/awdog/internal/fileio/input"
	"example.com/awdog/internal/fileio/yamlfile"
	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/sim/medium"
	"example.com/awdog/internal/sim/scenario"
)

// Version is the newest version of the air's file.
const Version = 1

// maxQueueBytes is a hundred times the default, and bounds the memory that each node can take.
const maxQueueBytes = 10_000_000

// Config is the medium as its file describes it.
type Config struct {
	Listen netip.AddrPort
	Noise  *noise.Noise
	Seed   uint64
	Mesh   *topology.Mesh

	Bitrate    float64 // of the shared channel, in bit/s; 0 means that there is none
	QueueBytes int     // for each node on that channel; 0 means the default
}

// Load reads the air's file.
func Load(path string) (Config, error) {
	config, model := Config{Seed: 1}, noise.Default
	var links []scenario.Link
	err := yamlfile.Read(path, Version,
		yamlfile.Field{Key: "listen", Required: true, Read: yamlfile.Scalar(func(text string) (err error) {
			if config.Listen, err = netip.ParseAddrPort(text); err != nil {
				return fmt.Errorf("%s is not an address such as 127.0.0.1:6177", input.Quote(text))
			}
			return nil
		})},
		yamlfile.Field{Key: "noise", Read: scenario.ReadNoise(&model)},
		yamlfile.Field{Key: "seed", Read: yamlfile.Int(&config.Seed, 0, math.MaxUint64)},
		yamlfile.Field{Key: "bitrate", Read: yamlfile.Scalar(func(text string) (err error) {
			config.Bitrate, err = medium.ParseBitrate(text)
			return err
		})},
		yamlfile.Field{Key: "queue", Read: yamlfile.Scalar(func(text string) (err error) {
			config.QueueBytes, err = parseQueue(text)
			return err
		})},
		yamlfile.Field{Key: "links", Read: yamlfile.List(func(v yamlfile.Value) {
			var link scenario.Link
			if scenario.ReadLink(&link)(v); link.From == link.To {
				v.Fail("has a node that is linked to itself")
			}
			links = append(links, link)
		})},
	)
	if err != nil {
		return config, err
	}
	if config.QueueBytes != 0 && config.Bitrate == 0 {
		return config, fmt.Errorf("%s: queue goes with bitrate, since without one no frame waits", path)
	}
	if config.Noise, err = noise.Parse(model); err != nil {
		return config, fmt.Errorf("%s: noise: %w", path, err)
	}
	config.Mesh = meshOf(links)
	return config, nil
}

func parseQueue(text string) (int, error) {
	size, err := input.Bytes(text)
	if err != nil {
		return 0, err
	}
	if size < frame.Size || size > maxQueueBytes {
		return 0, fmt.Errorf("%s is not a size from %d bytes, which is one frame, to %dMB", input.Quote(text), frame.Size, maxQueueBytes/1_000_000)
	}
	return int(size), nil
}

// meshOf follows the rule of the CSV topology: an entry holds for the way back too, unless that has its own.
func meshOf(entries []scenario.Link) *topology.Mesh {
	mesh := new(topology.Mesh)
	for _, entry := range entries {
		mesh.Names = append(mesh.Names, entry.From, entry.To)
	}
	slices.Sort(mesh.Names)
	mesh.Names = slices.Compact(mesh.Names)
	var back []topology.Link
	for _, entry := range slices.Backward(entries) { // of two entries, the later wins
		link := topology.Link{Quality: entry.Quality, HasBER: entry.BER != nil}
		link.From, _ = slices.BinarySearch(mesh.Names, entry.From)
		link.To, _ = slices.BinarySearch(mesh.Names, entry.To)
		if link.HasBER {
			link.BER = *entry.BER
		}
		if mesh.Links = append(mesh.Links, link); !entry.OneWay {
			link.From, link.To = link.To, link.From
			back = append(back, link)
		}
	}
	byEnds := func(a, b topology.Link) int { return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To)) }
	mesh.Links = append(mesh.Links, back...)
	slices.SortStableFunc(mesh.Links, byEnds)
	mesh.Links = slices.CompactFunc(mesh.Links, func(a, b topology.Link) bool { return byEnds(a, b) == 0 })
	return mesh
}

// Marshal returns the air's file.
func (c Config) Marshal() []byte {
	text := fmt.Appendf(nil, "# The emulated medium. awdog air takes up changes to the noise and the links as it runs.\n"+
		"version: %d\nlisten: %s\nnoise: %s\nseed: %d\n", Version, c.Listen, yamlfile.Quote(c.Noise.String()), c.Seed)
	if c.Bitrate != 0 {
		text = fmt.Appendf(text, "bitrate: %s\n", medium.FormatBitrate(c.Bitrate))
	}
	if c.QueueBytes != 0 {
		text = fmt.Appendf(text, "queue: %d\n", c.QueueBytes)
	}
	text = append(text, "links:\n"...)
	byEnds := make(map[[2]int]topology.Link)
	for _, link := range c.Mesh.Links {
		byEnds[[2]int{link.From, link.To}] = link
	}
	for _, link := range c.Mesh.Links {
		back, twoWay := byEnds[[2]int{link.To, link.From}]
		if back.From, back.To = back.To, back.From; back == link && link.From > link.To {
			continue
		}
		text = fmt.Appendf(text, "  - {from: %s, to: %s, quality: %v", yamlfile.Quote(c.Mesh.Names[link.From]), yamlfile.Quote(c.Mesh.Names[link.To]), link.Quality)
		if link.HasBER {
			text = fmt.Appendf(text, ", ber: %v", link.BER)
		}
		if !twoWay {
			text = append(text, ", one_way: true"...)
		}
		text = append(text, "}\n"...)
	}
	return text
}
