"""Backs up one moment of the database, and the files that it names, while the application runs."""

import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from zipfile import ZipFile

from django.core.files.storage import default_storage
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.state import StateApps
from django.db.models import Model

from bankops.backups.container import Container, Manifest, Part, own_models
from bankops.cli.status import say_nothing
from bankops.refusal import Refused
from bankops.starting import keys_in_use

_ROWS_IN_A_PART = 10_000


def back_up(target: Path, report: Callable[[str], None] = say_nothing) -> list[str]:
    """Gives the names of any stored files that the storage has lost."""
    if target.exists():
        raise Refused(f"{target} exists already. Give a new name.")
    if not target.parent.is_dir():
        raise Refused(f"There is no folder {target.parent}.")
    descriptor, partial = tempfile.mkstemp(dir=target.parent, suffix=".partial")
    try:
        with os.fdopen(descriptor, "wb") as file:
            with ZipFile(file, "w") as archive:
                lost = _fill(Container.create(archive), report)
            file.flush()
            os.fsync(descriptor)
        target.touch(exist_ok=False)  # so that the rename cannot replace a backup made meanwhile
        Path(partial).replace(target)
    finally:
        Path(partial).unlink(missing_ok=True)
    return lost


def _fill(container: Container, report: Callable[[str], None]) -> list[str]:
    with _one_moment():
        migrations, state = _tables_as_they_are()
        manifest = Manifest(migrations=migrations, parts=0, files={}, keys=sorted(keys_in_use()))
        for model in own_models(state):
            for part in _parts(model):
                container.put(f"tables/{manifest['parts']}", part)
                manifest["parts"] += 1
                report(f"Backing up the database: part {manifest['parts']:,}")
        stored = list(state.get_model("encryption.StoredFile")._default_manager.values_list("path", "name"))
    lost = []
    for place, (path, name) in enumerate(stored, 1):
        report(f"Backing up file {place:,} of {len(stored):,}")
        try:
            with default_storage.open(path) as file:
                content = file.read()
        except FileNotFoundError:
            lost.append(name)
            continue
        container.put_file(path, content)
        manifest["files"][path] = hashlib.sha256(content).hexdigest()
    container.put("manifest", manifest)
    return lost


def _tables_as_they_are() -> tuple[list[list[str]], StateApps]:
    """The applied migrations and the models that they give, which may be older than this code."""
    loader = MigrationLoader(connection)
    applied = list(loader.applied_migrations)
    if unknown := set(applied) - loader.graph.nodes.keys():
        example = ".".join(min(unknown))
        raise Refused(f"The database is from a later bankops ({example}). Back it up with that one.")
    return [list(migration) for migration in applied], loader.project_state(applied).apps


@contextmanager
def _one_moment() -> Iterator[None]:
    """Not `atomic`, which on SQLite would take the lock that writers need."""
    begin = "BEGIN" if connection.vendor == "sqlite" else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
    with connection.cursor() as cursor:
        cursor.execute(begin)
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def _parts(model: type[Model]) -> Iterator[Part]:
    columns = [field.attname for field in model._meta.concrete_fields]
    every_row = model._default_manager.order_by("pk").values_list(*columns)
    rows = list(every_row[:_ROWS_IN_A_PART])
    while rows:
        yield Part(model=model._meta.label, columns=columns, rows=[list(row) for row in rows])
        last_id = rows[-1][columns.index(model._meta.pk.attname)]
        rows = list(every_row.filter(pk__gt=last_id)[:_ROWS_IN_A_PART])
