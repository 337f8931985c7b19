package topology

import "testing"

func TestOLSR(t *testing.T) {
	for name, text := range map[string]string{
		"jsoninfo": sample(t, "small.jsoninfo.json"),
		"newer jsoninfo": edited(t, "small.jsoninfo.json", "2560", "2.5", "4096", "4.0", "4194304", "4096.0", "102", "0.1",
			`{"ipAddress": "10.0.0.2",`, `{"main": {"ipAddress": "10.0.0.2"},`),
		"txtinfo":            sample(t, "small.txtinfo.txt"),
		"validity times":     edited(t, "small.txtinfo.txt", "Cost\n", "Cost\tVTime\n", "00\n", "00\t281.5\n", ";", "\t281.5\t"),
		"times after colons": edited(t, "small.txtinfo.txt", "10.1.0.2;10.2.0.2", "10.1.0.2:28.500\t10.2.0.2:120.000"),
		"netcat":             "HTTP/1.0 200 OK\r\nContent-type: text/plain\r\n\r\n" + sample(t, "small.txtinfo.txt"),
		"netcat JSON":        "HTTP/1.1 200 OK\n\n" + sample(t, "small.jsoninfo.json"),
	} {
		t.Run(name, func(t *testing.T) {
			m := parse(t, text)
			wantLinks(t, m, "10.0.0.1>10.0.0.2 0.8", "10.0.0.2>10.0.0.1 0.5", "10.0.0.2>10.0.0.3 1", "10.0.0.3>10.0.0.2 0.25")
			wantLeftOut(t, m, "1 cable or other link", "1 link of quality 0 or infinite cost")
			wantSize(t, m, 4, 4)
			wantAlias(t, m, "10.2.0.2", "10.0.0.2")
		})
	}
}

func TestOLSRErrors(t *testing.T) {
	wantRefused(t, []refusal{
		{edited(t, "small.jsoninfo.json", "0.25", "250"), `line 5, column 5: entry 3 of "topology": linkQuality 250 is outside 0 to 1`},
		{edited(t, "small.jsoninfo.json", "lastHopIP", "lastHop"), `"lastHopIP" is missing (is "lastHop" a misspelling of it?)`},
		{`{"links": [], "systemTime": 1}`, "ask olsrd's jsoninfo for /topology"},
		{edited(t, "small.txtinfo.txt", "0.250", "x"), `line 14: LQ: "x" is not a number`},
		{edited(t, "small.txtinfo.txt", "\tINFINITE", ""), "line 15: 4 cells"},
		{edited(t, "small.txtinfo.txt", "Last hop IP", "Last hop IP\tVirtual"), "line 11: the topology table needs the header"},
		{edited(t, "small.txtinfo.txt", "Topology", "Routes"), `"Table: Topology" is missing`},
	})
}

func TestNinux(t *testing.T) {
	m := loadShared(t, "ninux.olsr-jsoninfo.json")
	wantSize(t, m, 26, 90)
	wantLeftOut(t, m)
	// The reporting node's own list of links gives LQ 1 and NLQ 0.78 for this interface.
	self, neighbour := find(t, m, "172.19.64.1"), find(t, m, "172.19.193.3")
	if out, in := quality(m, self, neighbour), quality(m, neighbour, self); out >= in || in != 1 {
		t.Errorf("quality %g out and %g in, want about 0.78 and 1", out, in)
	}
}
