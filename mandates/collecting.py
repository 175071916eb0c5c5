"""UOB collection batches are held to the mandates that their rows quote."""

from collections.abc import Collection as Many
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from django.db.models import Q, QuerySet

from bankops import bulk
from bankops.batches import claims, row_store
from bankops.batches.kinds import Extension, Remark, Terms, Wanted, terms_of
from bankops.batches.models import BankProfile, Batch, BatchFinding, BatchRow, RowStatus, State
from bankops.batches.registers import is_unsent_for_good
from bankops.batches.states import locked, log
from bankops.batches.tallies import refresh_tally
from bankops.records.fields import Flag
from bankops.records.findings import Finding, Severity
from bankops.records.rows import Row, error, warning
from bankops.records.settings import Setting
from bankops.records.table import Table
from mandates import collected, collected_twice, flags
from mandates.collected import Collected, Debit, debits_of
from mandates.debit_rules import (
    ALREADY_COLLECTED,
    INSTALMENT,
    REMOVE_IT,
    once_a_period,
    still_for,
    within_mandate,
)
from mandates.finding import is_uob, profiles_sharing, scope_of
from mandates.models import Collection
from mandates.working_days import WorkingDays
from payments.kinds import Payments

_KNOWN_ONLY = Setting(
    Flag(
        "known_mandates_only",
        "Collect under known mandates only",
        help="Otherwise an unknown Mandate ID is a warning.",
    )
)
_UNKNOWN = "The register has no mandate with this ID on this account, so nothing could be checked."
_CHANGED = "mandate-changed"


class RespectMandates(Extension):
    def suits(self, profile: BankProfile) -> bool:
        return is_uob(profile)

    def applies(self, terms: Terms) -> bool:
        return isinstance(terms.kind, Payments) and terms.settings["payment_type"] == "collection"

    def profile_options(self, profile: BankProfile) -> Sequence[Setting]:
        return [_KNOWN_ONLY]

    def extend(self, terms: Terms, table: Table) -> Table:
        return replace(table, fields=[*table.fields, INSTALMENT])

    def check(self, terms: Terms, rows: Sequence[Row]) -> Iterator[Finding]:
        debits = debits_of(terms, rows)
        yield from _against_mandates(terms, debits)
        submitted = collected.periods_submitted(terms.batch_id)
        report_unknown = error if terms.profile.options.get("known_mandates_only") == "true" else warning
        for debit in debits:
            if debit.mandate is None:
                yield report_unknown(debit.row, "mandate_id", "unknown-mandate", _UNKNOWN)
            yield from still_for(debit, submitted.get(debit.row.number))

    def claims(self, terms: Terms, rows: Sequence[Row]) -> Iterator[Wanted]:
        """`check` finds what has been collected. These stop two batches that are submitted at once."""
        scope = f"instalment {scope_of(terms.profile)}"
        for debit in debits_of(terms, rows):
            if debit.period:
                value = f"{debit.mandate_id} {debit.period.due}"
                yield Wanted(
                    debit.row, "mandate_id", scope, value, is_lasting=False, if_taken=ALREADY_COLLECTED
                )

    def submitted(self, terms: Terms, rows: Sequence[Row], ids: Mapping[int | None, int]) -> None:
        collected.enter(debits_of(terms, rows), ids)

    def changed(self, batch: Batch, numbers: Many[int] | None) -> None:
        perhaps_sent = _perhaps_sent_since_backup(batch)
        _enter_missing(batch, perhaps_sent)
        never_sent = Collection.objects.filter(row__batch=batch)
        mandate_ids = set(never_sent.values_list("reference", flat=True))
        if not is_unsent_for_good(batch):
            never_sent = never_sent.filter(row__status=RowStatus.LEFT_OUT)
        bulk.delete(never_sent.exclude(row__in=perhaps_sent))
        flags.follow_returns(batch, numbers)
        collected_twice.raise_alarm(batch, numbers)
        recheck_unsent_files(batch, mandate_ids)

    def remarks(self, terms: Terms, rows: Sequence[Row]) -> Mapping[int | None, Remark]:
        remarks = {}
        for debit in debits_of(terms, rows):
            if debit.mandate:
                due = f", due {debit.period.due:%d %b %Y}" if debit.period else ""
                remarks[debit.row.number] = Remark(f"{debit.mandate}{due}", debit.mandate.get_absolute_url())
        return remarks


