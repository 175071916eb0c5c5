"""Mandate requests against the register."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from bankops import bulk
from bankops.batches.kinds import Terms, Wanted
from bankops.records.findings import Finding
from bankops.records.rows import Row, error, warning
from mandates import remarks
from mandates.finding import REFERENCES, Candidates, action_of, as_compared, scope_of
from mandates.formats.scb_mandate.codes import ADD, AMEND
from mandates.formats.scb_mandate.india import judge_amendment
from mandates.models import Mandate, MandateRequest
from mandates.register import REGISTER

_State = Mandate.State
_OPEN = "{holder} is an open request for this mandate. Wait for its result first."


def against_register(terms: Terms, rows: Sequence[Row]) -> Iterator[Finding]:
    checker = _Checker(terms, rows)
    yield from checker.held_up(rows)
    for row in rows:
        yield from checker.addition(row) if action_of(row) == ADD else checker.change(row)
    yield from checker.likely_duplicates([row for row in rows if action_of(row) == ADD])


def open_requests(terms: Terms, rows: Sequence[Row]) -> Iterator[Wanted]:
    """By both references, since a request may quote either, and by the record, which may have neither."""
    candidates, scope = Candidates(terms, rows), scope_of(terms.profile)
    for row in rows:
        mandate = candidates.meant_by(row)
        on_record = mandate.values if mandate else {}
        for key in REFERENCES:
            if reference := as_compared(terms.profile, row[key] or on_record.get(key, "")):
                yield Wanted(row, key, f"mandate {key} {scope}", reference, is_lasting=False, if_taken=_OPEN)
        if mandate:
            yield Wanted(row, "reference", "mandate", str(mandate.pk), is_lasting=False, if_taken=_OPEN)


class _Lookalike(NamedTuple):
    reference: str
    in_words: str


class _Checker:
    def __init__(self, terms: Terms, rows: Sequence[Row]) -> None:
        self._terms = terms
        self._candidates = Candidates(terms, rows)
        submitted = MandateRequest.objects.filter(row__batch_id=terms.batch_id or 0)
        self._record_ids: dict[int | None, int] = dict(submitted.values_list("row__number", "record_id"))
        self._own_records = set(self._record_ids.values())

    def held_up(self, rows: Sequence[Row]) -> Iterator[Finding]:
        meant = [(row, mandate.pk) for row in rows if (mandate := self._candidates.meant_by(row))]
        undecided = REGISTER.undecided({record_id for _, record_id in meant})
        for row, record_id in meant:
            if holder := undecided.get(record_id):
                yield error(row, "reference", "taken", _OPEN.format(holder=holder))

    def addition(self, row: Row) -> Iterator[Finding]:
        if self._terms.kind.writes_file and not row.has("reference"):
            message = (
                "With no reference of yours, the bank's result for this mandate can be recorded only by hand."
            )
            yield warning(row, "reference", "no-reference", message)
        for key in REFERENCES:
            namesake = self._candidates.by(key, row)
            if namesake is None:
                continue
            state = namesake.state_on(self._terms.settings.today)
            if state == _State.ACTIVE:
                yield error(row, key, "mandate-exists", self._exists_already(namesake, row))
            elif state not in (_State.PENDING, _State.REJECTED):
                report = error if row["edda"] == "Y" else warning
                message = f"{namesake}, now {state}, had this reference. Give a new one."
                yield report(row, key, "reference-used", message)

    def change(self, row: Row) -> Iterator[Finding]:
        mandate = self._candidates.meant_by(row)
        key = "bank_reference" if "bank_reference" in row else "reference"
        if mandate is None and (elsewhere := self._candidates.by("reference", row)):
            message = f"{elsewhere} was loaded under the profile {elsewhere.profile}. Change it there."
            yield error(row, key, "other-profile", message)
        elif message := self._why_ambiguous(row, mandate):
            yield error(row, key, "shared-reference", message)
        elif newcomer := self._on_record_since_submitted(row):
            message = f"{newcomer} has come on record with this reference since the row was submitted."
            yield error(row, key, "other-mandate", message)
        elif mandate is None or self._is_known_from_changes_alone(mandate):
            report = warning if self._terms.kind.writes_file else error
            message = "The register has no such mandate, so there is nothing to compare with."
            yield report(row, key, "unknown-mandate", message)
        elif not mandate.is_active:
            message = f"{mandate} is {mandate.state}. Only an active one can be changed."
            yield error(row, key, "not-active", message)
        elif mismatch := self._references_disagree(row, mandate):
            yield mismatch
        elif action_of(row) == AMEND:
            yield from judge_amendment(self._terms.settings, mandate.values, row)
            if not row.refused and not remarks.changes(self._terms, mandate.values, row):
                yield warning(row, "action", "no-change", "This amendment changes nothing.")
        elif row["account"] != mandate.account:
            message = f"The mandate that this cancels is on account {mandate.account}."
            yield warning(row, "account", "other-account", message)

    def likely_duplicates(self, additions: Sequence[Row]) -> Iterator[Finding]:
        additions = [row for row in additions if "account" in row and "amount" in row]
        live = Mandate.objects.filter(profile=self._terms.profile, state__in=(_State.ACTIVE, _State.PENDING))
        by_debit: defaultdict[tuple[str, ...], list[_Lookalike]] = defaultdict(list)
        for mandate in bulk.among(live.order_by("pk"), "account", {row["account"] for row in additions}):
            if mandate.pk not in self._own_records and not mandate.has_expired(self._terms.settings.today):
                by_debit[_debit_of(mandate.values)].append(_Lookalike(mandate.reference, str(mandate)))
        for row in additions:
            lookalikes = by_debit[_debit_of(row)]
            for other in lookalikes:
                # One with the same reference has a finding of its own.
                if not other.reference or other.reference != row["reference"]:
                    message = (
                        f"{other.in_words} has the same account, amount and frequency. "
                        "Make sure that this is a second mandate."
                    )
                    yield warning(row, "account", "likely-duplicate", message)
                    break
            lookalikes.append(_Lookalike(row["reference"], f"Row {row.number}"))

    def _exists_already(self, active: Mandate, row: Row) -> str:
        where = "" if active.profile_id == self._terms.profile.pk else f", in the profile {active.profile}"
        advice = "Amend that one"
        if active.end_date and row["start_date"] > active.end_date.isoformat():
            advice = f"It ends on {active.end_date:%d %b %Y}. To renew it, open it and amend its end date"
        return (
            f"{active} is active under this reference{where}. {advice}, or give this a reference of its own."
        )

    def _why_ambiguous(self, row: Row, mandate: Mandate | None) -> str:
        """The bank would go by its own reference. A change that is only recorded can go by ours."""
        sharing = [each for each in self._candidates.all_by("bank_reference", row) if each.is_active]
        goes_by_ours = not self._terms.kind.writes_file and mandate and mandate.reference == row["reference"]
        if len(sharing) < 2 or goes_by_ours:
            return ""
        return (
            f"{sharing[0]} and {sharing[1]} both have this reference, so the wrong one could be changed. "
            "Correct the wrong one's record first."
        )

    def _on_record_since_submitted(self, change: Row) -> Mandate | None:
        """The bank would change this one, and its result would go on the record that the row is tied to."""
        active = {
            each.pk: each for each in self._candidates.all_by("bank_reference", change) if each.is_active
        }
        tied_to = self._record_ids.get(change.number)
        return next(iter(active.values()), None) if tied_to and tied_to not in active else None

    def _is_known_from_changes_alone(self, mandate: Mandate) -> bool:
        """Submitting a change to a mandate that the register lacks makes a record, which proves nothing."""
        if mandate.is_active:
            return False
        if mandate.state == _State.PENDING and mandate.pk in self._own_records:
            return True
        history = REGISTER.history_of(mandate)
        return not any(step.is_accepted or action_of(step.values) == ADD for step in history)

    def _references_disagree(self, row: Row, mandate: Mandate) -> Finding | None:
        corrects_a_flag = mandate.flag and action_of(row) == AMEND and not self._terms.kind.writes_file
        both_have_one = row["bank_reference"] and mandate.bank_reference
        if both_have_one and row["bank_reference"] != mandate.bank_reference and not corrects_a_flag:
            message = (
                f"The register has {mandate.bank_reference} for {mandate}. Correct one of the two references."
            )
            return error(row, "bank_reference", "other-mandate", message)
        is_anothers = self._candidates.by("reference", row) not in (None, mandate)
        if is_anothers and row["reference"] != mandate.reference:
            message = "This reference and the bank's belong to different mandates."
            return error(row, "reference", "other-mandate", message)
        return None


def _debit_of(values: Mapping[str, str]) -> tuple[str, ...]:
    return tuple(values.get(key, "") for key in ("account", "amount", "frequency"))
