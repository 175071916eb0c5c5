"""The base for each app's list of rows, and the filters by bank profile."""

from datetime import date
from decimal import Decimal
from typing import Any, ClassVar

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.html import format_html

from bankops.batches.kinds import kind_named
from bankops.batches.models import (
    BankProfile,
    Batch,
    BatchRow,
    RowStatus,
    State,
)
from bankops.batches.row_search import AMOUNT_AS_NUMBER, stored_forms_of
from bankops.batches.states import batches_of
from bankops.filters import money
from bankops.lists import ListAdmin, LongList, badge, figure, person


def _own_profiles(request: HttpRequest) -> list[Any]:
    return list(BankProfile.objects.filter(pk__in=person(request).profile_ids()).values_list("pk", "name"))


class OwnProfiles(admin.RelatedFieldListFilter):
    def field_choices(self, field: Any, request: HttpRequest, model_admin: Any) -> list[Any]:
        return _own_profiles(request)

    def has_output(self) -> bool:
        return True


class _OfBatch(admin.SimpleListFilter):
    """By a subquery: after a join, SQLite would sort every row to show the first fifty."""

    def queryset(self, request: HttpRequest, queryset: QuerySet[BatchRow]) -> QuerySet[BatchRow]:
        if self.value() is None:
            return queryset
        chosen = [key for key, _ in self.lookup_choices if str(key) == self.value()]
        return queryset.filter(batch__in=Batch.objects.filter(**{f"{self.parameter_name}__in": chosen}))


class _StateOfBatch(_OfBatch):
    title = parameter_name = "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[Any]:
        return State.choices


class _ProfileOfBatch(_OfBatch):
    title, parameter_name = "bank profile", "profile"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[Any]:
        return _own_profiles(request)


class RowsAdmin(ListAdmin):
    """Register it for a proxy of `BatchRow`."""

    kinds: ClassVar[tuple[str, ...]]
    search_rank = 1
    exported = (
        "who",
        "account",
        "reference",
        "currency",
        "as_number",
        "outcome",
        "reason",
        "sent_on",
        "in_batch",
    )
    list_display = ("who", "account", "reference", "sum", "outcome", "reason", "sent", "in_batch")
    list_filter = ("status", _StateOfBatch, _ProfileOfBatch)
    list_select_related = ("batch__profile",)
    search_fields = ("name", "account__exact", "reference__exact", "amount__exact")
    search_help_text = "Name, account, reference or amount"
    ordering = ("-batch_id", "-number")  # as the indexes have them
    changelist = LongList
    empty_value_display = ""

    def get_queryset(self, request: HttpRequest) -> QuerySet[BatchRow]:
        rows: QuerySet[BatchRow] = (
            super().get_queryset(request).select_related("batch__profile").defer("content")
        )
        return rows.filter(batch__in=batches_of(person(request)).filter(kind__in=self.kinds))

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[BatchRow], search_term: str
    ) -> tuple[QuerySet[BatchRow], bool]:
        # Apart from the list's own conditions, which on both sides of an OR would cost the index.
        every = self.model._default_manager.all()
        found, has_repeats = super().get_search_results(request, every, search_term)
        if amounts := stored_forms_of(search_term):
            found |= every.filter(amount__in=amounts)
        return queryset & found, has_repeats

    def newest(self, records: QuerySet[BatchRow], count: int) -> list[BatchRow]:
        ids = list(records.values_list("pk", flat=True)[:count])  # an index alone can give these
        found = self.model._default_manager.filter(pk__in=ids).select_related("batch__profile")
        return list(found.order_by(*self.ordering))

    @admin.display(description="Name", ordering="name")
    def who(self, row: BatchRow) -> str:
        return row.name or f"Row {row.number}"

    @admin.display(description="Amount")
    def as_number(self, row: BatchRow) -> Decimal | None:
        return Decimal(row.amount) if row.amount else None

    @admin.display(description="Amount", ordering=AMOUNT_AS_NUMBER)
    def sum(self, row: BatchRow) -> str:
        return figure(money(row.amount, row.currency))

    @admin.display(ordering="status")
    def outcome(self, row: BatchRow) -> str:
        if not row.status:
            return badge(row.batch.get_state_display(), "")
        return badge(kind_named(row.batch.kind).outcome_in_words(row), row.tone)

    @admin.display(description="Sent")
    def sent_on(self, row: BatchRow) -> date | None:
        return None if row.status == RowStatus.LEFT_OUT else row.batch.sent_on

    @admin.display(description="Sent")
    def sent(self, row: BatchRow) -> str:
        day = self.sent_on(row)
        return format_html('<span class="tight">{}</span>', f"{day:%d %b %Y}" if day else "")

    @admin.display(description="Batch", ordering="batch_id")
    def in_batch(self, row: BatchRow) -> str:
        return format_html('<a class="link" href="{}">{}</a>', row.batch.get_absolute_url(), row.batch_id)
