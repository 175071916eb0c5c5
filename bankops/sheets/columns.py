"""A worksheet's columns as a person is shown them: what each is used for, or might be."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from bankops.records.findings import Finding, Severity
from bankops.records.masking import mask_numbers
from bankops.records.rows import finding
from bankops.sheets.cells import Cell, letter, plain
from bankops.sheets.guessing import guess_fields
from bankops.sheets.layout import Layout
from bankops.sheets.rivals import rivalled_column

_EXAMPLES = 5
_SAMPLE = 20
_LONGEST_EXAMPLE = 100


@dataclass(frozen=True)
class Column:
    heading: str
    letter: str
    key: str  # "" if it is not used
    guess: str  # for an unused column, a field that it may be. Never applied unasked
    examples: list[str]


def describe_columns(layout: Layout) -> list[Column]:
    shown = mask_numbers if layout.target.holds_secrets else str
    samples = {
        index: _sample(layout.columns[index]) for index, heading in enumerate(layout.headings) if heading
    }
    guesses = guess_fields(layout, samples)
    return [
        Column(
            heading=shown(layout.headings[index]),
            letter=letter(index),
            key=layout.fields[index].key if index in layout.fields else "",
            guess=guesses.get(index, ""),
            examples=[shown(plain(cell))[:_LONGEST_EXAMPLE] for cell in sample[:_EXAMPLES]],
        )
        for index, sample in samples.items()
    ]


def _sample(cells: Sequence[Cell]) -> list[Cell]:
    filled = (cell for cell in cells if cell != "" and plain(cell))
    return list(islice(filled, _SAMPLE))


def mapping_faults(layout: Layout) -> list[Finding]:
    """What keeps the rows from being read until a person has said which column is which."""
    faults = []
    for key, indexes in layout.claims.items():
        if len(indexes) > 1:
            names = " and ".join(f"{letter(index)} “{layout.headings[index]}”" for index in indexes)
            message = (
                f"Columns {names} each give {layout.target.vocabulary.by_key[key].title}. "
                "Delete or rename all but one, or map the others as not used."
            )
            faults.append(_on_column(layout, indexes[1], Severity.ERROR, "repeated-column", message))
    for field in layout.missing:
        message = f"No column is headed “{field.title}”. Head one so, map one to it, or give it a default."
        faults.append(finding(Severity.ERROR, layout.place(None), field.key, "missing-column", message))
    if not faults and not layout.claims:
        titles = ", ".join(
            field.title for field in islice(layout.target.vocabulary.by_key.values(), _EXAMPLES)
        )
        message = f"No heading is one that we know, such as {titles}. Rename the columns, or map them."
        faults.append(finding(Severity.ERROR, layout.place(None), "", "missing-column", message))
    return faults


def column_remarks(layout: Layout, columns: Sequence[Column]) -> Iterator[Finding]:
    fields = layout.target.vocabulary.by_key
    indexes = (index for index, heading in enumerate(layout.headings) if heading)
    for index, column in zip(indexes, columns, strict=True):
        keys = layout.wordings[index].keys
        if column.key and index in layout.grid.hidden_columns and column.examples:
            message = "This column is hidden, and was read. Show it to check what it holds."
            yield _on_column(layout, index, Severity.WARNING, "hidden-column", message)
        elif len(keys) > 1:
            titles = " or ".join(fields[key].title for key in keys)
            message = f"This column is not used, as it could be {titles}. Rename it, or map it."
            yield _on_column(layout, index, Severity.WARNING, "unused-column", message)
        elif not keys and (used := rivalled_column(layout, index, column.examples)) is not None:
            message = (
                f"This column is not used: {layout.fields[used].title} was read from column {letter(used)}, "
                f"“{layout.headings[used]}”. Check which of the two is meant."
            )
            yield _on_column(layout, index, Severity.WARNING, "rival-column", message)
        elif not keys:
            message = "This column is not used."
            if column.guess:
                message += f" If it is {fields[column.guess].title}, head it so or map it."
            yield _on_column(layout, index, Severity.NOTE, "unused-column", message)


def _on_column(layout: Layout, index: int, severity: Severity, code: str, message: str) -> Finding:
    number, heading = layout.heading_number, layout.headings[index]
    return replace(
        finding(severity, layout.place(None), "", code, message),
        column=mask_numbers(heading) if layout.target.holds_secrets else heading,
        cell=f"{letter(index)}{number}" if number else "",
    )
