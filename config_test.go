package awdog_test

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"example.com/awdog"
)

const sampleConfig = "testdata/node-version1.yaml"

func TestConfigOfVersionOneLoads(t *testing.T) {
	want := awdog.Config{
		Roster: "roster.yaml", Key: filepath.Join("testdata", "node.key"), State: filepath.Join("testdata", "state"),
		Medium: awdog.Medium{Kind: awdog.UDP, Interface: "wlan0", Address: "239.255.97.119:6177"}, Rate: 6_000_000,
		Inbox: filepath.Join("testdata", "inbox"), Quota: 1_500_000_000,
		Alpha: 0.001, CheckRate: 0.5, Grace: time.Minute, Metrics: "127.0.0.1:9177",
		Streams: []awdog.Stream{
			{Name: "video", Listen: "127.0.0.1:5000", To: []string{"base", "tower"}, Delay: 20 * time.Millisecond},
			{Name: "commands", Deliver: "127.0.0.1:14550", From: []string{"base"}},
		},
	}
	if got := must(awdog.LoadConfig(sampleConfig))(t); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
}

func TestConfigErrorsNameFilePlaceAndCause(t *testing.T) {
	sample, path := string(must(os.ReadFile(sampleConfig))(t)), filepath.Join(t.TempDir(), "node.yaml")
	for _, c := range []struct{ old, new, want string }{
		{"quota:", "qouta:", `line 10, column 1: the key "qouta" is unknown (did you mean "quota"?)`},
		{"1.5GB", "1,500GB", "thousands or decimals"},
		{"1.5GB", "0", "line 10, column 8: quota must be above 0"},
		{"6Mbit/s", "6MB", "line 8, column 7: rate is wrong"},
		{"6Mbit/s", "6", "the rate is 6 bit/s"},
		{"link: udp", "link: tcp", "choose air, udp or radio"},
		{"link: udp", "link: radio", "takes an interface, and no address"},
		{"link: udp\n", "", "lacks the key link, or links"},
		{"link: udp", "links: [{link: udp, interface: eth0}]", "either one link or a list of links"},
		{"link: udp", "links: [{link: udp, interface: eth0}, {link: radio}]", "column 39: links has a fault: the radio link takes an interface"},
		{"version: 1", "version: 2", "use a newer one"},
		{"    to: [base, tower]\n", "", "line 16, column 5: streams has a fault: a stream has either listen and to, or deliver"},
		{"key: node.key\n", "", "lacks the key key"},
	} {
		check(t, os.WriteFile(path, []byte(strings.Replace(sample, c.old, c.new, 1)), 0o644))
		if _, err := awdog.LoadConfig(path); err == nil || !strings.HasPrefix(err.Error(), path+": ") || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q for %q: got %v, want %q", c.new, c.old, err, c.want)
		}
	}
}

func TestStartExplainsWhatIsWrong(t *testing.T) {
	t.Parallel()
	m := newMesh(t, pair)
	stranger := filepath.Join(m.dir, "stranger.key")
	must(awdog.GenerateKey(stranger))(t)
	for want, spoil := range map[string]option{
		"needs a roster":          func(c *awdog.Config) { *c = awdog.Config{} },
		"no node has the key":     func(c *awdog.Config) { c.Key = stranger },
		"make one with awdog":     func(c *awdog.Config) { c.Key += "x" },
		"no adversary is called":  drill("flop"),
		"check rate":              func(c *awdog.Config) { c.CheckRate = 2 },
		"no network interface is": func(c *awdog.Config) { c.Medium = awdog.Medium{Kind: awdog.UDP, Interface: "none0"} },
		"metrics: ":               func(c *awdog.Config) { c.Metrics = "127.0.0.1" },
		`stream "s": no node`: func(c *awdog.Config) {
			c.Streams = []awdog.Stream{{Name: "s", Listen: "127.0.0.1:0", To: []string{"z"}}}
		},
	} {
		config := m.load("a")
		spoil(&config)
		if _, err := awdog.Start(config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	m.start("a") // nothing was left locked
}

func FuzzLoadConfig(f *testing.F) {
	f.Add(must(os.ReadFile(sampleConfig))(f))
	path := filepath.Join(f.TempDir(), "node.yaml")
	f.Fuzz(func(t *testing.T, text []byte) {
		check(t, os.WriteFile(path, text, 0o644))
		if _, err := awdog.LoadConfig(path); err != nil && !strings.HasPrefix(err.Error(), path+": ") {
			t.Errorf("the error does not name the file: %v", err)
		}
	})
}
