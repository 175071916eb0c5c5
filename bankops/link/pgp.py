"""OpenPGP: a link's keys, sealing our files, and opening the bank's."""

import hashlib
import posixpath
from collections.abc import Iterator
from contextlib import contextmanager

import pysequoia
from django.utils import timezone
from openpgp.composed import SignedSecretKey
from openpgp.errors import Error
from pysequoia import Cert, PySigner, Tsk

from bankops.link import credentials, unpacking
from bankops.link.credentials import Credential
from bankops.link.models import Link
from bankops.refusal import Refused

_ENDINGS = (".pgp", ".gpg", ".asc")
_FIRST_PACKETS = (1, 2, 4, 8, 10)  # a session key, a signature of either kind, compressed data, a marker


@contextmanager
def _or_refuse(words: str) -> Iterator[None]:
    try:
        yield
    except (RuntimeError, ValueError, Error) as fault:
        first_line = str(fault).partition("\n")[0]
        raise Refused(f"{words} ({first_line})") from None


def bank_keys(text: str) -> list[Cert]:
    with _or_refuse("This is not a public PGP key."):
        keys = Cert.split_bytes(text.encode()) if text else []
    if text and (not keys or "PRIVATE KEY" in text):
        raise Refused("Give the bank's public key here, and no private one.")
    return keys


def describe(text: str) -> str:
    """With a hash of the text, since a renewed key keeps its fingerprint."""
    if not text:
        return ""
    fingerprints = ", ".join(key.fingerprint.upper() for key in bank_keys(text))
    return f"{fingerprints} (copy {hashlib.sha256(text.encode()).hexdigest()[:8]})"


def fingerprint_of_ours(credential: Credential) -> str:
    """Once both libraries have shown that they can use the key."""
    with _or_refuse("This is not a private PGP key that can sign, or its passphrase is wrong."):
        key = Tsk.from_bytes(credential.text.encode())
        pysequoia.sign(key.signer(credential.passphrase or None), b"")
        SignedSecretKey.from_armor(credential.text)
        return key.extract_certificate().fingerprint.upper()


def _signer(link: Link) -> PySigner:
    if link.pgp_key_id is None:
        raise Refused("The link has no private PGP key of ours.")
    ours = credentials.fetch(link.pgp_key_id)
    return Tsk.from_bytes(ours.text.encode()).signer(ours.passphrase or None)


def _in_force(link: Link) -> list[Cert]:
    now = timezone.now()
    keys = [key for key in bank_keys(link.bank_key) if not key.is_revoked and (key.expiration or now) >= now]
    if not keys:
        raise Refused("The bank's PGP key is missing, expired or revoked. Ask the bank for its present key.")
    return keys


def seal(link: Link, name: str, content: bytes) -> tuple[str, bytes]:
    """A file's name and content as the bank is to get them."""
    with _or_refuse("Our PGP key cannot sign. It may have expired."):
        signer = _signer(link) if link.signs else None
        if signer and not link.encrypts:
            return name + link.ending, pysequoia.sign(signer, content, armor=link.armours)
    if not link.encrypts:
        return name, content
    with _or_refuse("The bank's PGP key cannot be used to encrypt."):
        return name + link.ending, pysequoia.encrypt(content, _in_force(link), signer, armor=link.armours)


def unseal(link: Link, name: str, content: bytes, most_bytes: int) -> tuple[str, bytes]:
    """An answer's name and content as the bank wrote them."""
    if not _is_pgp(content):
        if link.verifies:
            raise Refused("It is not signed, and this link takes only signed answers.")
        return name, content
    ours = credentials.fetch(link.pgp_key_id) if link.pgp_key_id else Credential("")
    banks = _in_force(link) if link.verifies else bank_keys(link.bank_key)
    keys = unpacking.Keys(ours.text, ours.passphrase, [bytes(key) for key in banks])
    try:
        with _or_refuse("It is damaged, is not encrypted to our key, or is not signed with the bank's key."):
            opened = unpacking.unpack(content, keys, most_bytes)
    except unpacking.TooLargeError:
        raise Refused(f"It unpacks to more than {most_bytes // 10**6} MB.") from None
    if link.verifies and not opened.is_signed:
        raise Refused("It is not signed with the bank's key.")
    stem, ending = posixpath.splitext(name)
    return stem if ending.lower() in _ENDINGS else name, opened.content


def _is_pgp(content: bytes) -> bool:
    if content.lstrip().startswith(b"-----BEGIN PGP"):
        return True
    if not content or content[0] < 0x80:  # a packet's first byte has its top bit set
        return False
    is_new_format = content[0] & 0x40
    packet_type = content[0] & 0x3F if is_new_format else (content[0] >> 2) & 0x0F
    return packet_type in _FIRST_PACKETS
