"""How a domain app plugs into the one way: with a kind of batch, or an extension to someone else's."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, NamedTuple

from bankops.audit.trail import Change
from bankops.batches.models import Attachment, BankFile, BankProfile, Batch, BatchRow, RowStatus
from bankops.records.answers import Outcome
from bankops.records.fields import Unique
from bankops.records.files import prepare_settings
from bankops.records.findings import Finding
from bankops.records.format import Summary
from bankops.records.rows import Row, Settings
from bankops.records.settings import Scope, Setting, clean_settings
from bankops.records.table import Table


class Wanted(NamedTuple):
    """A claim that a row needs before it can be submitted."""

    row: Row
    key: str
    scope: str
    value: str
    is_lasting: bool
    if_taken: str  # a message, with {holder} for the row that has it


class Remark(NamedTuple):
    """What a register has to say beside a row, above all to its checker."""

    text: str
    address: str = ""  # of the record
    changes: Sequence[Change] = ()


class Companion(NamedTuple):
    """A second file that goes to the bank with the first."""

    name: str
    content: bytes
    settings: Mapping[str, str]  # by which the first file names it


@dataclass
class Terms:
    """Everything that a batch's rows are judged by."""

    kind: "BatchKind"
    profile: BankProfile
    settings: Settings
    findings: list[Finding] = field(default_factory=list)  # about the settings
    batch_id: int | None = None

    @cached_property
    def hooks(self) -> list["Hooks"]:
        return [self.kind, *(each for each in _extensions if each.suits(self.profile) and each.applies(self))]

    @cached_property
    def file_table(self) -> Table:
        return self.profile.bank_format.table(self.settings)

    @cached_property
    def table(self) -> Table:
        table = self.file_table
        for hooks in self.hooks:
            table = hooks.extend(self, table)
        return table

    def summarise(self, row: Row) -> Summary:
        return self.kind.summarise(self, row)

    def filled_from(self, keys: Collection[str]) -> set[str]:
        """The fields that a sheet with these columns may leave out."""
        filled: set[str] = set()
        for hooks in self.hooks:
            for key in hooks.stands_in.keys() & set(keys):
                filled.update(hooks.stands_in[key])
        return filled

    @property
    def noun(self) -> str:
        return self.table.noun or self.kind.noun

    @property
    def holds_secrets(self) -> bool:
        return self.table.origin.holds_secrets


class Hooks:
    # A field's key, and the keys of those that `prepare` fills from it.
    stands_in: ClassVar[Mapping[str, Sequence[str]]] = {}

    def suits(self, profile: BankProfile) -> bool:
        raise NotImplementedError

    def profile_options(self, profile: BankProfile) -> Sequence[Setting]:
        return ()

    def extend(self, terms: Terms, table: Table) -> Table:
        """Fields that the format does not have are stored and approved with the row, and not sent."""
        return table

    def prepare(self, terms: Terms, rows: Sequence[Row]) -> None:
        """Fill fields from the database, with `Row.fill`, before the rows are checked."""

    def check(self, terms: Terms, rows: Sequence[Row]) -> Iterable[Finding]:
        """Against what the database knows. It runs at each check, and again when the file is written."""
        return ()

    def flags(self, terms: Terms, rows: Sequence[Row]) -> Iterable[Finding]:
        """Warnings for the checker to see first, with codes that begin with `FLAG`."""
        return ()

    def claims(self, terms: Terms, rows: Sequence[Row]) -> Iterable[Wanted]:
        return ()

    def submitted(self, terms: Terms, rows: Sequence[Row], ids: Mapping[int | None, int]) -> None:
        """`ids` are those of the stored rows, by number."""

    def changed(self, batch: Batch, numbers: Collection[int] | None) -> None:
        """These rows, or all, have been sent, have a new outcome, or are no longer on their way."""

    def remarks(self, terms: Terms, rows: Sequence[Row]) -> Mapping[int | None, Remark]:
        """By row number."""
        return {}


class Extension(Hooks):
    """Defining a subclass registers it."""

    def __init_subclass__(cls) -> None:
        _extensions.append(cls())

    def applies(self, terms: Terms) -> bool:
        raise NotImplementedError


