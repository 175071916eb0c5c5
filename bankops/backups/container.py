"""A backup is a zip: `about.json`, the sealed manifest and tables, and the stored files as they are."""

import json
import zlib
from base64 import b64encode
from datetime import date
from typing import Any, TypedDict
from zipfile import ZipFile

from cryptography.cobblestone import Cobblestone256Decryptor, Cobblestone256Encryptor
from django.apps import apps
from django.db.migrations.state import StateApps
from django.db.models import Model

from bankops.encryption.keys import Key

VERSION = 1
_PURPOSE = "backups"


class About(TypedDict):
    version: int
    key: str
    made_at: str


class Part(TypedDict):
    model: str
    columns: list[str]
    rows: list[list[Any]]


class Manifest(TypedDict):
    migrations: list[list[str]]
    parts: int
    files: dict[str, str]  # the SHA-256 of each, as it is in the storage
    keys: list[str]


class Container:
    def __init__(self, archive: ZipFile, key: Key, about: About) -> None:
        self._archive, self._key, self._about = archive, key.derive(_PURPOSE), about

    def put(self, name: str, content: Part | Manifest) -> None:
        encryptor = Cobblestone256Encryptor(self._key, self._context(name))
        packed = zlib.compress(json.dumps(content, default=_as_text).encode(), 1)
        self._archive.writestr(name, encryptor.update(packed) + encryptor.finalize())

    def get(self, name: str) -> Any:
        decryptor = Cobblestone256Decryptor(self._key, self._context(name))
        return json.loads(zlib.decompress(decryptor.update(self._archive.read(name)) + decryptor.finalize()))

    def _context(self, name: str) -> bytes:
        """So that no part can be moved within a backup, or between two."""
        return f"{self._about['made_at']} {name}".encode()


def own_labels() -> set[str]:
    """Not sessions or failed logins, which a restored installation should start without."""
    return {
        app.label for app in apps.get_app_configs() if not app.name.startswith(("django.", "axes", "unfold"))
    }


def own_models(state: StateApps) -> list[type[Model]]:
    labels = own_labels()
    return [
        model
        for model in state.get_models(include_auto_created=True)
        if model._meta.app_label in labels and not model._meta.proxy
    ]


def _as_text(value: date | bytes | memoryview) -> str:
    return value.isoformat() if isinstance(value, date) else b64encode(value).decode()
