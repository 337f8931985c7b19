package main

import (
	"crypto/ed25519"

	"example.com/awdog/internal/protocol/signature"
)

var frameContests = []contest{
	{"check_vs_sha256", atMost(2.5), checkRound},
	{"trellis_vs_fast", atLeast(100), trellisRound},
	{"pedersen_vs_fingerprint", atLeast(200), pedersenRound},
	{"relay_vs_ed25519", atMost(1.3), relayRound(lastRelay, signature.Verify, firstVersion)},
	{"relay_untabled_vs_ed25519", target{}, relayRound(lastRelay, ed25519.Verify, firstVersion)},
	{"relay_watching_vs_ed25519", target{}, relayRound(middleRelay, signature.Verify, firstVersion)},
	{"relay_burst_vs_ed25519", atMost(0.35), relayRound(lastRelay, signature.Verify, strained)},
	{"relay_burst_watching_vs_ed25519", target{}, relayRound(middleRelay, signature.Verify, strained)},
	{"gozxing_vs_rs_clean", atLeast(50), repairRound(0)},
	{"gozxing_vs_rs_damaged", atLeast(10), repairRound(16)},
	{"klauspost_vs_decode", atLeast(2), decodeRound},
}

func scaleContests(f flow) []contest {
	return []contest{
		{"sim_vs_ed25519", atMost(1.5), f.signaturesRound("crypto/ed25519", ed25519.Verify)},
		{"sim_vs_tabled_signatures", target{}, f.signaturesRound("our tables", signature.Verify)},
		{"sim_tenfold_file", atMost(11), f.tenfoldRound},
		{"sim_tenfold_mesh", atMost(1.1), meshRound},
		{"gateway_tenfold_flows", atMost(1.1), gatewayRound(manyPeers, gatewayData)},
		{"gateway_tenfold_traffic", atMost(1.1), gatewayRound(fewPeers, 10*gatewayData)},
	}
}

var memoryRows = []row{
	memoryRow{"memory_tenfold_flows", manyPeers, gatewayData},
	memoryRow{"memory_tenfold_traffic", fewPeers, 10 * gatewayData},
}
