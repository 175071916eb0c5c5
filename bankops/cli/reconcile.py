"""bankops reconcile: an outcome for each row that was sent."""

from argparse import Namespace
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from bankops.cli.given import Given
from bankops.cli.report import Report
from bankops.records.answers import Answer, Outcome, SentFile, Status, Verdict
from bankops.records.findings import Finding, Severity
from bankops.records.format import Kind


def run(options: Namespace, report: Report) -> None:
    given = Given.from_options(options, report)
    with given.open(options.sent) as (bank_format, kind, sent_document):
        if kind is Kind.ANSWER:
            report.refuse("wrong-file", f"{options.sent.name} is a bank's answer. Name the sent file first.")
        rows = list(bank_format.read(sent_document))
    report.add(replace(each, message=f"In the sent file: {each.message}") for each in sent_document.findings)
    settings = sent_document.settings.but()
    settings.today = sent_document.written_on or settings.today

    given.bank_format = given.bank_format or bank_format
    with given.open(options.returned, unknown=Kind.ANSWER) as (answer_format, _, document):
        if answer_format is not bank_format:
            message = f"The answer belongs to another format: {answer_format.title}, not {bank_format.title}."
            report.refuse("other-file", message)
        document.settings = settings.but()
        answer = bank_format.read_answer(document)
    report.add(document.findings)
    result = bank_format.reconcile(
        answer, SentFile(options.sent.name, settings), rows, by_order=options.by_order
    )
    report.add([*result.findings, *_cautions(answer, result.outcomes)])

    unanswered = Outcome(Status.PENDING, reason=answer.reason or "The answer does not list this row.")
    for row, found in zip(rows, result.outcomes, strict=True):
        outcome, summary = found or unanswered, bank_format.summarise(settings, row)
        report.outcomes.append(
            {"status": outcome.status, "code": outcome.code, "reason": outcome.reason, "row": row.number}
            | {"reference": summary.reference, "needs_confirmation": bool(outcome.doubt)}
        )
        parts = (
            f"{outcome.status:8}",
            summary.reference,
            summary.name,
            summary.amount,
            outcome.code,
            outcome.reason,
        )
        report.lines.append(f"line {row.number}: " + "  ".join(part for part in parts if part))
    counts = Counter(each["status"] for each in report.outcomes)
    report.lines.append(", ".join(f"{count:,} {status}" for status, count in counts.items()))


def _cautions(answer: Answer, outcomes: Sequence[Outcome | None]) -> Iterator[Finding]:
    if answer.verdict is Verdict.REFUSED:
        yield Finding(Severity.WARNING, "file-refused", f"{answer.reason} {answer.advice}".strip())
    for doubt in sorted({outcome.doubt for outcome in outcomes if outcome and outcome.doubt}):
        yield Finding(Severity.WARNING, "needs-confirmation", f"{doubt} Make sure before you send any again.")
    if any(outcomes) and (missing := sum(outcome is None for outcome in outcomes)):
        yield Finding(
            Severity.WARNING, "rows-not-listed", f"The answer leaves out {missing:,} of the sent rows."
        )
