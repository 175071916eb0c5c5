"""bankops check: is this bank file, or this answer, valid?"""

from argparse import Namespace

from bankops.cli.given import Given
from bankops.cli.report import Report


def run(options: Namespace, report: Report) -> None:
    with Given.from_options(options, report).open(options.file) as file:
        found = file.check()
    report.add(found.findings)
    if found.answer:
        what = f"{found.answer.title.lower()}. {found.answer.reason}".strip()
    else:
        what = f"file: {found.summary}"
    report.lines.append(f"{options.file} is a valid {found.bank_format.title} {what}")
