"""OpenPGP, through Sequoia, which raises RuntimeError for every fault."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager

import pysequoia
from django.utils import timezone
from pysequoia import Cert, Tsk

from bankops.link import credentials
from bankops.link.credentials import Credential
from bankops.link.models import Link
from bankops.refusal import Refused

_ENDINGS = (".pgp", ".gpg", ".asc")
_FIRST_PACKETS = (1, 2, 4, 8, 10)  # a session key, a signature of either kind, compressed data, a marker


@contextmanager
def _or_refuse(words: str) -> Iterator[None]:
    try:
        yield
    except RuntimeError as fault:
        raise Refused(f"{words} ({str(fault).partition(chr(10))[0]})") from None


def bank_keys(text: str) -> list[Cert]:
    with _or_refuse("This is not a public PGP key."):
        keys = Cert.split_bytes(text.encode()) if text else []
    if text and (not keys or "PRIVATE KEY" in text):
        raise Refused("Give the bank's public key here, and no private one.")
    return keys


def describe(text: str) -> str:
    """With a hash of the text, since a renewed key keeps its fingerprint."""
    listed = ", ".join(key.fingerprint.upper() for key in bank_keys(text))
    return listed and f"{listed} (copy {hashlib.sha256(text.encode()).hexdigest()[:8]})"


def public_half(credential: Credential) -> Cert:
    with _or_refuse("This is not a private PGP key that can sign, or its passphrase is wrong."):
        key = Tsk.from_bytes(credential.text.encode())
        pysequoia.sign(key.signer(credential.passphrase or None), b"")
        return key.extract_certificate()


def _own(link: Link) -> tuple[Tsk, str | None]:
    if link.pgp_key_id is None:
        raise Refused("The link has no private PGP key of ours.")
    credential = credentials.fetch(link.pgp_key_id)
    return Tsk.from_bytes(credential.text.encode()), credential.passphrase or None


def _in_force(link: Link) -> list[Cert]:
    now = timezone.now()
    keys = [key for key in bank_keys(link.bank_key) if not key.is_revoked and (key.expiration or now) >= now]
    if not keys:
        raise Refused("The bank's PGP key is missing, expired or revoked. Ask the bank for its present key.")
    return keys


def seal(link: Link, name: str, content: bytes) -> tuple[str, bytes]:
    """A file as the bank is to get it."""
    signer = None
    with _or_refuse("Our PGP key cannot sign. It may have expired."):
        if link.signs:
            key, passphrase = _own(link)
            signer = key.signer(passphrase)
        if signer and not link.encrypts:
            return name + link.ending, pysequoia.sign(signer, content, armor=link.armours)
    if not link.encrypts:
        return name, content
    with _or_refuse("The bank's PGP key cannot be used to encrypt."):
        return name + link.ending, pysequoia.encrypt(content, _in_force(link), signer, armor=link.armours)


def unseal(link: Link, name: str, content: bytes) -> tuple[str, bytes]:
    """An answer as the bank wrote it."""
    if not _is_pgp(content):
        if link.verifies:
            raise Refused("It is not signed, and this link takes only signed answers.")
        return name, content
    keys = _in_force(link) if link.verifies else bank_keys(link.bank_key)

    def store(_: list[str]) -> list[Cert]:
        return keys

    with _or_refuse("It is damaged, is not encrypted to our key, or is not signed with the bank's key."):
        try:
            opened = pysequoia.verify(bytes=content, store=store)
        except RuntimeError:
            key, passphrase = _own(link)
            opened = pysequoia.decrypt(content, key.decryptor(passphrase), store if link.verifies else None)
    if opened.bytes is None or (link.verifies and not opened.valid_sigs):
        raise Refused("It is not signed with the bank's key.")
    return name[:-4] if name.lower().endswith(_ENDINGS) else name, opened.bytes


def _is_pgp(content: bytes) -> bool:
    first = content[0] if content else 0
    packet = first & 0x3F if first & 0x40 else first >> 2 & 0x0F
    return content.lstrip().startswith(b"-----BEGIN PGP") or (first >= 0x80 and packet in _FIRST_PACKETS)
