"""How a sheet is to be read, where its content does not say."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from bankops.records.fields import Code, Flag, Text
from bankops.records.rows import Values
from bankops.records.settings import Scope, Setting

SHEET_SETTINGS = (
    Setting(
        Code(
            "decimal_mark",
            "Decimal mark",
            5,
            choices={"point": "Point, as in 1,200.50", "comma": "Comma, as in 1.200,50"},
            default="point",
            help="Used only where a sheet's amounts do not show it.",
        )
    ),
    Setting(
        Code(
            "date_order",
            "Date order",
            11,
            choices={
                "day-first": "Day first, as in 31/01/2027",
                "month-first": "Month first, as in 01/31/2027",
            },
            default="day-first",
            help="Used only where a sheet's dates do not show it.",
        )
    ),
    Setting(Text("worksheet", "Worksheet", 255, ascii_only=False), Scope.BATCH),
    Setting(
        Code(
            "hidden_rows",
            "Hidden rows",
            7,
            choices={"refuse": "Refuse them", "include": "Include them", "skip": "Skip them"},
            default="refuse",
        ),
        Scope.BATCH,
    ),
    Setting(
        Flag("rounding", "Round fractions of a cent", help="Half up. Each change is shown."), Scope.BATCH
    ),
)


@dataclass(frozen=True)
class SheetOptions:
    decimal_mark: str = "point"
    date_order: str = "day-first"
    worksheet: str = ""
    hidden_rows: str = "refuse"
    rounding: bool = False
    columns: Mapping[str, str] = field(
        default_factory=dict
    )  # heading -> a field's key or name; "" for not used
    defaults: Mapping[str, str] = field(default_factory=dict)  # a field's key or name -> text, as if typed


def sheet_options(settings: Values, columns: Mapping[str, str], defaults: Mapping[str, str]) -> SheetOptions:
    """From `SHEET_SETTINGS`, once cleaned."""
    return SheetOptions(
        settings["decimal_mark"],
        settings["date_order"],
        settings["worksheet"],
        settings["hidden_rows"],
        settings.flag("rounding"),
        columns,
        defaults,
    )
