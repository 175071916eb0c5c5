"""Kinds of batch. A domain app plugs into the one way by subclassing `BatchKind`."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple

from bankops.batches.models import BankFile, BankProfile, Batch, BatchRow, RowStatus
from bankops.records.fields import Unique
from bankops.records.files import prepare_settings
from bankops.records.findings import Finding
from bankops.records.format import Summary
from bankops.records.rows import Row, Settings
from bankops.records.settings import Scope, Setting
from bankops.records.table import Table


class Wanted(NamedTuple):
    """A claim that a row needs before it can be submitted."""

    row: Row
    key: str
    scope: str
    value: str
    is_lasting: bool
    if_taken: str  # a message, with {holder} for the row that has it


@dataclass
class Terms:
    """Everything that a batch's rows are judged by."""

    kind: "BatchKind"
    profile: BankProfile
    settings: Settings
    findings: list[Finding]  # about the settings
    batch_id: int | None = None

    @cached_property
    def table(self) -> Table:
        return self.kind.table(self)

    def summarise(self, row: Row) -> Summary:
        return self.kind.summarise(self, row)

    @property
    def holds_secrets(self) -> bool:
        return self.table.origin.holds_secrets


class BatchKind:
    """Defining a subclass with a `key` registers it."""

    key: ClassVar[str]  # stored with each batch
    subject: ClassVar[str]  # see `Format.subject`
    title: ClassVar[str]
    noun: ClassVar[str]
    accepted_word: ClassVar[str] = "Accepted"
    typed_twice: ClassVar[Sequence[str]] = ()  # keys of the fields that a form asks for twice
    every_result_takes_two: ClassVar[bool] = False  # typed or mapped successes too, not failures alone

    def __init_subclass__(cls) -> None:
        if "key" in vars(cls):
            _kinds[cls.key] = cls()

    def suits(self, profile: BankProfile) -> bool:
        return profile.bank_format.subject == self.subject

    def profile_options(self, profile: BankProfile) -> Sequence[Setting]:
        return ()

    def batch_settings(self, profile: BankProfile) -> Sequence[Setting]:
        return [setting for setting in profile.bank_format.settings if setting.scope is Scope.BATCH]

    def terms(self, profile: BankProfile, given: Mapping[str, str], batch_id: int | None = None) -> Terms:
        settings, findings = prepare_settings(
            profile.bank_format, {**profile.settings, **given}, profile.today()
        )
        return Terms(self, profile, settings, findings, batch_id)

    def table(self, terms: Terms) -> Table:
        return terms.profile.bank_format.table(terms.settings)

    def summarise(self, terms: Terms, row: Row) -> Summary:
        return terms.profile.bank_format.summarise(terms.settings, row)

    def check(self, terms: Terms, rows: Sequence[Row]) -> Iterable[Finding]:
        """Against what the database knows. It runs at each check, and again when the file is written."""
        return ()

    def claims(self, terms: Terms, rows: Sequence[Row]) -> Iterator[Wanted]:
        for field in terms.table.fields:
            if field.unique is Unique.EVER:
                scope = f"{terms.profile.format} {field.key}"
                message = f"{{holder}} has this {field.title}, and the bank takes each once. Give a new one."
                yield from (
                    Wanted(row, field.key, scope, row[field.key], True, message)
                    for row in rows
                    if field.key in row
                )

    def outcome_in_words(self, row: BatchRow) -> str:
        if row.status == RowStatus.ACCEPTED:
            return self.accepted_word
        words = "Returned" if row.is_returned else RowStatus(row.status).label
        if row.is_withdrawn and not row.status:
            return "Cancelled"
        return f"{words}, not confirmed" if row.doubt else words


_kinds: dict[str, BatchKind] = {}


def kind_named(key: str) -> BatchKind:
    return _kinds[key]


def kinds_for(profile: BankProfile) -> list[BatchKind]:
    return [kind for kind in _kinds.values() if kind.suits(profile)]


def terms_of(batch: Batch) -> Terms:
    """Once its file is written, a batch is judged as it was then, whatever becomes of the profile."""
    kind = kind_named(batch.kind)
    if written := BankFile.objects.filter(batch=batch).select_related("stored", "number").first():
        return Terms(kind, batch.profile, written.as_sent.settings, [], batch.pk)
    return kind.terms(batch.profile, batch.settings, batch.pk)
