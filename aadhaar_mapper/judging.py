"""What NPCI is expected to say to a row, given the register and NPCI's earlier rejections."""

from collections.abc import Sequence
from typing import NamedTuple

from aadhaar_mapper import actions
from aadhaar_mapper.mapping_rules import Known, Layout, Objection, Reason, Request, objections
from aadhaar_mapper.register import known, records_for
from aadhaar_mapper.rejections import lessons, standing_rejections
from bankops.batches.kinds import Remark, Terms
from bankops.batches.models import BatchRow
from bankops.records.rows import Row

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


class Judgement(NamedTuple):
    known: Known
    request: Request
    objections: list[Objection]  # the certain ones first
    needs_new_number: bool  # it has no Mandate Flag Y, so it passes only if no bank has seeded the number
    is_for_another_bank: bool

    @property
    def effect(self) -> str:
        return actions.effect(self.known, self.request)


class Judge:
    """Reads the register once for all of these rows."""

    def __init__(self, terms: Terms, rows: Sequence[Row]) -> None:
        self.records = records_for(terms, rows)
        self._settings = terms.settings
        self._has_flags = Layout.of(terms.settings).has_flags
        self._rejections = standing_rejections(terms.settings, self.records.values())

    def can_judge(self, row: Row) -> bool:
        lacks_flags = self._has_flags and not ("mandate_flag" in row and "od_flag" in row)
        return "aadhaar" in row and not row.refused and not lacks_flags

    def judge(self, row: Row) -> Judgement:
        record = self.records.get(row["aadhaar"])
        request = Request.of(self._settings, row)
        is_move_in = row["action"] == actions.MOVE_IN
        is_for_another_bank = request.mapped_iin != self._settings["iin"]
        entry = Known() if is_for_another_bank else known(record, is_move=request.is_move or is_move_in)

        found, needs_new_number = [], False
        for objection in objections(entry, request):
            if _is_only_if_seeded_before(objection):
                needs_new_number = True
            elif is_move_in and objection.reason is Reason.ALREADY_MAPPED:
                found.append(objection._replace(advice=_MARK_AS_MOVED))
            else:
                found.append(objection)
        if record and record.pk in self._rejections:
            foreseen = [objection.reason for objection in found]
            found += lessons(entry, request, self._rejections[record.pk], foreseen)
            found.sort(key=lambda objection: not objection.certain)
        return Judgement(entry, request, found, needs_new_number, is_for_another_bank)


def _is_only_if_seeded_before(objection: Objection) -> bool:
    return not objection.certain and objection.reason in (Reason.FIRST_CONSENT_MISSING, Reason.NO_CONSENT)


def expected_outcomes(terms: Terms, rows: Sequence[Row]) -> dict[int | None, Remark]:
    """By row number. Once a row is answered, the state of its record takes the place of the forecast."""
    judge = Judge(terms, rows)
    stored = BatchRow.objects.filter(batch_id=terms.batch_id or 0, number__in=[row.number for row in rows])
    answered = set(stored.exclude(status="").values_list("number", flat=True))
    remarks: dict[int | None, Remark] = {}
    for row in rows:
        record = judge.records.get(row["aadhaar"])
        address = record.get_absolute_url() if record else ""
        if row.number in answered and record:
            remarks[row.number] = Remark(f"Now on record as {record.get_state_display().lower()}", address)
        elif judge.can_judge(row):
            remarks[row.number] = Remark(f"Expected: {_in_words(judge.judge(row))}", address)
    return remarks


def _in_words(judgement: Judgement) -> str:
    if judgement.objections:
        first = judgement.objections[0]
        verdict = "rejected" if first.certain else "perhaps rejected"
        return f"{verdict}. {first.reason.text or first.message}"
    if judgement.is_for_another_bank:
        result = f"the number is on record as with IIN {judgement.request.mapped_iin}, not this bank"
    else:
        result = _RESULTS[judgement.effect]
    condition = ", unless a bank has seeded it before" if judgement.needs_new_number else ""
    return f"accepted, and {result}{condition}"
