"""Restores a backup into an empty installation, on either database, with every profile on hold."""

import hashlib
import json
from datetime import datetime
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

from cryptography.exceptions import InvalidTag
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.state import StateApps
from django.db.models import Max, Model

from bankops import bulk
from bankops.audit.trail import record
from bankops.backups.container import VERSION, About, Container, Manifest, Part, own_models
from bankops.encryption.keys import key_with_id
from bankops.refusal import Refused
from bankops.starting import require_keys

# Other systems may hold numbers that were given after the backup, which must not be given again.
_NUMBERS_SKIPPED = {"batches.Batch": 10_000, "api.Delivery": 1_000_000}
_TOO_NEW = "This backup is from a later bankops. Restore it with that one."


def restore(source: Path) -> datetime:
    """Gives the moment that the backup was made."""
    try:
        with ZipFile(source) as archive:
            made_at = _restore(archive)
    except (BadZipFile, InvalidTag, KeyError, json.JSONDecodeError) as fault:
        raise Refused(f"{source} is not a whole bankops backup. Nothing was restored.") from fault
    call_command("migrate", verbosity=0, interactive=False)
    with transaction.atomic():
        record(None, "restored", f"Restored the backup of {made_at:%d %b %Y %H:%M} UTC.")
    return made_at


def _restore(archive: ZipFile) -> datetime:
    about: About = json.loads(archive.read("about.json"))
    if about["version"] > VERSION:
        raise Refused(_TOO_NEW)
    require_keys({about["key"]}, "This backup")
    container = Container(archive, key_with_id(about["key"]), about)
    manifest: Manifest = container.get("manifest")
    require_keys(set(manifest["keys"]), "This backup")
    state, made_at = _empty_tables(manifest), datetime.fromisoformat(about["made_at"])
    for path, digest in manifest["files"].items():
        if hashlib.sha256(content := archive.read(f"files/{path}")).hexdigest() != digest:
            raise BadZipFile(path)
        default_storage.delete(path)  # left by a restore that was stopped
        default_storage.save(path, ContentFile(content))
    with transaction.atomic(), connection.cursor() as cursor:
        for place in range(manifest["parts"]):
            _load(state, container.get(f"tables/{place}"))
        for statement in connection.ops.sequence_reset_sql(no_style(), own_models(state)):
            cursor.execute(statement)
        for model in own_models(state):
            if gap := _NUMBERS_SKIPPED.get(model._meta.label):
                _skip_numbers(model, gap)
        # With the data, so that there is no moment in which a worker could write a file.
        for profile in state.get_model("batches.BankProfile")._default_manager.all():
            state.get_model("batches.Hold")._default_manager.create(profile=profile, backup_made_at=made_at)
    return made_at


def _skip_numbers(model: type[Model], gap: int) -> None:
    table, last = model._meta.db_table, (model._default_manager.aggregate(last=Max("pk"))["last"] or 0) + gap
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, last])
        else:
            cursor.execute("SELECT setval(pg_get_serial_sequence(%s, 'id'), %s)", [table, last])


def _empty_tables(manifest: Manifest) -> StateApps:
    executor, wanted = MigrationExecutor(connection), {(app, name) for app, name in manifest["migrations"]}
    loader = executor.loader
    if not wanted <= loader.graph.nodes.keys():
        raise Refused(_TOO_NEW)
    present = own_models(loader.project_state(list(loader.applied_migrations)).apps)
    if any(model._default_manager.exists() for model in present):
        raise Refused("This installation is not empty. Restore into a new database and data folder.")
    if not loader.applied_migrations.keys() <= wanted:
        raise Refused(
            "This database has later tables than the backup. Restore into one that has never been started."
        )
    earlier = {each for node in wanted for each in loader.graph.forwards_plan(node)[:-1]}
    executor.migrate(sorted(wanted - earlier - loader.applied_migrations.keys()))
    return loader.project_state(sorted(wanted)).apps


def _load(state: StateApps, part: Part) -> None:
    model = state.get_model(part["model"])
    fields: list[Any] = [model._meta.get_field(column) for column in part["columns"]]
    rows = (
        [
            field.get_db_prep_save(field.to_python(value), connection)
            for field, value in zip(fields, row, strict=True)
        ]
        for row in part["rows"]
    )
    bulk.insert(model, [field.column for field in fields], rows)
