"""A UOB collection row is held to the mandate that it quotes."""

from collections.abc import Collection as Many
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta

from django.db.models import Q, QuerySet
from django.db.models.functions import Upper

from bankops import bulk
from bankops.batches.kinds import Extension, Remark, Terms, Wanted
from bankops.batches.models import FAILURES, BankProfile, Batch, RowStatus
from bankops.batches.registers import is_unsent_for_good
from bankops.batches.states import log
from bankops.records.fields import Date, Flag
from bankops.records.findings import Finding
from bankops.records.money import display
from bankops.records.rows import Row, error, warning
from bankops.records.settings import Setting
from bankops.records.table import Table
from mandates import schedule
from mandates.models import Collection, Mandate
from mandates.register import mandates_where
from payments.formats.uob import Uob
from payments.kinds import Payments

_MANDATE_IS_GONE = ("1041", "1237", "1243")  # terminated, expired, unknown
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
_MOST_EARLY = timedelta(7)  # enough to bring a collection forward over any run of holidays
_COLLECTED = "{holder} already collects this mandate's instalment for this period."


def mandates_on_account(profile: BankProfile) -> QuerySet[Mandate]:
    """A mandate belongs to the creditor account, whichever profile it was loaded under."""
    same = BankProfile.objects.filter(
        format=profile.format, settings__account_number=profile.settings.get("account_number")
    )
    return Mandate.objects.filter(profile__in=same)


def counted() -> QuerySet[Collection]:
    """The collections that have gone through, or still may."""
    is_over = Q(row__status__in=FAILURES, row__doubt="") | Q(row__is_withdrawn=True, row__status="")
    return Collection.objects.exclude(is_over)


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
        paired = _with_mandates(terms, rows)
        elsewhere = counted().exclude(row__batch_id=terms.batch_id or 0)
        taken = {
            (mandate_id, due): f"Row {number} of batch {batch_id}"
            for lot in bulk.in_lots({mandate.pk for _, mandate in paired if mandate})
            for mandate_id, due, number, batch_id in elsewhere.filter(mandate__in=lot).values_list(
                "mandate_id", "due", "row__number", "row__batch_id"
            )
        }
        unknown = error if terms.profile.options.get("known_mandates_only") == "true" else warning
        for row, mandate in paired:
            if mandate is None:
                message = (
                    "The register has no mandate with this ID on this account, so nothing could be checked."
                )
                yield unknown(row, "mandate_id", "unknown-mandate", message)
                continue
            yield from _within_mandate(terms, row, mandate)
            if (due := _due(terms, row, mandate)) and (holder := taken.get((mandate.pk, due))):
                yield error(row, "mandate_id", "taken", _COLLECTED.format(holder=holder))

    def claims(self, terms: Terms, rows: Sequence[Row]) -> Iterator[Wanted]:
        """`check` finds what has been collected. These stop two batches that are submitted at once."""
        for row, mandate in _with_mandates(terms, rows):
            if mandate and (due := _due(terms, row, mandate)):
                yield Wanted(row, "mandate_id", "instalment", f"{mandate.pk} {due}", False, _COLLECTED)

    def submitted(self, terms: Terms, rows: Sequence[Row], ids: Mapping[int | None, int]) -> None:
        links = (
            (ids[row.number], mandate.pk, due.isoformat() if (due := _due(terms, row, mandate)) else None)
            for row, mandate in _with_mandates(terms, rows)
            if mandate
        )
        bulk.insert(Collection, ("row_id", "mandate_id", "due"), links)

    def changed(self, batch: Batch, numbers: Many[int] | None) -> None:
        links = Collection.objects.filter(row__batch=batch)
        bulk.delete(links if is_unsent_for_good(batch) else links.filter(row__status=RowStatus.LEFT_OUT))
        for link in links.filter(
            row__status=RowStatus.REJECTED, row__code__in=_MANDATE_IS_GONE
        ).select_related("row", "mandate"):
            if numbers is None or link.row.number in numbers:
                link.mandate.flag = (
                    f"{link.row.reason} So said the return of row {link.row.number} of batch {batch.pk}."
                )
                link.mandate.save(update_fields=["flag"])
                log(batch, None, "mandate-flagged", f"Flagged {link.mandate}. {link.row.reason}")

    def remarks(self, terms: Terms, rows: Sequence[Row]) -> Mapping[int | None, Remark]:
        return {
            row.number: Remark(
                f"{mandate}, due {due:%d %b %Y}" if (due := _due(terms, row, mandate)) else str(mandate),
                mandate.get_absolute_url(),
            )
            for row, mandate in _with_mandates(terms, rows)
            if mandate
        }


def _with_mandates(terms: Terms, rows: Sequence[Row]) -> list[tuple[Row, Mandate | None]]:
    quoting = [row for row in rows if "mandate_id" in row]
    on_account = mandates_on_account(terms.profile)
    found = mandates_where(
        on_account.annotate(upper=Upper("reference")), "upper", {row["mandate_id"].upper() for row in quoting}
    )
    by_id = {
        each.reference.upper(): each
        for each in sorted(found, key=lambda each: each.state == Mandate.State.ACTIVE)
    }
    return [(row, by_id.get(row["mandate_id"].upper())) for row in quoting]


def _due(terms: Terms, row: Row, mandate: Mandate) -> date | None:
    day = row.day("instalment") or terms.settings.day("value_date")
    is_periodic = mandate.state == Mandate.State.ACTIVE and schedule.has_periods(mandate.values)
    return schedule.due_on_or_before(mandate.values, day) if day and is_periodic else None


def _within_mandate(terms: Terms, row: Row, mandate: Mandate) -> Iterator[Finding]:
    held = Row(mandate.values)
    if mandate.state != Mandate.State.ACTIVE:
        yield error(row, "mandate_id", "not-active", f"{mandate} is {mandate.state}. Remove this row.")
        return
    if mandate.flag:
        yield warning(
            row, "mandate_id", "mandate-flagged", f"The bank is likely to return this. {mandate.flag}"
        )
    yield from _within_dates(terms, row, mandate)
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


def _within_dates(terms: Terms, row: Row, mandate: Mandate) -> Iterator[Finding]:
    held, day = mandate.values, terms.settings["value_date"]
    if day and not held["start_date"] <= day <= held.get("end_date", day):
        message = (
            "The value date is outside the mandate, "
            f"which runs from {held['start_date']} to {held.get('end_date', 'no end')}."
        )
        yield error(row, "mandate_id", "outside-mandate", message)
    elif day and schedule.has_periods(held) and _due(terms, row, mandate) is None:
        yield error(
            row,
            "mandate_id",
            "not-due-yet",
            f"The first instalment is due on {schedule.first_due(held):%d %b %Y}.",
        )
    elif (
        day
        and "instalment" in row
        and (row.day("instalment") or date.min) > date.fromisoformat(day) + _MOST_EARLY
    ):
        yield error(
            row, "instalment", "not-due-yet", f"This is over {_MOST_EARLY.days} days after the value date."
        )
