"""Turns the action on a row into the flags and the consent date that NPCI's file needs."""

from collections.abc import Sequence
from contextlib import suppress

from aadhaar_mapper import actions
from aadhaar_mapper.mapping_rules import Layout
from aadhaar_mapper.register import records_by_number
from bankops.batches.kinds import Terms
from bankops.records.fields import Refusal
from bankops.records.rows import Row


def fill_from_actions(terms: Terms, rows: Sequence[Row]) -> None:
    """The rows are as entered. What cannot be read here is refused by the checks that follow."""
    has_flags = Layout.of(terms.settings).has_flags
    using_consent_on_record: list[tuple[Row, str]] = []
    for row in rows:
        action = _cleaned(terms, row, "action")
        if not action:
            continue
        if action == actions.DEACTIVATE:
            _fill_if_empty(row, "mapping_status", "I")
        if has_flags:
            has_od = actions.opens_od(action, has_od_date=row.has("od_date"))
            _fill_if_empty(row, "mandate_flag", "Y")
            _fill_if_empty(row, "od_flag", "Y" if has_od else "N")
        if action not in actions.NEED_NEW_CONSENT:
            using_consent_on_record.append((row, _cleaned(terms, row, "aadhaar")))

    records = records_by_number(terms.settings["iin"], {number for _, number in using_consent_on_record})
    for row, number in using_consent_on_record:
        record = records.get(number)
        if record and record.consent_date:
            _fill_if_empty(row, "consent_date", record.consent_date.isoformat())


def _fill_if_empty(row: Row, key: str, value: str) -> None:
    if not row.has(key):
        row.fill(key, value)


def _cleaned(terms: Terms, row: Row, key: str) -> str:
    if key in row:
        with suppress(Refusal):
            return terms.table.by_key[key].clean(row[key], [])
    return ""
