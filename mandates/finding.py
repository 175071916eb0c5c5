"""Which mandate a row means."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from django.db.models import Q, QuerySet
from django.db.models.functions import Upper

from bankops import bulk
from bankops.batches.kinds import Terms
from bankops.batches.models import BankProfile, BatchRow
from bankops.records.rows import Row
from mandates.formats.scb_mandate.codes import ADD
from mandates.models import Mandate, MandateRequest
from payments.formats.uob import Uob

REFERENCES = ("reference", "bank_reference")  # ours and the bank's
_State = Mandate.State


def action_of(values: Mapping[str, str]) -> str:
    return values.get("action") or ADD


def is_uob(profile: BankProfile) -> bool:
    return profile.format == Uob.name


def profiles_sharing(profile: BankProfile) -> QuerySet[BankProfile]:
    """A UOB mandate belongs to the creditor account, whichever profile it was loaded under."""
    if not is_uob(profile):
        return BankProfile.objects.filter(pk=profile.pk)
    account = profile.settings.get("account_number")
    return BankProfile.objects.filter(format=profile.format, settings__account_number=account)


def scope_of(profile: BankProfile) -> str:
    """Within which a reference names one mandate."""
    return f"uob {profile.settings['account_number']}" if is_uob(profile) else str(profile.pk)


def as_compared(profile: BankProfile, reference: str) -> str:
    return reference.upper() if is_uob(profile) else reference


def with_mandate_ids(profile: BankProfile, mandate_ids: Iterable[str]) -> Iterable[Mandate]:
    """On a UOB profile's creditor account, in capitals or not."""
    shared = Mandate.objects.filter(profile__in=profiles_sharing(profile)).annotate(upper=Upper("reference"))
    return bulk.among(shared.order_by("pk"), "upper", {each.upper() for each in mandate_ids})


def retry_numbers(terms: Terms) -> dict[int, int]:
    """The numbers of the batch's rows that are retries, by the id of each one's first attempt."""
    retries = BatchRow.objects.filter(batch_id=terms.batch_id or 0, first_attempt_id__isnull=False)
    return {first: number for first, number in retries.values_list("first_attempt_id", "number") if first}


class Candidates:
    """The mandates that these rows might mean, fetched at once."""

    def __init__(self, terms: Terms, rows: Sequence[Row]) -> None:
        self._profile = profile = terms.profile
        self._by_value: defaultdict[tuple[str, str], list[Mandate]] = defaultdict(list)
        self._of_retries = _records_of_retries(terms)
        own = Mandate.objects.filter(profile=profile).order_by("pk")
        if is_uob(profile):
            self._index("reference", with_mandate_ids(profile, _values_of("reference", rows)))
        else:
            self._index("reference", bulk.among(own, "reference", _values_of("reference", rows)))
        self._index("bank_reference", bulk.among(own, "bank_reference", _values_of("bank_reference", rows)))
        if not terms.kind.writes_file:
            # With no reference to go by, a change that is only recorded finds its mandate by the account.
            unnamed = own.filter(state=_State.ACTIVE, reference="", bank_reference="")
            changes = [row for row in rows if action_of(row) != ADD]
            self._index("account", bulk.among(unnamed, "account", _values_of("account", changes)))

    def all_by(self, key: str, row: Row) -> Sequence[Mandate]:
        return self._by_value.get((key, as_compared(self._profile, row[key])), ())

    def by(self, key: str, row: Row) -> Mandate | None:
        """Of several, a live one counts before any that has ended, and then the one that the row names."""

        def rank(mandate: Mandate) -> tuple[bool, bool, int]:
            is_live = mandate.state in (_State.ACTIVE, _State.PENDING)
            return is_live, mandate.reference == row["reference"], mandate.pk

        return max(self.all_by(key, row), key=rank, default=None)

    def meant_by(self, row: Row) -> Mandate | None:
        """The record that the row belongs to. With none, submitting the row makes a new one."""
        mandate = self._tried_before(row) if action_of(row) == ADD else self._to_change(row)
        return mandate if mandate and mandate.profile_id == self._profile.pk else None

    def _tried_before(self, addition: Row) -> Mandate | None:
        """An addition goes on with a record that never became active."""
        mandate = (
            self.by("reference", addition)
            or self.by("bank_reference", addition)
            or self._of_retries.get(addition.number)
        )
        return mandate if mandate and mandate.state in (_State.REJECTED, _State.PENDING) else None

    def _to_change(self, change: Row) -> Mandate | None:
        if named := self.by("bank_reference", change) or self.by("reference", change):
            return named
        on_account = self.all_by("account", change)
        return on_account[0] if len(on_account) == 1 else None

    def _index(self, key: str, mandates: Iterable[Mandate]) -> None:
        for mandate in mandates:
            self._by_value[key, as_compared(self._profile, getattr(mandate, key))].append(mandate)


def _values_of(key: str, rows: Iterable[Row]) -> set[str]:
    return {row[key] for row in rows if key in row}


def _records_of_retries(terms: Terms) -> dict[int | None, Mandate]:
    """By row number, the records of the rows' earlier attempts."""
    numbers = retry_numbers(terms)
    records: dict[int | None, Mandate] = {}
    for first_ids in bulk.in_lots(numbers):
        attempts = MandateRequest.objects.filter(
            Q(row__in=first_ids) | Q(row__first_attempt_id__in=first_ids)
        )
        for request in attempts.select_related("record", "row").defer("row__content"):
            records[numbers[request.row.first_attempt_id or request.row_id]] = request.record
    return records
