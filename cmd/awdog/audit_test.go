package main

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"strings"
	"testing"

	"example.com/awdog/internal/formats/capture/capturetest"
	"example.com/awdog/internal/formats/roster"
	"example.com/awdog/internal/tools/audit"
)

func TestAuditTellsOfTheCard(t *testing.T) {
	const (
		radiotap = "\x00\x00\x09\x00\x02\x00\x00\x00"
		ack      = "\xd4\x00\x00\x00\x02\x00\x00\x00\x00\x01"
	)
	good := binary.LittleEndian.AppendUint32([]byte(radiotap+"\x10"+ack), crc32.ChecksumIEEE([]byte(ack)))
	wrong, none := []byte(radiotap+"\x10"+ack+"FCS?"), []byte(radiotap+"\x00"+ack)
	for want, packets := range map[string][][]byte{
		"It delivers damaged frames: 1 of 2 checked": {good, wrong},
		"1 frame had a wrong FCS that the driver":    {good, wrong},
		"no damaged frames among 1 checked":          {good},
		"No FCS was right":                           {wrong},
		"without the FCS that the driver announced":  {[]byte(radiotap + "\x10" + ack)},
		"unknown: no frame could be checked":         {none},
		"Nothing is known of it":                     nil,
	} {
		result, err := audit.Run(bytes.NewReader(capturetest.Pcap(capturetest.Radiotap, packets...)), audit.Config{})
		if err != nil {
			t.Fatal(err)
		}
		if text := describeAudit(result); !strings.Contains(text, want) {
			t.Errorf("want %q in:\n%s", want, text)
		}
	}
}

func TestAuditWithARosterSaysWhyItFoundNothing(t *testing.T) {
	nodes, err := roster.Load("testdata/results/capture1.roster.yaml")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		config audit.Config
		want   string
	}{
		{audit.Config{Roster: nodes}, "no awdog frame was found, so nothing was checked: it holds no UDP; " +
			"check the interface, and for `link: radio` capture in monitor mode"},
		{audit.Config{}, ""}, // as in the test of a card, which needs none of awdog's frames
	} {
		result, err := audit.Run(bytes.NewReader(capturetest.Pcap(capturetest.Ethernet, make([]byte, 60))), c.config)
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(result.Warnings, "\n"); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}
