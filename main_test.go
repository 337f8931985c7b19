package awdog_test

import (
	"flag"
	"os"
	"testing"
)

var (
	everyDrill = flag.Bool("every-drill", false, "run a live mesh against each kind of adversary")
	radioRate  = flag.Bool("radio-rate", false, "hold live nodes at a radio's rate to the simulator's air, and to the bounds on delay")
)

// TestMain runs more tests at once than there are cores, since they mostly wait for probes.
func TestMain(m *testing.M) {
	_ = flag.Set("test.parallel", "8") // the flag exists, and the command line overrides this
	os.Exit(m.Run())
}
