package main

import (
	"errors"
	"strings"
	"testing"
	"time"
)

func TestRowsAreChosenByName(t *testing.T) {
	chosen, err := choose("video, idle,datagram,start")
	var names []string
	for _, trial := range chosen {
		names = append(names, trial.name)
	}
	if got := strings.Join(names, " "); err != nil || got != "quiet start_fast start_slow video" {
		t.Errorf("got %q: %v", got, err)
	}
	if _, err := choose("vid"); err == nil {
		t.Error("half a name was taken")
	}
}

func TestTheFiguresOfARecord(t *testing.T) {
	var r record
	began := time.Now()
	for i := range time.Duration(200) {
		r = append(r, datagram{began.Add(i * time.Second), began.Add(i*time.Second + (i+1)*time.Millisecond)})
	}
	if r.delay(50) != 100*time.Millisecond || r.delay(99) != 198*time.Millisecond || r.delay(100) != 200*time.Millisecond {
		t.Errorf("the delays are %v, %v and %v", r.delay(50), r.delay(99), r.delay(100))
	}
	r[7].arrived, r[8].arrived = time.Time{}, time.Time{}
	if r.lost() != 2 || r.longestSilence() != 3003*time.Millisecond {
		t.Errorf("%d were lost, in a silence of %v", r.lost(), r.longestSilence())
	}
}

func TestTheTableTellsAMissFromASkipAndAFailure(t *testing.T) {
	result := func(err error, values ...float64) *attempt {
		a := &attempt{version: 2, err: err}
		for _, value := range values {
			a.figures = append(a.figures, figure{Value: value})
		}
		return a
	}
	chosen, _ := choose("header,queue,video")
	got := newTable(1, chosen, [][]*attempt{{result(skipped("no root"))}, {result(nil, 199, 0.4, 1)}, {result(errors.New("broke"))}})
	var text strings.Builder
	if err := got.print(&text); err != nil || got.failure() == nil {
		t.Fatalf("%v; the failure is %v", err, got.failure())
	}
	words := strings.Join(strings.Fields(text.String()), " ")
	for _, want := range []string{"header - skipped", "skipped: no root", "199 kbit/s ≥ 200 kbit/s MISSED", "0.4 s ≤ 0.4 s met", "1 ≤ 0 MISSED", "video_p99 - FAILED"} {
		if !strings.Contains(words, want) {
			t.Errorf("no %q in\n%s", want, text.String())
		}
	}
}

func TestWithoutRootTheLiveRowsAreSkipped(t *testing.T) {
	chosen, _ := choose("idle")
	got, err := (&bench{cannotRunLive: "no root"}).measure(t.Context(), chosen)
	if err != nil || got.failure() != nil || got.Rows[1].Version1.Skipped != "no root" || got.Rows[1].Met != nil {
		t.Errorf("got %+v: %v", got, err)
	}
}
