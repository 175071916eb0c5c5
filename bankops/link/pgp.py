"""OpenPGP. Sequoia signs, encrypts and judges every signature.

rPGP decrypts, since pysequoia will not verify what is signed, compressed and encrypted, as GnuPG writes it.
"""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager

import pysequoia
from django.utils import timezone
from openpgp.composed import EncryptedMessage, Message, SignedSecretKey
from openpgp.errors import Error
from pysequoia import Cert, Sig, Tsk

from bankops.link import credentials
from bankops.link.credentials import Credential
from bankops.link.models import Link
from bankops.refusal import Refused

_SIGNATURE_HEADER = b"\xc2\xff"  # then the length, in four bytes
_ENDINGS = (".pgp", ".gpg", ".asc")
_FIRST_PACKETS = (1, 2, 4, 8, 10)  # a session key, a signature of either kind, compressed data, a marker


@contextmanager
def _or_refuse(words: str) -> Iterator[None]:
    try:
        yield
    except (RuntimeError, ValueError, Error) as fault:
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
        SignedSecretKey.from_armor(credential.text)
        return key.extract_certificate()


def _own(link: Link) -> Credential:
    if link.pgp_key_id is None:
        raise Refused("The link has no private PGP key of ours.")
    return credentials.fetch(link.pgp_key_id)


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
            ours = _own(link)
            signer = Tsk.from_bytes(ours.text.encode()).signer(ours.passphrase or None)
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
    with _or_refuse("It is damaged, is not encrypted to our key, or is not signed with the bank's key."):
        if message := _as_encrypted(content):
            plain, signatures = _decrypt(link, message)
            is_signed = any(_fits(signature, plain, keys) for signature in signatures)
        else:
            opened = pysequoia.verify(bytes=content, store=lambda _: keys)
            plain, is_signed = opened.bytes or b"", bool(opened.valid_sigs)
    if link.verifies and not is_signed:
        raise Refused("It is not signed with the bank's key.")
    return name[:-4] if name.lower().endswith(_ENDINGS) else name, plain


def _as_encrypted(content: bytes) -> Message | None:
    if content.lstrip().startswith(b"-----BEGIN PGP SIGNED"):
        return None
    is_binary = content[0] >= 0x80
    message = Message.from_bytes(content) if is_binary else Message.from_armor(content.decode().strip())[0]
    return message if isinstance(message, EncryptedMessage) else None


def _decrypt(link: Link, message: Message) -> tuple[bytes, list[bytes]]:
    """The content, and its signature packets."""
    ours = _own(link)
    opened = message.decrypt(ours.passphrase or None, SignedSecretKey.from_armor(ours.text)[0])
    bodies = [signature.to_bytes() for signature in opened.signatures()]
    return opened.as_data_vec(), [_SIGNATURE_HEADER + len(body).to_bytes(4) + body for body in bodies]


def _fits(signature: bytes, plain: bytes, keys: list[Cert]) -> bool:
    try:
        checked = pysequoia.verify(bytes=plain, store=lambda _: keys, signature=Sig.from_bytes(signature))
    except RuntimeError:
        return False
    return bool(checked.valid_sigs)


def _is_pgp(content: bytes) -> bool:
    first = content[0] if content else 0
    packet = first & 0x3F if first & 0x40 else first >> 2 & 0x0F
    return content.lstrip().startswith(b"-----BEGIN PGP") or (first >= 0x80 and packet in _FIRST_PACKETS)
