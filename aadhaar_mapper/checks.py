"""Mapper requests against the register, so that no reject that can be known reaches NPCI."""

from collections.abc import Iterator, Sequence
from collections.abc import Mapping as Values
from contextlib import suppress
from typing import NamedTuple

from aadhaar_mapper import actions
from aadhaar_mapper.mapping_rules import Holder, Known, Layout, Objection, Reason, Request, objections
from aadhaar_mapper.models import Consent, Mapping
from aadhaar_mapper.register import known, records_by_number, records_for
from aadhaar_mapper.rejections import Rejection, lessons, standing_rejections
from bankops import bulk
from bankops.batches.kinds import Remark, Terms
from bankops.batches.models import BatchRow
from bankops.records.fields import Refusal
from bankops.records.findings import Finding
from bankops.records.rows import Row, error, warning

_RESULTS = {
    actions.SEED: "the number becomes active here",
    actions.MOVE_IN: "the number moves to this bank",
    actions.ENABLE_OD: "the overdraft goes on record",
    actions.CLOSE_OD: "the overdraft is closed",
    actions.DEACTIVATE: "benefits stop coming to this bank",
    actions.RESEED: "the number is active here under this consent",
}
_MARK_AS_MOVED = (
    "The register has it active here. If another bank has taken it since, mark it as moved on its record "
    "first. If not, remove the row."
)


def fill_from_actions(terms: Terms, rows: Sequence[Row]) -> None:
    """The rows are as entered. What cannot be read here is refused by the checks that follow."""
    read = [
        (row, _cleaned(terms, row, "action"), _cleaned(terms, row, "aadhaar"))
        for row in rows
        if "action" in row
    ]
    records = records_by_number(
        terms.settings["iin"],
        {number for _, action, number in read if action not in actions.NEED_NEW_CONSENT},
    )
    has_flags = Layout.of(terms.settings) is not Layout.NO_FLAGS
    for row, action, number in (each for each in read if each[1]):
        flags = dict(actions.flags_for(action, has_od_date=row.has("od_date")))
        filled = flags if has_flags else {"mapping_status": flags["mapping_status"]}
        if action not in actions.NEED_NEW_CONSENT and (record := records.get(number)) and record.consent_date:
            filled["consent_date"] = record.consent_date.isoformat()
        for key, value in filled.items():
            if value and not row.has(key):
                row.fill(key, value)


def _cleaned(terms: Terms, row: Row, key: str) -> str:
    with suppress(Refusal):
        return terms.table.by_key[key].clean(row[key], [])
    return ""


class _Judgement(NamedTuple):
    known: Known
    request: Request
    objections: list[Objection]
    is_for_another_bank: bool


def _judged(
    terms: Terms, row: Row, record: Mapping | None, rejections: Values[int, Sequence[Rejection]]
) -> _Judgement:
    request, is_move_in = Request.of(terms.settings, row), row["action"] == actions.MOVE_IN
    is_for_another_bank = request.mapped_iin != terms.settings["iin"]
    what_we_know = Known() if is_for_another_bank else known(record, is_move=request.is_move or is_move_in)
    found = [
        each._replace(advice=_MARK_AS_MOVED) if is_move_in and each.reason is Reason.ALREADY_MAPPED else each
        for each in objections(what_we_know, request)
    ]
    if record and (earlier := rejections.get(record.pk)):
        foreseen = [each.reason for each in found if not _is_only_if_seeded_before(each)]
        found += lessons(what_we_know, request, earlier, foreseen)
        found.sort(key=lambda each: not each.certain)
    return _Judgement(what_we_know, request, found, is_for_another_bank)


def _can_be_judged(terms: Terms, row: Row) -> bool:
    has_flags = Layout.of(terms.settings) is Layout.NO_FLAGS or ("mandate_flag" in row and "od_flag" in row)
    return has_flags and "aadhaar" in row and not row.refused


