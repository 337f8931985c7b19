#!/usr/bin/env python3
"""Prints the test vectors of docs/encryption.md, without any of awdog's code or Go's.

It needs the package cryptography. The key schedule is written out from RFC 9180, sections 4.1 and 5.1.
"""
import hmac

from cryptography.hazmat.primitives.asymmetric.x25519 import X25519PrivateKey
from cryptography.hazmat.primitives.ciphers.aead import AESGCM

KEM = b"KEM\x00\x20"
SUITE = b"HPKE\x00\x20\x00\x01\xff\xff"


def expand(key, info):
    return hmac.digest(key, info + b"\x01", "sha256")  # 32 bytes are one block


def labeled_extract(suite, salt, label, material):
    return hmac.digest(salt, b"HPKE-v1" + suite + label + material, "sha256")


def labeled_expand(suite, key, label, info):
    return expand(key, b"\x00\x20HPKE-v1" + suite + label + info)


def export(sender, receiver, info, context):
    both = sender.public_key().public_bytes_raw() + receiver.public_bytes_raw()
    shared = labeled_expand(KEM, labeled_extract(KEM, b"", b"eae_prk", sender.exchange(receiver)), b"shared_secret", both)
    schedule = b"\x00" + labeled_extract(SUITE, b"", b"psk_id_hash", b"") + labeled_extract(SUITE, b"", b"info_hash", info)
    exporter = labeled_expand(SUITE, labeled_extract(SUITE, shared, b"secret", b""), b"exp", schedule)
    return labeled_expand(SUITE, exporter, b"sec", context)


def share(secret, period, generation, last, plain):
    nonce = bytes(7) + bytes([last]) + generation.to_bytes(4, "big")
    return bytes([period]) + AESGCM(expand(secret, b"awdog data")).encrypt(nonce, plain, None)


receiver_private, source_private, secret = bytes(range(32)), bytes(range(32, 64)), bytes(range(64, 96))
receiver, source = X25519PrivateKey.from_private_bytes(receiver_private), X25519PrivateKey.from_private_bytes(source_private)
flow = bytes(range(96, 112)) + bytes.fromhex("01 0001 02 0002 012c")
info = b"awdog flow key\x00" + flow + bytes.fromhex("0001 012c")
wrapping = export(source, receiver.public_key(), info, b"awdog wrap")
following = expand(secret, b"awdog next key")
for name, value in {
    "flow": flow,
    "receiver_private": receiver_private,
    "source_private": source_private,
    "secret_0": secret,
    "offer": receiver.public_key().public_bytes_raw(),
    "wrapping_key": wrapping,
    "grant": source.public_key().public_bytes_raw() + AESGCM(wrapping).encrypt(bytes(12), secret, None),
    "data_key_0": expand(secret, b"awdog data"),
    "share_0": share(secret, 0, 0, False, b"hello"),
    "secret_1": following,
    "share_70000": share(following, 1, 70000, True, b"bye"),
}.items():
    print(f"{name:17}{value.hex()}")
