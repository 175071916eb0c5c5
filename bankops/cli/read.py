"""bankops read: a bank file or answer as a table, headed so that `convert` can take it again."""

import json
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from bankops.cli.given import Given
from bankops.cli.output import staged
from bankops.cli.report import Report
from bankops.records.format import Kind
from bankops.records.rows import Row
from bankops.records.table import Table
from bankops.sheets.writing import rows_as_csv, rows_as_xlsx


def run(options: Namespace, report: Report) -> None:
    rows: Sequence[Row]
    with Given.from_options(options, report).open(options.file) as (bank_format, kind, document):
        if kind is Kind.ANSWER:
            answer = bank_format.read_answer(document)
            table, rows = Table(key="answer", title=answer.title, fields=answer.fields), answer.rows
        else:
            rows = list(bank_format.read(document))
            table = bank_format.table(document.settings)
    report.add(document.findings)
    if options.to == "csv" and any(row.children for row in rows):
        report.refuse(
            "needs-worksheets", "CSV has no room for the lines under each row. Use --to xlsx or json."
        )

    target: Path | None = options.out
    if options.to == "xlsx":
        target, content = target or Path(f"{options.file.name}.xlsx"), rows_as_xlsx(table, rows)
    elif target is None and options.json:
        report.rows = _by_name(table, rows)
        return
    elif options.to == "csv":
        content = rows_as_csv(table, rows)
    else:
        content = json.dumps(_by_name(table, rows), indent=1).encode()
    if target is None:
        report.lines.append(content.decode("utf-8-sig").replace("\r\n", "\n").removesuffix("\n"))
        return
    with staged(target.parent, report, overwrite=options.overwrite) as scratch:
        (scratch / target.name).write_bytes(content)
    report.lines.append(str(target))


def _by_name(table: Table, rows: Sequence[Row]) -> list[dict[str, object]]:
    return [
        {
            **{field.name: row[field.key] for field in table.fields},
            **{child.title: _by_name(child, row.children.get(child.key, ())) for child in table.children},
        }
        for row in rows
    ]