class BatchKind(Hooks):
    """Defining a subclass with a `key` registers it."""

    key: ClassVar[str]  # stored with each batch
    subject: ClassVar[str]  # see `Format.subject`
    title: ClassVar[str]
    noun: ClassVar[str]
    accepted_word: ClassVar[str] = "Accepted"
    moves_money: ClassVar[bool] = False
    writes_file: ClassVar[bool] = True  # if not, its approval is what puts its rows on record
    own_settings: ClassVar[Sequence[Setting]] = ()
    typed_twice: ClassVar[Sequence[str]] = ()  # keys of the fields that a form asks for twice
    every_result_takes_two: ClassVar[bool] = False  # typed or mapped successes too, not failures alone
    attachment_keys: ClassVar[Sequence[str]] = ()  # keys of the fields that name an attached file
    attachments_word: ClassVar[str] = ""
    panel: ClassVar[str] = ""  # a template for the batch's page

    def __init_subclass__(cls) -> None:
        if "key" in vars(cls):
            _kinds[cls.key] = cls()

    def suits(self, profile: BankProfile) -> bool:
        return profile.bank_format.subject == self.subject

    def batch_settings(self, profile: BankProfile) -> Sequence[Setting]:
        of_format = [each for each in profile.bank_format.settings if each.scope is Scope.BATCH]
        return [*(of_format if self.writes_file else ()), *self.own_settings]

    def terms(self, profile: BankProfile, given: Mapping[str, str], batch_id: int | None = None) -> Terms:
        own = {each.field.key: given.get(each.field.key, "") for each in self.own_settings}
        rest = profile.settings | {key: value for key, value in given.items() if key not in own}
        settings, findings = prepare_settings(
            profile.bank_format, rest, profile.today(), complete=self.writes_file
        )
        cleaned, own_findings = clean_settings(self.own_settings, own, settings.today)
        settings.update(cleaned)
        return Terms(self, profile, settings, findings + own_findings, batch_id)

    def summarise(self, terms: Terms, row: Row) -> Summary:
        return terms.profile.bank_format.summarise(terms.settings, row)

    def claims(self, terms: Terms, rows: Sequence[Row]) -> Iterator[Wanted]:
        for once in (each for each in terms.table.fields if each.unique is Unique.EVER):
            scope = f"{terms.profile.format} {once.key}"
            message = f"{{holder}} has this {once.title}, and the bank takes each once. Give a new one."
            yield from (
                Wanted(row, once.key, scope, row[once.key], True, message) for row in rows if once.key in row
            )

    def for_file(self, terms: Terms, rows: Sequence[Row]) -> Sequence[Row]:
        """The approved rows as the format is given them."""
        if extra := terms.table.by_key.keys() - terms.file_table.by_key.keys():
            for row in rows:
                for key in extra:
                    row.pop(key, None)
        return rows

    def judge_attachment(self, name: str, content: bytes) -> Iterable[Finding]:
        return ()

    def companion(self, terms: Terms, attachments: Mapping[str, Attachment]) -> Companion | None:
        """`attachments` are those that the rows name, by the names that they give them."""
        return None

    def starting_row(self, terms: Terms, asked: Mapping[str, str]) -> Row | None:
        """What a new row's form is filled with, given the query of its address."""
        return None

    def doubts_about(self, batch: Batch, outcomes: Mapping[int, Outcome]) -> Iterable[str]:
        """What looks wrong in results, by row number, that someone typed or mapped and are yet to count."""
        return ()

    def panel_context(self, terms: Terms, batch: Batch) -> Mapping[str, object]:
        return {}

    def outcome_in_words(self, row: BatchRow) -> str:
        if row.status == RowStatus.ACCEPTED:
            return self.accepted_word
        if row.is_withdrawn and not row.status:
            return "Cancelled"
        words = "Returned" if row.is_returned else RowStatus(row.status).label
        return f"{words}, not confirmed" if row.doubt else words


_kinds: dict[str, BatchKind] = {}
_extensions: list[Extension] = []


def kind_named(key: str) -> BatchKind:
    return _kinds[key]


def kinds_for(profile: BankProfile) -> list[BatchKind]:
    return [kind for kind in _kinds.values() if kind.suits(profile)]


def options_for(profile: BankProfile) -> list[Setting]:
    suited = (hooks for hooks in (*_kinds.values(), *_extensions) if hooks.suits(profile))
    return [option for hooks in suited for option in hooks.profile_options(profile)]


def terms_of(batch: Batch) -> Terms:
    """Once its file is written, a batch is judged as it was then, whatever becomes of the profile."""
    kind = kind_named(batch.kind)
    if written := BankFile.objects.filter(batch=batch).select_related("stored", "number").first():
        return Terms(kind, batch.profile, written.as_sent.settings, [], batch.pk)
    return kind.terms(batch.profile, batch.settings, batch.pk)


def announce(batch: Batch, numbers: Collection[int] | None = None) -> None:
    """Tell the registers, under the batch's lock, that rows have changed."""
    batch.save()
    for hooks in terms_of(batch).hooks:
        hooks.changed(batch, numbers)
