"""Any bank file or answer, ours or not, with each field named and each fault marked. It is not stored."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from django import forms
from django.http import HttpResponse
from django.utils import timezone

from bankops.batches.forms.declared import in_words
from bankops.encryption.files import safe_name
from bankops.forms import PlainForm
from bankops.overview.trailer import trailer_of
from bankops.pages import Request, form_data, page, show
from bankops.records.fields import Field
from bankops.records.findings import Finding, Severity
from bankops.records.inspecting import Inspection, inspect_file
from bankops.records.masking import mask, mask_numbers
from bankops.records.rows import Row
from bankops.records.table import Table

_MOST_BYTES, _MOST_SHOWN = 100 * 10**6, 100


class Value(NamedTuple):
    name: str
    text: str
    findings: Sequence[Finding]


class FileForm(PlainForm):
    file = forms.FileField(
        label="A bank file, or a bank's answer",
        help_text="In any format that bankops knows, whoever wrote it. It is not kept.",
        error_messages={"required": "Choose a file.", "empty": "This file is empty."},
    )

    def clean(self) -> dict[str, Any]:
        if not (upload := self.cleaned_data.get("file")):
            return {}
        if upload.size > _MOST_BYTES:
            raise forms.ValidationError({"file": "This page takes 100 MB at most. Use bankops check."})
        content = upload.read()
        if not (found := inspect_file(upload.name, content, timezone.localdate())):
            raise forms.ValidationError({"file": "This is in none of the formats that bankops knows."})
        return {"name": safe_name(upload.name), "content": content, "found": found}


@page()
def viewer_page(request: Request) -> HttpResponse:
    form = FileForm(form_data(request), request.FILES or None)
    about = _about(**form.cleaned_data) if form.is_valid() else {}
    return show(request, "overview/viewer.html", "Look at a bank file", form=form, **about)


def _about(name: str, content: bytes, found: Inspection) -> Mapping[str, Any]:
    by_line: defaultdict[int | None, list[Finding]] = defaultdict(list)
    for each in found.findings:
        by_line[each.row].append(each)
    faulty = {each.parent_row or each.row for each in found.findings if each.severity is not Severity.NOTE}
    shown = sorted(found.rows, key=lambda row: row.number not in faulty)[:_MOST_SHOWN]
    worst_first = sorted(found.findings, key=lambda each: list(Severity).index(each.severity))
    records = [record for row in shown for record in _records(found.table, row, by_line)]
    if trailer := trailer_of(content, found):
        fields, row = trailer
        values = _values(fields, row, by_line[row.number], holds_secrets=found.table.origin.holds_secrets)
        records.insert(0, (f"Line {row.number}, the trailer", values))
    declared = {setting.field.key: setting.field for setting in found.bank_format.settings}
    given = [(declared[key], value) for key, value in found.settings.items() if key in declared]
    return {
        "name": name,
        "found": found,
        "facts": [(field.title, in_words(field, value)) for field, value in given],
        "is_sound": not faulty,
        "findings": worst_first[:_MOST_SHOWN],
        "records": records,
        "not_shown": len(found.rows) - len(shown),
    }


def _records(
    table: Table, row: Row, by_line: Mapping[int | None, Sequence[Finding]]
) -> Iterator[tuple[str, list[Value]]]:
    values = _values(table.fields, row, by_line.get(row.number, ()), holds_secrets=table.origin.holds_secrets)
    yield f"Line {row.number}" + (f", in {table.title}" if table.link_key else ""), values
    for child in table.children:
        for line in row.children.get(child.key, ()):
            yield from _records(child, line, by_line)


def _values(
    fields: Sequence[Field], row: Row, findings: Sequence[Finding], *, holds_secrets: bool
) -> list[Value]:
    # In a damaged line, a secret number may have slid into any field.
    is_suspect = holds_secrets and any(each.severity is Severity.ERROR for each in findings)
    values = []
    for field in fields:
        text = row.get(field.key) or row.refused.get(field.key, "")
        if field.secret:
            text = mask(text)
        elif is_suspect:
            text = mask_numbers(text)
        own = [each for each in findings if each.key == field.key]
        if text or own:
            values.append(Value(field.name, text, own))
    return values
