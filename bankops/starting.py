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

_SEALED_MODELS = (Entry, Secret, StoredFile)


def has_tables() -> bool:
    present = connection.introspection.table_names()
    return all(model._meta.db_table in present for model in _SEALED_MODELS)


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
        for model in _SEALED_MODELS
        for key_id in model._default_manager.order_by().values_list("key_id", flat=True).distinct()
    }


def require_keys(needed: Set[str], what: str) -> None:
    if missing := needed - {key.id for key in all_keys()}:
        raise Refused(
            f"{what} was sealed with a key that is not here ({', '.join(sorted(missing))}). "
            f"Put the installation's own {SECRETS_FILE} in {settings.DATA_DIR}, or its keys in BANKOPS_KEYS."
        )


def require_tables() -> None:
    if not has_tables():
        raise Refused("This database has not been set up. Run bankops serve, or bankops migrate, first.")


def require_data() -> None:
    require_tables()
    require_keys(keys_in_use(), "The data")
