"""bankops read: a bank file or answer as a table. As .xlsx or CSV, `convert` can take it again."""

import json
from argparse import Namespace
from pathlib import Path

from bankops.cli.given import Given
from bankops.cli.output import write_whole
from bankops.cli.report import Report, WrongCallError
from bankops.records.inspecting import Inspection
from bankops.records.table import as_dictionaries
from bankops.sheets.writing import rows_as_csv, rows_as_xlsx


def run(options: Namespace, report: Report) -> None:
    target = _target(options)
    with Given.from_options(options, report).open(options.file) as file:
        found = file.read()
    report.add(found.findings)
    if options.to == "csv" and any(row.children for row in found.rows):
        message = "CSV has no room for the lines under each row. Use --to xlsx or json."
        report.refuse("needs-worksheets", message)

    if target:
        write_whole(target, _content(found, options.to), report, overwrite=options.overwrite)
    elif options.json:
        report.rows = as_dictionaries(found.table, found.rows)
    else:
        report.table = _content(found, options.to).decode("utf-8-sig")


def _target(options: Namespace) -> Path | None:
    """None where the table is to be printed."""
    target: Path | None = options.out
    if target is None:
        return Path(f"{options.file.name}.xlsx") if options.to == "xlsx" else None
    ending = target.suffix.lower().removeprefix(".")
    if ending in ("xlsx", "csv", "json") and ending != options.to:
        raise WrongCallError(f"--to says {options.to}, but the name in --out ends in .{ending}")
    return target


def _content(found: Inspection, file_type: str) -> bytes:
    if file_type == "xlsx":
        return rows_as_xlsx(found.table, found.rows)
    if file_type == "csv":
        return rows_as_csv(found.table, found.rows)
    return f"{json.dumps(as_dictionaries(found.table, found.rows), indent=1)}\n".encode()
