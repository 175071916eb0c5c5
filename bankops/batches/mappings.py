"""What a profile remembers about its sheets' headings."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import replace

from bankops.batches.models import BankProfile, SheetMapping
from bankops.records.checking import Progress, no_progress
from bankops.records.table import Table
from bankops.sheets.headings import heading_signature
from bankops.sheets.options import SheetOptions
from bankops.sheets.reading import SheetReading, read_sheet


def remember(profile: BankProfile, purpose: str, headings: Iterable[str], mapping: Mapping[str, str]) -> None:
    SheetMapping.objects.update_or_create(
        profile=profile, purpose=purpose, signature=_signature(headings), defaults={"mapping": dict(mapping)}
    )


def recall(profile: BankProfile, purpose: str, headings: Iterable[str]) -> dict[str, str]:
    found = profile.mappings.filter(purpose=purpose, signature=_signature(headings)).first()
    return dict(found.mapping) if found else {}


def read_as_remembered(
    profile: BankProfile,
    purpose: str,
    content: bytes,
    table: Table,
    options: SheetOptions,
    progress: Progress = no_progress,
) -> SheetReading:
    """The headings are known only once the sheet is read, so this may read it twice."""
    reading = read_sheet(content, table, options, progress)
    if options.columns:
        return reading
    mapping = recall(profile, purpose, (column.heading for column in reading.columns))
    is_usable = mapping and all(key in table.by_key for key in mapping.values() if key)
    if is_usable and (
        reading.question or mapping != {column.heading: column.key for column in reading.columns}
    ):
        return read_sheet(content, table, replace(options, columns=mapping), progress)
    return reading


def _signature(headings: Iterable[str]) -> str:
    return hashlib.sha256(heading_signature(headings).encode()).hexdigest()
