"""A list's columns outside its own page: in search results, and in Excel."""

import html
from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, Any, ClassVar

from django.contrib.admin.utils import label_for_field, lookup_field
from django.db import transaction
from django.db.models import Model, QuerySet
from django.http.response import HttpResponseBase
from django.utils.html import strip_tags
from django.utils.safestring import SafeString
from django.utils.text import capfirst, slugify

from bankops.access.models import User
from bankops.audit.trail import record
from bankops.pages import download
from bankops.refusal import Refused
from bankops.sheets.writing import Value, table_as_xlsx

if TYPE_CHECKING:
    from django.contrib.admin import ModelAdmin
else:
    from unfold.admin import ModelAdmin

MOST_EXPORTED = 100_000


class Tabular(ModelAdmin[Any]):
    search_rank: ClassVar[int] = 0  # its place in the one search, if it has one
    exported: ClassVar[tuple[str, ...]] = ()  # the columns in Excel, where they differ from the page's

    def newest(self, records: QuerySet[Any], count: int) -> list[Any]:
        return list(records.order_by("-pk")[:count])

    def headings(self, columns: tuple[str, ...] = ()) -> list[str]:
        return [capfirst(str(label_for_field(name, self.model, self))) for name in columns or self._columns]

    def cells(self, found: Model, columns: tuple[str, ...] = ()) -> list[Any]:
        looked_up = (lookup_field(name, found, self) for name in columns or self._columns)
        return [
            dict(field.flatchoices).get(value, value) if field else value for field, _, value in looked_up
        ]

    def export(self, user: User, records: QuerySet[Any]) -> HttpResponseBase:
        def line(found: Model) -> list[Value]:
            return list(map(_plain, self.cells(found, self.exported)))

        title = str(self.opts.verbose_name_plural)
        return exported_list(user, title, self.headings(self.exported), records, line)

    @property
    def _columns(self) -> tuple[str, ...]:
        return tuple(name for name in map(str, self.list_display) if label_for_field(name, self.model, self))


def exported_list(
    user: User,
    title: str,
    headings: Sequence[str],
    records: QuerySet[Any],
    line: Callable[[Any], list[Value]],
) -> HttpResponseBase:
    if records[MOST_EXPORTED:].exists():
        raise Refused(f"An export takes {MOST_EXPORTED:,} rows at most. Filter the list first.")
    content = table_as_xlsx(str(capfirst(title)), headings, map(line, records.iterator(2000)))
    with transaction.atomic():
        record(user, "exported", f"Exported a list of {title}.")
    return download(f"{slugify(title)}.xlsx", content)


def _plain(value: object) -> Value:
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, SafeString):
        return " ".join(html.unescape(strip_tags(value.replace("</", " </"))).split())
    return value if value is None or isinstance(value, Decimal | date | int) else str(value)
