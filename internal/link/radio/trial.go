package radio

import (
	"errors"
	"net"
	"time"

	"example.com/awdog/internal/formats/wifi"
)

const trialFrames = 3

// Trial is what a card did while it was tried.
type Trial struct {
	Injected int // frames that the driver took
	Reported int // of those, the ones that it then reported as sent
	Heard    int // frames of anybody else's
	Damaged  int // of those, the ones with a wrong FCS
}

// Try injects a few short frames, which nodes ignore, and listens to all on the channel for a while.
func Try(iface string, rate wifi.Rate, span time.Duration) (trial Trial, err error) {
	l, err := start(iface, rate, nil)
	if err != nil {
		return trial, err
	}
	for ; trial.Injected < trialFrames; trial.Injected++ {
		if err := l.Send([]byte("awdog doctor")); err != nil {
			return trial, errors.Join(err, l.Close())
		}
	}
	defer time.AfterFunc(span, func() { _ = l.Close() }).Stop()
	for {
		switch heard, err := l.next(); {
		case errors.Is(err, net.ErrClosed):
			return trial, nil
		case err != nil:
			return trial, errors.Join(err, l.Close())
		case heard.From(l.address):
			trial.Reported++
		case heard.Check == wifi.Bad:
			trial.Damaged++
			fallthrough
		default:
			trial.Heard++
		}
	}
}
