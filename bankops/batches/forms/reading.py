"""What a person says about how a sheet is to be read."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from django import forms
from django.forms.boundfield import BoundField
from django.http import QueryDict

from bankops.batches.forms.declared import DeclaredForm
from bankops.batches.kinds import terms_of
from bankops.batches.mappings import recall
from bankops.batches.models import Batch
from bankops.forms import PlainForm
from bankops.records.fields import Code, Currency, Field
from bankops.records.table import Table
from bankops.sheets.options import SHEET_SETTINGS


class ColumnsForm(PlainForm):
    template_name = "forms/columns.html"

    def __init__(
        self,
        table: Table,
        columns: Sequence[Mapping[str, Any]],
        *args: Any,
        defaulted: Collection[str] = (),
        **kwargs: Any,
    ) -> None:
        super().__init__(*args, **kwargs)
        self.table, self.columns, self.defaulted = table, columns, defaulted
        choices = [("", "Not used"), *((field.key, field.title) for field in table.fields)]
        # Someone who came only to change another choice must not confirm a guess unawares.
        matched = {column["key"] for column in columns}
        self.is_unsettled = any(each.must_be_given and each.key not in matched for each in table.fields)
        for place, column in enumerate(columns):
            self.fields[f"column_{place}"] = forms.ChoiceField(
                label=column["heading"],
                choices=choices,
                required=False,
                initial=column["key"] or (column["guess"] if self.is_unsettled else ""),
            )

    def lines(self) -> Iterator[tuple[Mapping[str, Any], BoundField]]:
        return zip(self.columns, self, strict=True)

    def clean(self) -> dict[str, Any]:
        keys = list(self.cleaned_data.values())
        for field in self.table.fields:
            if keys.count(field.key) > 1:
                self.add_error(None, f"Two columns are chosen for {field.title}. Keep one.")
            elif field.must_be_given and self.columns and field.key not in (*keys, *self.defaulted):
                self.add_error(None, f"No column is chosen for {field.title}.")
        chosen = [(column["heading"], key) for column, key in zip(self.columns, keys, strict=False)]
        if len(set(chosen)) > len(dict(chosen)):
            self.add_error(
                None, "Two columns have the same heading. Rename one in the sheet, and upload it again."
            )
        return self.cleaned_data

    def mapping(self) -> dict[str, str]:
        return {
            column["heading"]: key
            for column, key in zip(self.columns, self.cleaned_data.values(), strict=True)
        }

    def differs_from_headings(self) -> bool:
        return self.mapping() != {column["heading"]: column["key"] for column in self.columns}


class OptionsForm(DeclaredForm):
    def __init__(self, worksheets: Sequence[str], *args: Any, **kwargs: Any) -> None:
        fields = [
            each.field for each in SHEET_SETTINGS if each.field.key != "worksheet" or len(worksheets) > 1
        ]
        super().__init__(fields, *args, **kwargs)
        if "worksheet" in self.fields:
            choices = [("", ""), *((name, name) for name in worksheets)]
            self.fields["worksheet"] = forms.ChoiceField(
                choices=choices, error_messages={"required": "Choose the worksheet that holds the rows."}
            )
            self.order_fields(["worksheet"])


class DefaultsForm(DeclaredForm):
    """For what every row needs, and a sheet may leave out because it is the same for all."""

    def __init__(self, table: Table, *args: Any, **kwargs: Any) -> None:
        fields = [replace(each, applies=(), group="") for each in table.fields if _may_be_alike_for_all(each)]
        super().__init__(fields, *args, prefix="default", mark_required=False, **kwargs)


def _may_be_alike_for_all(field: Field) -> bool:
    is_asked_for = field.required and field.offered and not (field.default or field.automatic)
    return is_asked_for and isinstance(field, Code | Currency)


class ReadingForms:
    """The three forms of the page, and what they say together."""

    def __init__(self, batch: Batch, reading: Mapping[str, Any], data: QueryDict | None) -> None:
        terms, earlier = terms_of(batch), batch.sheet_choices
        columns = [] if reading["question"] == "worksheet" else reading["columns"]
        usual_defaults = recall(
            batch.profile, f"{batch.kind} defaults", (each["heading"] for each in columns)
        )
        self._worksheet = reading["worksheet"]
        self._was_chosen = bool(reading["question"] or usual_defaults or "columns" in earlier)

        initial = {**batch.profile.options, "worksheet": self._worksheet, **earlier}
        self.options = OptionsForm(reading["worksheets"], data, initial=initial)
        self.defaults = DefaultsForm(terms.table, data, initial=dict(earlier.get("defaults", usual_defaults)))
        needs_no_column: set[str] = set()
        if data:
            chosen_keys = [str(value) for value in data.values()]
            needs_no_column = {*self.defaults.texts(), *terms.filled_from(chosen_keys)}
        self.columns = ColumnsForm(terms.table, columns, data, defaulted=needs_no_column)

    def choices(self) -> dict[str, object] | None:
        """None until they are sent, and without errors."""
        if not self.options.is_valid():
            return None
        choices: dict[str, object] = {**self.options.texts()}
        if choices.get("worksheet", self._worksheet) != self._worksheet:
            return choices  # the columns that were shown are another worksheet's
        if not self.columns.is_valid():
            return None
        defaults = self.defaults.texts()
        if self.columns.columns and (self._was_chosen or defaults or self.columns.differs_from_headings()):
            choices |= {"columns": self.columns.mapping(), "defaults": defaults}
        return choices
