"""bankops check: is this bank file, or this answer, valid?"""

from argparse import Namespace

from bankops.cli.given import Given
from bankops.cli.report import Report
from bankops.records.files import check_file
from bankops.records.format import Kind, describe_rows


def run(options: Namespace, report: Report) -> None:
    with Given.from_options(options, report).open(options.file) as (bank_format, kind, document):
        if kind is Kind.ANSWER:
            answer = bank_format.read_answer(document)
            report.add(document.findings)
            content = f"{answer.title.lower()}. {answer.reason}".strip()
        else:
            rows = check_file(bank_format, document)
            report.add(document.findings)
            content = f"file: {describe_rows(bank_format, document.settings, rows)}"
    report.lines.append(f"{options.file} is a valid {bank_format.title} {content}")
