"""A format's settings: declared as fields, so that they are checked and asked for like any other value."""

from collections.abc import Iterable, Mapping
from datetime import date
from difflib import get_close_matches
from enum import StrEnum
from typing import NamedTuple

from bankops.records.checking import clean_values
from bankops.records.fields import Code, Field
from bankops.records.findings import Finding, Severity
from bankops.records.rows import Origin, Settings, error


class Scope(StrEnum):
    PROFILE = "profile"  # set once for the account
    BATCH = "batch"  # chosen for each batch
    FILE = "file"  # given when the file is written: by the application, or on the command line


class Setting(NamedTuple):
    field: Field
    scope: Scope = Scope.PROFILE


def line_ending(default: str = "crlf") -> Setting:
    choices = {"crlf": "Windows (CR LF)", "lf": "Unix (LF)"}
    return Setting(Code("line_ending", "Line ending", 4, choices=choices, default=default))


def clean_settings(
    declared: Iterable[Setting], given: Mapping[str, str], today: date, *, complete: bool = True
) -> tuple[Settings, list[Finding]]:
    """Settings in canonical form, with defaults. Unless `complete`, required ones may be absent."""
    fields = {setting.field.key: setting.field for setting in declared}
    findings = [_unknown(key, fields) for key in given if key not in fields]
    origin = Origin({key: field.title for key, field in fields.items()})
    settings = Settings({key: given[key] for key in given if key in fields}, today=today, origin=origin)
    clean_values(fields, settings, findings)
    for key, field in fields.items():
        if not settings.has(key) and field.default:
            settings.fill(key, field.default)
    for key, field in fields.items():
        if complete and field.required and not settings.has(key) and field.applies_to(settings):
            findings.append(error(settings, key, "missing-setting", f"{field.title} ({key}) is needed."))
    return settings, findings


def _unknown(key: str, fields: Mapping[str, Field]) -> Finding:
    close = get_close_matches(key, fields, n=1)
    advice = f"Did you mean {close[0]}?" if close else f"The settings are: {', '.join(fields)}."
    return Finding(Severity.ERROR, "unknown-setting", f"There is no setting called {key}. {advice}", key=key)