def _perhaps_sent_since_backup(batch: Batch) -> QuerySet[BatchRow]:
    """The review after a restore leaves such rows in doubt, or cancels them without withdrawing them."""
    perhaps_sent = Q(status=RowStatus.LEFT_OUT) & ~Q(doubt="")
    if batch.state == State.CANCELLED:
        perhaps_sent |= Q(status=RowStatus.OPEN, is_withdrawn=False)
    return batch.rows.filter(perhaps_sent)


def _enter_missing(batch: Batch, stored: QuerySet[BatchRow]) -> None:
    missing = stored.exclude(pk__in=Collection.objects.filter(row__batch=batch).values("row"))
    ids: dict[int | None, int] = dict(missing.values_list("number", "pk"))
    if ids:
        terms = terms_of(batch)
        collected.enter(debits_of(terms, row_store.load(batch, terms.table, missing)), ids)


def recheck_unsent_files(cause: Batch, mandate_ids: Many[str]) -> None:
    """A file is checked when it is written, and `cause` has since changed these mandates or collections."""
    unsent = Collection.objects.filter(
        row__batch__profile__in=profiles_sharing(cause.profile), row__batch__state=State.FILE_READY
    ).values_list("row__batch_id", flat=True)
    batch_ids = set(bulk.among(unsent, "reference", {each.upper() for each in mandate_ids})) - {cause.pk}
    for seen in Batch.objects.filter(pk__in=batch_ids).order_by("pk"):
        # The caller holds another batch's lock, so a file that stays sound is not locked too.
        if seen.findings.filter(code=_CHANGED).exists() or _no_longer_allowed(seen):
            with locked(seen.pk) as batch:
                _recheck(batch)


def _recheck(batch: Batch) -> None:
    """An error stops the file from going. It goes away with its cause."""
    errors = [
        BatchFinding(
            batch=batch,
            is_from_sheet=False,
            is_on_line=False,
            owner=found.row,
            row=found.row,
            severity=Severity.ERROR.value,
            code=_CHANGED,
            message=f"Its mandate no longer allows it. {found.message.removesuffix(REMOVE_IT)}",
        )
        for found in _no_longer_allowed(batch)
    ]
    had_errors, _ = batch.findings.filter(code=_CHANGED).delete()
    BatchFinding.objects.bulk_create(errors)
    refresh_tally(batch)
    if errors and not had_errors:
        text = (
            "A mandate no longer allows what this collects. "
            "Do not send the file: cancel the batch, and move its rows to a new draft."
        )
        log(batch, None, _CHANGED, text)


def _no_longer_allowed(batch: Batch) -> list[Finding]:
    terms = terms_of(batch)
    rows = row_store.load(batch, terms.table)
    findings = _against_mandates(terms, debits_of(terms, rows))
    errors = [found for found in findings if found.severity is Severity.ERROR]
    stopped = {found.row for found in errors}
    # The claims are what finds one period twice in this very file.
    return errors + [found for found in claims.conflicts(terms, rows) if found.row not in stopped]


def _against_mandates(terms: Terms, debits: Sequence[Debit]) -> Iterator[Finding]:
    earlier = Collected(terms.profile, {each.mandate_id for each in debits if each.period}, terms.batch_id)
    value_date, working_days = terms.settings.day("value_date"), WorkingDays()
    for debit in debits:
        if debit.mandate:
            yield from within_mandate(debit, debit.mandate, value_date, working_days)
            yield from once_a_period(debit, debit.mandate, earlier)
