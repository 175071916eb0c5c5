"""What the settings file and the flags say, and which format that means."""

import tomllib
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from bankops.cli.report import Report, WrongCallError
from bankops.records.documents import Document
from bankops.records.files import recognise
from bankops.records.findings import Finding
from bankops.records.format import Format, Kind
from bankops.records.registry import all_formats, format_names, get_format
from bankops.records.rows import Settings
from bankops.records.settings import clean_settings
from bankops.sheets.options import SHEET_SETTINGS, SheetOptions, sheet_options


@dataclass
class Given:
    report: Report
    day: date | None
    bank_format: Format | None = None
    settings: dict[str, str] = field(default_factory=dict)
    about_sheets: dict[str, str] = field(default_factory=dict)
    tables: dict[str, dict[str, str]] = field(default_factory=lambda: {"columns": {}, "defaults": {}})

    @classmethod
    def from_options(cls, options: Namespace, report: Report) -> "Given":
        given = cls(report, options.today)
        for key, value in [*_load(options.settings, report).items(), *options.set]:
            given._take(key, value)
        name = options.format or given.settings.get("format")
        given.settings.pop("format", None)
        if name in format_names():
            given.bank_format = get_format(name)
        elif name:
            message = f"There is no format called {name}. The formats are: {', '.join(format_names())}."
            if options.format:
                raise WrongCallError(message)
            report.refuse("unknown-format", message)
        return given

    def _take(self, key: str, value: object) -> None:
        table, dot, entry = key.partition(".")
        if key in self.tables and isinstance(value, dict):
            self.tables[key] |= {name: self._as_text(name, each) for name, each in value.items()}
        elif dot and table in self.tables:
            self.tables[table][entry] = self._as_text(key, value)
        elif any(key == setting.field.key for setting in SHEET_SETTINGS):
            self.about_sheets[key] = self._as_text(key, value)
        else:
            self.settings[key] = self._as_text(key, value)

    def _as_text(self, key: str, value: object) -> str:
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, list):
            return ", ".join(self._as_text(key, each) for each in value)
        if isinstance(value, dict):
            self.report.refuse("unknown-setting", f"There is no table called [{key}] in a settings file.")
        return str(value)

    def named_format(self) -> Format:
        if self.bank_format is None:
            raise WrongCallError(
                f"name the format with --format or in the settings: {', '.join(format_names())}"
            )
        return self.bank_format

    def today(self, bank_format: Format) -> date:
        settings, _ = clean_settings(bank_format.settings, self.settings, date.min, complete=False)
        return self.day or datetime.now(ZoneInfo(bank_format.time_zone_of(settings))).date()

    def sheet_options(self) -> tuple[SheetOptions, list[Finding]]:
        settings, findings = clean_settings(SHEET_SETTINGS, self.about_sheets, date.min)
        return sheet_options(settings, self.tables["columns"], self.tables["defaults"]), findings

    @contextmanager
    def open(self, path: Path, unknown: Kind | None = None) -> Iterator[tuple[Format, Kind, Document]]:
        """A bank file or answer, with its format. What the file looks like counts before what was given."""
        with path.open("rb") as stream:
            document = Document(path.name, stream, Settings(today=date.min))
            if not document.head().strip():
                self.report.refuse("empty-file", f"{path.name} is empty.")
            named = [self.bank_format] if self.bank_format else []
            found = recognise(document, named) or recognise(document, all_formats())
            if found is None and not named:
                message = (
                    f"{path.name} is in none of the formats that bankops knows: {', '.join(format_names())}."
                )
                self.report.refuse("unknown-file", message)
            bank_format, kind = found or (named[0], unknown or Kind.BANK_FILE)
            own = self.settings if self.bank_format in (None, bank_format) else {}
            document.settings, findings = clean_settings(
                bank_format.settings, own, self.today(bank_format), complete=False
            )
            self.report.add(findings)
            yield bank_format, kind, document


def _load(path: Path | None, report: Report) -> dict[str, object]:
    if path is None:
        return {}
    try:
        return tomllib.loads(path.read_text("utf-8-sig"), parse_float=str)
    except UnicodeDecodeError:
        report.refuse("bad-settings", f"{path.name} is not UTF-8 text. Save it as UTF-8.")
    except tomllib.TOMLDecodeError as problem:
        report.refuse("bad-settings", f"{path.name} is not valid TOML: {problem}. Put text in double quotes.")
