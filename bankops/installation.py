"""The data folder, and the secrets that are made in it on first start."""

import json
import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import TypedDict

DEMO_MARK = "THIS-IS-A-DEMO"
SECRETS_FILE = "secrets.json"


class Secrets(TypedDict):
    secret_key: str
    keys: list[str]  # the first encrypts and signs; the others still open what they sealed


def data_folder() -> Path:
    return Path(os.environ.get("BANKOPS_DATA_DIR") or Path.home() / ".bankops").expanduser().resolve()


def load_secrets(folder: Path) -> Secrets:
    path = folder / SECRETS_FILE
    if not path.exists():
        draft = _draft(folder, Secrets(secret_key=secrets.token_urlsafe(50), keys=[secrets.token_hex(32)]))
        with suppress(FileExistsError):
            os.link(draft, path)  # unlike a rename, this cannot replace the keys of a process that was first
        draft.unlink()
    loaded: Secrets = json.loads(path.read_text())
    return loaded


def add_key(folder: Path) -> None:
    held = load_secrets(folder)
    held["keys"].insert(0, secrets.token_hex(32))
    _draft(folder, held).replace(folder / SECRETS_FILE)


def _draft(folder: Path, content: Secrets) -> Path:
    descriptor, name = tempfile.mkstemp(dir=folder)  # readable by its owner alone
    with os.fdopen(descriptor, "w") as file:
        json.dump(content, file, indent=1)
        file.flush()
        os.fsync(descriptor)
    return Path(name)
