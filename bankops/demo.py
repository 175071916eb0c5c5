"""The demo's made-up people, profiles and sample sheets."""

import secrets
from datetime import datetime
from importlib import import_module
from pathlib import Path
from zoneinfo import ZoneInfo

from django.apps import apps
from django.conf import settings
from django.contrib.auth.hashers import PBKDF2PasswordHasher
from django.db import transaction
from django.utils.module_loading import module_has_submodule

from bankops.access.models import Role, User
from bankops.batches.models import BankProfile
from bankops.records.fields import Date
from bankops.records.files import prepare_settings
from bankops.records.format import Format
from bankops.records.registry import all_formats
from bankops.records.rows import Row, Settings
from bankops.records.settings import Scope
from bankops.sheets.writing import rows_as_xlsx

_ROLES_BY_NAME = {role.value: role for role in Role} | {"administrator2": Role.ADMINISTRATOR}
# A random password needs no stretching, which would take most of a start. Logging in hashes it in full.
_HASH_ITERATIONS = 1000


def prepare_demo() -> list[str]:
    """Keeps what was done in an earlier run, and gives the lines to print. Passwords are new each time."""
    passwords = {name: secrets.token_hex(8) for name in _ROLES_BY_NAME}
    samples = settings.DATA_DIR / "samples"
    samples.mkdir(exist_ok=True)
    with transaction.atomic():
        people = {name: _person(name, password) for name, password in passwords.items()}
        for bank_format in all_formats():
            profile = _profile(bank_format)
            profile.users.add(*people.values())
            _write_samples(profile, samples)
    for app in apps.get_app_configs():
        if module_has_submodule(app.module, "demo"):
            import_module(f"{app.name}.demo").make_history(people[Role.MAKER], people[Role.CHECKER])
    logins = [f"  {name:16}{password}" for name, password in passwords.items()]
    return ["Log in as:", *logins, f"Sample sheets: {samples}"]


def _person(name: str, password: str) -> User:
    role = _ROLES_BY_NAME[name]
    rights = {f"is_{role}": True, "may_reveal": role is Role.AUDITOR}
    person, _ = User.objects.get_or_create(username=name, defaults=rights)
    hasher = PBKDF2PasswordHasher()
    person.password = hasher.encode(password, hasher.salt(), _HASH_ITERATIONS)
    person.save()
    return person


def _profile(bank_format: Format) -> BankProfile:
    today = datetime.now(ZoneInfo(bank_format.time_zone)).date()
    sample, _ = prepare_settings(bank_format, bank_format.sample(today).settings, today)
    values = {
        "format": bank_format.name,
        "time_zone": bank_format.time_zone_of(sample),
        "settings": _lasting_settings(bank_format, sample, Scope.PROFILE),
        "batch_defaults": _lasting_settings(bank_format, sample, Scope.BATCH),
    }
    profile, _ = BankProfile.objects.get_or_create(name=f"Demo: {bank_format.title}", defaults=values)
    return profile


def _lasting_settings(bank_format: Format, sample: Settings, scope: Scope) -> dict[str, str]:
    """Without dates, or what the format suggests afresh for each batch."""
    suggested = bank_format.suggest_settings(sample, 0)
    fields = [setting.field for setting in bank_format.settings if setting.scope is scope]
    keys = [field.key for field in fields if not isinstance(field, Date) and field.key not in suggested]
    return {key: sample[key] for key in keys if key in sample}


def _write_samples(profile: BankProfile, folder: Path) -> None:
    bank_format, today = profile.bank_format, profile.today()
    sample = bank_format.sample(today)
    sample_settings, _ = prepare_settings(bank_format, sample.settings, today)
    table = bank_format.table(sample_settings)
    (folder / f"{bank_format.name}.xlsx").write_bytes(rows_as_xlsx(table, sample.rows))

    # Every second row loses one of the values that it needs.
    faulty = [Row(row, row.number) for row in sample.rows]
    needed = [field.key for field in table.fields if field.must_be_given]
    for row, key in zip(faulty[1::2], needed, strict=False):
        row.pop(key, None)
    (folder / f"{bank_format.name}-with-faults.xlsx").write_bytes(rows_as_xlsx(table, faulty))
