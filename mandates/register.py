"""The mandate register: each mandate is worked out from its requests and their outcomes."""

import json
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from bankops.batches.kinds import Terms
from bankops.batches.models import FAILURES, Batch, RowStatus
from bankops.batches.registers import Register, Step
from bankops.records.rows import Row
from mandates.finding import REFERENCES, Candidates, action_of
from mandates.formats.scb_mandate.codes import ADD, CANCEL
from mandates.formats.scb_mandate.layout import DOCUMENT_KEYS
from mandates.models import Mandate, MandateRequest

# These describe a request, and are no part of the mandate.
REQUEST_KEYS = frozenset({"action", "reason_code", "image_count", *DOCUMENT_KEYS})
_COPIED_TO_COLUMNS = (*REFERENCES, "name", "account")
_State = Mandate.State


class MandateRegister(Register):
    record_model = Mandate
    request_model = MandateRequest
    columns = ("state", "values", "end_date", *_COPIED_TO_COLUMNS)

    def enter(self, terms: Terms, rows: Sequence[Row], ids: Mapping[int | None, int]) -> None:
        candidates = Candidates(terms, rows)
        mandates = [
            candidates.meant_by(row) or Mandate(profile=terms.profile, currency=terms.summarise(row).currency)
            for row in rows
        ]
        Mandate.objects.bulk_create([each for each in mandates if each.pk is None], batch_size=500)
        self.add((mandate.pk, ids[row.number], row) for mandate, row in zip(mandates, rows, strict=True))

    def standing(self, history: Sequence[Step]) -> Mapping[str, Any]:
        state, values = replay(history)
        copied = {key: values.get(key, "") for key in _COPIED_TO_COLUMNS}
        return {
            "state": state.value,
            "values": json.dumps(values),
            "end_date": values.get("end_date"),
            **copied,
        }

    def history_of(self, mandate: Mandate) -> Sequence[Step]:
        return self.histories([mandate.pk])[mandate.pk]

    def accepted_in(self, batch: Batch, numbers: Collection[int] | None) -> list[Mandate]:
        accepted = MandateRequest.objects.filter(row__batch=batch, row__status=RowStatus.ACCEPTED)
        return [
            request.record
            for request in accepted.select_related("record", "row").defer("values", "row__content")
            if numbers is None or request.row.number in numbers
        ]


REGISTER = MandateRegister()


class Standing(NamedTuple):
    state: Mandate.State
    values: dict[str, str]


def replay(history: Sequence[Step]) -> Standing:
    """Only what the bank accepted changes a mandate. Until then, it shows what was last asked for."""
    accepted = [step for step in history if step.is_accepted]
    if not accepted:
        return Standing(_state_before_acceptance(history), _asked_for(history[-1]))
    values: dict[str, str] = {}
    for step in accepted:
        values = _after(values, step)
    is_cancelled = action_of(accepted[-1].values) == CANCEL
    return Standing(_State.CANCELLED if is_cancelled else _State.ACTIVE, values)


def references_in(values: Mapping[str, str]) -> dict[str, str]:
    """An amendment replaces every value but these, which stay where it leaves them empty."""
    return {key: values[key] for key in REFERENCES if key in values}


def _state_before_acceptance(history: Sequence[Step]) -> Mandate.State:
    if any(step.is_open for step in history):
        return _State.PENDING
    return _State.REJECTED if any(step.status in FAILURES for step in history) else _State.CANCELLED


def _after(values: Mapping[str, str], accepted: Step) -> dict[str, str]:
    action = action_of(accepted.values)
    after = dict(values) if values and action == CANCEL else references_in(values) | _asked_for(accepted)
    if accepted.bank_reference and (action == ADD or "bank_reference" not in after):
        after["bank_reference"] = accepted.bank_reference
    return after


def _asked_for(step: Step) -> dict[str, str]:
    values = {key: value for key, value in step.values.items() if key not in REQUEST_KEYS}
    if step.written_on:  # the approved instruction may have been to start on that day
        values.setdefault("start_date", step.written_on.isoformat())
    return values
