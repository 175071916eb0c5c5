"""Master data that is a plain list: its form, import and export all come from its declared fields."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any, ClassVar

from django.db.models import QuerySet
from import_export.resources import ModelResource, modelresource_factory
from tablib import Dataset

from bankops.access.models import User
from bankops.approvals.master_data import Edit, MasterData
from bankops.records.checking import RowChecker, check_rows
from bankops.records.fields import Field
from bankops.records.findings import Finding, Severity
from bankops.records.rows import Row, Settings
from bankops.records.table import Table
from bankops.refusal import Refused
from bankops.sheets.options import SheetOptions
from bankops.sheets.reading import read_sheet
from bankops.sheets.writing import rows_as_xlsx

_MOST_IMPORTED, _MOST_FAULTS_TOLD = 5000, 20


class _Collecting(ModelResource):  # type: ignore[misc]
    """An import that saves nothing: it notes each record that is new or differs, to be proposed."""

    def __init__(self, records: QuerySet[Any]) -> None:
        super().__init__()
        self._records = records
        self.changed: list[tuple[Any, Mapping[str, str]]] = []

    def get_queryset(self) -> QuerySet[Any]:
        return self._records

    def save_instance(self, instance: Any, is_create: bool, row: Mapping[str, str], **kwargs: Any) -> None:
        self.changed.append((instance, dict(row)))


class Listed(MasterData):
    """Each field's key is a column of the model."""

    fields: ClassVar[Sequence[Field]]
    identity: ClassVar[Sequence[str]]  # the keys by which an import knows a record
    is_per_profile: ClassVar[bool] = False

    def table(self, profile_id: int | None) -> Table:
        return Table(key=self.name, title=f"{self.noun.capitalize()} list", fields=self.fields)

    def records(self, profile_id: int | None) -> QuerySet[Any]:
        records: QuerySet[Any] = self.model.objects.filter(
            **{"profile_id": profile_id} if self.is_per_profile else {}
        )
        return records

    def texts(self, record: Any) -> dict[str, str]:
        values = {field.key: getattr(record, field.key) for field in self.fields}
        return {
            key: str(value).lower() if isinstance(value, bool) else str(value or "")
            for key, value in values.items()
        }

    def in_words(self, record: Any) -> Mapping[str, str]:
        words = {"true": "Yes", "false": "No"}
        return {
            field.title: words.get(text, text)
            for field, text in zip(self.fields, self.texts(record).values(), strict=True)
        }

    def put(self, record: Any, values: Mapping[str, Any]) -> None:
        flags = {"true": True, "false": False}
        is_flag = {field.name for field in record._meta.fields if field.get_internal_type() == "BooleanField"}
        super().put(record, {key: flags[value] if key in is_flag else value for key, value in values.items()})

    def check(self, row: Row, profile_id: int | None) -> list[Finding]:
        findings: list[Finding] = []
        RowChecker(self.table(profile_id), Settings(today=date.today())).check(row, findings)
        return findings

    def edit(self, record: Any, revision: int, row: Mapping[str, str], profile_id: int | None) -> Edit:
        values: dict[str, Any] = {field.key: row.get(field.key, "") for field in self.fields}
        return Edit(
            id=record.pk,
            revision=revision,
            values=values | ({"profile_id": profile_id} if self.is_per_profile else {}),
        )

    def import_edits(self, content: bytes, profile_id: int | None) -> list[Edit]:
        """The sheet is read like any other, since a plain import would lose an account's leading zeros."""
        table = self.table(profile_id)
        reading = read_sheet(content, table, SheetOptions())
        findings = reading.findings + (
            check_rows(table, Settings(today=date.today()), reading.rows) if reading.rows else []
        )
        _refuse_if_faulty(
            f"{each.place}: {each.message}" if each.place else each.message
            for each in findings
            if each.severity is Severity.ERROR
        )
        if len(reading.rows) > _MOST_IMPORTED:
            raise Refused(
                "A second person must read every change, "
                f"so import {_MOST_IMPORTED:,} rows at most at a time."
            )
        firsts: dict[tuple[str, ...], Row] = {}
        _refuse_if_faulty(
            f"Row {row.number} is the same {self.noun} as row {first.number}."
            for row in reading.rows
            if (first := firsts.setdefault(tuple(row[key] for key in self.identity), row)) is not row
        )
        keys = [field.key for field in self.fields]
        resource = self._resource(profile_id)
        result = resource.import_data(
            Dataset(*([row[key] for key in keys] for row in reading.rows), headers=keys), dry_run=True
        )
        _refuse_if_faulty(f"Record {each.number}: {each.errors[0].error}" for each in result.error_rows)
        return [self.edit(record, record.revision, row, profile_id) for record, row in resource.changed]

    def export(self, profile_id: int | None) -> bytes:
        dataset = self._resource(profile_id).export()
        return rows_as_xlsx(
            self.table(profile_id),
            [Row({key: text for key, text in each.items() if text}) for each in dataset.dict],
        )

    def suits(self, profile: Any) -> bool:
        return True

    def may_see(self, user: User, profile_id: int | None) -> bool:
        return not self.is_per_profile or profile_id in user.profile_ids()

    def _resource(self, profile_id: int | None) -> Any:
        options = {
            "fields": [field.key for field in self.fields],
            "import_id_fields": self.identity,
            "skip_unchanged": True,
        }
        return modelresource_factory(self.model, _Collecting, meta_options=options)(self.records(profile_id))


def _refuse_if_faulty(faults: Iterable[str]) -> None:
    if listed := list(faults):
        more = f" And {len(listed) - _MOST_FAULTS_TOLD:,} more." if len(listed) > _MOST_FAULTS_TOLD else ""
        raise Refused(f"Nothing was imported. {' '.join(listed[:_MOST_FAULTS_TOLD])}{more}")
