"""The demo's made-up people, profiles and sample sheets."""

import secrets
from datetime import datetime
from importlib import import_module
from pathlib import Path
from zoneinfo import ZoneInfo

from django.apps import apps
from django.conf import settings
from django.db import transaction
from django.utils.module_loading import module_has_submodule

from bankops.access.models import Role, User
from bankops.batches.models import BankProfile
from bankops.records.fields import Date
from bankops.records.files import prepare_settings
from bankops.records.format import Format
from bankops.records.registry import all_formats
from bankops.records.rows import Row
from bankops.records.settings import Scope
from bankops.sheets.writing import rows_as_xlsx


def prepare_demo() -> list[str]:
    """Keeps what was done in an earlier run, and gives the lines to print. Passwords are new each time."""
    lines = _people_and_profiles()
    maker, checker = (User.objects.get(username=role.value) for role in (Role.MAKER, Role.CHECKER))
    for app in apps.get_app_configs():
        if module_has_submodule(app.module, "demo"):
            import_module(f"{app.name}.demo").make_history(maker, checker)
    return lines


@transaction.atomic
def _people_and_profiles() -> list[str]:
    lines = ["Log in as:"]
    people = []
    for name, role in (*((role.value, role) for role in Role), ("administrator2", Role.ADMINISTRATOR)):
        person, _ = User.objects.get_or_create(
            username=name, defaults={f"is_{role}": True, "may_reveal": role is Role.AUDITOR}
        )
        person.set_password(password := secrets.token_hex(8))
        person.save()
        people.append(person)
        lines.append(f"  {person.username:16}{password}")
    folder = settings.DATA_DIR / "samples"
    folder.mkdir(exist_ok=True)
    for bank_format in all_formats():
        profile = _profile(bank_format)
        profile.users.add(*people)
        _write_samples(profile, folder)
    return [*lines, f"Sample sheets: {folder}"]


def _profile(bank_format: Format) -> BankProfile:
    today = datetime.now(ZoneInfo(bank_format.time_zone)).date()
    sample, _ = prepare_settings(bank_format, bank_format.sample(today).settings, today)
    suggested = bank_format.suggest_settings(sample, 0)

    def of_scope(scope: Scope) -> dict[str, str]:
        fields = [
            each.field
            for each in bank_format.settings
            if each.scope is scope and not isinstance(each.field, Date)
        ]
        return {
            field.key: sample[field.key]
            for field in fields
            if field.key in sample and field.key not in suggested
        }

    values = {"format": bank_format.name, "time_zone": bank_format.time_zone_of(sample)}
    values_by_scope = {"settings": of_scope(Scope.PROFILE), "batch_defaults": of_scope(Scope.BATCH)}
    return BankProfile.objects.get_or_create(
        name=f"Demo: {bank_format.title}", defaults=values | values_by_scope
    )[0]


def _write_samples(profile: BankProfile, folder: Path) -> None:
    bank_format = profile.bank_format
    given, rows = bank_format.sample(profile.today())
    table = bank_format.table(prepare_settings(bank_format, given, profile.today())[0])
    (folder / f"{bank_format.name}.xlsx").write_bytes(rows_as_xlsx(table, rows))

    faulty = [Row(row, row.number) for row in rows]
    needed = [field.key for field in table.fields if field.must_be_given]
    for row, key in zip(faulty[1::2], needed, strict=False):
        row.pop(key, None)
    (folder / f"{bank_format.name}-with-faults.xlsx").write_bytes(rows_as_xlsx(table, faulty))
