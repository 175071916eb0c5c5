"""A worksheet's columns as a person is shown them: what each is used for, or might be."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from itertools import islice

from bankops.records.fields import Amount, Code, Date, Email, Field, Identifier, Text
from bankops.records.findings import Finding, Severity
from bankops.records.rows import finding, mask_numbers
from bankops.sheets.cells import Cell, letter, plain
from bankops.sheets.headings import spelling, words_of
from bankops.sheets.layout import Layout
from bankops.sheets.rivals import rivalled_column
from bankops.sheets.shapes import cleaned, shape_of

_EXAMPLES = 5
_SAMPLE = 20
_LONGEST_EXAMPLE = 100
_VAGUE_WORDS = frozenset(("number", "code", "id", "type", "line", "or", "to", "for", "1", "2", "3", "4"))
_NEAR_WORDS = {
    **dict.fromkeys(("salary", "pay", "wages", "net", "sum", "total", "value", "price", "payable"), "amount"),
    **dict.fromkeys(("iban", "acc"), "account"),
}
_LEAST_SCORE = 0.5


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
        index: list(islice((cell for cell in layout.columns[index] if cell != "" and plain(cell)), _SAMPLE))
        for index, heading in enumerate(layout.headings)
        if heading
    }
    guesses = _guesses(layout, {index: samples[index] for index in samples if index not in layout.fields})
    return [
        Column(
            shown(layout.headings[index]),
            letter(index),
            layout.fields[index].key if index in layout.fields else "",
            guesses.get(index, ""),
            [shown(plain(cell))[:_LONGEST_EXAMPLE] for cell in sample[:_EXAMPLES]],
        )
        for index, sample in samples.items()
    ]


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


def _guesses(layout: Layout, samples: dict[int, list[Cell]]) -> dict[int, str]:
    """The likeliest pairs first, with one column for a field."""
    samples = {index: sample for index, sample in samples.items() if not layout.was_chosen(index)}
    if not samples:
        return {}
    taken = {field.key for field in layout.fields.values()}
    free = [
        field
        for key, field in layout.target.vocabulary.by_key.items()
        if key not in taken and (field.offered or field.must_be_given)
    ]
    names = {
        field.key: [set(words_of(name)) for name in (field.name, field.label, *field.aliases)]
        for field in free
    }
    scores = []
    for index, sample in samples.items():
        heading = layout.written[index][:_LONGEST_EXAMPLE]
        words = set(words_of(heading))
        for field in free:
            by_words = 2.0 if field.key in layout.wordings[index].keys else _by_words(words, names[field.key])
            if not by_words and field.must_be_given:
                likeness = SequenceMatcher(None, spelling(heading), spelling(field.title)).ratio()
                by_words = likeness if likeness > 0.8 else 0  # a misspelling
            if by_words or field.must_be_given or isinstance(field, Code | Email):
                by_values = _by_values(field, sample)
                is_enough = by_words or field in layout.missing or by_values == 1
                if is_enough and (score := by_words + by_values) >= _LEAST_SCORE:
                    scores.append((-score, index, field.key))
    guesses: dict[int, str] = {}
    for _, index, key in sorted(scores):
        if index not in guesses and key not in guesses.values():
            guesses[index] = key
    return guesses


def _by_words(words: set[str], names: list[set[str]]) -> float:
    near = words | {_NEAR_WORDS[word] for word in words if word in _NEAR_WORDS}
    return max(
        (len(near & name) / len(words | name) for name in names if (near & name) - _VAGUE_WORDS), default=0
    )


def _by_values(field: Field, sample: Sequence[Cell]) -> float:
    """From -1, where the field could not take them, to 1, where they could hardly be anything else."""
    if not sample:
        return 0
    texts = [plain(cell) for cell in sample]
    shapes = [shape_of(cell) for cell in sample]
    shape = max(shapes, key=shapes.count)
    if isinstance(field, Amount):
        is_serial = texts[:3] == ["1", "2", "3"][: len(texts)]
        return (
            -1
            if shape not in ("figure", "digits") or is_serial
            else 0.7
            if any("." in text for text in texts)
            else 0.5 * (shape == "figure")
        )
    if isinstance(field, Date):
        return 0.6 if shape == "date" else -1
    values = [cleaned(field, text) for text in texts]
    if values.count(None) * 3 > len(values):
        return -1
    if isinstance(field, Code | Email):
        return 1 if all(len(text) > 2 for text in texts) else 0.4
    if cleaned(field, "1") is None and cleaned(field, "Any name") is None:  # it has a check of its own
        return 0.9
    if isinstance(field, Identifier):
        return 0.7 if field.is_account and shape == "digits" else 0.5 if shape == "code" else 0
    return 0.6 if isinstance(field, Text) and shape == "words" and any(" " in text for text in texts) else 0
