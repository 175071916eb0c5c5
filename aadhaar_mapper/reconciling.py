"""Compares the register with a list, and drafts what would mend the differences."""

import json
from collections.abc import Iterator, Sequence
from collections.abc import Mapping as Values

from django.db import transaction

from aadhaar_mapper.differences import GROUPS, LIST, compare
from aadhaar_mapper.models import Comparison, Difference, Mapping
from bankops import bulk
from bankops.access.models import OPERATORS, Role, User
from bankops.audit.trail import record
from bankops.batches import drafting
from bankops.batches.answers.results import as_notes
from bankops.batches.importing import describe_columns, profile_sheet_options
from bankops.batches.kinds import kind_named
from bankops.batches.mappings import read_as_remembered, remember
from bankops.batches.models import BankProfile, Batch, Claim, State
from bankops.batches.states import require
from bankops.encryption import files, vault
from bankops.encryption.models import StoredFile
from bankops.jobs.queue import enqueue, task
from bankops.jobs.running import Attempt
from bankops.records.checking import check_rows
from bankops.records.findings import Severity
from bankops.records.rows import Row, Settings
from bankops.refusal import Refused

_PURPOSE = "mapper list"


@transaction.atomic
def start(user: User, profile: BankProfile, source: str, sheet: StoredFile) -> Comparison:
    require(user, profile.pk, OPERATORS)
    sheet.save()
    comparison = Comparison.objects.create(profile=profile, source=source, sheet=sheet, made_by=user)
    record(user, "reconciliation", f"Uploaded {sheet} to compare with the register.", profile_id=profile.pk)
    _compare_later(comparison, user)
    return comparison


@transaction.atomic
def map_columns(comparison: Comparison, user: User, mapping: Values[str, str]) -> None:
    require(user, comparison.profile_id, OPERATORS)
    remember(comparison.profile, _PURPOSE, mapping, mapping)
    comparison.columns, comparison.problems = [], []
    _compare_later(comparison, user)


def _compare_later(comparison: Comparison, user: User) -> None:
    comparison.job = enqueue(
        compare_job, comparison.pk, "Compare the list with the register", user, comparison.profile_id
    )
    comparison.save()


@task("compare-mapper-list")
def compare_job(attempt: Attempt) -> None:
    comparison = Comparison.objects.get(pk=attempt.job.target_id)
    profile = comparison.profile
    options = profile_sheet_options(profile, {"hidden_rows": "include"})
    reading = read_as_remembered(
        profile,
        _PURPOSE,
        files.read(comparison.sheet),
        LIST,
        options,
        attempt.step("Reading the list", 0, 30),
    )
    findings = reading.findings + (
        check_rows(LIST, Settings(today=profile.today()), reading.rows) if reading.rows else []
    )
    # A number that cannot be read would look absent, and be drafted for deactivation.
    comparison.problems = as_notes((each for each in findings if each.severity is Severity.ERROR), "Row")
    comparison.columns = describe_columns(reading) if reading.question == "columns" else []
    attempt.step("Comparing", 50, 100)
    found = [] if comparison.problems else list(_differences(comparison, reading.rows))
    with attempt.finishing():
        bulk.delete(comparison.differences.all())
        bulk.insert(
            Difference, ("comparison_id", "group", "number_id", "last_four", "detail", "mending"), found
        )
        comparison.save(update_fields=["problems", "columns", "listed", "agreeing"])


def _differences(comparison: Comparison, rows: Sequence[Row]) -> Iterator[tuple[object, ...]]:
    iin = comparison.profile.settings["iin"]
    ids = vault.deposit({row["aadhaar"] for row in rows})
    listed = {ids[row["aadhaar"]]: row for row in rows}
    records = {each.number_id: each for each in Mapping.objects.filter(iin=iin).iterator()}
    under_way = set(Claim.objects.filter(scope=f"aadhaar {iin}").values_list("value", flat=True))
    comparison.listed, comparison.agreeing = len(rows), 0
    for secret_id in listed | records:
        row, held = listed.get(secret_id), records.get(secret_id)
        if (found := compare(comparison.source, iin, row, held)) is None:
            comparison.agreeing += row is not None
            continue
        group = "under-way" if str(secret_id) in under_way else found.group
        last_four = held.last_four if held else listed[secret_id]["aadhaar"][-4:]
        yield comparison.pk, group, secret_id, last_four, found.detail, json.dumps(found.mending)


@transaction.atomic
def draft(comparison_id: int, user: User, group_key: str) -> Batch:
    comparison = Comparison.objects.select_for_update().get(pk=comparison_id)
    require(user, comparison.profile_id, [Role.MAKER])
    group = GROUPS.get(group_key)
    waiting = comparison.differences.filter(group=group_key).exclude(
        batch__state__in=set(State) - {State.CANCELLED}
    )
    if not (group and group.kind and (mendings := list(waiting.values_list("number_id", "mending")))):
        raise Refused("There is nothing to draft: these are in a batch already.")
    numbers = vault.reveal([secret_id for secret_id, _ in mendings])
    kind, profile = kind_named(group.kind), comparison.profile
    rows = [
        Row({"aadhaar": numbers[pk]} | {key: value for key, value in mending.items() if value})
        for pk, mending in mendings
    ]
    title = f"{group.title}, from reconciliation {comparison.pk}"
    batch = drafting.draft_rows(
        user, profile, kind, title, drafting.starting_settings(profile, kind), rows, str(comparison)
    )
    comparison.differences.filter(group=group_key).update(batch=batch)
    return batch
