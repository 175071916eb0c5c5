"""Mapper requests against the register, so that no reject that can be known reaches NPCI."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date

from aadhaar_mapper import actions
from aadhaar_mapper.judging import Judge, Judgement
from aadhaar_mapper.mapping_rules import Holder, Known, Layout, objections
from aadhaar_mapper.models import Consent, Mapping
from bankops import bulk
from bankops.batches.kinds import Terms
from bankops.records.findings import Finding
from bankops.records.rows import Row, error, warning

_NEEDS_SCAN = "This profile needs the signed consent. Attach its scan."
_NO_CONSENT_ON_RECORD = (
    "The register has no consent date for this number, so none could be filled in. "
    "Make sure of the number before you give one."
)


def against_register(terms: Terms, rows: Sequence[Row]) -> Iterator[Finding]:
    judge = Judge(terms, rows)
    needs_scans = terms.profile.options.get("require_consent") == "true"
    on_file = _consents_on_file(terms, judge.records.values()) if needs_scans else set()
    for row in filter(judge.can_judge, rows):
        judgement = judge.judge(row)
        if judgement.objections:
            yield from _new_objections(terms, row, judgement)
        if "action" in row and row["action"] not in actions.NEED_NEW_CONSENT and "consent_date" not in row:
            yield warning(row, "aadhaar", "no-consent-on-record", _NO_CONSENT_ON_RECORD)
        is_doomed = any(objection.certain for objection in judgement.objections)
        if not (is_doomed or judgement.is_for_another_bank):
            yield from _does_what_was_meant(row, judgement)
        if needs_scans and judgement.effect in actions.NEED_NEW_CONSENT and "consent_file" not in row:
            record = judge.records.get(row["aadhaar"])
            if record is None or (record.pk, judgement.request.consent_date) not in on_file:
                yield error(row, "consent_file", "missing", _NEEDS_SCAN)


def _new_objections(terms: Terms, row: Row, judgement: Judgement) -> Iterator[Finding]:
    """Without those that the format has reported: it judges a request with nothing known."""
    reported = {
        (objection.reason, objection.certain)
        for objection in objections(Known(), judgement.request)
        if objection.key != "od_date" or "od_date" in row  # an action leaves an empty OD date to us
    }
    for objection in judgement.objections:
        is_reported_as_missing = objection.key == "consent_date" and "consent_date" not in row
        if is_reported_as_missing or (objection.reason, objection.certain) in reported:
            continue
        # A flag that the action filled is on no form, so its fault shows at the action.
        is_behind_action = "action" in row and not terms.table.by_key[objection.key].offered
        key = "action" if is_behind_action else objection.key
        report = error if objection.certain else warning
        yield report(row, key, objection.reason.finding_code, objection.message)


def _does_what_was_meant(row: Row, judgement: Judgement) -> Iterator[Finding]:
    """NPCI allows a seeding to close an overdraft, say. The operator must have meant it."""
    action, effect, request = row["action"], judgement.effect, judgement.request
    if not action:
        if effect == actions.CLOSE_OD:
            yield warning(row, "od_flag", "closes-od", "OD Flag N closes the overdraft that is on record.")
    elif action == actions.MOVE_IN and request.layout is Layout.PREVIOUS_BANK and not request.is_move:
        if judgement.known.holder is not Holder.OTHER_BANK:  # if it is, NPCI's own reason has been given
            message = "A move needs the IIN of the bank that has the number now."
            yield error(row, "previous_iin", "missing", message)
    elif action != effect and (action, effect) != (actions.MOVE_IN, actions.SEED):
        title = actions.ACTIONS[effect]
        message = f"By the register, this would be “{title}”. Choose that action if you mean it."
        is_harmless = {action, effect} <= actions.NEED_NEW_CONSENT or effect == actions.SEED
        report = warning if is_harmless else error
        yield report(row, "action", "other-action", message)


def _consents_on_file(terms: Terms, records: Collection[Mapping]) -> set[tuple[int, date | None]]:
    """The record's id and the day of signing, for each scan that came with another batch."""
    consents = Consent.objects.exclude(attachment__batch_id=terms.batch_id or 0)
    on_file: set[tuple[int, date | None]] = set()
    for lot in bulk.in_lots([record.pk for record in records]):
        on_file.update(consents.filter(record__in=lot).values_list("record_id", "signed_on"))
    return on_file
