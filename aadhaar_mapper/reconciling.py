"""Compares the register with a list, and drafts what would mend the differences."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from collections.abc import Mapping as Values

from django.db import transaction

from aadhaar_mapper import staleness
from aadhaar_mapper.differences import GROUPS, LIST, compare
from aadhaar_mapper.models import Comparison, Difference, Mapping
from bankops import bulk
from bankops.access.models import OPERATORS, Role, User
from bankops.audit.trail import record
from bankops.batches import drafting
from bankops.batches.answers.results import as_notes, shortened
from bankops.batches.importing import describe_columns, profile_sheet_options
from bankops.batches.kinds import kind_named
from bankops.batches.mappings import read_as_remembered, recall, remember
from bankops.batches.models import BankProfile, Batch, Claim, State
from bankops.batches.states import require
from bankops.encryption import files, vault
from bankops.encryption.models import StoredFile
from bankops.filters import count_of
from bankops.jobs.queue import enqueue, task
from bankops.jobs.running import Attempt
from bankops.records.checking import check_rows
from bankops.records.findings import Finding, Severity, fault, group_by_kind, has_errors
from bankops.records.rows import Row, Settings, error
from bankops.refusal import Refused

_PURPOSE = "mapper list"
_COLUMNS = ("comparison_id", "group", "number_id", "last_four", "detail", "mending", "last_change")
_EMPTY = "The list has no rows, so every number would look absent. Export it again."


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
    findings = [*reading.findings]
    if reading.rows:
        findings += check_rows(LIST, Settings(today=profile.today()), reading.rows)
    elif not has_errors(findings):
        findings.append(fault("no-rows", _EMPTY))
    if comparison.source == Comparison.Source.NPCI:
        findings += _contradictions(reading.rows)
    # A number that cannot be read would look absent, and be drafted for deactivation.
    comparison.problems = as_notes((each for each in findings if each.severity is Severity.ERROR), "Row")
    comparison.notes = _in_brief([each for each in findings if each.severity is not Severity.ERROR])
    columns = describe_columns(reading)
    # An unknown heading may be the status or the bank, without which every number would seem to agree.
    is_unsure = any(each["examples"] and not each["key"] for each in columns) and not recall(
        profile, _PURPOSE, [each["heading"] for each in columns]
    )
    comparison.columns = columns if is_unsure or reading.question == "columns" else []
    attempt.step("Comparing", 50, 100)
    found = [] if comparison.problems or comparison.columns else list(_differences(comparison, reading.rows))
    with attempt.finishing():
        bulk.delete(comparison.differences.all())
        bulk.insert(Difference, _COLUMNS, found)
        comparison.save(update_fields=["problems", "notes", "columns", "listed", "agreeing"])


def _contradictions(rows: Sequence[Row]) -> Iterator[Finding]:
    firsts: dict[str, Row] = {}
    for row in rows:
        if "aadhaar" in row and (first := firsts.setdefault(row["aadhaar"], row)) != row:
            message = f"Row {first.number} says otherwise of the same number. Keep the one that holds now."
            yield error(row, "aadhaar", "repeated", message)


def _in_brief(findings: Sequence[Finding]) -> list[str]:
    return shortened(
        [
            (f"{first.place}: " if first.place else "")
            + first.message
            + (f" ({len(rest):,} more like it.)" if rest else "")
            for first, *rest in group_by_kind(findings)
        ]
    )


def _differences(comparison: Comparison, rows: Sequence[Row]) -> Iterator[tuple[object, ...]]:
    iin = comparison.profile.settings["iin"]
    ids = vault.deposit({row["aadhaar"] for row in rows})
    listed: defaultdict[int, list[Row]] = defaultdict(list)
    for row in rows:
        listed[ids[row["aadhaar"]]].append(row)
    changes = staleness.last_changes(iin)  # before the records, so that a change in between shows as one
    records = {each.number_id: each for each in Mapping.objects.filter(iin=iin).iterator()}
    under_way = set(Claim.objects.filter(scope=f"aadhaar {iin}").values_list("value", flat=True))
    comparison.listed, comparison.agreeing = len(listed), 0
    for secret_id in dict.fromkeys((*listed, *records)):
        its_rows, held = listed.get(secret_id, []), records.get(secret_id)
        if (found := compare(comparison.source, iin, its_rows, held)) is None:
            comparison.agreeing += bool(its_rows)
            continue
        group = "under-way" if str(secret_id) in under_way else found.group
        last_four = held.last_four if held else its_rows[0]["aadhaar"][-4:]
        mending = json.dumps(found.mending)
        yield comparison.pk, group, secret_id, last_four, found.detail, mending, changes.get(secret_id, 0)


@transaction.atomic
def draft(comparison_id: int, user: User, group_key: str) -> Batch:
    comparison = Comparison.objects.select_for_update().get(pk=comparison_id)
    require(user, comparison.profile_id, [Role.MAKER])
    group = GROUPS.get(group_key)
    waiting = comparison.differences.filter(group=group_key).exclude(
        batch__state__in=set(State) - {State.CANCELLED}
    )
    if not (group and group.kind and (count := waiting.count())):
        raise Refused("There is nothing to draft: these are in a batch already.")
    stale = staleness.overtaken(waiting, comparison.profile.settings["iin"])
    current = list(waiting.exclude(pk__in=stale).values_list("pk", "number_id", "mending"))
    if not (mendings := [(secret_id, mending) for _, secret_id, mending in current]):
        raise Refused("These records have changed since the list was compared. Compare a new list.")
    numbers = vault.reveal([secret_id for secret_id, _ in mendings])
    kind, profile = kind_named(group.kind), comparison.profile
    rows = [
        Row({"aadhaar": numbers[pk]} | {key: value for key, value in mending.items() if value})
        for pk, mending in mendings
    ]
    title = f"{group.title}, from reconciliation {comparison.pk}"
    source = str(comparison)
    if left := count - len(rows):
        source += f", without {count_of(left, 'record')} that changed since"
    batch = drafting.draft_rows(
        user, profile, kind, title, drafting.starting_settings(profile, kind), rows, source
    )
    for lot in bulk.in_lots([pk for pk, _, _ in current]):
        Difference.objects.filter(pk__in=lot).update(batch=batch)
    return batch
