package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"example.com/awdog/internal/protocol/trust"
)

// proofsInWords says what a proof of each lie holds, since its chart is often one frame long.
var proofsInWords = map[trust.Lie]string{
	trust.OwnFingerprint: "A relay signs fingerprints, short checksums, of the packets that it mixes. The proof holds its mix, which does not match them.",
	trust.BadInput:       "A relay signs the list of frames that it mixes. The proof holds one of them, which an honest relay would have refused.",
	trust.InputPrint:     "A relay signs a fingerprint, a short checksum, of each packet that it mixes. The proof holds such a packet, with a different fingerprint.",
	trust.WrongMix:       "A relay signs the packets that it mixes, and the result. The proof holds them all, and they give a different result.",
}

// watchInWords tells what came of a watch, from the moment at which that is known.
func (t *Trace) watchInWords(w *watch) moment {
	if w.ending == nil {
		text := fmt.Sprintf("checked %s, and reached no verdict of its own.", counted(w.evidence.steps(), "frame"))
		if t.run.Defence != trust.Marti {
			text += " Its highest evidence was " + ratio(w.peak()) + "."
		}
		return moment{w.evidence[len(w.evidence)-1].Seconds, text}
	}
	when := "at " + clock(w.ending.Seconds)
	if w.ending.Step > 0 {
		when += ", after checking " + counted(w.ending.Step, "frame")
	}
	var text string
	switch w.ending.Kind {
	case byProof:
		text = fmt.Sprintf("found a proof %s. %s", when, t.evidenceBeforeProof(w))
	case byInference:
		text = fmt.Sprintf("convicted it %s. Its evidence had reached %s, and the threshold is %s.", when, ratio(w.peak()), ratio(t.threshold()))
	default:
		text = fmt.Sprintf("began to avoid it %s: %s.", when, w.ending.detail)
	}
	return moment{w.ending.Seconds, text}
}

func (t *Trace) evidenceBeforeProof(w *watch) string {
	switch peak := w.peak(); {
	case peak >= t.threshold():
		return "Its evidence had passed the threshold."
	case peak > 0:
		return "Its evidence had reached only " + ratio(peak) + "."
	}
	return "Its evidence had not risen above 1."
}

// grounds explains why a verdict stands, or is nil for a watch that ended in none.
func (t *Trace) grounds(relay string, e *ending) *moment {
	switch {
	case e == nil:
		return nil
	case e.Kind == byProof:
		return &moment{e.Seconds, fmt.Sprintf("%s was convicted because %s. %s Noise cannot cause that, so one frame is enough, whatever the evidence.",
			relay, e.detail, proofsInWords[e.lie])}
	case e.Kind == byInference:
		return &moment{e.Seconds, fmt.Sprintf("%s was convicted because %s. This is no proof: noise alone takes a watcher's evidence this far with a chance of at most %s.",
			relay, e.detail, ratio(-t.threshold()))}
	}
	return &moment{e.Seconds, relay + " was avoided without a proof, so other nodes cannot check the verdict."}
}

var superscripts = strings.NewReplacer("-", "⁻", "0", "⁰", "1", "¹", "2", "²", "3", "³", "4", "⁴", "5", "⁵", "6", "⁶", "7", "⁷", "8", "⁸", "9", "⁹")

// ratio writes ten to a power in two digits. Evidence can be too large for a float64, so the power is never raised whole.
func ratio(power float64) string {
	exponent := math.Floor(power)
	digits := math.Round(10*math.Pow(10, power-exponent)) / 10
	if digits == 10 {
		digits, exponent = 1, exponent+1
	}
	if math.Abs(exponent) < 3 {
		return fmt.Sprintf("%.3g", digits*math.Pow(10, exponent))
	}
	tens := "10" + superscripts.Replace(strconv.Itoa(int(exponent)))
	if digits == 1 {
		return tens
	}
	return fmt.Sprintf("%g×%s", digits, tens)
}
