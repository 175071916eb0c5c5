"""One row, and the lines under it, as a form."""

import re
import uuid
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django import forms
from django.http import QueryDict

from bankops.batches.checks import check_row
from bankops.batches.forms.declared import DeclaredForm
from bankops.batches.kinds import Terms
from bankops.records.characters import simplify
from bankops.records.fields import Amount, Code, Field, Refusal
from bankops.records.findings import Finding
from bankops.records.rows import Row, mask, mask_numbers, mask_secrets
from bankops.records.table import Table

_GROUPED = re.compile(r"[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d+)?")


class _FieldsOfRow(DeclaredForm):
    """Secret values are never sent to the browser: left empty, they stay as they are."""

    def __init__(
        self,
        table: Table,
        current: Row,
        data: QueryDict | None,
        attachment_keys: Sequence[str] = (),
        **kwargs: Any,
    ) -> None:
        shown = [field for field in table.fields if field.offered or current.has(field.key)]
        self.kept = {
            field.key: current[field.key]
            for field in shown
            if _is_hidden(table, field, current, attachment_keys)
        }
        initial = {
            field.key: _as_shown(field, current[field.key]) for field in shown if field.key not in self.kept
        }
        super().__init__(shown, data, initial=initial, **kwargs)
        self.table = table
        for key, text in self.kept.items():
            masked = mask(text) if self.declared[key].secret else mask_numbers(text)
            self.fields[key].widget.attrs["placeholder"] = f"{masked}: leave empty to keep it"
        self._attachment_keys = [key for key in attachment_keys if key in self.declared]
        for key in self._attachment_keys:
            self._take_a_file(key)

    def add_after(self, key: str, suffix: str, field: forms.Field) -> None:
        order = list(self.fields)
        order.insert(order.index(key) + 1, f"{key}_{suffix}")
        self.fields[f"{key}_{suffix}"] = field
        self.belongs_to[f"{key}_{suffix}"] = key
        self.order_fields(order)

    def add_error(self, field: str | None, error: Any) -> None:
        super().add_error(f"{field}_file" if field in self._attachment_keys else field, error)

    def _take_a_file(self, key: str) -> None:
        name = self.data.get(key) or self.initial.get(key) or self.kept.get(key)
        self.fields[key].widget = forms.HiddenInput()
        if name:
            self.add_after(
                key, "remove", forms.BooleanField(label=f"Take off {mask_numbers(name)}", required=False)
            )
        help_text = "A file is attached. Choose another only to replace it." if name else ""
        self.add_after(
            key, "file", forms.FileField(label=self.declared[key].title, required=False, help_text=help_text)
        )

    def row(self, number: int | None) -> Row:
        row = Row(self.kept | self.texts(), number, self.table.origin)
        for key in self._attachment_keys:
            if self.cleaned_data.get(f"{key}_remove"):
                row.pop(key, None)
        for key, field in self.declared.items():
            # Without a point, 1,200 is taken for grouping only where it cannot be three decimals.
            if (
                isinstance(field, Amount)
                and _GROUPED.fullmatch(row[key])
                and ("." in row[key] or (field.decimals_for(field.currency_in(row)) or 0) < 3)
            ):
                row[key] = row[key].replace(",", "")
        return row


@dataclass
class LineForms:
    table: Table
    forms: list[DeclaredForm]
    blank: DeclaredForm  # the page copies it for each new line


class RowForm:
    def __init__(self, terms: Terms, current: Row | None, data: QueryDict | None) -> None:
        self.terms, self.current = terms, current or Row()
        self.main = _FieldsOfRow(terms.table, self.current, data, terms.kind.attachment_keys)
        self.main.fields["token"] = forms.UUIDField(
            widget=forms.HiddenInput, initial=uuid.uuid4, required=False
        )
        self._twice = [key for key in terms.kind.typed_twice if key in self.main.declared]
        for key in self._twice:
            self._ask_again(key)
        self._lines = {child.key: list(self._line_forms(child, data)) for child in terms.table.children}
        self.findings: list[Finding] = []

    @property
    def lines(self) -> list[LineForms]:
        return [
            LineForms(
                child,
                list(self._lines[child.key]),
                _FieldsOfRow(child, Row(), None, prefix=f"{child.key}-NEW"),
            )
            for child in self.terms.table.children
            if self._lines[child.key] or any(field.offered for field in child.fields)
        ]

    @property
    def token(self) -> uuid.UUID | None:
        token: uuid.UUID | None = self.main.cleaned_data.get("token")
        return token

    def row(self) -> Row:
        """As entered. Each call gives a new one, since checking reshapes it."""
        row = self.main.row(self.current.number or 0)
        for key, line_forms in self._lines.items():
            for place, form in enumerate(line_forms, 1):
                if line := form.row(place):
                    row.add_child(key, line)
        return row

    def is_valid(self) -> bool:
        row, typed = self.row(), self.main.texts()
        self.findings = check_row(self.terms, row)
        self.main.report(each for each in self.findings if each.parent_row is None)
        for each in self.findings:
            if each.parent_row is not None:
                self._form_of_line(each).report([each])
        for key in self._twice:
            first, again = (
                simplify(text)
                for text in (typed.get(key, ""), self.main.cleaned_data.get(f"{key}_again", ""))
            )
            if again != first and (again or first != simplify(self.current[key])):
                self.main.add_error(f"{key}_again", "The two differ. Check both against the paper.")
        return not any(form.errors for form in self.all_forms())

    def all_forms(self) -> Sequence[DeclaredForm]:
        return [self.main, *(form for line_forms in self._lines.values() for form in line_forms)]

    def _ask_again(self, key: str) -> None:
        first = self.main.fields[key]
        attributes = {**first.widget.attrs, "data-key": f"{key}_again", "data-no-paste": "true"}
        attributes |= {"placeholder": "Only if you change it" if self.current[key] else ""}
        if self.current[key]:
            attributes.pop("aria-required", None)
        again = forms.CharField(
            label=f"{first.label}, again", required=False, widget=forms.TextInput(attributes)
        )
        self.main.add_after(key, "again", again)

    def _line_forms(self, child: Table, data: QueryDict | None) -> Iterator[_FieldsOfRow]:
        current: Mapping[str, Row] = {
            str(place): line for place, line in enumerate(self.current.children.get(child.key, ()))
        }
        prefixes = [] if data is None else data.getlist(f"{child.key}-lines")
        for place in current if data is None else [prefix.rpartition("-")[2] for prefix in prefixes]:
            yield _FieldsOfRow(child, current.get(place, Row()), data, prefix=f"{child.key}-{place}")

    def _form_of_line(self, finding: Finding) -> DeclaredForm:
        for child in self.terms.table.children:
            if child.origin.worksheet == finding.worksheet:
                return self._lines[child.key][(finding.row or 1) - 1]
        return self.main


def _is_hidden(table: Table, field: Field, current: Row, attachment_keys: Sequence[str]) -> bool:
    text = current[field.key]
    if field.secret or not table.origin.holds_secrets:
        return bool(text) and field.secret
    if field.key in attachment_keys or mask_secrets(text) != text:
        return mask_numbers(text) != text
    try:
        field.clean(text, [])
    except Refusal:  # it may be a secret number that slipped a column
        return mask_numbers(text) != text
    return False


def _as_shown(field: Field, text: str) -> str:
    """A drop-down list knows the code, not the word that the sheet had for it."""
    try:
        return field.clean(text, []) if isinstance(field, Code) else text
    except Refusal:
        return text
