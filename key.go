package awdog

import (
	"example.com/awdog/internal/formats/roster"
)

// GenerateKey writes a new private key to a file that only its owner can read, and
// returns the public key as a roster has it. It never overwrites a file.
func GenerateKey(path string) (public string, err error) {
	key, err := roster.CreateKey(path)
	return roster.PublicKeyText(key), err
}

// PublicKey returns the public key, as a roster has it, of the private key in a file.
func PublicKey(path string) (string, error) {
	key, err := roster.LoadPublicKey(path)
	return roster.PublicKeyText(key), err
}