def against_register(terms: Terms, rows: Sequence[Row]) -> Iterator[Finding]:
    records = records_for(terms, rows)
    rejections = standing_rejections(terms.settings, records.values())
    needs_paper = terms.profile.options.get("require_consent") == "true"
    filed = _papers_filed(terms, records) if needs_paper else set()
    for row in (row for row in rows if _can_be_judged(terms, row)):
        record = records.get(row["aadhaar"])
        what_we_know, request, found, is_for_another_bank = _judged(terms, row, record, rejections)
        # The format has reported what needs no register, and every empty field but the OD date.
        told = {
            (each.reason, each.certain)
            for each in objections(Known(), request)
            if each.key != "od_date" or "od_date" in row
        }
        for each in found:
            is_new = (each.reason, each.certain) not in told and not _is_only_if_seeded_before(each)
            if is_new and (each.key != "consent_date" or each.key in row):
                code = each.reason.name.lower().replace("_", "-")
                yield (error if each.certain else warning)(
                    row, _shown_key(terms, row, each.key), code, each.message
                )
        effect = actions.effect(what_we_know, request)
        if not (is_for_another_bank or any(each.certain for each in found)):
            yield from _as_meant(row, what_we_know, request, effect)
        has_paper = "consent_file" in row or (
            record is not None and (record.pk, request.consent_date) in filed
        )
        if needs_paper and effect in actions.NEED_NEW_CONSENT and not has_paper:
            yield error(
                row, "consent_file", "missing", "This profile needs the signed consent. Attach its scan."
            )


def _is_only_if_seeded_before(objection: Objection) -> bool:
    """A seeding without Mandate Flag Y, which the format has already warned of."""
    return not objection.certain and objection.reason in (Reason.FIRST_CONSENT_MISSING, Reason.NO_CONSENT)


def _shown_key(terms: Terms, row: Row, key: str) -> str:
    return key if terms.table.by_key[key].offered or "action" not in row else "action"


def _as_meant(row: Row, what_we_know: Known, request: Request, effect: str) -> Iterator[Finding]:
    """NPCI allows a seeding to close an overdraft, say. The operator must have meant it."""
    action = row["action"]
    if not action:
        if effect == actions.CLOSE_OD:
            yield warning(row, "od_flag", "closes-od", "OD Flag N closes the overdraft that is on record.")
    elif action == actions.MOVE_IN and request.layout is Layout.PREVIOUS_BANK and not request.is_move:
        if what_we_know.holder is not Holder.OTHER_BANK:
            yield error(
                row, "previous_iin", "missing", "A move needs the IIN of the bank that has the number now."
            )
    elif action != effect and not (action == actions.MOVE_IN and effect == actions.SEED):
        message = (
            f"By the register, this would be “{actions.ACTIONS[effect]}”. Choose that action if you mean it."
        )
        is_harmless = {action, effect} <= actions.NEED_NEW_CONSENT or effect == actions.SEED
        yield (warning if is_harmless else error)(row, "action", "other-action", message)


def _papers_filed(terms: Terms, records: Values[str, Mapping]) -> set[tuple[int, object]]:
    others = Consent.objects.exclude(attachment__batch_id=terms.batch_id or 0)
    lots = bulk.in_lots([record.pk for record in records.values()])
    return {
        pair for lot in lots for pair in others.filter(record__in=lot).values_list("record_id", "signed_on")
    }


def expected_outcomes(terms: Terms, rows: Sequence[Row]) -> Values[int | None, Remark]:
    records = records_for(terms, rows)
    rejections = standing_rejections(terms.settings, records.values())
    answered = set(
        BatchRow.objects.filter(batch_id=terms.batch_id or 0, number__in=[row.number for row in rows])
        .exclude(status="")
        .values_list("number", flat=True)
    )
    remarks: dict[int | None, Remark] = {}
    for row in rows:
        record = records.get(row["aadhaar"])
        address = record.get_absolute_url() if record else ""
        if row.number in answered and record:
            remarks[row.number] = Remark(f"Now on record as {record.get_state_display().lower()}", address)
        elif _can_be_judged(terms, row):
            words = _expected(_judged(terms, row, record, rejections))
            remarks[row.number] = Remark(f"Expected: {words}", address)
    return remarks


def _expected(judged: _Judgement) -> str:
    if first := next((each for each in judged.objections if not _is_only_if_seeded_before(each)), None):
        return f"{'rejected' if first.certain else 'perhaps rejected'}. {first.reason.text or first.message}"
    result = (
        f"the number is on record as with IIN {judged.request.mapped_iin}, not this bank"
        if judged.is_for_another_bank
        else _RESULTS[actions.effect(judged.known, judged.request)]
    )
    return f"accepted, and {result}{', unless a bank has seeded it before' if judged.objections else ''}"
