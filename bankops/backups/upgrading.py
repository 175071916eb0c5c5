"""Brings the database up to date when the server starts."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.utils import timezone

from bankops.backups.making import back_up
from bankops.starting import has_tables, needs_migrating, require_data

_ADVISORY_LOCK = int.from_bytes(b"bankops")


def upgrade() -> Path | None:
    """Gives the backup that it made first, if any."""
    backup = None
    with _alone():
        if had_tables := has_tables():
            require_data()
        if needs_migrating():
            if had_tables and connection.vendor == "sqlite":
                backup = settings.DATA_DIR / "backups" / f"before-upgrade-{timezone.now():%Y%m%d-%H%M%S}.zip"
                backup.parent.mkdir(exist_ok=True)
                back_up(backup)
            call_command("migrate", verbosity=0, interactive=False)
    return backup


@contextmanager
def _alone() -> Iterator[None]:
    """Several servers may start at once on one PostgreSQL database."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [_ADVISORY_LOCK])
    try:
        yield
    finally:
        connection.close()  # which releases the lock
