"""A form for any list of declared fields. It only carries text: the format's own checks judge it."""

import json
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from itertools import groupby
from typing import Any, NamedTuple

from django import forms
from django.forms.boundfield import BoundField

from bankops.forms import PlainForm
from bankops.records.characters import simplify
from bankops.records.fields import Amount, Code, Date, Digits, Field, Flag, Lines, Quantity
from bankops.records.findings import Finding, Severity


class Group(NamedTuple):
    title: str
    fields: Sequence[BoundField]
    is_open: bool


class DeclaredForm(PlainForm):
    template_name = "forms/declared.html"

    def __init__(
        self, declared: Iterable[Field], *args: Any, mark_required: bool = True, **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        self.declared = {field.key: field for field in declared}
        self.belongs_to: dict[str, str] = {}  # the declared field behind each further input
        self.faulty_keys: Collection[str] = ()  # to mark before anything has been typed
        for key, field in self.declared.items():
            if isinstance(field, Flag):
                self.initial[key] = self.initial.get(key, field.default) in ("true", True)
            self.fields[key] = _form_field(field, self.initial.get(key, ""))
            attributes = self.fields[key].widget.attrs
            attributes |= {"data-key": key, "data-default": field.default}
            if field.applies:
                attributes["data-when"] = json.dumps(
                    [[when.key, sorted(when.values)] for when in field.applies]
                )
            if mark_required and field.required and not (field.default or field.automatic):
                attributes["aria-required"] = "true"

    def texts(self) -> dict[str, str]:
        """What was typed, by field key."""
        self.is_valid()
        typed = {key: self.cleaned_data.get(key, "") for key in self.declared}
        texts = {
            key: str(value).lower() if isinstance(value, bool) else value for key, value in typed.items()
        }
        return {key: text for key, text in texts.items() if text.strip()}

    def report(self, findings: Iterable[Finding]) -> None:
        for finding in findings:
            if finding.severity is Severity.ERROR:
                self.add_error(finding.key if finding.key in self.fields else None, finding.message)

    def groups(self) -> Iterator[Group]:
        titles = list(dict.fromkeys(["", *(field.group for field in self.declared.values())]))
        visible = sorted(self.visible_fields(), key=lambda bound: titles.index(self._group_of(bound)))
        for place, (title, members) in enumerate(groupby(visible, self._group_of)):
            fields = list(members)
            matters = any(
                bound.errors
                or bound.name in self.faulty_keys
                or bound.value()
                or bound.widget_type == "clearablefile"
                or "aria-required" in bound.field.widget.attrs
                for bound in fields
            )
            yield Group(title, fields, is_open=not place or matters)

    def _group_of(self, bound: BoundField) -> str:
        field = self.declared.get(self.belongs_to.get(bound.name, bound.name))
        return field.group if field else ""


def in_words(field: Field, value: str) -> str:
    """A value for people to read: a code with its meaning."""
    if isinstance(field, Date):
        with suppress(ValueError):
            return f"{date.fromisoformat(value):%a %d %b %Y}"
    if not isinstance(field, Code) or value not in field.choices:
        return value
    meaning = field.choices[value]
    is_our_own_code = value != value.upper() or simplify(value) == simplify(meaning)
    return meaning if is_our_own_code else f"{meaning} ({value})"


def _form_field(field: Field, initial: str) -> forms.Field:
    common: Mapping[str, Any] = {"label": field.title, "help_text": field.help, "required": False}
    if isinstance(field, Flag):
        return forms.BooleanField(**common)
    return forms.CharField(widget=_widget(field, initial), strip=not isinstance(field, Lines), **common)


def _widget(field: Field, initial: str) -> forms.Widget:
    if isinstance(field, Code):
        choices = [(code, in_words(field, code)) for code in field.choices]
        if initial and initial not in field.choices:
            choices.append((initial, initial))
        if not (field.default and initial):
            choices.insert(0, ("", f"Default: {in_words(field, field.default)}" if field.default else ""))
        return forms.Select(choices=choices)
    if isinstance(field, Date):
        return forms.DateInput({"type": "date", "max": "9999-12-31"})
    if isinstance(field, Lines):
        return forms.Textarea({"rows": 5})
    # No maxlength: a browser would cut pasted text to it without a word.
    attributes = {"autocomplete": "off", "spellcheck": "false", "placeholder": field.default}
    if isinstance(field, Amount | Digits | Quantity):
        attributes["inputmode"] = "decimal" if isinstance(field, Amount) else "numeric"
    return forms.TextInput(attributes)
