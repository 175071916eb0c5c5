"""Backs up one moment of the database, and the files that it names, while the application runs."""

import hashlib
import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from zipfile import ZipFile

from django.core.files.storage import default_storage
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.models import Model
from django.utils import timezone

from bankops.backups.container import VERSION, About, Container, Manifest, Part, own_models
from bankops.encryption.keys import current_key
from bankops.refusal import Refused
from bankops.starting import keys_in_use

_ROWS_IN_A_PART = 10_000


def back_up(target: Path) -> list[str]:
    """Gives the names of any stored files that the storage has lost."""
    if target.exists():
        raise Refused(f"{target} exists already. Give a new name.")
    with tempfile.NamedTemporaryFile(dir=target.parent, suffix=".partial") as file:
        with ZipFile(file, "w") as archive:
            lost = _fill(archive)
        file.flush()
        os.fsync(file.fileno())
        os.link(file.name, target)
    return lost


def _fill(archive: ZipFile) -> list[str]:
    key = current_key()
    about = About(version=VERSION, key=key.id, made_at=timezone.now().isoformat())
    archive.writestr("about.json", json.dumps(about))
    container = Container(archive, key, about)
    with _one_moment():
        # The models as the database has them, which may be older than this code.
        loader = MigrationLoader(connection)
        if unknown := loader.applied_migrations.keys() - loader.graph.nodes.keys():
            raise Refused(
                f"The database is from a later bankops ({'.'.join(min(unknown))}). Back it up with that one."
            )
        state = loader.project_state(list(loader.applied_migrations)).apps
        manifest = Manifest(
            migrations=list(map(list, loader.applied_migrations)),
            parts=0,
            files={},
            keys=sorted(keys_in_use()),
        )
        for model in own_models(state):
            for part in _parts(model):
                container.put(f"tables/{manifest['parts']}", part)
                manifest["parts"] += 1
        stored = list(state.get_model("encryption.StoredFile")._default_manager.values_list("path", "name"))
    lost = []
    for path, name in stored:
        try:
            with default_storage.open(path) as file:
                content = file.read()
        except FileNotFoundError:
            lost.append(name)
            continue
        archive.writestr(f"files/{path}", content)
        manifest["files"][path] = hashlib.sha256(content).hexdigest()
    container.put("manifest", manifest)
    return lost


@contextmanager
def _one_moment() -> Iterator[None]:
    """Not `atomic`, which on SQLite would take the lock that writers need."""
    with connection.cursor() as cursor:
        cursor.execute(
            "BEGIN" if connection.vendor == "sqlite" else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
        )
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def _parts(model: type[Model]) -> Iterator[Part]:
    columns = [field.attname for field in model._meta.concrete_fields]
    ordered = rest = model._default_manager.order_by("pk").values_list("pk", *columns)
    while rows := list(rest[:_ROWS_IN_A_PART]):
        yield Part(model=model._meta.label, columns=columns, rows=[list(row[1:]) for row in rows])
        rest = ordered.filter(pk__gt=rows[-1][0])
