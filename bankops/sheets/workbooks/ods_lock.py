"""Opens an OpenDocument file locked with AES-256 and PBKDF2 (ODF 1.2, part 3, section 3.4)."""

import hashlib
import io
import zipfile
import zlib
from base64 import b64decode

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

from bankops.sheets import limits
from bankops.sheets.workbooks.archive import Archive

_PARTS = ("content.xml", "styles.xml")
_MOST_ROUNDS = 1_000_000
_CHUNK = 1 << 14


def decrypt(content: bytes, password: str) -> bytes | None:
    """A workbook of the parts that are read; None for a wrong password."""
    archive = Archive(content)
    locks: dict[str, dict[str, str]] = {}
    lock: dict[str, str] = {}
    for _, tag, attributes in archive.elements("META-INF/manifest.xml", 1 << 20):
        if tag == "file-entry":
            lock = locks[attributes["manifest:full-path"]] = {}
        lock.update((f"{tag}.{name.partition(':')[2]}", value) for name, value in attributes.items())
    if not locks.get(_PARTS[0], {}).get("algorithm.algorithm-name", "").endswith("aes256-cbc"):
        message = (
            "bankops cannot open this kind of .ods lock. Save the sheet as .xlsx with the same password."
        )
        raise limits.SheetError("unknown-lock", message)

    opened = io.BytesIO()
    with zipfile.ZipFile(opened, "w", zipfile.ZIP_DEFLATED) as target:
        for name in filter(locks.__contains__, _PARTS):
            packed = _decrypted(b"".join(archive.chunks(name)), locks[name], password)
            if packed is None:
                return None
            with target.open(name, "w") as part:
                inflater, size = zlib.decompressobj(-zlib.MAX_WBITS), 0
                most = min(limits.MOST_UNPACKED_BYTES, max(limits.MOST_COMPRESSION * len(packed), 1 << 20))
                for start in range(0, len(packed), _CHUNK):
                    size += part.write(inflater.decompress(packed[start : start + _CHUNK]))
                    if size > most:
                        raise limits.over_limit(f"{most >> 20} MB unpacked, for a file of its size")
    return opened.getvalue()


def _decrypted(locked: bytes, lock: dict[str, str], password: str) -> bytes | None:
    rounds = int(lock["key-derivation.iteration-count"])
    if rounds > _MOST_ROUNDS:
        raise limits.over_limit(f"{_MOST_ROUNDS:,} rounds of password hashing", "Save it again.")
    start = hashlib.sha256(password.encode()).digest()
    key = hashlib.pbkdf2_hmac("sha1", start, b64decode(lock["key-derivation.salt"]), rounds, 32)
    cipher = Cipher(algorithms.AES(key), modes.CBC(b64decode(lock["algorithm.initialisation-vector"])))
    decryptor = cipher.decryptor()
    padded = decryptor.update(locked) + decryptor.finalize()
    packed = padded[: -padded[-1]]
    checksum = b64decode(lock["encryption-data.checksum"])
    return packed if hashlib.sha256(packed[:1024]).digest() == checksum else None
