package report

import (
	"fmt"
	"time"

	"example.com/awdog/internal/node"
	"example.com/awdog/internal/tools/audit"
)

// CheckedProof is what came of checking a node's proof file again.
type CheckedProof struct {
	Explanation *audit.Explanation
	Failure     error // why there is none
}

type explainedVerdict struct {
	Title, Summary      string
	Steps               []string
	Conclusion, Command string
}

func (v NodeView) verdicts() section {
	s := section{Title: "Verdicts"}
	for _, verdict := range v.Status.Convicted {
		s.Verdicts = append(s.Verdicts, v.explainConviction(verdict))
	}
	if len(s.Verdicts) > 0 {
		s.Intro = "A relay mixes the packets that it hears into new ones. It signs a header for each, which names the inputs and gives " +
			"their fingerprints, a kind of checksum. A proof shows that such a header is false."
	}
	for _, verdict := range v.Status.Avoided {
		s.Verdicts = append(s.Verdicts, explainedVerdict{
			Title: verdict.Node + " is avoided, without a proof", Summary: "The grounds: " + verdict.Detail + ".",
			Conclusion: "This is " + verdict.By + "'s own judgement, which no other node can check. It convicts nobody, and " + verdict.By + " forgets it at a restart.",
		})
	}
	if len(s.Verdicts) == 0 {
		s.Intro = "Nobody is convicted or avoided."
	}
	s.Note, s.Verdicts = leftOff(len(s.Verdicts)-maxItems), s.Verdicts[:min(len(s.Verdicts), maxItems)]
	return s
}

func (v NodeView) explainConviction(verdict node.Verdict) explainedVerdict {
	e := explainedVerdict{
		Title:   verdict.Node + " is convicted: " + verdict.Detail,
		Summary: fmt.Sprintf("%s found the proof, and this node has held it since %s.", verdict.By, verdict.Time.In(v.At.Location()).Format(time.DateTime+" MST")),
	}
	switch proof := v.Proofs[verdict.Node]; {
	case proof.Explanation == nil:
		e.Conclusion = fmt.Sprintf("The verdict stands, but its proof cannot be shown: %v.", proof.Failure)
	case !proof.Explanation.Valid:
		e.Conclusion = "The file " + verdict.Proof + " does NOT hold as a proof: " + proof.Explanation.Detail + "."
	case proof.Explanation.Node != verdict.Node:
		e.Conclusion = "The file " + verdict.Proof + " is a proof against another node, " + proof.Explanation.Node + "."
	default:
		e.Steps = proof.Explanation.Steps
		e.Conclusion = "An honest relay never signs that, whatever it is sent. Anyone with the roster can check the proof:"
		e.Command = shellLine([]string{"awdog", "verify", verdict.Proof, "--roster", v.Roster})
	}
	return e
}
