"""Dates, kept as 2026-12-23 however the bank writes them."""

from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache

from bankops.records.fields.base import Field, Refusal, Remark


@dataclass(frozen=True, eq=False, kw_only=True)
class Date(Field):
    written: str = "%Y%m%d"

    def clean(self, text: str, remarks: list[Remark]) -> str:
        if not (text := text.strip()):
            return ""
        try:
            day = date.fromisoformat(text)
        except ValueError:
            raise Refusal("not-a-date", "This is not a date. Write it like 2026-12-23.") from None
        if day.year < 1900:
            raise Refusal("not-a-date", "This year is too early to be right. Write it like 2026-12-23.")
        return day.isoformat()

    def encode(self, value: str) -> str:
        return _write_date(value, self.written)

    def decode(self, text: str) -> str:
        value = _parse_date(text, self.written)
        if self.encode(value) != text:  # strptime alone would take 1/2/2026 for 01/02/2026
            raise Refusal("not-a-date", f"{self.name} must be a date written as {self.spelling}.")
        return value

    @property
    def spelling(self) -> str:
        return self.written.replace("%Y", "YYYY").replace("%m", "MM").replace("%d", "DD")

    def describe(self) -> str:
        return "a date"


@lru_cache(maxsize=4096)
def _write_date(value: str, written: str) -> str:
    return value and written.replace("%Y", value[:4]).replace("%m", value[5:7]).replace("%d", value[8:])


@lru_cache(maxsize=4096)
def _parse_date(text: str, written: str) -> str:
    try:
        return datetime.strptime(text, written).date().isoformat()
    except ValueError:
        return ""
