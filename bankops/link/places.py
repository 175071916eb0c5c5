"""Where files are exchanged. A fault that may pass is an OSError, and one that needs a person is Refused."""

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, Protocol

from django.conf import settings

from bankops.link.models import Link
from bankops.refusal import Refused


class LoginRefused(Refused):
    """Trying again soon could lock the account."""


class Listed(NamedTuple):
    name: str
    size: int
    changed: float


class Place(Protocol):
    def files(self, folder: str) -> list[Listed]:
        """Plain files only."""

    def has(self, path: str) -> bool: ...

    def read(self, path: str, most: int) -> bytes: ...

    def write(self, path: str, content: bytes) -> None:
        """A new file, whole."""

    def rename(self, old: str, new: str) -> None:
        """Never over an existing file."""

    def remove(self, path: str) -> None: ...


@contextmanager
def reach(link: Link) -> Iterator[Place]:
    if link.way == Link.Way.SFTP:
        from bankops.link.sftp import connect  # paramiko is slow to load

        with connect(link) as place:
            yield place
    else:
        for folder in filter(None, (link.outbox, link.staging, link.inbox)):
            check_folder(folder)  # each time, since a symbolic link can change
        yield Folders()


def check_folder(folder: str) -> None:
    if not Path(folder).is_absolute():
        raise Refused("Give the folder's whole path.")
    real = Path(os.path.realpath(folder))
    for own in (settings.DATA_DIR, settings.MEDIA_ROOT, "/proc", "/sys", "/dev"):
        if real.is_relative_to(os.path.realpath(own)):
            raise Refused("A link cannot use bankops's own data folder, or the system's. Choose another.")


def in_words(fault: BaseException) -> str:
    return (getattr(fault, "strerror", "") or str(fault) or "The connection was lost").rstrip(".") + "."


@contextmanager
def doing(what: str) -> Iterator[None]:
    """Says which step a fault stopped."""
    try:
        yield
    except OSError as fault:
        raise OSError(f"Could not {what}: {in_words(fault)}") from fault


class Folders:
    def files(self, folder: str) -> list[Listed]:
        found = []
        for path in Path(folder).iterdir():
            try:
                facts = path.lstat()
            except FileNotFoundError:  # the bank's client has just moved it
                continue
            if stat.S_ISREG(facts.st_mode):
                found.append(Listed(path.name, facts.st_size, facts.st_mtime))
        return found

    def has(self, path: str) -> bool:
        return os.path.lexists(path)

    def read(self, path: str, most: int) -> bytes:
        with open(path, "rb", opener=lambda name, flags: os.open(name, flags | os.O_NOFOLLOW)) as file:
            return file.read(most)

    def write(self, path: str, content: bytes) -> None:
        with open(path, "xb", opener=lambda name, flags: os.open(name, flags, 0o660)) as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())

    def rename(self, old: str, new: str) -> None:
        try:
            os.link(old, new)  # unlike a rename, it fails if the name is taken
        except OSError as fault:
            if fault.errno not in (errno.EPERM, errno.ENOTSUP) or self.has(new):
                raise
            Path(old).rename(new)  # a share without hard links
        else:
            Path(old).unlink(missing_ok=True)

    def remove(self, path: str) -> None:
        Path(path).unlink()
