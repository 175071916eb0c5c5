"""The jobs that check a draft: from its sheet, or again from its stored rows."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from datetime import date
from typing import Any

from bankops import bulk
from bankops.access.models import User
from bankops.approvals.signing import add_makers, maker_ids
from bankops.batches import attachments, checks, row_store
from bankops.batches.kinds import Terms, terms_of
from bankops.batches.mappings import read_as_remembered
from bankops.batches.models import BankProfile, Batch, BatchRow
from bankops.batches.sheet_terms import read_under
from bankops.batches.states import locked, log
from bankops.batches.tallies import refresh_tally
from bankops.encryption import files
from bankops.filters import count_of
from bankops.jobs.queue import enqueue, task
from bankops.jobs.running import Attempt
from bankops.records.collector import collector_paused
from bankops.records.findings import Severity
from bankops.records.rows import Row, mask_secrets
from bankops.records.settings import clean_settings
from bankops.sheets.options import SHEET_SETTINGS, SheetOptions, sheet_options
from bankops.sheets.reading import SheetReading

QUICK_ROWS = 2000  # few enough to check while the person waits
_MOST_PROBLEMS = 30


def read_again(batch: Batch, user: User | None) -> None:
    batch.upload, batch.upload_reading = batch.upload or batch.sheet, {}
    batch.job = enqueue(
        read_sheet_job, batch.pk, f"Read the sheet of batch {batch.pk}", user, batch.profile_id
    )


def check_again(batch: Batch, user: User | None) -> None:
    if is_reading(batch):  # its rows are not stored yet
        read_again(batch, user)
        return
    title = f"Check batch {batch.pk}"
    is_quick = not batch.rows.all()[QUICK_ROWS:].exists()
    batch.job = enqueue(check_job, batch.pk, title, user, batch.profile_id, is_quick=is_quick)


def is_reading(batch: Batch) -> bool:
    return bool(batch.unfinished_job and batch.unfinished_job.task == read_sheet_job.name)


@task("read-sheet")
@collector_paused()
def read_sheet_job(attempt: Attempt) -> None:
    batch = Batch.objects.get(pk=attempt.job.target_id)
    if batch.job_id != attempt.job.pk or batch.upload is None:
        return
    terms = terms_of(batch)
    progress = attempt.step("Reading the sheet", 0, 40)
    content, options = files.read(batch.upload), profile_sheet_options(batch.profile, batch.sheet_choices)
    reading = read_as_remembered(batch.profile, batch.kind, content, terms.table, options, progress)
    if reading.question and (spared := terms.filled_from([column.key for column in reading.columns])):
        fields = [
            replace(field, automatic=True) if field.key in spared else field for field in terms.table.fields
        ]
        reading = read_as_remembered(
            batch.profile, batch.kind, content, replace(terms.table, fields=fields), options, progress
        )
    if not reading.rows:
        _keep_rows(attempt, reading, terms)
        return
    batch.sheet, batch.sheet_reading = batch.upload, {}
    rows, entered = reading.rows, list(map(row_store.Entered.of, reading.rows))
    findings = checks.check_all(batch, terms, rows, attempt.step("Checking the rows", 40, 75))
    attempt.step("Storing the rows", 75, 100)
    packed = row_store.pack(terms, rows, entered)
    with attempt.finishing(), locked(batch.pk) as batch:
        if batch.job_id != attempt.job.pk:  # something newer has taken over
            return
        bulk.delete(batch.rows.all())
        row_store.insert(batch, rows, packed)
        batch.sheet, batch.upload = batch.upload, None
        batch.sheet_reading = {**_describe(reading, terms), "choices": batch.sheet_choices}
        numbers = {row.number for row in rows}
        checks.store_findings(batch, reading.findings, numbers, from_sheet=True)
        checks.store_findings(batch, findings, numbers, from_sheet=False)
        refresh_tally(batch)
        errors = count_of(batch.tally.get("errors", 0), "error")
        log(batch, None, "sheet-read", f"Read {count_of(len(rows), 'row')} from the sheet, with {errors}.")
        _split_if_too_large(batch, terms, rows)


def _keep_rows(attempt: Attempt, reading: SheetReading, terms: Terms) -> None:
    """A wrong file must not cost the rows that the batch already has."""
    problems = [
        mask_secrets(checks.storable(f"{each.place}: {each.message}" if each.place else each.message))
        for each in reading.findings
        if each.severity is Severity.ERROR
    ]
    with attempt.finishing(), locked(attempt.job.target_id) as batch:
        if batch.job_id == attempt.job.pk:
            batch.upload_reading = {**_describe(reading, terms), "problems": problems[:_MOST_PROBLEMS]}
            codes = [each.code for each in reading.findings if each.severity is Severity.ERROR]
            batch.upload_reading["codes"] = codes[:_MOST_PROBLEMS]
            log(batch, None, "sheet-not-read", f"Took no rows from {batch.upload}.")


@task("check-batch")
@collector_paused()
def check_job(attempt: Attempt) -> None:
    batch = Batch.objects.get(pk=attempt.job.target_id)
    if batch.job_id != attempt.job.pk:
        return
    terms = terms_of(batch)
    attempt.step("Loading the rows", 0, 25)
    stored = {
        number: rest
        for number, *rest in row_store.live_rows(batch.pk).values_list("number", *row_store.COLUMNS, "pk")
    }
    rows = row_store.load(batch, terms.table, as_entered=True)
    entered = list(map(row_store.Entered.of, rows))
    findings = checks.check_all(batch, terms, rows, attempt.step("Checking the rows", 25, 80))
    packed = row_store.pack(terms, rows, entered)
    with attempt.finishing(), locked(batch.pk) as batch:
        if batch.job_id != attempt.job.pk:
            return
        pairs = ((columns, stored[row.number or 0]) for row, columns in zip(rows, packed, strict=True))
        bulk.update(
            BatchRow, row_store.COLUMNS, ((*new, old[-1]) for new, old in pairs if list(new) != old[:-1])
        )
        checks.store_findings(batch, findings, stored.keys(), from_sheet=False)
        refresh_tally(batch)
        _split_if_too_large(batch, terms, rows)


def profile_sheet_options(profile: BankProfile, choices: Mapping[str, Any]) -> SheetOptions:
    keys = {setting.field.key for setting in SHEET_SETTINGS}
    given = {key: value for key, value in {**profile.options, **choices}.items() if key in keys}
    settings, _ = clean_settings(SHEET_SETTINGS, given, date.min)
    return sheet_options(settings, choices.get("columns", {}), choices.get("defaults", {}))


def describe_columns(reading: SheetReading) -> list[dict[str, Any]]:
    return [
        {
            "heading": mask_secrets(checks.storable(each.heading)),
            "letter": each.letter,
            "key": each.key,
            "guess": each.guess,
        }
        | {"examples": [mask_secrets(checks.storable(text)) for text in each.examples]}
        for each in reading.columns
    ]


def _describe(reading: SheetReading, terms: Terms) -> Mapping[str, Any]:
    origins = {terms.table.key: reading.rows[0].origin} if reading.rows else {}
    if terms.table.children:
        origins |= {key: lines[0].origin for row in reading.rows for key, lines in row.children.items()}
    return {
        "question": reading.question,
        "worksheet": reading.worksheet,
        "worksheets": reading.worksheets,
        "columns": describe_columns(reading),
        "under": read_under(terms),
        "taken": len(reading.rows),
        "skipped": reading.skipped,
        "origins": {key: asdict(origin) for key, origin in origins.items()},
    }


def _split_if_too_large(batch: Batch, terms: Terms, rows: Sequence[Row]) -> None:
    """Only once it has no errors: until then a corrected sheet may still replace all of it."""
    if batch.tally.get("errors") or not terms.kind.writes_file:
        return
    if len(parts := batch.profile.bank_format.split(terms.settings, rows)) < 2:
        return
    title, ids = batch.title[:170], [batch.pk]
    for place, part in enumerate(parts[1:], 2):
        sibling = Batch.objects.get(pk=batch.pk)
        sibling.pk, sibling._state.adding, sibling.job = None, True, None
        sibling.sheet_reading, sibling.part = batch.sheet_reading, f"part {place} of {len(parts)}"
        sibling.title = f"{title}, {sibling.part}"
        sibling.save()
        span = (part[0].number, part[-1].number)
        row_store.live_rows(batch.pk).filter(number__range=span).update(batch=sibling)
        batch.findings.filter(owner__range=span).update(batch=sibling)
        attachments.copy(sibling, attachments.named_by(terms, part).values())
        add_makers(sibling.pk, maker_ids(batch.pk))
        refresh_tally(sibling)
        sibling.save()
        log(sibling, None, "split", f"Split off from batch {batch.pk}, which was too large for one file.")
        ids.append(sibling.pk)
    batch.part = f"part 1 of {len(parts)}"
    batch.title = f"{title}, {batch.part}"
    batch.comment = (
        f"The rows are too many for one file, so they are now in batches {', '.join(map(str, ids))}."
    )
    refresh_tally(batch)
    log(batch, None, "split", batch.comment)
