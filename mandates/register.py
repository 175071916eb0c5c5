"""The mandate register: finding a row's mandate, and working out each mandate from its requests."""

import json
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from django.db.models import QuerySet

from bankops import bulk
from bankops.batches.kinds import Terms
from bankops.batches.models import FAILURES, Batch, RowStatus
from bankops.batches.registers import Register, Step
from bankops.records.rows import Row
from mandates.formats.scb_mandate.layout import DOCUMENT_KEYS
from mandates.models import Mandate, MandateRequest

ADD, AMEND, CANCEL = "A", "T", "D"
OF_THE_REQUEST = frozenset({"action", "reason_code", "image_count", *DOCUMENT_KEYS})
_State = Mandate.State


def action_of(values: Mapping[str, str]) -> str:
    return values.get("action") or ADD


def mandates_where(mandates: QuerySet[Mandate], column: str, wanted: Collection[str]) -> Iterable[Mandate]:
    return (
        each
        for lot in bulk.in_lots(wanted)
        for each in mandates.filter(**{f"{column}__in": lot}).order_by("pk")
    )


class Known:
    """The profile's mandates that these rows might mean."""

    def __init__(self, terms: Terms, rows: Sequence[Row]) -> None:
        self._by: dict[str, dict[str, Mandate]] = {}
        for column in ("reference", "bank_reference"):
            found = mandates_where(
                Mandate.objects.filter(profile=terms.profile),
                column,
                {row[column] for row in rows if column in row},
            )
            # Of several with one reference, a live one counts before any that has ended.
            ranked = sorted(found, key=lambda mandate: mandate.state in (_State.ACTIVE, _State.PENDING))
            self._by[column] = {getattr(mandate, column): mandate for mandate in ranked}

    def by(self, column: str, row: Row) -> Mandate | None:
        return self._by[column].get(row[column])

    def meant_by(self, row: Row) -> Mandate | None:
        """An addition goes on with a mandate that never became active, or else is a new one."""
        if action_of(row) != ADD:
            return self.by("bank_reference", row) or self.by("reference", row)
        same = self.by("reference", row)
        return same if same and same.state in (_State.REJECTED, _State.PENDING) else None


class MandateRegister(Register):
    record_model = Mandate
    request_model = MandateRequest
    columns = ("state", "values", "reference", "bank_reference", "name", "account", "end_date")

    def enter(self, terms: Terms, rows: Sequence[Row], ids: Mapping[int | None, int]) -> None:
        known = Known(terms, rows)
        mandates = [
            known.meant_by(row) or Mandate(profile=terms.profile, currency=terms.summarise(row).currency)
            for row in rows
        ]
        Mandate.objects.bulk_create([each for each in mandates if each.pk is None], batch_size=500)
        self.add((mandate.pk, ids[row.number], row) for mandate, row in zip(mandates, rows, strict=True))

    def lift_flags(self, batch: Batch, numbers: Collection[int] | None) -> None:
        """An accepted request is newer word from the bank than the return that raised the flag."""
        accepted = MandateRequest.objects.filter(row__batch=batch, row__status=RowStatus.ACCEPTED).exclude(
            record__flag=""
        )
        lifted = [
            pk
            for number, pk in accepted.values_list("row__number", "record_id")
            if numbers is None or number in numbers
        ]
        Mandate.objects.filter(pk__in=lifted).update(flag="")

    def standing(self, history: Sequence[Step]) -> Mapping[str, Any]:
        state, values = replay(history)
        plain = {
            column: values.get(column, "") for column in ("reference", "bank_reference", "name", "account")
        }
        return plain | {
            "state": state.value,
            "values": json.dumps(values),
            "end_date": values.get("end_date"),
        }


def replay(history: Sequence[Step]) -> tuple[Mandate.State, dict[str, str]]:
    """Only what the bank accepted changes a mandate."""
    state: Mandate.State | None = None
    values: dict[str, str] = {}
    for step in (step for step in history if step.is_accepted):
        action = action_of(step.values)
        if action != CANCEL or not values:
            values = {key: values[key] for key in ("reference", "bank_reference") if key in values} | _terms(
                step
            )
        if step.bank_reference and (action == ADD or "bank_reference" not in values):
            values["bank_reference"] = step.bank_reference
        state = _State.CANCELLED if action == CANCEL else _State.ACTIVE
    if state:
        return state, values
    if any(step.is_open for step in history):
        return _State.PENDING, _terms(history[-1])
    return _State.REJECTED if any(step.status in FAILURES for step in history) else _State.CANCELLED, _terms(
        history[-1]
    )


def _terms(step: Step) -> dict[str, str]:
    values = {key: value for key, value in step.values.items() if key not in OF_THE_REQUEST}
    if step.written_on:  # the approved instruction may have been to start on that day
        values.setdefault("start_date", step.written_on.isoformat())
    return values


REGISTER = MandateRegister()
