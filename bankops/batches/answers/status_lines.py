"""Ties each line of a status sheet to the row that was sent with its reference."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from django.db.models import QuerySet

from bankops import bulk
from bankops.batches import row_store
from bankops.batches.answers.results import Stop, shortened
from bankops.batches.models import BankProfile, BatchRow, ReturnedFile, RowStatus
from bankops.encryption import vault
from bankops.records.answers import Outcome, Status
from bankops.records.masking import mask, mask_numbers, mask_secrets
from bankops.records.rows import Row


class _Place(NamedTuple):
    batch_id: int
    number: int


def tie_to_rows(
    returned: ReturnedFile, profile: BankProfile, lines: Sequence[Row], statuses: Mapping[str, Status]
) -> tuple[dict[int, dict[int, Outcome]], list[str]]:
    """The outcomes by batch and row number, and a note on each line that a person chose to skip."""
    places = _places(_sent_rows(returned, profile), {line["reference"] for line in lines})
    secret_numbers = vault.find(
        {line["bank_reference"] for line in lines if line["bank_reference"].isdigit()}
    )
    outcomes: defaultdict[int, dict[int, Outcome]] = defaultdict(dict)
    strangers = []
    for line in lines:
        place = places.get(line["reference"])
        if place is None:
            reference = mask_numbers(line["reference"])
            strangers.append(f"Row {line.number}: nothing that we sent has the reference {reference}.")
            continue
        outcome = _outcome(line, statuses[line["status"]], secret_numbers)
        first_given = outcomes[place.batch_id].setdefault(place.number, outcome)
        if first_given.status is not outcome.status:
            raise Stop(
                f"Row {line.number} gives a second, different status for one reference. Keep the right one."
            )
    if not outcomes:
        message = "None of its references is in a file that was sent."
        raise Stop(message, question={"ask": "batch"}, notes=shortened(strangers))
    if strangers and not returned.choices.get("skip_strangers"):
        message = f"{len(strangers):,} of its {len(lines):,} rows match nothing that we sent."
        raise Stop(message, question={"ask": "strangers"}, notes=shortened(strangers))
    return dict(outcomes), shortened([f"Skipped. {each}" for each in strangers])


def _sent_rows(returned: ReturnedFile, profile: BankProfile) -> QuerySet[BatchRow]:
    rows = BatchRow.objects.filter(batch__profile=profile, batch__bank_file__released_at__isnull=False)
    if batch_id := returned.choices.get("batch") or returned.choices.get("sheet_batch"):
        rows = rows.filter(batch_id=batch_id)
    return rows.exclude(status=RowStatus.LEFT_OUT)


def _places(sent: QuerySet[BatchRow], references: set[str]) -> Mapping[str, _Place]:
    found: defaultdict[str, list[_Place]] = defaultdict(list)
    rows = sent.values_list("reference", "batch_id", "number")
    for reference, batch_id, number in bulk.among(rows, "reference", references):
        found[reference].append(_Place(batch_id, number))
    found |= _by_secret_number(sent, references - found.keys())
    if shared := [places for places in found.values() if len(places) > 1]:
        raise _shared_references(place for places in shared for place in places)
    return {reference: places[0] for reference, places in found.items()}


def _by_secret_number(sent: QuerySet[BatchRow], quoted: Collection[str]) -> Mapping[str, list[_Place]]:
    """Where a format sends no reference, its bank can only quote the Aadhaar or card number."""
    digits_of = {text: text.replace(" ", "").replace("-", "") for text in quoted}
    secret_ids = vault.find({digits for digits in digits_of.values() if digits.isdigit()})
    holders: defaultdict[int, list[_Place]] = defaultdict(list)
    rows = sent.values_list("batch_id", "number", "content")
    for batch_id, number, content in bulk.among(rows, "account", set(map(mask, secret_ids))):
        for secret_id in row_store.secret_ids(content):
            holders[secret_id].append(_Place(batch_id, number))
    return {
        text: holders[secret_ids[digits]]
        for text, digits in digits_of.items()
        if secret_ids.get(digits) in holders
    }


def _shared_references(places: Iterable[_Place]) -> Stop:
    batches = sorted({place.batch_id for place in places})
    if len(batches) == 1:
        return Stop(
            f"Rows of batch {batches[0]} share a reference, so a sheet cannot tell them apart. "
            "Record each by hand."
        )
    message = "Some of its references are in more than one batch. Say which one it answers."
    return Stop(message, question={"ask": "batch", "batches": batches})


def _outcome(line: Row, status: Status, secret_numbers: Collection[str]) -> Outcome:
    reason, bank_reference = line["reason"], line["bank_reference"]
    if not reason and status is not Status.ACCEPTED:
        reason = f"The bank's word: {line['status']}."
    if bank_reference in secret_numbers:
        bank_reference = mask(bank_reference)
    return Outcome(status, line["code"], mask_secrets(reason), bank_reference)
