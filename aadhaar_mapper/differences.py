"""What it means when a list and the register differ about a number, and the row that would mend it."""

from collections.abc import Mapping as Values
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from aadhaar_mapper import actions, columns, references
from aadhaar_mapper.formats.npci import layout
from aadhaar_mapper.kinds import MapperCorrections, MapperRequests
from aadhaar_mapper.models import Comparison, Mapping
from bankops.records.fields import Code
from bankops.records.rows import Row
from bankops.records.table import Table

_State = Mapping.State
LIST = Table(
    key="list",
    title="Numbers",
    fields=(
        replace(layout.AADHAAR, unique=None),
        columns.CUSTOMER,
        columns.ACCOUNT,
        Code(
            "status",
            "Status",
            1,
            choices={"A": "Active", "I": "Inactive"},
            synonyms={"closed": "I", "deactivated": "I", "open": "A", "seeded": "A"},
            aliases=("mapping status", "account status"),
        ),
        replace(layout.MAPPED_IIN, required=False, offered=True, aliases=("iin", "bank iin")),
        layout.PREVIOUS_IIN,
        replace(layout.CONSENT_DATE, required=False),
        replace(layout.OD_FLAG, required=False),
        replace(layout.OD_DATE, required=False, applies=()),
    ),
    completers=[references.keep_numbers_out],
)


class Group(NamedTuple):
    title: str
    meaning: str
    button: str = ""
    kind: str = ""


GROUPS = {
    "to-seed": Group(
        "Missing",
        "Listed as active, and not active at NPCI by our register.",
        "Draft the seedings",
        MapperRequests.key,
    ),
    "to-deactivate": Group(
        "Extra",
        "Active by our register, and closed or absent in the list. Deactivating stops benefits: "
        "make sure that the list is whole.",
        "Draft the deactivations",
        MapperRequests.key,
    ),
    "od": Group(
        "Different overdraft",
        "The list and NPCI differ about an overdraft.",
        "Draft the OD requests",
        MapperRequests.key,
    ),
    "moved": Group(
        "Moved to another bank",
        "NPCI lists these under another bank.",
        "Draft marking them as moved",
        MapperCorrections.key,
    ),
    "unlisted": Group(
        "Extra",
        "Active by our register, and absent from NPCI's list. If that list is whole, "
        "they have moved to another bank.",
        "Draft marking them as moved",
        MapperCorrections.key,
    ),
    "unknown": Group(
        "Missing",
        "NPCI has these at our bank, and our register does not.",
        "Draft putting them on record",
        MapperCorrections.key,
    ),
    "details": Group(
        "Different details",
        "The list has other details than our register.",
        "Draft the corrections",
        MapperCorrections.key,
    ),
    "under-way": Group(
        "Under way", "These differ, and have an open request. Compare again once it is answered."
    ),
}


class Found(NamedTuple):
    group: str
    detail: str
    mending: Values[str, str]


def compare(source: str, iin: str, listed: Sequence[Row], record: Mapping | None) -> Found | None:
    """The list's rows for one number, and its record. Either may be absent, but not both."""
    if source != Comparison.Source.CORE:
        return _with_npci(iin, listed[0] if listed else None, record)
    if len(listed) <= 1:
        return _with_core_banking(listed[0] if listed else None, record)
    chosen = _account_for_benefits(listed, record)
    found = _with_core_banking(chosen, record)
    return found and found._replace(
        detail=f"{found.detail} Of its {len(listed)} rows in the list, row {chosen.number} is used."
    )


def _account_for_benefits(listed: Sequence[Row], record: Mapping | None) -> Row:
    """NPCI knows the bank and not the account: any open one keeps the number, and any one's OD counts."""
    still_open = [row for row in listed if row["status"] != "I"] or listed
    chosen = next((row for row in still_open if record and row["account"] == record.account), still_open[0])
    with_od = next((row for row in still_open if row["od_flag"] == "Y"), chosen)
    return Row(chosen | _pick(with_od, "od_flag", "od_date"), chosen.number)


def _with_core_banking(listed: Row | None, record: Mapping | None) -> Found | None:
    """The core system says what should be, so NPCI is asked to follow it."""
    is_active = record is not None and record.state == _State.ACTIVE
    if listed is None or listed["status"] == "I":
        if record is None or not is_active:
            return None
        detail = "Not in the list." if listed is None else "Closed in the list."
        if record.has_od:
            return Found(
                "od",
                f"{detail} Its overdraft must be closed before it can be deactivated.",
                {"action": actions.CLOSE_OD},
            )
        return Found("to-deactivate", detail, {"action": actions.DEACTIVATE})
    details = _pick(listed, "customer", "account")
    if record is None or not is_active:
        return _seeding(listed, record, details)
    if "od_flag" in listed and (listed["od_flag"] == "Y") != record.has_od:
        mending = (
            {"action": actions.CLOSE_OD}
            if record.has_od
            else {"action": actions.ENABLE_OD, **_pick(listed, "od_date")}
        )
        return Found("od", f"OD Flag is {listed['od_flag']} in the list.", details | mending)
    if differing := [
        f"The {key} is {value}, not {getattr(record, key) or 'empty'}."
        for key, value in details.items()
        if value != getattr(record, key)
    ]:
        return Found("details", " ".join(differing), details | {"state": "active"})
    return None


def _seeding(listed: Row, record: Mapping | None, details: dict[str, str]) -> Found:
    state = record.state if record else ""
    previous = listed["previous_iin"] or (record.other_iin if record else "")
    action = (
        actions.MOVE_IN
        if previous or state == _State.MOVED_OUT
        else actions.RESEED
        if state == _State.INACTIVE
        else actions.SEED
    )
    mending = details | _pick(listed, "consent_date") | {"action": action, "previous_iin": previous}
    if listed["od_flag"] == "Y":
        mending |= _pick(listed, "od_flag", "od_date")
    return Found("to-seed", f"{record.get_state_display() if record else 'Not'} in the register.", mending)


def _with_npci(iin: str, listed: Row | None, record: Mapping | None) -> Found | None:
    """NPCI says what is, so the register is corrected."""
    is_ours = record is not None and record.state in (_State.ACTIVE, _State.INACTIVE)
    if listed is None:
        return (
            Found("unlisted", "Not in the list.", {"state": "moved-out"})
            if record and record.state == _State.ACTIVE
            else None
        )
    if listed["mapped_iin"] not in ("", iin):
        mending = {"state": "moved-out", "other_iin": listed["mapped_iin"]}
        return Found("moved", f"Mapped to {listed['mapped_iin']}.", mending) if is_ours else None
    state = "inactive" if listed["status"] == "I" else "active"
    mending = _pick(listed, "customer", "account", "consent_date", "od_flag", "od_date") | {"state": state}
    if record is None or not is_ours:
        return Found("unknown", f"{state.capitalize()} in the list.", mending)
    ours = {
        "state": record.state,
        "od_flag": "Y" if record.has_od else "N",
        "consent_date": str(record.consent_date or ""),
    }
    titles = {"state": "The state", "od_flag": "OD Flag", "consent_date": "The consent date"}
    differing = [
        f"{titles[key]} is {mending[key]}, not {value or 'empty'}."
        for key, value in ours.items()
        if mending.get(key, value) != value
    ]
    return Found("details", " ".join(differing), mending) if differing else None


def _pick(listed: Row, *keys: str) -> dict[str, str]:
    return {key: listed[key] for key in keys if key in listed}
