"""A status sheet: any spreadsheet that gives our reference and a status, for banks that publish no layout."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from django.db.models import QuerySet

from bankops import bulk
from bankops.batches import row_store
from bankops.batches.answers.results import Results, Stop, as_notes, shortened
from bankops.batches.mappings import read_as_remembered, recall, remember
from bankops.batches.models import BankProfile, BatchRow, ReturnedFile, RowStatus
from bankops.encryption import vault
from bankops.records.answers import Outcome, Status
from bankops.records.characters import simplify
from bankops.records.checking import check_rows
from bankops.records.fields import Identifier, Text
from bankops.records.findings import Severity
from bankops.records.rows import Row, Settings, mask, mask_numbers, mask_secrets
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
        return _tie_to_rows(returned, profile, lines, statuses)
    except Stop as stop:
        raise replace(stop, title=TITLE, profile_ids=[profile.pk]) from None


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
    if reading.question == "worksheet":
        raise Stop(
            "Say which worksheet holds the statuses.",
            question={"ask": "worksheet", "worksheets": reading.worksheets},
        )
    if reading.question and reading.columns:
        columns = [
            {
                "heading": mask_numbers(each.heading),
                "letter": each.letter,
                "key": each.key,
                "guess": each.guess,
            }
            | {"examples": list(map(mask_numbers, each.examples))}
            for each in reading.columns
        ]
        raise Stop(
            "Say which columns hold our reference and the status.",
            question={"ask": "columns", "columns": columns},
        )
    findings = reading.findings + (
        check_rows(TABLE, Settings(today=profile.today()), reading.rows) if reading.rows else []
    )
    if errors := [each for each in findings if each.severity is Severity.ERROR]:
        notes = list(map(mask_numbers, as_notes(errors, "Row")))
        raise Stop("The sheet has faults, so none of it was applied.", notes=notes)
    return reading.rows


def _statuses(returned: ReturnedFile, profile: BankProfile, lines: Sequence[Row]) -> Mapping[str, Status]:
    known = (
        {status.value: status.value for status in Status}
        | recall(profile, _WORDS, ())
        | returned.choices.get("words", {})
    )
    words = {line["status"]: word_key(line["status"]) for line in lines}
    unknown = {key: word for word, key in words.items() if key not in known}
    if len(unknown) > _MOST_NEW_WORDS:
        raise Stop(f"The status column holds {len(unknown):,} different words, so it cannot be the status.")
    if unknown:
        question = {"ask": "words", "words": sorted(map(mask_numbers, unknown.values()))}
        raise Stop(
            "The sheet uses status words that this profile has not met. Say what each means.",
            question=question,
        )
    return {word: Status(known[key]) for word, key in words.items()}


def word_key(word: str) -> str:
    return simplify(mask_numbers(word)) or word


def _tie_to_rows(
    returned: ReturnedFile, profile: BankProfile, lines: Sequence[Row], statuses: Mapping[str, Status]
) -> Results:
    sent = BatchRow.objects.filter(
        batch__profile=profile, batch__bank_file__released_at__isnull=False
    ).exclude(status=RowStatus.LEFT_OUT)
    if chosen := returned.choices.get("batch") or returned.choices.get("sheet_batch"):
        sent = sent.filter(batch_id=chosen)
    places: defaultdict[str, list[tuple[int, int]]] = defaultdict(list)
    for lot in bulk.in_lots({line["reference"] for line in lines}):
        for reference, batch_id, number in sent.filter(reference__in=lot).values_list(
            "reference", "batch_id", "number"
        ):
            places[reference].append((batch_id, number))
    places |= _by_secret_number(sent, {line["reference"] for line in lines} - places.keys())
    if shared := [found for found in places.values() if len(found) > 1]:
        raise _shared_references(shared)

    outcomes: defaultdict[int, dict[int, Outcome]] = defaultdict(dict)
    strangers = []
    secrets = vault.find({line["bank_reference"] for line in lines if line["bank_reference"].isdigit()})
    for line in lines:
        if line["reference"] not in places:
            strangers.append(
                f"Row {line.number}: "
                f"nothing that we sent has the reference {mask_numbers(line['reference'])}."
            )
            continue
        ((batch_id, number),) = places[line["reference"]]
        status = statuses[line["status"]]
        reason = line["reason"] or (
            "" if status is Status.ACCEPTED else f"The bank's word: {line['status']}."
        )
        outcome = Outcome(
            status,
            line["code"],
            mask_secrets(reason),
            mask(line["bank_reference"]) if line["bank_reference"] in secrets else line["bank_reference"],
        )
        if outcomes[batch_id].setdefault(number, outcome).status is not status:
            raise Stop(
                f"Row {line.number} gives a second, different status for one reference. Keep the right one."
            )
    if not outcomes:
        raise Stop(
            "None of its references is in a file that was sent.",
            question={"ask": "batch"},
            notes=shortened(strangers),
        )
    if strangers and not returned.choices.get("skip_strangers"):
        message = f"{len(strangers):,} of its {len(lines):,} rows match nothing that we sent."
        raise Stop(message, question={"ask": "strangers"}, notes=shortened(strangers))
    notes = [f"Skipped. {each}" for each in strangers]
    return Results(
        TITLE, dict(outcomes), by_hand="It is a status sheet, which anyone can write.", notes=shortened(notes)
    )


def _by_secret_number(
    sent: QuerySet[BatchRow], quoted: Collection[str]
) -> Mapping[str, list[tuple[int, int]]]:
    """Where a format sends no reference, its bank can only quote the Aadhaar or card number."""
    numbers = {
        text: digits for text in quoted if (digits := text.replace(" ", "").replace("-", "")).isdigit()
    }
    ids = vault.find(set(numbers.values()))
    holders: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    for lot in bulk.in_lots({mask(number) for number in ids}):
        for batch_id, number, content in sent.filter(account__in=lot).values_list(
            "batch_id", "number", "content"
        ):
            for secret_id in row_store.secret_ids(content):
                holders[secret_id].append((batch_id, number))
    return {text: holders[ids[digits]] for text, digits in numbers.items() if ids.get(digits) in holders}


def _shared_references(shared: Sequence[Sequence[tuple[int, int]]]) -> Stop:
    batches = sorted({batch_id for found in shared for batch_id, _ in found})
    if len(batches) == 1:
        return Stop(
            f"Rows of batch {batches[0]} share a reference, so a sheet cannot tell them apart. "
            "Record each by hand."
        )
    question = {"ask": "batch", "batches": batches}
    return Stop(
        "Some of its references are in more than one batch. Say which one it answers.", question=question
    )
