"""An empty workbook for a table, made so that filling it in cannot damage a value."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest

from openpyxl import Workbook
from openpyxl.worksheet.datavalidation import DataValidation

from bankops.records.characters import simplify
from bankops.records.fields import Amount, Code, Date, Field, Quantity
from bankops.records.table import Table
from bankops.sheets import xlsx_cells
from bankops.sheets.cells import letter
from bankops.sheets.children import link_field
from bankops.sheets.headings import headings_for
from bankops.sheets.shapes import cleaned
from bankops.sheets.worksheets import HELP_WORKSHEET, LISTS_WORKSHEET
from bankops.sheets.xlsx_cells import Worksheet

_LAST_ROW = 1_048_576
_LONGEST_PROMPT, _LONGEST_PROMPT_TITLE = 255, 32  # Excel calls a workbook with longer ones damaged
_HELP_HEADINGS = {"Worksheet": 14, "Column": 34, "Needed": 34, "Takes": 42, "Notes": 42}


def template(table: Table) -> bytes:
    workbook = xlsx_cells.new_workbook()
    lists: list[list[str]] = []
    help_rows: list[list[str]] = []
    children = [child for child in table.children if any(map(_is_shown, child.fields))]
    for each in (table, *children):
        link = [] if each is table else [link_field(table, each)]
        fields = [*link, *each.fields]
        # Named among all the fields, since the reader knows them all.
        offered = [
            (field, heading)
            for field, heading in zip(fields, headings_for(fields, "title"), strict=True)
            if _is_shown(field)
        ]
        notes = {field.key: f"That of the row in {table.title} that this line belongs to." for field in link}
        helps = [
            [heading, _need(field, each), _sentence(field.describe()), notes.get(field.key, field.help)]
            for field, heading in offered
        ]
        _add_columns(xlsx_cells.add_worksheet(workbook, each.title), offered, helps, lists)
        help_rows += ([each.title, *row] for row in helps)
    _add_help(workbook, help_rows)
    _add_lists(workbook, lists)
    return xlsx_cells.saved(workbook)


def _is_shown(field: Field) -> bool:
    return field.offered or field.must_be_given


def _add_columns(
    worksheet: Worksheet,
    offered: Sequence[tuple[Field, str]],
    helps: Sequence[list[str]],
    lists: list[list[str]],
) -> None:
    xlsx_cells.set_widths(
        worksheet, (max(len(heading) + 2, min(field.length, 24)) for field, heading in offered)
    )
    for index, ((field, heading), (_, *words)) in enumerate(zip(offered, helps, strict=True)):
        column = letter(index)
        worksheet.column_dimensions[column].number_format = _number_format(field)
        validation = _validation(field, heading, lists)
        validation.promptTitle = _cut(heading, _LONGEST_PROMPT_TITLE)
        validation.prompt = _cut(" ".join(filter(None, words)), _LONGEST_PROMPT)
        validation.error = _cut(f"{heading} should be {field.describe()}.", _LONGEST_PROMPT)
        validation.add(f"{column}2:{column}{_LAST_ROW}")
        worksheet.data_validations.append(validation)
    xlsx_cells.add_headings(worksheet, [heading + " *" * field.must_be_given for field, heading in offered])


def _number_format(field: Field) -> str:
    if isinstance(field, Amount):  # further decimals show, so that a fraction of a cent is not hidden
        return xlsx_cells.amount_format(2 if field.decimals is None else field.decimals) + "####" * (
            field.decimals != 0
        )
    if isinstance(field, Quantity):
        return "0"
    return xlsx_cells.DATE_FORMAT if isinstance(field, Date) else xlsx_cells.TEXT_FORMAT


def _validation(field: Field, heading: str, lists: list[list[str]]) -> DataValidation:
    """It warns rather than refuses: the reader takes more spellings than a list can offer."""
    validation = DataValidation(
        allow_blank=True, showInputMessage=True, showErrorMessage=True, errorStyle="warning"
    )
    if isinstance(field, Code) and field.choices:
        choices = _choices(field, field.choices)
        column = letter(len(lists))
        lists.append([heading, *choices])
        validation.type = "list"
        validation.formula1 = f"'{LISTS_WORKSHEET}'!${column}$2:${column}${len(choices) + 1}"
    elif isinstance(field, Amount | Quantity | Date):
        validation.type = "date" if isinstance(field, Date) else "decimal"
        validation.operator, validation.formula1 = "greaterThanOrEqual", "0"
    return validation


def _choices(field: Code, choices: Mapping[str, str]) -> list[str]:
    shown = {
        code: code if simplify(code) == simplify(meaning) else f"{code} - {meaning}"
        for code, meaning in choices.items()
    }
    return [words if cleaned(field, words) == code else code for code, words in shown.items()]


def _need(field: Field, table: Table) -> str:
    conditions = " and ".join(
        f"{table.by_key[when.key].title} is {' or '.join(value or 'empty' for value in sorted(when.values))}"
        for when in field.applies
    )
    is_needed = field.required and not (field.default or field.automatic)
    if conditions:
        return f"{'Needed' if is_needed else 'Only'} where {conditions}."
    if field.default:
        return f"Left empty, it is {field.default}."
    return "Needed." if is_needed else "Optional."


def _sentence(words: str) -> str:
    return f"{words[:1].upper()}{words[1:]}."


def _cut(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def _add_help(workbook: Workbook, rows: Sequence[Sequence[str]]) -> None:
    worksheet = xlsx_cells.add_worksheet(workbook, HELP_WORKSHEET)
    xlsx_cells.set_widths(worksheet, _HELP_HEADINGS.values())
    xlsx_cells.add_headings(worksheet, list(_HELP_HEADINGS))
    for row in rows:
        cells = [xlsx_cells.text_cell(worksheet, text) for text in row]
        for cell in cells:
            cell.alignment = xlsx_cells.WRAPPED
        worksheet.append(cells)


def _add_lists(workbook: Workbook, lists: Sequence[Sequence[str]]) -> None:
    if not lists:
        return
    worksheet = xlsx_cells.add_worksheet(workbook, LISTS_WORKSHEET)
    xlsx_cells.set_widths(worksheet, (max(map(len, each)) for each in lists))
    headings, *rows = zip_longest(*lists)
    xlsx_cells.add_headings(worksheet, headings)
    for row in rows:
        worksheet.append([text and xlsx_cells.text_cell(worksheet, text) for text in row])
