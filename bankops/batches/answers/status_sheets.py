"""A status sheet: any spreadsheet that gives our reference and a status, for banks that publish no layout."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from bankops.batches.answers.results import Results, Stop, as_notes
from bankops.batches.answers.status_lines import tie_to_rows
from bankops.batches.mappings import columns_to_store, read_as_remembered, recall, remember
from bankops.batches.models import BankProfile, ReturnedFile
from bankops.records.answers import Status
from bankops.records.characters import simplify
from bankops.records.checking import check_rows
from bankops.records.fields import Identifier, Text
from bankops.records.findings import Severity
from bankops.records.masking import mask_numbers
from bankops.records.rows import Row, Settings
from bankops.records.table import Table
from bankops.sheets.options import SheetOptions

TITLE = "Status sheet"
_COLUMNS, _WORDS = "status columns", "status words"
_MOST_NEW_WORDS = 40
TABLE = Table(
    key="statuses",
    title="Statuses",
    fields=(
        Identifier(
            "reference",
            "Our reference",
            200,
            required=True,
            ascii_only=False,
            aliases=(
                "reference",
                "customer reference",
                "end to end id",
                "mandate reference",
                "user reference no",
                "record reference number",
                "aadhaar number",
                "aadhaar no",
            ),
        ),
        Text(
            "status",
            "Status",
            200,
            required=True,
            ascii_only=False,
            aliases=("outcome", "result", "payment status", "mandate status"),
        ),
        Text(
            "reason",
            "Reason",
            1000,
            ascii_only=False,
            aliases=("remarks", "reject reason", "rejection reason", "status description"),
        ),
        Identifier(
            "code", "Reason code", 40, ascii_only=False, aliases=("return code", "reject code", "error code")
        ),
        Identifier(
            "bank_reference",
            "Bank's reference",
            100,
            ascii_only=False,
            aliases=("bank reference", "umrn", "utr"),
        ),
    ),
)


def match(returned: ReturnedFile, profile: BankProfile, content: bytes) -> Results:
    try:
        lines = _read(returned, profile, content)
        statuses = _statuses(returned, profile, lines)
        outcomes, notes = tie_to_rows(returned, profile, lines, statuses)
    except Stop as stop:
        raise replace(stop, title=TITLE, profile_ids=[profile.pk]) from None
    return Results(TITLE, outcomes, by_hand="It is a status sheet, which anyone can write.", notes=notes)


def remember_choices(returned: ReturnedFile) -> None:
    """Once they have been applied, and so seen by a second person if they failed anything."""
    if profile := BankProfile.objects.filter(pk=returned.choices.get("profile")).first():
        if columns := returned.choices.get("columns"):
            remember(profile, _COLUMNS, columns, columns)
        if words := returned.choices.get("words"):
            remember(profile, _WORDS, (), recall(profile, _WORDS, ()) | words)


def _read(returned: ReturnedFile, profile: BankProfile, content: bytes) -> Sequence[Row]:
    # A filter left on a bank's report hides lines that are no less true.
    options = SheetOptions(
        worksheet=returned.choices.get("worksheet", ""),
        hidden_rows="include",
        columns=returned.choices.get("columns", {}),
    )
    reading = read_as_remembered(profile, _COLUMNS, content, TABLE, options)
    question: dict[str, object]
    if reading.question == "worksheet":
        question = {"ask": "worksheet", "worksheets": reading.worksheets}
        raise Stop("Say which worksheet holds the statuses.", question=question)
    if reading.question and reading.columns:
        question = {"ask": "columns", "columns": columns_to_store(reading, mask_numbers)}
        raise Stop("Say which columns hold our reference and the status.", question=question)
    findings = list(reading.findings)
    if reading.rows:
        findings += check_rows(TABLE, Settings(today=profile.today()), reading.rows)
    if errors := [each for each in findings if each.severity is Severity.ERROR]:
        notes = list(map(mask_numbers, as_notes(errors, "Row")))
        raise Stop("The sheet has faults, so none of it was applied.", notes=notes)
    return reading.rows


def _statuses(returned: ReturnedFile, profile: BankProfile, lines: Sequence[Row]) -> Mapping[str, Status]:
    known = {status.value: status.value for status in Status}
    known |= recall(profile, _WORDS, ())
    known |= returned.choices.get("words", {})
    words = {line["status"]: word_key(line["status"]) for line in lines}
    unknown = {key: word for word, key in words.items() if key not in known}
    if len(unknown) > _MOST_NEW_WORDS:
        raise Stop(f"The status column holds {len(unknown):,} different words, so it cannot be the status.")
    if unknown:
        question = {"ask": "words", "words": sorted(map(mask_numbers, unknown.values()))}
        message = "The sheet uses status words that this profile has not met. Say what each means."
        raise Stop(message, question=question)
    return {word: Status(known[key]) for word, key in words.items()}


def word_key(word: str) -> str:
    return simplify(mask_numbers(word)) or word
