"""Mandate requests against the register."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from bankops.audit.trail import Change, differences
from bankops.batches.forms.declared import in_words
from bankops.batches.kinds import Remark, Terms, Wanted
from bankops.batches.registers import Step
from bankops.records.findings import Finding
from bankops.records.rows import Row, error, warning
from mandates.formats.scb_mandate.india import judge_amendment
from mandates.models import Mandate, MandateRequest
from mandates.register import (
    ADD,
    AMEND,
    CANCEL,
    OF_THE_REQUEST,
    REGISTER,
    Known,
    action_of,
    as_compared,
    is_hearsay,
    mandates_where,
    replay,
    scope_of,
)

_State = Mandate.State
_OPEN = "{holder} is an open request for this mandate. Wait for its result first."


def against_register(terms: Terms, rows: Sequence[Row]) -> Iterator[Finding]:
    known = Known(terms, rows)
    own = set(
        MandateRequest.objects.filter(row__batch_id=terms.batch_id or 0).values_list("record_id", flat=True)
    )
    for row in rows:
        if action_of(row) == ADD:
            yield from _addition(terms, row, known)
        else:
            yield from _change(terms, row, known, own)
    yield from _likely_duplicates(terms, [row for row in rows if action_of(row) == ADD], own)


def _addition(terms: Terms, row: Row, known: Known) -> Iterator[Finding]:
    if terms.kind.writes_file and not row.has("reference"):
        message = (
            "With no reference of yours, the bank's result for this mandate can be recorded only by hand."
        )
        yield warning(row, "reference", "no-reference", message)
    for key in ("reference", "bank_reference"):
        if (same := known.by(key, row)) is None:
            continue
        state = same.state_on(terms.settings.today)
        if state == _State.ACTIVE:
            where = "" if same.profile_id == terms.profile.pk else f", in the profile {same.profile}"
            advice = (
                f"It ends on {same.end_date:%d %b %Y}. To renew it, open it and amend its end date"
                if same.end_date and row["start_date"] > same.end_date.isoformat()
                else "Amend that one"
            )
            message = (
                f"{same} is active under this reference{where}. "
                f"{advice}, or give this a reference of its own."
            )
            yield error(row, key, "mandate-exists", message)
        elif state not in (_State.PENDING, _State.REJECTED):
            report = error if row["edda"] == "Y" else warning
            yield report(
                row, key, "reference-used", f"{same}, now {state}, had this reference. Give a new one."
            )


def _change(terms: Terms, row: Row, known: Known, own: set[int]) -> Iterator[Finding]:
    mandate, key = known.meant_by(row), "bank_reference" if "bank_reference" in row else "reference"
    sharing = [each for each in known.all_by("bank_reference", row) if each.state == _State.ACTIVE]
    is_correction = bool(mandate and mandate.flag and action_of(row) == AMEND and not terms.kind.writes_file)
    if mandate is None and (elsewhere := known.by("reference", row)):
        message = f"{elsewhere} was loaded under the profile {elsewhere.profile}. Change it there."
        yield error(row, key, "other-profile", message)
    elif len(sharing) > 1 and (
        terms.kind.writes_file or not mandate or mandate.reference != row["reference"]
    ):
        message = (
            f"{sharing[0]} and {sharing[1]} both have this reference, so the wrong one could be changed. "
            "Correct the wrong one's record first."
        )
        yield error(row, key, "shared-reference", message)
    elif mandate is None or (mandate.pk in own and mandate.state == _State.PENDING) or is_hearsay(mandate):
        report = warning if terms.kind.writes_file else error
        yield report(
            row,
            key,
            "unknown-mandate",
            "The register has no such mandate, so there is nothing to compare with.",
        )
    elif mandate.state != _State.ACTIVE:
        yield error(
            row, key, "not-active", f"{mandate} is {mandate.state}. Only an active one can be changed."
        )
    elif (
        "bank_reference" in row
        and mandate.bank_reference not in ("", row["bank_reference"])
        and not is_correction
    ):
        message = (
            f"The register has {mandate.bank_reference} for {mandate}. Correct one of the two references."
        )
        yield error(row, "bank_reference", "other-mandate", message)
    elif known.by("reference", row) not in (None, mandate) and row["reference"] != mandate.reference:
        yield error(
            row, "reference", "other-mandate", "This reference and the bank's belong to different mandates."
        )
    elif action_of(row) == AMEND:
        if "market" in terms.settings:
            yield from judge_amendment(terms.settings, mandate.values, row)
        if not row.refused and not _changes(terms, mandate.values, row):
            yield warning(row, "action", "no-change", "This amendment changes nothing.")
    elif row["account"] != mandate.account:
        yield warning(
            row, "account", "other-account", f"The mandate that this cancels is on account {mandate.account}."
        )


def _likely_duplicates(terms: Terms, additions: Sequence[Row], own: set[int]) -> Iterator[Finding]:
    live = Mandate.objects.filter(profile=terms.profile, state__in=(_State.ACTIVE, _State.PENDING))
    alike: defaultdict[tuple[str, ...], list[tuple[str, str]]] = defaultdict(list)
    for mandate in mandates_where(live, "account", {row["account"] for row in additions}):
        if mandate.pk not in own and mandate.state_on(terms.settings.today) == mandate.state:
            alike[_essence(mandate.values)].append((mandate.reference, str(mandate)))
    for row in (row for row in additions if "account" in row and "amount" in row):
        others = alike[_essence(row)]
        if other := next(
            (name for reference, name in others if not reference or reference != row["reference"]), None
        ):
            message = (
                f"{other} has the same account, amount and frequency. "
                "Make sure that this is a second mandate."
            )
            yield warning(row, "account", "likely-duplicate", message)
        others.append((row["reference"], f"Row {row.number}"))


def _essence(values: Mapping[str, str]) -> tuple[str, ...]:
    return tuple(values.get(key, "") for key in ("account", "amount", "frequency"))


def open_requests(terms: Terms, rows: Sequence[Row]) -> Iterator[Wanted]:
    """By both references, since a request may quote either, and by the record, which may have neither."""
    known, scope = Known(terms, rows), scope_of(terms.profile)
    for row in rows:
        mandate = known.meant_by(row)
        for key in ("reference", "bank_reference"):
            if value := row[key] or (getattr(mandate, key) if mandate else ""):
                yield Wanted(
                    row, key, f"mandate {key} {scope}", as_compared(terms.profile, value), False, _OPEN
                )
        if mandate:
            yield Wanted(row, "reference", "mandate", str(mandate.pk), False, _OPEN)


def remarks(terms: Terms, rows: Sequence[Row]) -> Mapping[int | None, Remark]:
    """Old and new side by side: for a submitted row, against the mandate as it stood before that row."""
    known = Known(terms, rows)
    submitted = MandateRequest.objects.filter(
        row__batch_id=terms.batch_id or 0, row__number__in=[row.number for row in rows]
    )
    requests = {request.row.number: request for request in submitted.select_related("record", "row")}
    histories: Mapping[int, Sequence[Step]] = REGISTER.histories(
        [request.record_id for request in requests.values()]
    )
    found = {}
    for row in rows:
        request = requests.get(row.number or 0)
        mandate = request.record if request else known.meant_by(row)
        before = mandate.values if mandate else {}
        if request:
            earlier = [step for step in histories[request.record_id] if step.request_id < request.pk]
            before = replay(earlier)[1] if earlier else {}
        found[row.number] = Remark(
            {ADD: "New mandate", AMEND: "Amendment", CANCEL: "Cancellation"}.get(action_of(row), "")
            + f": {summary(terms, row)}",
            mandate.get_absolute_url() if mandate else "",
            _changes(terms, before, row) if before and action_of(row) == AMEND else (),
        )
    return found


def summary(terms: Terms, values: Mapping[str, str]) -> str:
    words = {
        key: in_words(terms.table.by_key[key], values.get(key, ""))
        for key in ("frequency", "start_date", "end_date")
    }
    kind = {"F": "fixed", "V": "variable, up to the amount"}.get(values.get("mandate_type", ""), "")
    start = f"from {words['start_date'] or 'the day the file is written'}"
    dates = f"{start} to {words['end_date']}" if words["end_date"] else start
    return ", ".join(filter(None, (kind, words["frequency"].partition(" (")[0].lower(), dates)))


def _changes(terms: Terms, before: Mapping[str, str], row: Row) -> list[Change]:
    kept = {key: before[key] for key in ("reference", "bank_reference") if key in before}
    fields = [field for field in terms.table.fields if field.key not in OF_THE_REQUEST]
    old, new = (
        {field.title: in_words(field, each.get(field.key, "")) for field in fields}
        for each in (before, kept | row)
    )
    return differences(old, new)
