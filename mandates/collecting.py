"""A UOB collection row is held to the mandate that it quotes."""

from collections.abc import Collection as Many
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from bankops import bulk
from bankops.batches import row_store
from bankops.batches.kinds import Extension, Remark, Terms, Wanted, terms_of
from bankops.batches.models import BankProfile, Batch, BatchFinding, RowStatus, State
from bankops.batches.registers import is_unsent_for_good
from bankops.batches.states import locked, log
from bankops.batches.tallies import refresh_tally
from bankops.records.fields import Date, Flag
from bankops.records.findings import Finding, Severity
from bankops.records.money import display
from bankops.records.rows import Row, error, warning
from bankops.records.settings import Setting
from bankops.records.table import Table
from mandates import flags, schedule
from mandates.collected import Collected, Quoting, as_columns, quoting
from mandates.models import Collection, Mandate
from mandates.register import profiles_sharing, scope_of
from payments.formats.uob import Uob
from payments.kinds import Payments

_INSTALMENT = Date(
    "instalment",
    "Instalment due date",
    8,
    help="Not sent. Give it where the value date was moved away from the day that the instalment fell due.",
)
_KNOWN_ONLY = Setting(
    Flag(
        "known_mandates_only",
        "Collect under known mandates only",
        help="Otherwise an unknown Mandate ID is a warning.",
    )
)
_COLLECTED = "{holder} already collects this mandate's instalment for this period."
_CHANGED = "mandate-changed"


class RespectMandates(Extension):
    def suits(self, profile: BankProfile) -> bool:
        return profile.format == Uob.name

    def applies(self, terms: Terms) -> bool:
        return isinstance(terms.kind, Payments) and terms.settings["payment_type"] == "collection"

    def profile_options(self, profile: BankProfile) -> Sequence[Setting]:
        return [_KNOWN_ONLY]

    def extend(self, terms: Terms, table: Table) -> Table:
        return replace(table, fields=[*table.fields, _INSTALMENT])

    def check(self, terms: Terms, rows: Sequence[Row]) -> Iterator[Finding]:
        quoted = quoting(terms, rows)
        collected = Collected(
            terms.profile, {each.reference for each in quoted if each.period}, terms.batch_id
        )
        unknown = error if terms.profile.options.get("known_mandates_only") == "true" else warning
        for each in quoted:
            if each.mandate is None:
                message = (
                    "The register has no mandate with this ID on this account, so nothing could be checked."
                )
                yield unknown(each.row, "mandate_id", "unknown-mandate", message)
            else:
                yield from _within_mandate(terms, each, each.mandate)
                yield from _once_a_period(each, each.mandate, collected)

    def claims(self, terms: Terms, rows: Sequence[Row]) -> Iterator[Wanted]:
        """`check` finds what has been collected. These stop two batches that are submitted at once."""
        scope = f"instalment {scope_of(terms.profile)}"
        for each in quoting(terms, rows):
            if each.period:
                value = f"{each.reference} {each.period.due}"
                yield Wanted(each.row, "mandate_id", scope, value, False, _COLLECTED)

    def submitted(self, terms: Terms, rows: Sequence[Row], ids: Mapping[int | None, int]) -> None:
        links = (
            (
                *(ids[row.number], reference, mandate.pk if mandate else None),
                *(timing.day.isoformat(), timing.is_due_date, *as_columns(period)),
            )
            for row, reference, mandate, timing, period in quoting(terms, rows)
            if timing
        )
        columns = ("row_id", "reference", "mandate_id", "day", "is_due_date", "due", "next_due")
        bulk.insert(Collection, columns, links)

    def changed(self, batch: Batch, numbers: Many[int] | None) -> None:
        links = Collection.objects.filter(row__batch=batch)
        bulk.delete(links if is_unsent_for_good(batch) else links.filter(row__status=RowStatus.LEFT_OUT))
        flags.follow_returns(batch, numbers)

    def remarks(self, terms: Terms, rows: Sequence[Row]) -> Mapping[int | None, Remark]:
        return {
            row.number: Remark(
                f"{mandate}, due {period.due:%d %b %Y}" if period else str(mandate),
                mandate.get_absolute_url(),
            )
            for row, _, mandate, _, period in quoting(terms, rows)
            if mandate
        }


def warn_unsent_files(profile: BankProfile, changed: Sequence[Mandate]) -> None:
    """A file is checked when it is written, and these mandates have changed since."""
    unsent = Collection.objects.filter(
        row__batch__profile__in=profiles_sharing(profile), row__batch__state=State.FILE_READY
    )
    batch_ids = {
        batch_id
        for lot in bulk.in_lots({each.reference.upper() for each in changed})
        for batch_id in unsent.filter(reference__in=lot).values_list("row__batch_id", flat=True)
    }
    for batch_id in sorted(batch_ids):
        with locked(batch_id) as batch:
            _warn(batch)


