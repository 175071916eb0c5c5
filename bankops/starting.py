"""What must hold before a process touches an installation's data."""

from collections.abc import Set

from django.conf import settings
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from bankops.audit.models import Entry
from bankops.encryption.keys import all_keys
from bankops.encryption.models import Secret, StoredFile
from bankops.installation import SECRETS_FILE
from bankops.refusal import Refused


def has_tables() -> bool:
    return {model._meta.db_table for model in (Entry, Secret, StoredFile)} <= set(
        connection.introspection.table_names()
    )


def needs_migrating() -> bool:
    executor = MigrationExecutor(connection)
    if executor.loader.applied_migrations.keys() - executor.loader.graph.nodes.keys():
        raise Refused(
            "The database is from a later bankops. Start that one, or restore a backup from this one."
        )
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def keys_in_use() -> set[str]:
    return {
        key_id
        for model in (Entry, Secret, StoredFile)
        for key_id in model._default_manager.order_by().values_list("key_id", flat=True).distinct()
    }


def require_keys(needed: Set[str], what: str) -> None:
    if missing := needed - {key.id for key in all_keys()}:
        raise Refused(
            f"{what} was sealed with a key that is not here ({', '.join(sorted(missing))}). "
            "Put the installation's "
            f"own {SECRETS_FILE} in {settings.DATA_DIR}, or its keys in BANKOPS_KEYS."
        )


def require_data() -> None:
    if not has_tables():
        raise Refused("This database has not been set up. Run bankops serve, or bankops migrate, first.")
    require_keys(keys_in_use(), "The data")
