package compare

import "example.com/awdog/internal/protocol/trust"

// DemoAdversaries returns the attack on the built-in mesh that is compared unless the user names
// another. The defences nearly tie against a crude polluter, so this is one that tells them apart.
func DemoAdversaries() []string { return []string{"mast:bit", "roof:silent"} }

// Lesson explains the results of [DemoAdversaries], in sentences short enough for a line of a terminal.
type Lesson struct {
	Attack  []string
	Reasons []Reason
	Caveats []string
}

// Reason is why one defence fared as it did.
type Reason struct {
	Defence   string
	Sentences []string
}

// explanation holds only for the outcome that it names.
type explanation struct {
	delivers, catches bool // in every run, or else in none
	wrongBytes        bool // whether any are handed over
	sentences         []string
}

var explanations = map[string]explanation{
	trust.Full.String(): {delivers: true, catches: true, sentences: []string{
		"One changed bit is enough for a proof, and other neighbours than roof can make it.",
		"mast is convicted, and the flow goes around it.",
	}},
	trust.Paper.String(): {sentences: []string{
		"Inference cannot tell one changed bit from noise, so nobody is blamed.",
		"The receiver refuses the polluted data, and the flow gives up.",
	}},
	trust.Receiver.String(): {delivers: true, sentences: []string{
		"The receiver refuses the polluted data, and the source tries routes until one works.",
		"The failed tries cost air, and mast is never named.",
	}},
	trust.Marti.String(): {sentences: []string{
		"Only the node before a relay watches it, and that is roof, which stays silent.",
		"The source sends through mast again and again, and then gives up.",
	}},
	trust.None.String(): {wrongBytes: true, sentences: []string{
		"Nothing is checked, so the receiver hands over wrong bytes.",
	}},
}

// DemoLesson explains rows that were measured with [DemoAdversaries]. Flags such as the noise can
// change an outcome, and a defence that fared otherwise than its explanation says gets none.
func DemoLesson(rows []Row) *Lesson {
	lesson := &Lesson{
		Attack: []string{
			"mast, a relay on the best path, changes one bit in each frame that it sends.",
			"roof, the relay before it, forwards honestly but never accuses it.",
		},
		Caveats: []string{
			"This attack was chosen because it tells the defences apart.",
			"Try --adversary mast:flip for a crude polluter, which is easy for any watcher to catch.",
			"Try --adversary tower:slander for a false accuser, which shows what watching can cost.",
		},
	}
	for _, row := range rows {
		if e, known := explanations[row.Defence]; known && e.fits(row) {
			lesson.Reasons = append(lesson.Reasons, Reason{row.Defence, e.sentences})
		}
	}
	return lesson
}

func (e explanation) fits(row Row) bool {
	var delivery float64
	var caught int
	if e.delivers {
		delivery = 1
	}
	if e.catches {
		caught = row.Runs
	}
	if *row.FalseConvictions.Value > 0 { // no explanation allows for one
		return false
	}
	return *row.Delivery.Value == delivery && row.Caught == caught && (*row.WrongBytes.Value > 0) == e.wrongBytes
}