def _warn(batch: Batch) -> None:
    terms = terms_of(batch)
    faults = [
        fault
        for each in quoting(terms, row_store.load(batch, terms.table))
        if each.mandate
        for fault in _within_mandate(terms, each, each.mandate)
        if fault.severity is Severity.ERROR
    ]
    advice = "Do not send the file: cancel the batch, and move its rows to a new draft."
    batch.findings.filter(code=_CHANGED).delete()
    BatchFinding.objects.bulk_create(
        BatchFinding(
            batch=batch,
            is_from_sheet=False,
            is_on_line=False,
            owner=fault.row,
            row=fault.row,
            severity=Severity.WARNING.value,
            code=_CHANGED,
            message="The mandate changed after this file was written. "
            f"{fault.message.removesuffix(' Remove this row.')} {advice}",
        )
        for fault in faults
    )
    refresh_tally(batch)
    if faults:
        log(batch, None, _CHANGED, f"A mandate changed, and no longer allows what this collects. {advice}")


def _once_a_period(quoted: Quoting, mandate: Mandate, collected: Collected) -> Iterator[Finding]:
    row, _, _, timing, period = quoted
    if not (timing and period):
        return
    if holder := collected.holder(mandate, period):
        yield error(row, "mandate_id", "taken", _COLLECTED.format(holder=holder))
    elif holder := collected.just_before(mandate, period):
        message = (
            f"{holder} collects just before this instalment is due, and does not say for which. "
            "Make sure that it was not for this one."
        )
        yield warning(row, "mandate_id", "may-be-collected", message)
    if not timing.is_due_date and (coming := schedule.due_soon_after(mandate.values, timing.day)):
        message = (
            f"The value date is just before the due date of {coming:%d %b %Y}. This counts as the instalment "
            f"of {period.due:%d %b %Y}. If it is for another, fill in {_INSTALMENT.title}."
        )
        yield warning(row, "mandate_id", "which-instalment", message)


def _within_mandate(terms: Terms, quoted: Quoting, mandate: Mandate) -> Iterator[Finding]:
    row, held = quoted.row, Row(mandate.values)
    if mandate.state != Mandate.State.ACTIVE:
        yield error(row, "mandate_id", "not-active", f"{mandate} is {mandate.state}. Remove this row.")
        return
    if mandate.flag:
        yield warning(
            row, "mandate_id", "mandate-flagged", f"The bank is likely to return this. {mandate.flag}"
        )
    yield from _within_dates(terms, quoted, held)
    if (
        "account" in row
        and "bank" in row
        and (row["bank"], row["account"]) != (held["bank"], held["account"])
    ):
        yield error(
            row, "account", "other-account", f"The mandate is on account {held['account']} at {held['bank']}."
        )
    if "amount" in row and "amount" in held:
        amount, allowed = row.decimal("amount"), held.decimal("amount")
        if held["mandate_type"] == "F" and amount != allowed:
            yield error(
                row,
                "amount",
                "not-the-fixed-amount",
                f"The mandate is for exactly {display(allowed, 'SGD')}.",
            )
        elif amount > allowed:
            yield error(
                row, "amount", "over-the-maximum", f"The mandate allows {display(allowed, 'SGD')} at most."
            )


def _within_dates(terms: Terms, quoted: Quoting, held: Row) -> Iterator[Finding]:
    row, period = quoted.row, quoted.period
    if not (day := terms.settings.day("value_date")):
        return
    given, end = row.day("instalment"), held.day("end_date")
    runs = f"the mandate, which runs from {held['start_date']} to {end or 'no end'}."
    # A last instalment that falls due on a closed day can only be collected after it.
    is_put_off = period and period.due < day <= schedule.first_working_day(period.due)
    if day.isoformat() < held["start_date"] or (end and day > end and not is_put_off):
        yield error(row, "mandate_id", "outside-mandate", f"The value date is outside {runs}")
    elif end and ((given and given > end) or (period and period.due > end)):
        yield error(row, "instalment", "outside-mandate", f"The instalment falls due outside {runs}")
    elif given and given > day + schedule.MOST_EARLY:
        message = f"This is over {schedule.MOST_EARLY.days} days after the value date."
        yield error(row, "instalment", "not-due-yet", message)
    elif schedule.has_periods(held) and period is None:
        message = f"The first instalment is due on {schedule.first_due(held):%d %b %Y}."
        yield error(row, "mandate_id", "not-due-yet", message)
