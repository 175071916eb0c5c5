"""What a person says about how a sheet is to be read."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from django import forms
from django.forms.boundfield import BoundField

from bankops.batches.forms.declared import DeclaredForm
from bankops.forms import PlainForm
from bankops.records.fields import Code, Currency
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
        self.is_unsettled = is_unsettled = any(
            each.must_be_given and each.key not in matched for each in table.fields
        )
        for place, column in enumerate(columns):
            self.fields[f"column_{place}"] = forms.ChoiceField(
                label=column["heading"],
                choices=choices,
                required=False,
                initial=column["key"] or (column["guess"] if is_unsettled else ""),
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
        fields = [
            each
            for each in table.fields
            if each.required
            and each.offered
            and not (each.default or each.automatic)
            and isinstance(each, Code | Currency)
        ]
        super().__init__(
            [replace(each, applies=(), group="") for each in fields],
            *args,
            prefix="default",
            mark_required=False,
            **kwargs,
        )
