package roster

import (
	"crypto/ed25519"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"
	"time"

	"example.com/awdog/internal/protocol/frame"
)

func write(t *testing.T, text []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, text, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func read(t *testing.T, name string) []byte {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func TestVersionOneLoadsWithItsKey(t *testing.T) {
	r, err := Load("testdata/version1.yaml")
	if err != nil {
		t.Fatal(err)
	}
	key, err := LoadKey(write(t, read(t, "sample.key")))
	if err != nil {
		t.Fatal(err)
	}
	message := []byte("hello")
	signed := frame.Signature(ed25519.Sign(key, message))
	if !r.Verify(7, message, signed) || r.Verify(0, message, signed) || r.Verify(1, message, signed) || r.Name(7) != "tower: 007" || r.Frames.Parity != 8 {
		t.Errorf("got %+v", r)
	}
	if again, err := Load(write(t, r.Marshal())); err != nil || !reflect.DeepEqual(again, r) {
		t.Errorf("it reads back as %+v: %v", again, err)
	}
}

func TestVersionTwoLoadsWithLeanFrames(t *testing.T) {
	r, err := Load("testdata/version2.yaml")
	if err != nil || r.Frames != (frame.Options{Version: 2, Size: 600}) || r.Name(7) != "tower: 007" {
		t.Fatalf("got %+v: %v", r, err)
	}
	if again, err := Load(write(t, r.Marshal())); err != nil || !reflect.DeepEqual(again, r) {
		t.Errorf("it reads back as %+v: %v", again, err)
	}
}

func TestHostNames(t *testing.T) {
	var written Roster
	for id, names := range [][2]string{{"a", "roof"}, {"b", "a"}, {"c", "gluon"}, {"d", "gluon"}, {"e", ""}} {
		key := append(make([]byte, ed25519.PublicKeySize-1), byte(id))
		if err := written.Add(Member{ID: frame.NodeID(id), Name: names[0], HostName: names[1], Key: key}); err != nil {
			t.Fatal(err)
		}
	}
	r, err := Load(write(t, written.Marshal()))
	if err != nil {
		t.Fatal(err)
	}
	if got := r.RosterNames([]string{"roof", "a", "gluon", ""}); !reflect.DeepEqual(got, []string{"a", "a", "gluon", ""}) {
		t.Errorf("got %q", got)
	}
	for name, want := range map[string]string{"gluon": `2 nodes have the host name "gluon"`, "rooff": `did you mean "roof"`} {
		if _, err := r.Find(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestOnlyAWellFormedCommentGivesAHostName(t *testing.T) {
	for comment, want := range map[string]string{`host_name: "a # b"`: "a # b", `host_name: ask Kim`: "", `host_name: "\a"`: "", `"roof"`: ""} {
		r, err := Load(write(t, []byte(`nodes:
  - {name: a, id: 0, key: "`+PublicKeyText(make([]byte, ed25519.PublicKeySize))+`"} # `+comment)))
		if err != nil || r.Members[0].HostName != want {
			t.Errorf("%s: got %+v, %v", comment, r, err)
		}
	}
}

func TestFaultsAreNamed(t *testing.T) {
	sample := string(read(t, "version1.yaml"))
	for _, c := range []struct{ old, new, want string }{
		{"id: 7", "id: 0", "has the id 0, as base does"},
		{`"tower: 007"`, "base", "two nodes are called base"},
		{`"tower: 007"`, `"\e[2J"`, "printable"},
		{"id: 7", "id: 65536", "from 0 to 65535"},
		{`="}`, `"}`, "not a public key"},
	} {
		if _, err := Load(write(t, []byte(strings.Replace(sample, c.old, c.new, 1)))); err == nil || !strings.Contains(err.Error(), c.want) || !strings.Contains(err.Error(), "line ") {
			t.Errorf("%s: got %v, want %q", c.new, err, c.want)
		}
	}
}

func TestKeysArePrivateAndNeverOverwritten(t *testing.T) {
	path := filepath.Join(t.TempDir(), "node.key")
	public, err := CreateKey(path)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := CreateKey(path); err == nil {
		t.Error("a key was overwritten")
	}
	if key, err := LoadKey(path); err != nil || !public.Equal(key.Public()) {
		t.Errorf("the key changed: %v", err)
	}
	if _, err := LoadKey(write(t, []byte(PublicKeyText(public)))); err == nil || !strings.Contains(err.Error(), "not an Ed25519 private key") {
		t.Errorf("a public key: got %v", err)
	}
	if runtime.GOOS == "windows" {
		return
	}
	if info, _ := os.Stat(path); info.Mode() != 0o600 {
		t.Errorf("mode %v", info.Mode())
	}
	_ = os.Chmod(path, 0o644)
	if _, err := LoadKey(path); err == nil || !strings.Contains(err.Error(), "chmod 600") {
		t.Errorf("an open key: got %v", err)
	}
}

func TestOpenSSLReadsOurKeys(t *testing.T) {
	if _, err := exec.LookPath("openssl"); err != nil {
		t.Skip("openssl is not installed")
	}
	path := filepath.Join(t.TempDir(), "node.key")
	public, err := CreateKey(path)
	if err != nil {
		t.Fatal(err)
	}
	if der, err := exec.Command("openssl", "pkey", "-in", path, "-pubout", "-outform", "DER").Output(); err != nil || !strings.HasSuffix(string(der), string(public)) {
		t.Errorf("openssl gives %x for %x: %v", der, public, err)
	}
}

func TestTheTimeFromWhichARosterHolds(t *testing.T) {
	with := func(at string) (*Roster, error) {
		return Load(write(t, append(read(t, "version1.yaml"), "valid_from: "+at+"\n"...)))
	}
	want := time.Date(2027, 3, 1, 4, 0, 0, 0, time.UTC)
	for _, at := range []string{"2027-03-01T04:00:00Z", "'2027-03-01t04:00z'", "2027-03-01 06:00+02:00", "2027-03-01 04:00:00 UTC", "2027-02-28 23:00:00 -0500"} {
		r, err := with(at)
		if err != nil || !r.ValidFrom.Equal(want) {
			t.Fatalf("%s: got %v: %v", at, r, err)
		}
		if again, err := Load(write(t, r.Marshal())); err != nil || !reflect.DeepEqual(again, r) {
			t.Errorf("%s reads back as %+v: %v", at, again, err)
		}
	}
	for _, at := range []string{"2027-03-01", "2027-03-01 04:00:00", "2027-03-01 04:00 CET", "2027-02-30T04:00:00Z", "0001-01-01T00:00:00Z", "tomorrow"} {
		if _, err := with(at); err == nil || !strings.Contains(err.Error(), "with its zone") {
			t.Errorf("%s: got %v", at, err)
		}
	}
}
