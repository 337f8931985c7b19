package station_test

import (
	"path"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"example.com/awdog/internal/protocol/frame"
)

var (
	leanVersion2 = frame.Options{Version: 2}
	// With a code, whole headers are on the air, which lets a test read them.
	codedVersion2 = frame.Options{Version: 2, HeaderBER: 0.01}
)

// useFormat changes the frames of all meshes until the test ends.
func useFormat(t *testing.T, options frame.Options) {
	before := format
	format = must(frame.NewFormat(options))
	t.Cleanup(func() { format = before })
}

// mixable returns a text, made so long under version 2 that it cannot go as a lone packet.
func mixable(text string) []byte {
	if format.Version2() {
		text += strings.Repeat(".", 1000)
	}
	return []byte(text)
}

func TestTheKnownFaultsStayFixedUnderVersion2(t *testing.T) {
	useFormat(t, codedVersion2)
	for _, test := range []func(*testing.T){
		TestPartsThatANeighbourNeverSignsForStarveNoData,
		TestALeadWithManyFlowsGetsTheAirOfOne,
		TestAShortOutageDuringAChallengeIsNoGuilt,
		TestAlteredFramesOfAnEndedFlowTurnNobodyAgainstItsRelay,
		TestALeadCannotTurnOthersAgainstAnHonestRelay,
		TestAnAccusationCrossesTheRelayThatIsTheOnlyWayToTheLead,
		TestAReceiversLiesEndOnlyItsOwnLane,
		TestARelayThatHidesAnswersIsStillAnEndOfTheBlamedLink,
		TestARelayThatJustMeetsEachDeadlineIsRoutedAround,
		TestADropperCostsLiveNodesAFewSeconds,
		TestARecordingIsNotDeliveredToANodeThatLostItsState,
		TestAReplayUndoesNoPardon,
		TestANodeThatStartsAgainFromZeroIsNotLockedOut,
		TestAnswersToAHostileLeadCrowdOutNoOtherNotice,
		TestReceiptsForAReplayedPartLeaveRoomForData,
		TestStatusesForAHostileLeadLeaveRoomForData,
		TestANeighbourThatFeignsDelaySlowsOnlyItsOwnFlows,
		TestAReceiverCannotKeepAFlowOpenByConfirmingPastItsEnd,
		TestALeadCannotMakeAParentForgetThatItKnewAFlow,
		TestAnOfferOverAPoorLinkDoesNotHoldUpABetterOne,
		TestLinksMadeUpByRepeatingProbesHideNoTruePath,
		TestAnAcknowledgementHeldBackUntilTheTraceBlamesNoHonestLink,
		TestADeadReceiverHoldsUpNoOtherForMoreThanTwoSeconds,
		TestABystandersRestartHoldsUpNobodyForMoreThanTwoSeconds,
		TestAStreamMovesWithinEightSecondsToARelayThatItsReceiverDoesNotKnow,
		TestNoFloodMakesANodeGrow,
	} {
		t.Run(path.Ext(runtime.FuncForPC(reflect.ValueOf(test).Pointer()).Name())[1:], test)
	}
}
