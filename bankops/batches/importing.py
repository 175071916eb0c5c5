"""The jobs that check a draft: from its sheet, or again from its stored rows."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from datetime import date
from typing import Any

from bankops import bulk
from bankops.access.models import User
from bankops.batches import checks, finding_store, row_store
from bankops.batches.kinds import Terms, terms_of
from bankops.batches.mappings import columns_to_store, read_as_remembered
from bankops.batches.models import BankProfile, Batch, BatchRow
from bankops.batches.sheet_terms import read_under
from bankops.batches.splitting import split_if_too_large
from bankops.batches.states import locked, log
from bankops.batches.tallies import refresh_tally
from bankops.encryption import files
from bankops.jobs.queue import enqueue, task
from bankops.jobs.running import Attempt
from bankops.records.checking import Progress
from bankops.records.collector import collector_paused
from bankops.records.findings import Severity
from bankops.records.masking import mask_secrets
from bankops.records.settings import clean_settings
from bankops.records.wording import count_of
from bankops.sheets.options import SHEET_SETTINGS, SheetOptions, sheet_options
from bankops.sheets.reading import SheetReading

QUICK_ROWS = 2000  # few enough to check while the person waits
_MOST_PROBLEMS = 30


def read_again(batch: Batch, user: User | None) -> None:
    batch.upload, batch.upload_reading = batch.upload or batch.sheet, {}
    title = f"Read the sheet of batch {batch.pk}"
    batch.job = enqueue(read_sheet_job, batch.pk, title, user, batch.profile_id)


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
    reading = _read(batch, files.read(batch.upload), terms, attempt.step("Reading the sheet", 0, 40))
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
        if batch.sheet and batch.upload and batch.title == batch.sheet.name:  # no one chose that title
            batch.title = batch.upload.name[:200]
        batch.sheet, batch.upload = batch.upload, None
        batch.sheet_reading = {**_describe(reading, terms), "choices": batch.sheet_choices}
        numbers = {row.number for row in rows}
        finding_store.replace(batch, reading.findings, numbers, from_sheet=True)
        finding_store.replace(batch, findings, numbers, from_sheet=False)
        refresh_tally(batch)
        errors = count_of(batch.tally.get("errors", 0), "error")
        log(batch, None, "sheet-read", f"Read {count_of(len(rows), 'row')} from the sheet, with {errors}.")
        split_if_too_large(batch, terms, rows)


def _read(batch: Batch, content: bytes, terms: Terms, progress: Progress) -> SheetReading:
    options = profile_sheet_options(batch.profile, batch.sheet_choices)
    reading = read_as_remembered(batch.profile, batch.kind, content, terms.table, options, progress)
    spared = terms.filled_from([column.key for column in reading.columns])
    if not (reading.question and spared):
        return reading
    # A column such as a beneficiary's code stands in for others, which the sheet may then lack.
    fields = [replace(each, automatic=True) if each.key in spared else each for each in terms.table.fields]
    table = replace(terms.table, fields=fields)
    return read_as_remembered(batch.profile, batch.kind, content, table, options, progress)


def _keep_rows(attempt: Attempt, reading: SheetReading, terms: Terms) -> None:
    """A wrong file must not cost the rows that the batch already has."""
    errors = [each for each in reading.findings if each.severity is Severity.ERROR][:_MOST_PROBLEMS]
    problems = [f"{each.place}: {each.message}" if each.place else each.message for each in errors]
    with attempt.finishing(), locked(attempt.job.target_id) as batch:
        if batch.job_id == attempt.job.pk:
            batch.upload_reading = {
                **_describe(reading, terms),
                "problems": [mask_secrets(bulk.storable(problem)) for problem in problems],
                "codes": [each.code for each in errors],
            }
            log(batch, None, "sheet-not-read", f"Took no rows from {batch.upload}.")


@task("check-batch")
@collector_paused()
def check_job(attempt: Attempt) -> None:
    batch = Batch.objects.get(pk=attempt.job.target_id)
    if batch.job_id != attempt.job.pk:
        return
    terms = terms_of(batch)
    attempt.step("Loading the rows", 0, 25)
    records = row_store.live_rows(batch.pk).values_list("number", "pk", *row_store.COLUMNS)
    stored = {number: (pk, tuple(columns)) for number, pk, *columns in records}
    rows = row_store.load(batch, terms.table, as_entered=True)
    entered = list(map(row_store.Entered.of, rows))
    findings = checks.check_all(batch, terms, rows, attempt.step("Checking the rows", 25, 80))
    updates = []
    for row, columns in zip(rows, row_store.pack(terms, rows, entered), strict=True):
        if row.number not in stored:  # added meanwhile, so a newer job has taken over
            return
        pk, stored_columns = stored[row.number]
        if columns != stored_columns:
            updates.append((*columns, pk))
    with attempt.finishing(), locked(batch.pk) as batch:
        if batch.job_id != attempt.job.pk:
            return
        bulk.update(BatchRow, row_store.COLUMNS, updates)
        finding_store.replace(batch, findings, stored.keys(), from_sheet=False)
        refresh_tally(batch)
        split_if_too_large(batch, terms, rows)


def profile_sheet_options(profile: BankProfile, choices: Mapping[str, Any]) -> SheetOptions:
    keys = {setting.field.key for setting in SHEET_SETTINGS}
    given = {key: value for key, value in {**profile.options, **choices}.items() if key in keys}
    settings, _ = clean_settings(SHEET_SETTINGS, given, date.min)
    return sheet_options(settings, choices.get("columns", {}), choices.get("defaults", {}))


def _describe(reading: SheetReading, terms: Terms) -> Mapping[str, Any]:
    origins = {terms.table.key: reading.rows[0].origin} if reading.rows else {}
    if terms.table.children:
        origins |= {key: lines[0].origin for row in reading.rows for key, lines in row.children.items()}
    return {
        "question": reading.question,
        "worksheet": reading.worksheet,
        "worksheets": reading.worksheets,
        "columns": columns_to_store(reading, mask_secrets),
        "under": read_under(terms),
        "taken": len(reading.rows),
        "last_row": max((row.number or 0 for row in reading.rows), default=0),
        "skipped": reading.skipped,
        "origins": {key: asdict(origin) for key, origin in origins.items()},
    }
