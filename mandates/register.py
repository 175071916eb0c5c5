"""The mandate register: finding a row's mandate, and working out each mandate from its requests."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from django.db.models import Q, QuerySet
from django.db.models.functions import Upper

from bankops import bulk
from bankops.batches.kinds import Terms
from bankops.batches.models import FAILURES, BankProfile, Batch, BatchRow, RowStatus
from bankops.batches.registers import Register, Step
from bankops.records.rows import Row
from mandates.formats.scb_mandate.layout import DOCUMENT_KEYS
from mandates.models import Mandate, MandateRequest
from payments.formats.uob import Uob

ADD, AMEND, CANCEL = "A", "T", "D"
OF_THE_REQUEST = frozenset({"action", "reason_code", "image_count", *DOCUMENT_KEYS})
_REFERENCES = ("reference", "bank_reference")
_State = Mandate.State


def action_of(values: Mapping[str, str]) -> str:
    return values.get("action") or ADD


def mandates_where(mandates: QuerySet[Mandate], column: str, wanted: Collection[str]) -> Iterable[Mandate]:
    return (
        each
        for lot in bulk.in_lots(wanted)
        for each in mandates.filter(**{f"{column}__in": lot}).order_by("pk")
    )


def profiles_sharing(profile: BankProfile) -> QuerySet[BankProfile]:
    """A UOB mandate belongs to the creditor account, whichever profile it was loaded under."""
    if profile.format != Uob.name:
        return BankProfile.objects.filter(pk=profile.pk)
    account = profile.settings.get("account_number")
    return BankProfile.objects.filter(format=profile.format, settings__account_number=account)


def scope_of(profile: BankProfile) -> str:
    """Within which a reference names one mandate."""
    return f"uob {profile.settings['account_number']}" if profile.format == Uob.name else str(profile.pk)


def as_compared(profile: BankProfile, reference: str) -> str:
    return reference.upper() if profile.format == Uob.name else reference


def with_references(profile: BankProfile, references: Iterable[str]) -> Iterable[Mandate]:
    """In any case."""
    shared = Mandate.objects.filter(profile__in=profiles_sharing(profile)).annotate(upper=Upper("reference"))
    return mandates_where(shared, "upper", {each.upper() for each in references})


class Known:
    """The mandates that these rows might mean."""

    def __init__(self, terms: Terms, rows: Sequence[Row]) -> None:
        self._profile = profile = terms.profile
        own = Mandate.objects.filter(profile=profile)
        references, at_bank = ({row[key] for row in rows if key in row} for key in _REFERENCES)
        # With no reference to go by, a change that is only recorded finds its mandate by the account.
        accounts = {row["account"] for row in rows if action_of(row) != ADD and not terms.kind.writes_file}
        unnamed = own.filter(state=_State.ACTIVE, reference="", bank_reference="")
        found = {
            "reference": with_references(profile, references)
            if profile.format == Uob.name
            else mandates_where(own, "reference", references),
            "bank_reference": mandates_where(own, "bank_reference", at_bank),
            "account": mandates_where(unnamed, "account", accounts),
        }
        self._by: defaultdict[tuple[str, str], list[Mandate]] = defaultdict(list)
        for column, mandates in found.items():
            for mandate in mandates:
                self._by[column, as_compared(profile, getattr(mandate, column))].append(mandate)
        self._retried = _retried(terms)

    def all_by(self, column: str, row: Row) -> Sequence[Mandate]:
        return self._by.get((column, as_compared(self._profile, row[column])), ())

    def by(self, column: str, row: Row) -> Mandate | None:
        """Of several, a live one counts before any that has ended, and then the one that the row names."""
        return max(
            self.all_by(column, row),
            key=lambda each: (
                each.state in (_State.ACTIVE, _State.PENDING),
                each.reference == row["reference"],
                each.pk,
            ),
            default=None,
        )

    def meant_by(self, row: Row) -> Mandate | None:
        """An addition goes on with a mandate that never became active, or else is a new one."""
        if action_of(row) != ADD:
            same = self.by("bank_reference", row) or self.by("reference", row)
            if same is None and len(self.all_by("account", row)) == 1:
                same = self.by("account", row)
        else:
            same = (
                self.by("reference", row) or self.by("bank_reference", row) or self._retried.get(row.number)
            )
            if same and same.state not in (_State.REJECTED, _State.PENDING):
                return None
        return same if same and same.profile_id == self._profile.pk else None


def _retried(terms: Terms) -> dict[int | None, Mandate]:
    """By row number, the records of the rows' earlier attempts."""
    retries = BatchRow.objects.filter(batch_id=terms.batch_id or 0, first_attempt_id__isnull=False)
    if not (numbers := dict(retries.values_list("first_attempt_id", "number"))):
        return {}
    firsts = retries.values("first_attempt_id")
    attempts = MandateRequest.objects.filter(Q(row__in=firsts) | Q(row__first_attempt_id__in=firsts))
    return {
        numbers[each.row.first_attempt_id or each.row_id]: each.record
        for each in attempts.select_related("record", "row").defer("row__content")
    }


def is_hearsay(mandate: Mandate) -> bool:
    """Whether it is on record only through changes that were asked for, and never accepted."""
    return mandate.state != _State.ACTIVE and not any(
        step.is_accepted or action_of(step.values) == ADD
        for step in REGISTER.histories([mandate.pk])[mandate.pk]
    )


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

    def accepted_in(self, batch: Batch, numbers: Collection[int] | None) -> list[Mandate]:
        accepted = MandateRequest.objects.filter(row__batch=batch, row__status=RowStatus.ACCEPTED)
        return [
            each.record
            for each in accepted.select_related("record", "row").defer("values", "row__content")
            if numbers is None or each.row.number in numbers
        ]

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
