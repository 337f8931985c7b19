package samplesize_test

import (
	"math"
	"testing"

	"example.com/awdog/internal/inference/infer/infertest"
	"example.com/awdog/internal/paper/experiment"
	"example.com/awdog/internal/paper/samplesize"
)

func TestAnAnswerMeetsItsGoalAndIsNotWasteful(t *testing.T) {
	s := experiment.PaperSetting()
	s.N, s.Hash = 6, experiment.Parity
	m := infertest.Must(s.Model())
	goal := samplesize.Goal{Gamma: 0.05, Beta: 0.05, PacketSymbols: 100, MaxSymbols: 1000, Relays: 1000, Seed: 1}
	answer := infertest.Must(goal.Answer(m))
	missed := func(symbols int) float64 {
		watch := experiment.Watch{Alpha: goal.Gamma, Relays: 3000, Symbols: symbols, PacketSymbols: 100, GiveUpAfter: 3000}
		return 1 - float64(len(infertest.Must(watch.Run(m, experiment.Seed{User: 99}))))/3000
	}
	if enough, fewer := missed(answer.Symbols), missed(answer.Symbols*3/4); enough > goal.Beta || fewer < goal.Beta {
		t.Errorf("%d symbols miss %v, and a quarter fewer miss %v", answer.Symbols, enough, fewer)
	}
	if answer.Missed == 0 || answer.Missed > 60 || answer.Accused > 50 || answer.Overhead != float64(4*2*answer.Symbols)/600 {
		t.Errorf("answer %+v", answer)
	}
	goal.MaxSymbols = answer.Median
	if answer := infertest.Must(goal.Answer(m)); answer != nil {
		t.Errorf("answer %+v within the median", answer)
	}
}

func TestRoundsTogetherMeetTheGoal(t *testing.T) {
	for beta, rounds := range map[float64]int{0.5: 1, 0.01: 1, 0.009: 2, 1e-6: 3} {
		g := samplesize.Goal{Gamma: 0.03, Beta: beta, Relays: 2000}
		if g.Rounds() != rounds {
			t.Errorf("β = %v: %d rounds, want %d", beta, g.Rounds(), rounds)
		}
		infertest.Near(t, "β", math.Pow(g.RoundBeta(), float64(rounds)), beta, 1e-12)
		infertest.Near(t, "γ", g.RoundGamma()*float64(rounds), g.Gamma, 1e-12)
	}
}

func TestTheBestAnswerNeedsFewestPacketsThenFewestBits(t *testing.T) {
	g := samplesize.Goal{PacketSymbols: 100}
	answers := []*samplesize.Answer{nil, {Symbols: 101}, {Symbols: 10, HashBits: 90}, {Symbols: 100, HashBits: 80}}
	if best, none := g.Best(answers), g.Best(answers[:1]); best != 3 || none != -1 {
		t.Errorf("best is %d, and %d of none", best, none)
	}
}
