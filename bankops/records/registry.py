"""Formats by name, from the entry-point group that any package may add to."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points

from bankops.records.format import Format

GROUP = "bankops.formats"


class UnknownFormatError(KeyError):
    def __str__(self) -> str:
        return f"There is no format called {self.args[0]}. The formats are: {', '.join(format_names())}."


@cache
def _entry_points() -> dict[str, EntryPoint]:
    return {entry.name: entry for entry in entry_points(group=GROUP)}


def format_names() -> list[str]:
    return sorted(_entry_points())


@cache
def get_format(name: str) -> Format:
    if name not in _entry_points():
        raise UnknownFormatError(name)
    bank_format: Format = _entry_points()[name].load()()
    return bank_format


def all_formats() -> list[Format]:
    return [get_format(name) for name in format_names()]
