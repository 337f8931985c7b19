package roster

import (
	"crypto/ed25519"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime"

	"example.com/awdog/internal/fileio/input"
)

const (
	keyBlock   = "PRIVATE KEY"
	maxKeyFile = 1 << 16
)

// CreateKey writes a new private key that only its owner can read, as PKCS #8 in
// PEM. It never replaces a file.
func CreateKey(path string) (ed25519.PublicKey, error) {
	public, private, err := ed25519.GenerateKey(nil)
	if err != nil {
		return nil, err
	}
	der, err := marshalKey(private)
	if err != nil {
		return nil, err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, fs.ErrExist) {
		return nil, fmt.Errorf("%s exists already, and a key is never overwritten", path)
	} else if err != nil {
		return nil, err
	}
	if err := errors.Join(pem.Encode(file, &pem.Block{Type: keyBlock, Bytes: der}), file.Sync(), file.Close()); err != nil {
		return nil, errors.Join(err, os.Remove(path))
	}
	return public, nil
}

// LoadKey reads a private key, unless other users could have read it too.
func LoadKey(path string) (ed25519.PrivateKey, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s: there is no such key; make one with awdog keygen", path)
	} else if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	if info, err := file.Stat(); err == nil && info.Mode()&0o007 != 0 && runtime.GOOS != "windows" {
		return nil, fmt.Errorf("%s: other users can open this key (mode %04o); run chmod 600 on it", path, info.Mode().Perm())
	}
	text, err := input.Text(file, maxKeyFile)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if block, _ := pem.Decode(text); block != nil && block.Type == keyBlock {
		if key := parseKey(block.Bytes); key != nil {
			return key, nil
		}
	}
	return nil, fmt.Errorf("%s: not an Ed25519 private key in PEM, as awdog keygen makes one", path)
}

// LoadPublicKey returns the public half of the private key in a file.
func LoadPublicKey(path string) (ed25519.PublicKey, error) {
	key, err := LoadKey(path)
	if err != nil {
		return nil, err
	}
	return key.Public().(ed25519.PublicKey), nil
}
